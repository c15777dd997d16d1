package simulation

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
)

// filter describes the UE's packets. A member that is zero matches all. A packet is a
// filter without one.
type filter struct {
	protocol int
	far      string
	port     int // the UE's
}

const (
	udp, tcp         = 17, 6
	server, stranger = "198.51.100.1", "203.0.113.1"
)

// wide holds filters without a port, each a strict part of the next.
var wide = []filter{{protocol: udp, far: server}, {far: server}, {}}

func (f filter) rtcp() filter { return filter{f.protocol, f.far, f.port + 1} }

// packet returns one that no narrower filter of ours matches.
func (f filter) packet() filter {
	if f.port != 0 {
		return filter{f.protocol, server, f.port}
	}
	return filter{cmp.Or(f.protocol, tcp), cmp.Or(f.far, stranger), 9}
}

func (f filter) matches(p filter) bool {
	return filter{cmp.Or(f.protocol, p.protocol), cmp.Or(f.far, p.far), cmp.Or(f.port, p.port)} == p
}

func (f filter) descriptions(ue netip.Addr) session.Field[session.FlowDescriptions] {
	protocol, near, far := "ip", ue.String(), cmp.Or(f.far, "any")
	if f.protocol != 0 {
		protocol = strconv.Itoa(f.protocol)
	}
	if f.port != 0 {
		near += " " + strconv.Itoa(f.port)
	}
	return session.Set(session.NewFlowDescriptions(
		fmt.Sprintf("permit out %s from %s to %s", protocol, far, near), fmt.Sprintf("permit in %s from %s to %s", protocol, near, far),
	))
}

// installed is a rule as the gateway applies it, with its filters uplink and downlink.
type installed struct {
	peer.Rule
	filters [2][]filter
}

// installed returns the gateway's rules in the order in which it tries them.
func (w *world) installed() (all []installed) {
	for _, id := range slices.Sorted(maps.Keys(w.gateway.rules)) {
		r := installed{Rule: w.gateway.rules[id]}
		for _, text := range r.Filters {
			word := append(strings.Fields(text), "0") // UPLINK permit out 17 from far to near port
			if word[7] != w.gateway.address.String() {
				w.harmed("a rule is for another UE", "%s has %s", id, text)
			}
			f, d := filter{far: strings.TrimPrefix(word[5], "any")}, slices.Index([]string{"UPLINK", "DOWNLINK"}, word[0])
			f.protocol, _ = strconv.Atoi(word[3])
			f.port, _ = strconv.Atoi(word[8])
			r.filters[d] = append(r.filters[d], f)
		}
		all = append(all, r)
	}
	slices.SortStableFunc(all, func(a, b installed) int { return cmp.Compare(a.Precedence, b.Precedence) })
	return all
}

// standing returns the offers of which the gateway is to have one.
func (s *stream) standing() []offer {
	switch {
	case s.ended || len(s.offers) == 0:
		return nil
	case s.doubtful:
		return s.offers
	}
	return s.offers[len(s.offers)-1:]
}

// levels are the best that a set of calls gives to the rules that share, to those for
// signalling (the floor), and to the default flow.
type levels struct{ shared, floor, defaultFlow arp.Level }

func (l *levels) add(s service) {
	if s.shares() {
		l.shared = min(l.shared, s.level)
	}
	if s.shares() || s == mpsVoice {
		l.floor = min(l.floor, s.level)
	}
	if l.defaultFlow = min(l.defaultFlow, l.floor); s == dts {
		l.defaultFlow = min(l.defaultFlow, s.level)
	}
}

func (l *levels) of(s service) arp.Level {
	switch {
	case s.shares():
		return min(s.level, l.shared)
	case s.signalling:
		return min(s.level, l.floor)
	}
	return s.level
}

// bill is what the AFs may expect. What they know leaves some things open, so there is
// what is owed and what is allowed.
type bill struct {
	owed, allowed levels
	// offers holds all that may stand, and streams counts their streams.
	offers  []offer
	streams int
}

func (w *world) bill() (b bill) {
	b.owed = levels{15, 15, w.gateway.subscribed.ARP.Level()}
	b.allowed = b.owed
	for i := range w.calls {
		// A request that has crossed the abort keeps a call up until its AF releases it.
		if c := &w.calls[i]; c.live() || c.aborted && c.version > 1 && !c.released && !c.orphan {
			b.add(c)
		}
	}
	return b
}

func (b *bill) add(c *call) {
	if c.service == dts {
		if b.allowed.add(dts); c.live() && !c.dtsRefused {
			b.owed.add(dts)
		}
	}
	for _, s := range c.streams {
		if c.aborted {
			s.doubtful = true // it no longer listens
		}
		offers := s.standing()
		b.offers, b.streams = append(b.offers, offers...), b.streams+min(len(offers), 1)
		for _, o := range offers {
			if b.allowed.add(o.service); c.live() && !s.doubtful {
				b.owed.add(o.service)
			}
		}
	}
}

