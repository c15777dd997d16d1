// Package target goes from descriptions and holds to the QoS that each flow should
// have: it derives, raises, shares, applies the floor and the visited network's
// limit. It does not know what
// was sent.
package target

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/sharing"
)

// Few sizes the buffers that keep a usual session's work off the heap.
const Few = 12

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

// Room is memory for Want to work in. It allocates in place of a slice that is too short.
type Room struct {
	Flows   []mps.Flow
	Members []sharing.Rule
	Shared  []sharing.Result
	Wanted  []Wanted
}

// Want returns what each rule should have, and then the default flow. A rider is to
// have whatever the default flow gets.
func (p *Policy) Want(room Room, setup *Setup, holds mps.Holds, rules []*Rule) ([]Wanted, error) {
	flows, err := p.raise(room.Flows, setup, holds, rules)
	if err != nil {
		return nil, err
	}
	shared, err := p.share(room.Shared[:0], room.Members, flows, rules)
	if err == nil && sharesWithOrdinary(rules) {
		flows, err = mps.ApplyFloor(flows[:0], flows)
	}
	if err != nil {
		return nil, err
	}
	wanted := sized(room.Wanted, len(flows))
	for i := range shared {
		w, f := &wanted[i], &flows[i]
		w.Own, w.QoS, w.Rides, w.Raised, w.Sharing = f.Own, f.QoS, f.Reasons.Has(mps.RidesDefault), f.Reasons, shared[i].Reason
		w.Limited = false
	}
	def := &flows[len(rules)]
	limited := setup.VPLMNQoS.Limit(def.QoS)
	wanted[len(rules)] = Wanted{QoS: limited, Raised: def.Reasons, Limited: limited != def.QoS}
	return wanted, nil
}

// refresh brings Own up to date, and so the groups. That of a rule in a group does not
// depend on the other rules, which only ever raise signalling and the default flow.
func (p *Policy) refresh(setup *Setup, holds mps.Holds, rules ...*Rule) error {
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
		flows[i].Emergency = p.EmergencyFloor && r.Using.IsEmergency()
	}
	flows[len(rules)] = mps.Flow{Default: true, Base: p.Base(setup)}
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

// sized returns n values for the caller to fill in, from room if they fit.
func sized[T mps.Flow | sharing.Rule | Wanted](room []T, n int) []T {
	if n > cap(room) {
		return make([]T, n)
	}
	return room[:n]
}

// forMPS fills in a flow where it stands. Copying one in from a result
// shows in the profile of a step.
func (r *Rule) forMPS(f *mps.Flow) {
	f.Default, f.Base, f.Signalling, f.MPS, f.MC = false, r.Derived, r.Using.Signalling, r.MPS, r.MC
	f.DefQoSFlowIndication, f.InGroup = r.Using.Pinned, r.InGroup()
	f.MediaType, f.AFAppID = r.Using.MediaType, r.Using.EffectiveAFAppID()
}
