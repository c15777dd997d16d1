// Package target goes from descriptions and holds to the QoS that each flow should
// have: it derives, raises, shares, applies the floor and the visited network's
// limit. It does not know what
// was sent.
package target

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// Few sizes the buffers that keep a usual session's work off the heap.
const Few = 12

// Policy is the compiled parts of the operator's policy.
type Policy struct {
	Table   *arp.Table
	Sharing *sharing.Policy
	Preempt *preempt.Policy
	MPS     *mps.Policy
	// EmergencyDefault is zero if an emergency session keeps the subscribed QoS.
	EmergencyDefault arp.QoS
	EmergencyFloor   bool
}

// Setup is what is known of the session itself.
type Setup struct {
	DefaultQoS   arp.QoS
	IMS          bool
	Roaming      bool
	Subscription mps.Subscription
	Emergency    bool
	VPLMNQoS     arp.VPLMNQoS
}

// MPS is the view that package mps has of the session.
func (s *Setup) MPS() mps.Session {
	return mps.Session{IMS: s.IMS, Emergency: s.Emergency, Subscription: s.Subscription}
}

// Base returns the default flow's QoS before anything raises it.
func (p *Policy) Base(setup *Setup) arp.QoS {
	if setup.Emergency {
		return cmp.Or(p.EmergencyDefault, setup.DefaultQoS)
	}
	return setup.DefaultQoS
}

// Wanted is what one flow should have, and why.
type Wanted struct {
	// Own and Rides are for the Rule.
	Own, QoS arp.QoS
	Rides    bool
	Raised   mps.Reasons
	Sharing  sharing.Reason
	// Limited is set if the visited network holds the default flow down.
	Limited bool
}

// Want returns what each rule should have, and then the default flow, in the unused
// room if that is enough. A rider is to have whatever the default flow gets.
func (p *Policy) Want(room []Wanted, setup *Setup, holds mps.Holds, rules []*Rule) ([]Wanted, error) {
	var flowRoom [Few + 1]mps.Flow
	var sharedRoom [Few]sharing.Result
	flows, err := p.raise(flowRoom[:], setup, holds, rules)
	if err != nil {
		return nil, err
	}
	shared, err := p.share(sharedRoom[:0], flows, rules)
	if err == nil && sharesWithOrdinary(rules) {
		flows, err = mps.ApplyFloor(flows[:0], flows)
	}
	if err != nil {
		return nil, err
	}
	wanted := sized(room, len(flows))
	for i := range shared {
		w, f := &wanted[i], &flows[i]
		w.Own, w.QoS, w.Rides, w.Raised, w.Sharing = f.Own, f.QoS, f.Reasons.Has(mps.RidesDefault), f.Reasons, shared[i].Reason
	}
	def := &flows[len(rules)]
	limited := setup.VPLMNQoS.Limit(def.QoS)
	wanted[len(rules)] = Wanted{QoS: limited, Raised: def.Reasons, Limited: limited != def.QoS}
	return wanted, nil
}

// Raise brings Own up to date, and so the groups. That of a rule in a group does not
// depend on the other rules, which only ever raise signalling and the default flow.
func (p *Policy) Raise(setup *Setup, holds mps.Holds, rules ...*Rule) error {
	var room [Few + 1]mps.Flow
	flows, err := p.raise(room[:], setup, holds, rules)
	if err != nil {
		return err
	}
	for i, r := range rules {
		r.Own = flows[i].Own
	}
	return nil
}

// raise returns a flow for each rule, then the default flow.
func (p *Policy) raise(room []mps.Flow, setup *Setup, holds mps.Holds, rules []*Rule) ([]mps.Flow, error) {
	flows := sized(room, len(rules)+1)
	for i, r := range rules {
		r.forMPS(&flows[i])
	}
	flows[len(rules)].Default, flows[len(rules)].Base = true, p.Base(setup)
	flows, err := p.MPS.Upgrade(flows[:0], setup.MPS(), holds, flows)
	if err != nil {
		return nil, err
	}
	for i := range rules {
		if f := &flows[i]; f.Own == (arp.QoS{}) { // it is bound to the default flow and has no QoS
			f.Own = flows[len(rules)].Base
		}
	}
	return flows, nil
}

// sized returns n zero values. It takes them from room, which is unused, if they fit.
func sized[T mps.Flow | sharing.Rule | Wanted](room []T, n int) []T {
	if n > len(room) {
		return make([]T, n)
	}
	return room[:n]
}

// forMPS fills in a zero value where it stands. Copying one in from a result
// shows in the profile of a step.
func (r *Rule) forMPS(f *mps.Flow) {
	f.Base, f.Signalling, f.MPS, f.MC = r.Derived, r.Using.Signalling, r.MPS, r.MC
	f.DefQoSFlowIndication, f.InGroup = r.Using.Pinned, r.InGroup()
	f.MediaType, f.AFAppID = r.Using.MediaType, r.Using.EffectiveAFAppID()
}
