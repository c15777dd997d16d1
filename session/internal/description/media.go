package description

import (
	"bytes"
	"cmp"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// These size the buffers that keep a usual component's work off the heap.
const (
	FewSubs  = 2 // RTP and RTCP
	packRoom = 512
)

// Media is what an AF has said of a component's rates, gates and flows. Only a
// request for the component reads it, so a Component keeps it packed.
type Media struct {
	Bandwidth Bandwidth
	Status    Gate
	Subs      []Sub // in key order
}

// Sub is a media sub-component.
type Sub struct {
	Key              string
	Descriptions     Descriptions
	Max              GivenRate
	Status           Gate
	Signalling, RTCP bool
	Gaps             Gaps
}

// Gaps is what is not known of a sub-component, because it is from a snapshot of
// version 1 and no request has given it since.
type Gaps uint8

// The gaps.
const (
	NoDescriptions Gaps = 1 << iota
	NoStatus
	NoUsage // it may be RTCP, so its share of the rate is not known
	AllGaps = NoDescriptions | NoStatus | NoUsage
)

// SetMedia keeps m, works out what follows from it, and checks what deltas could
// break together. It also names the component, as the ID and the media share one
// allocation. The name of the AF session must be a valid identifier.
func (c *Component) SetMedia(af AFID, key string, m *Media) error {
	id := append(append(append(make([]byte, 0, packRoom), af...), '/'), key...)
	both, flows := m.pack(id)
	c.setText(af, key, string(both))
	return c.follow(m, flows-len(id))
}

// RestoreMedia is SetMedia for packed media from a store, which it does not trust.
func (c *Component) RestoreMedia(af AFID, key string, packed []byte) error {
	c.setText(af, key, string(af)+"/"+key+string(packed))
	var room [FewSubs]Sub
	m := c.Media.Unpack(room[:0])
	again, flows := m.pack(make([]byte, 0, packRoom))
	if !bytes.Equal(again, packed) || !m.wellFormed() {
		return fault.Invalid("has malformed media")
	}
	return c.follow(&m, flows)
}

func (c *Component) setText(af AFID, key, text string) {
	id := len(af) + 1 + len(key)
	c.ID, c.afLength, c.Media = RuleID(text[:id]), uint16(len(af)), Packed(text[id:])
}

// follow sets what follows from m, whose flows start at this byte of c.Media.
func (c *Component) follow(m *Media, flows int) error {
	c.Flows, c.Widened, c.Signalling = Flows(c.Media[flows:]), false, false
	for i := range m.Subs {
		c.Signalling = c.Signalling || m.Subs[i].Signalling
	}
	if err := m.sumRates(&c.Provision); err != nil {
		return err
	}
	if err := c.Flows.Check(); err != nil {
		return err
	}
	return fault.At(fault.Count(len(m.Subs), MaxComponents, "sub-components"), "medSubComps")
}

// wellFormed reports whether requests could have made m.
func (m *Media) wellFormed() bool {
	for i := range m.Subs {
		if s := &m.Subs[i]; s.Status > Closed || !s.Descriptions.WellFormed() || i > 0 && s.Key < m.Subs[i-1].Key {
			return false
		}
	}
	return m.Status <= Closed
}

// gate follows TS 29.214 4.4.3 and 5.3.18.
func (m *Media) gate(s *Sub) Gate {
	switch given := cmp.Or(s.Status, m.Status); {
	case s.RTCP:
		return Open
	case given != 0 || s.Gaps&NoStatus != 0:
		return given
	}
	return Open
}
