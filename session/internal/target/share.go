package target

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

// group names a sharing group. To stay joined a rule must keep that of its derived
// QoS, so that MPS, which can change a whole group's QCI, does not break the group up.
type group struct {
	qci   arp.QCI
	class sharing.Class
}

func groupOf(qos arp.QoS, c *description.Component) group { return group{qos.QCI, c.Class} }

func (p *Policy) inGroup(c *description.Component) bool {
	return p.Sharing.InGroup(sharing.Rule{Enabled: c.Sharing, Signalling: c.Signalling})
}

// share gives the flows in groups their shared QoS.
func (p *Policy) share(dst []sharing.Result, room []sharing.Rule, flows []mps.Flow, rules []*Rule) ([]sharing.Result, error) {
	all := sized(room, len(rules))
	for i, r := range rules {
		r.forSharing(&all[i], flows[i].Own)
	}
	dst, err := p.Sharing.Apply(dst, all)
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

// forSharing fills in a rule where it stands, as forMPS does.
func (r *Rule) forSharing(s *sharing.Rule, own arp.QoS) {
	s.QoS, s.Enabled, s.Signalling, s.Joined, s.Class = own, r.Using.Sharing, r.Using.Signalling, r.Place == Joined, r.Using.Class
}
