package description

import (
	"encoding/binary"
	"math/bits"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// Packed is a Media as one string: its values, and then its Flows, which have the
// keys and descriptions. So a component keeps that text once for both.
//
// Binary snapshots hold Packed, Flows and Descriptions as they are. A change to this
// file needs a new version of that form.
type Packed string

// The bits above a flow's Gate, and above a sub-component's Gaps.
const (
	incompleteBit = 0x80
	signallingBit = 0x40
	rtcpBit       = 0x80
)

// pack appends m, and returns where its flows start.
func (m *Media) pack(dst []byte) (packed []byte, flows int) {
	b := &m.Bandwidth
	dst = appendRates(dst, &b.Max[Uplink], &b.Max[Downlink], &b.Min[Uplink], &b.Min[Downlink], &b.RS, &b.RR)
	dst = binary.AppendUvarint(append(dst, byte(m.Status)), uint64(len(m.Subs)))
	for i := range m.Subs {
		s := &m.Subs[i]
		flags := byte(s.Gaps&AllGaps) | bitIf(s.Signalling, signallingBit) | bitIf(s.RTCP, rtcpBit)
		dst = appendRates(append(dst, flags, byte(s.Status)), &s.Max[Uplink], &s.Max[Downlink])
	}
	flows = len(dst)
	for i := range m.Subs {
		s := &m.Subs[i]
		dst = appendFlow(dst, &Flow{s.Key, s.Descriptions, m.gate(s), s.Gaps&NoDescriptions != 0})
	}
	return dst, flows
}

// Unpack appends the sub-components to room. It takes any string, but only for one
// that RestoreMedia accepts does the result mean anything.
func (p Packed) Unpack(room []Sub) (m Media) {
	if p == "" {
		return Media{Subs: room}
	}
	r, b := reader{packed: string(p)}, &m.Bandwidth
	r.rates(&b.Max[Uplink], &b.Max[Downlink], &b.Min[Uplink], &b.Min[Downlink], &b.RS, &b.RR)
	m.Status = Gate(r.byte())
	for n := r.number(); n > 0 && r.more() && len(room) <= MaxComponents; n-- {
		room = append(room, Sub{})
		s, flags := &room[len(room)-1], r.byte()
		s.Gaps, s.Signalling, s.RTCP, s.Status = Gaps(flags)&AllGaps, flags&signallingBit != 0, flags&rtcpBit != 0, Gate(r.byte())
		r.rates(&s.Max[Uplink], &s.Max[Downlink])
	}
	for i := range room {
		f := r.flow()
		room[i].Key, room[i].Descriptions = f.Key, f.Descriptions
	}
	m.Subs = room
	return m
}

// appendRates writes a bit for each rate that is given, and then those rates.
func appendRates(dst []byte, rates ...*patch.Field[arp.BitRate]) []byte {
	mask := len(dst)
	dst = append(dst, 0)
	for i, f := range rates {
		if rate, given := f.Get(); given {
			dst[mask] |= 1 << i
			dst = binary.AppendUvarint(dst, uint64(rate))
		}
	}
	return dst
}

func appendFlow(dst []byte, f *Flow) []byte {
	dst = append(dst, byte(f.Gate)|bitIf(f.Incomplete, incompleteBit))
	return appendText(appendText(dst, f.Key), string(f.Descriptions))
}

func appendText(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

// textSize is how many bytes appendText appends.
func textSize(text string) int { return len(text) + (bits.Len(uint(len(text)|1))+6)/7 }

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// reader reads what the append functions wrote. Past the end it gives zeros.
type reader struct {
	packed string
	at     int
}

func (r *reader) more() bool { return r.at < len(r.packed) }

func (r *reader) byte() byte {
	if !r.more() {
		return 0
	}
	r.at++
	return r.packed[r.at-1]
}

func (r *reader) number() (n uint64) {
	for shift := uint(0); ; shift += 7 {
		b := r.byte()
		if n |= uint64(b&0x7f) << shift; b < 0x80 {
			return n
		}
	}
}

// text is empty if it is cut off.
func (r *reader) text() string {
	n := r.number()
	if n > uint64(len(r.packed)-r.at) {
		r.at = len(r.packed)
		return ""
	}
	r.at += int(n)
	return r.packed[r.at-int(n) : r.at]
}

func (r *reader) rates(rates ...*patch.Field[arp.BitRate]) {
	mask := r.byte()
	for i, f := range rates {
		if mask&(1<<i) != 0 {
			*f = patch.Set(arp.BitRate(r.number()))
		}
	}
}

func (r *reader) flow() Flow {
	flags := r.byte()
	return Flow{Key: r.text(), Descriptions: Descriptions(r.text()), Gate: Gate(flags &^ incompleteBit), Incomplete: flags&incompleteBit != 0}
}
