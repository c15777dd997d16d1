package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// rule is the state of one rule. Every step copies it, so it is kept small.
type rule struct {
	// asked is what was last asked for. using is the same, except after a failed
	// modification, when it is what was last accepted.
	asked, using *request
	ledger
	// since is the first version that carried the outstanding request, or zero.
	since Version
	// victims counts the rules removed for the outstanding request.
	victims int32

	derived, own    arp.QoS
	mps, mc         bool
	rides           bool
	inGroup, joined bool
	// left is set if the outstanding request took the rule out of a group that
	// it had joined, so that a failure puts it back.
	left      bool
	confirmed bool // at least once
	unsettled bool

	// These two are zero between steps.
	changed, retry bool
}

// outstanding reports whether a request changed the rule and awaits its report.
func (r *rule) outstanding() bool { return r.since != 0 }

// met reports whether the gateway has accepted the outstanding request in an
// older version. The version in flight was then sent for others.
func (r *rule) met() bool { return r.held.exists() && r.held.version >= r.since }

func (r *rule) view() Rule {
	has := r.present()
	return Rule{
		ID: r.asked.id, AF: r.asked.af, Component: r.asked.key(), Number: r.asked.number,
		Derived: r.derived, Own: r.own, QoS: has.qos,
		Signalling: r.using.signalling, DefQoSFlowIndication: r.using.pinned, RidesDefault: r.rides,
		InFlight: r.inFlight, Unsettled: r.unsettled,
		Uplink: has.request.uplink, Downlink: has.request.downlink, Version: has.version,
	}
}

// group is what a rule must keep to stay joined. It has the derived QCI, so
// that MPS, which can change a whole group's QCI, does not break the group up.
type group struct {
	qci                 arp.QCI
	class               sharing.Class
	enabled, signalling bool
}

func (r *rule) group() group {
	return group{r.derived.QCI, r.using.class, r.using.sharing, r.using.signalling}
}

// forSharing and forMPS fill in a zero value where it stands. Copying one in from
// a result shows in the profile of a step.
func (r *rule) forSharing(s *sharing.Rule) {
	s.QoS, s.Enabled, s.Signalling, s.Joined, s.Class = r.own, r.using.sharing, r.using.signalling, r.joined, r.using.class
}

func (r *rule) forMPS(f *mps.Flow) {
	f.Base, f.Signalling, f.MPS, f.MC = r.derived, r.using.signalling, r.mps, r.mc
	f.DefQoSFlowIndication, f.InGroup = r.using.pinned, r.inGroup
	f.MediaType, f.AFAppID = r.using.mediaType, r.using.effectiveAFAppID()
}

// forPreemption has the derived ARP, but the QCI of the bearer that it is on.
func (r *rule) forPreemption(age int) preempt.Rule {
	return preempt.Rule{
		ID: string(r.asked.id), QCI: r.own.QCI, ARP: r.derived.ARP, Marked: r.using.preemptVuln == arp.Preemptable,
		Order: preempt.Order(age), Uplink: r.using.uplink, Downlink: r.using.downlink,
	}
}