// judge looks at a world that is at rest.
func (w *world) judge() {
	rules, b := w.installed(), w.bill()
	w.seen["judged"]++
	for i := range w.calls {
		c := &w.calls[i]
		if c.mustHear && !c.aborted && !c.released {
			w.harmed("a session outlasts its gateway", "%s was not told", c.name)
		}
		for n := 0; n < len(c.streams) && c.live(); n++ {
			w.judgeStream(c, &c.streams[n], rules, &b)
		}
	}
	w.judgeRules(rules, &b)
	// Open5GS keeps the default QoS that it began with.
	switch q := w.gateway.defaultQoS; {
	case w.fragile:
	case q.ARP.Level().Outranks(b.allowed.defaultFlow):
		w.harmed("priority outlasts its call", "the default flow has %v", q)
	case b.owed.defaultFlow.Outranks(q.ARP.Level()) || q.QCI != w.gateway.subscribed.QCI:
		w.harmed("the default flow lacks its QoS", "it has %v", q)
	}
}

// judgeRules requires a call behind each rule, and behind its level.
func (w *world) judgeRules(rules []installed, b *bill) {
	if len(rules) > b.streams {
		w.harmed("priority outlasts its call", "%d rules for %d streams", len(rules), b.streams)
	}
	for i, r := range rules {
		if i > 0 && r.Precedence == rules[i-1].Precedence && !w.fragile {
			w.harmed("two rules have one precedence", "%s and %s", r.ID, rules[i-1].ID)
		}
		if !slices.ContainsFunc(b.offers, func(o offer) bool {
			asked := slices.Contains(r.filters[0], o.filter) || o.rtcp && slices.Contains(r.filters[0], o.filter.rtcp())
			return asked && r.QoS.QCI == o.service.qci && (w.fragile || !r.QoS.ARP.Level().Outranks(b.allowed.of(o.service)))
		}) {
			w.harmed("priority outlasts its call", "nobody has asked for %s with %v", r.ID, r.QoS)
		}
	}
}

func (w *world) judgeStream(c *call, s *stream, rules []installed, b *bill) {
	var first *harm
	for _, o := range slices.Backward(s.standing()) {
		h := cmp.Or(w.carries(rules, b, o, 0), w.carries(rules, b, o, 1))
		if h == nil {
			w.seen["carried "+o.service.name]++
			return
		}
		first = cmp.Or(first, h)
	}
	if first != nil && !s.maybeEnded() {
		w.harmed(first.kind, "%s: %s", c.name, first.detail)
	}
}

// carries classifies a packet of the offer in one direction, and returns what is amiss.
func (w *world) carries(rules []installed, b *bill, o offer, d int) *harm {
	if o.held {
		return nil
	}
	p, amiss := o.filter.packet(), &harm{"a call has no rule", "nothing matches its packets"}
	for _, r := range rules {
		if !slices.ContainsFunc(r.filters[d], func(f filter) bool { return f.matches(p) }) {
			continue
		}
		// Of the calls that describe the same packets, the best has them.
		rival := slices.ContainsFunc(b.offers, func(other offer) bool {
			return other != o && other.filter == o.filter && other.service.level <= o.service.level && w.fits(r, b, other, d) == nil
		})
		if amiss = w.fits(r, b, o, d); amiss == nil || rival {
			return nil
		}
		if !w.cannotOrder(r, o, d) {
			break
		}
	}
	return amiss
}

// cannotOrder reports whether it is the gateway's fault that a rule comes before the offer's.
// Open5GS ignores precedence on Gx, and a change of it on N7. Only a full table needs such a
// change to put a port first, and an emergency's own rule never has to move.
func (w *world) cannotOrder(first installed, o offer, d int) bool {
	switch unmoved := w.gateway.unmoved; {
	case w.fragile && w.onDiameter():
		return true
	case o.filter.port == 0 || slices.Contains(first.filters[d], o.filter):
		return len(unmoved) > 0
	case o.service == emergency:
		return len(w.calls) >= crowd && slices.Contains(unmoved, first.ID)
	default:
		return len(w.calls) >= crowd && len(unmoved) > 0
	}
}

// defaultRate is that of wire.Config for voice.
const defaultRate = 64 * arp.Kbps

func (w *world) fits(r installed, b *bill, o offer, d int) *harm {
	level, rate := b.owed.of(o.service), cmp.Or(o.rate[d], defaultRate)
	if w.fragile {
		level = o.service.level
	}
	switch {
	case !slices.Contains(r.filters[d], o.filter) || r.QoS.QCI != o.service.qci:
		return &harm{"a call's packets take another rule", string(r.ID)}
	case level.Outranks(r.QoS.ARP.Level()):
		return &harm{"a call lacks its priority", fmt.Sprintf("%s has %v", r.ID, r.QoS)}
	case r.Gate != session.FlowEnabled && !o.held:
		return &harm{"a call's gate is closed", string(r.ID)}
	case r.QoS.QCI.IsGBR() && min(r.Max[d], r.Guaranteed[d]) < rate:
		return &harm{"a call's rate is too low", fmt.Sprintf("%s has %v of %v", r.ID, r.Guaranteed[d], rate)}
	}
	return nil
}
