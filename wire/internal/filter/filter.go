// Package filter reads an AF's flow descriptions (TS 29.214 5.3.8), and writes
// them anew for the gateway (TS 29.212 5.4.2).
package filter

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// ErrForbidden marks a description that is malformed, or that Rx and N5 forbid.
var ErrForbidden = fmt.Errorf("filter restrictions: %w", fault.ErrInvalid)

// The session keeps a filter as its direction, and then the gateway's text.
const (
	uplink   = "UPLINK "
	downlink = "DOWNLINK "
)

// Rewrite returns the text for the session to keep. UE holds the session's addresses.
func Rewrite(description string, ue []netip.Prefix) (string, error) {
	f, err := parse(description)
	if err != nil {
		return "", fault.New(ErrForbidden, "%s: %v", fault.Quote(description), err)
	}
	remote, local, direction := f.from, f.to, downlink
	if f.in {
		remote, local, direction = f.to, f.from, uplink
	}
	if remote.within(ue) && !local.within(ue) { // real AFs swap the ends
		remote, local = local, remote
	}
	text := append(append(make([]byte, 0, 160), direction...), "permit out "...)
	text = append(append(text, f.protocol...), " from "...)
	text = append(remote.appendTo(text, "any"), " to "...)
	return string(local.appendTo(text, "assigned")), nil
}

// Kept returns the filter in a text from Rewrite.
func Kept(text string) message.Filter {
	description, isUplink := strings.CutPrefix(text, uplink)
	return message.Filter{Description: strings.TrimPrefix(description, downlink), Uplink: isUplink}
}

// Names reports whether the UE's end of a text from Rewrite is within one of the addresses.
func Names(text string, addresses []netip.Prefix) bool {
	_, local, _ := strings.Cut(text, " to ")
	local, _, _ = strings.Cut(local, " ")
	prefix, err := Address(local)
	return err == nil && end{prefix: prefix}.within(addresses)
}

// Release8 returns a filter for a gateway that has no Flow-Direction.
func Release8(f message.Filter) string {
	protocol, ends, _ := strings.Cut(strings.TrimPrefix(f.Description, "permit out "), " from ")
	remote, local, _ := strings.Cut(ends, " to ")
	if !f.Uplink {
		return f.Description
	}
	return "permit in " + protocol + " from " + local + " to " + remote
}

type rule struct {
	in       bool
	protocol string
	from, to end
}

// end is one side of a flow. A prefix that is not valid is any address.
type end struct {
	prefix  netip.Prefix
	port    uint16
	hasPort bool
}

func (e end) within(ue []netip.Prefix) bool {
	for _, own := range ue {
		if e.prefix.Bits() >= own.Bits() && own.Contains(e.prefix.Addr()) {
			return true
		}
	}
	return false
}

func (e end) appendTo(text []byte, anyAddress string) []byte {
	switch {
	case !e.prefix.IsValid():
		text = append(text, anyAddress...)
	case e.prefix.IsSingleIP():
		text = e.prefix.Addr().AppendTo(text)
	default:
		text = e.prefix.AppendTo(text)
	}
	if e.hasPort {
		text = strconv.AppendUint(append(text, ' '), uint64(e.port), 10)
	}
	return text
}

// words is a description that is read from its start.
type words struct{ word, rest string }

// next returns the present word, and moves to the one after it.
func (w *words) next() string {
	word, start := w.word, 0
	for start < len(w.rest) && w.rest[start] <= ' ' {
		start++
	}
	stop := start
	for stop < len(w.rest) && w.rest[stop] > ' ' {
		stop++
	}
	w.word, w.rest = w.rest[start:stop], w.rest[stop:]
	return word
}

func (w *words) take(keyword string) bool {
	found := w.word == keyword || len(w.word) == len(keyword) && strings.EqualFold(w.word, keyword)
	if found {
		w.next()
	}
	return found
}

func parse(description string) (r rule, err error) {
	w := words{rest: description}
	if w.next(); !w.take("permit") {
		return r, errors.New("the action must be permit")
	}
	if r.in = w.take("in"); !r.in && !w.take("out") {
		return r, errors.New("the direction must be in or out")
	}
	if r.protocol, err = protocol(w.next()); err != nil {
		return r, err
	}
	if r.from, err = w.end("from"); err != nil {
		return r, err
	}
	if r.to, err = w.end("to"); err == nil && w.word != "" {
		err = fmt.Errorf("options such as %s are not allowed", fault.Quote(w.word))
	}
	return r, err
}

var protocols = [...]struct{ name, number string }{
	{"ip", "ip"}, {"udp", "17"}, {"tcp", "6"}, {"icmp", "1"}, {"gre", "47"}, {"esp", "50"}, {"ah", "51"},
	{"icmpv6", "58"}, {"ipv6-icmp", "58"}, {"sctp", "132"},
}

func protocol(word string) (string, error) {
	if startsWithDigit(word) {
		if n, err := strconv.ParseUint(word, 10, 8); err == nil {
			return strconv.FormatUint(n, 10), nil
		}
	}
	for _, p := range protocols {
		if strings.EqualFold(word, p.name) {
			return p.number, nil
		}
	}
	return "", fmt.Errorf("%s is no protocol", fault.Quote(word))
}

func startsWithDigit(word string) bool { return word != "" && word[0] >= '0' && word[0] <= '9' }

func (w *words) end(keyword string) (e end, err error) {
	if !w.take(keyword) {
		return e, fmt.Errorf("want %s, got %s", keyword, fault.Quote(w.word))
	}
	if !w.take("any") {
		if e.prefix, err = Address(w.next()); err != nil {
			return e, err
		}
	}
	if e.hasPort = startsWithDigit(w.word); e.hasPort {
		port, err := strconv.ParseUint(w.word, 10, 16)
		if err != nil {
			return e, fmt.Errorf("%s is not one port; lists and ranges are not allowed", fault.Quote(w.word))
		}
		e.port = uint16(port)
		w.next()
	}
	return e, nil
}

// Address reads an IP address, in brackets or not, with or without a prefix length.
func Address(text string) (netip.Prefix, error) {
	host, length, masked := strings.Cut(strings.TrimSpace(text), "/")
	if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
		host = host[1 : len(host)-1]
	}
	addr, err := netip.ParseAddr(host)
	bits := uint64(addr.BitLen())
	if err == nil && masked {
		bits, err = strconv.ParseUint(length, 10, 8)
	}
	prefix := netip.PrefixFrom(addr, int(bits))
	if err != nil || addr.Zone() != "" || !prefix.IsValid() {
		return netip.Prefix{}, fault.Invalid("%s is no IP address or prefix", fault.Quote(text))
	}
	return prefix.Masked(), nil
}
