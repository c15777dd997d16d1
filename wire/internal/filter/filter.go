// Package filter reads an AF's flow descriptions (TS 29.214 5.3.8), and writes
// them anew for the gateway (TS 29.212 5.4.2).
package filter

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// ErrForbidden marks a description that is malformed, or that Rx and N5 forbid.
var ErrForbidden = fmt.Errorf("filter restrictions: %w", fault.ErrInvalid)

// The session keeps a filter as its direction, then "/" and its traffic class if it has
// one, and then a space and the gateway's text.
const uplink, downlink = "UPLINK", "DOWNLINK"

// The words for an end that has no address.
const anyAddress, assigned = "any", "assigned"

// Source is what a description is read with.
type Source struct {
	// UE holds the session's addresses and routes.
	UE []netip.Prefix
	// Class is as in message.Filter.
	Class message.Text
	// Host is set for a rule of the host's own, which may use all of TS 29.212 5.4.2.
	Host bool
}

// AppendRewritten appends the text for the session to keep.
func (s *Source) AppendRewritten(text []byte, description string) ([]byte, error) {
	f, err := parse(description, s.Host)
	if err != nil {
		return text, fault.New(ErrForbidden, "%s: %v", fault.Quote(description), err)
	}
	remote, local := f.from, f.to
	if f.in {
		remote, local = f.to, f.from
	}
	if remote.assigned || remote.within(s.UE) && !local.within(s.UE) { // real AFs swap the ends
		remote, local = local, remote
	}
	text = append(appendHead(text, f.in, s.Class), "permit out "...)
	text = append(append(text, f.protocol...), " from "...)
	text = append(remote.appendTo(text, anyAddress), " to "...)
	return local.appendTo(text, assigned), nil
}

func appendHead(text []byte, isUplink bool, class message.Text) []byte {
	if isUplink {
		text = append(text, uplink...)
	} else {
		text = append(text, downlink...)
	}
	if class != "" {
		text = append(append(text, '/'), class...)
	}
	return append(text, ' ')
}

// Kept returns the filter in a text from AppendRewritten.
func Kept(text string) message.Filter {
	head, description, _ := cut(text, ' ')
	direction, class, _ := cut(head, '/')
	return message.Filter{Description: description, Uplink: direction == uplink, Class: message.Text(class)}
}

// Reclass gives a text from AppendRewritten another traffic class.
func Reclass(text string, class message.Text) string {
	f := Kept(text)
	return string(appendHead(nil, f.Uplink, class)) + f.Description
}

// cut is strings.Cut, which on such short words takes several times as long.
func cut(text string, separator byte) (before, after string, found bool) {
	for i := range len(text) {
		if text[i] == separator {
			return text[:i], text[i+1:], true
		}
	}
	return text, "", false
}

// split takes the description of a filter from Kept.
func split(description string) (protocol, remote, local string) {
	protocol, ends, _ := cut(strings.TrimPrefix(description, "permit out "), ' ')
	remote, local, _ = cut(strings.TrimPrefix(ends, "from "), 't') // no address has that letter
	return protocol, strings.TrimSuffix(remote, " "), strings.TrimPrefix(local, "o ")
}

// Names reports whether the UE's end of a filter is within one of the addresses.
func Names(f message.Filter, addresses []netip.Prefix) bool {
	return end{prefix: prefixOf(NewMatch(f).local)}.within(addresses)
}

// Release8 returns a filter for a gateway that has no Flow-Direction.
func Release8(f message.Filter) string {
	if !f.Uplink {
		return f.Description
	}
	protocol, remote, local := split(f.Description)
	return "permit in " + protocol + " from " + local + " to " + remote
}

type rule struct {
	in       bool
	protocol string
	from, to end
}

// end is one side of a flow. A prefix that is not valid is any address.
type end struct {
	prefix   netip.Prefix
	ports    ports
	assigned bool
}

func (e end) within(ue []netip.Prefix) bool {
	return e.assigned || slices.ContainsFunc(ue, func(own netip.Prefix) bool { return contains(own, e.prefix) })
}

func (e end) appendTo(text []byte, noAddress string) []byte {
	switch {
	case !e.prefix.IsValid():
		text = append(text, noAddress...)
	case e.prefix.IsSingleIP():
		text = e.prefix.Addr().AppendTo(text)
	default:
		text = e.prefix.AppendTo(text)
	}
	if e.ports == anyPort {
		return text
	}
	if text = strconv.AppendUint(append(text, ' '), uint64(e.ports.first), 10); e.ports.last != e.ports.first {
		text = strconv.AppendUint(append(text, '-'), uint64(e.ports.last), 10)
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

func parse(description string, host bool) (r rule, err error) {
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
	if r.from, err = w.end("from", host); err != nil {
		return r, err
	}
	switch r.to, err = w.end("to", host); {
	case err != nil:
	case w.word != "":
		err = fmt.Errorf("options such as %s are not allowed", fault.Quote(w.word))
	case r.from.assigned && r.to.assigned:
		err = errors.New("only one end can be the UE's")
	case r.from.prefix.IsValid() && r.to.prefix.IsValid() && r.from.prefix.Addr().Is4() != r.to.prefix.Addr().Is4():
		err = errors.New("one end is IPv4 and the other IPv6, so it matches nothing")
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

func (w *words) end(keyword string, host bool) (e end, err error) {
	if !w.take(keyword) {
		return e, fmt.Errorf("want %s, got %s", keyword, fault.Quote(w.word))
	}
	if e.assigned = host && w.take(assigned); !e.assigned && !w.take(anyAddress) {
		if e.prefix, err = Address(w.next()); err != nil {
			return e, err
		}
	}
	if e.ports = anyPort; !startsWithDigit(w.word) {
		return e, nil
	}
	word := w.next()
	given, ok := parsePorts(word)
	switch e.ports = given; {
	case !host && (!ok || strings.Contains(word, "-")):
		err = fmt.Errorf("%s is not one port; lists and ranges are not allowed", fault.Quote(word))
	case !ok:
		err = fmt.Errorf("%s is not one port or one range", fault.Quote(word))
	}
	return e, err
}

func parsePorts(text string) (p ports, ok bool) {
	from, to, isRange := cut(text, '-')
	first, err := strconv.ParseUint(from, 10, 16)
	last := first
	if isRange && err == nil {
		last, err = strconv.ParseUint(to, 10, 16)
	}
	return ports{uint16(first), uint16(last)}, err == nil && first <= last
}

// Address reads an IP address, in brackets or not, with or without a prefix length.
func Address(text string) (netip.Prefix, error) {
	host, length, masked := cut(strings.TrimSpace(text), '/')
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
