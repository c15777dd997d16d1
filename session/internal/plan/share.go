package plan

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/sharing"
)

// Place is a rule's place in priority sharing.
type Place uint8

// The places.
const (
	Outside Place = iota // it is in no group
	Member               // it is in a group
	Joined               // it is in a group, which has joined after a failure
)

// Membership is a rule's place, and what a failed request puts back.
type Membership struct {
	Place Place
	// Left is set if the outstanding request took the rule out of a group that it
	// had joined.
	Left bool
}

// InGroup reports whether the rule takes part in sharing and pre-emption.
func (m Membership) InGroup() bool { return m.Place != Outside }

// Rejoin undoes a request that took the rule out of its group.
func (m *Membership) Rejoin() {
	if m.InGroup() {
		m.Place = Joined
	}
}

func (m *Membership) regroup(inGroup, moved, requested bool) {
	if m.Place == Joined {
		if inGroup && !moved {
			return
		}
		m.Left = requested
	}
	if m.Place = Outside; inGroup {
		m.Place = Member
	}
}

// group is what a rule must keep to stay joined. It has the derived QCI, so
// that MPS, which can change a whole group's QCI, does not break the group up.
type group struct {
	qci   arp.QCI
	class sharing.Class
}

func groupOf(derived arp.QoS, c *description.Component) group { return group{derived.QCI, c.Class} }

func (p *Policy) inGroup(c *description.Component) bool {
	return p.Sharing.InGroup(sharing.Rule{Enabled: c.Sharing, Signalling: c.Signalling})
}

// share gives the flows in groups their shared QoS.
func (p *Policy) share(dst []sharing.Result, flows []mps.Flow, rules []*Rule) ([]sharing.Result, error) {
	var room [Few]sharing.Rule
	dst, err := p.Sharing.Apply(dst, forSharing(room[:0], rules))
	for i := range dst {
		if rules[i].InGroup() {
			flows[i].QoS = dst[i].QoS
		}
	}
	return dst, err
}

// sharesWithOrdinary reports whether a group has a rule that is neither MPS nor
// MC. Only then can a shared ARP be above the floor that raise has applied.
func sharesWithOrdinary(rules []*Rule) bool {
	return slices.ContainsFunc(rules, func(r *Rule) bool { return r.InGroup() && !r.MPS && !r.MC })
}

// Join lets the group of a failed rule share, if it did not when the rule was
// sent. Sent is the rule's place at that time.
func (p *Policy) Join(rules []*Rule, failed int, sent Place) (sharing.Reason, error) {
	all := forSharing(nil, rules)
	all[failed].Joined = sent == Joined
	members, why, err := p.Sharing.Join(nil, all, failed)
	for _, m := range members {
		rules[m].Place = Joined
	}
	return why, err
}

// forSharing fills each value in where it stands, as forMPS does.
func forSharing(dst []sharing.Rule, rules []*Rule) []sharing.Rule {
	for i, r := range rules {
		dst = append(dst, sharing.Rule{})
		s, c := &dst[i], r.Using
		s.QoS, s.Enabled, s.Signalling, s.Joined, s.Class = r.Own, c.Sharing, c.Signalling, r.Place == Joined, c.Class
	}
	return dst
}
