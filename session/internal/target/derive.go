package target

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
)

// Rule is what this package knows of one rule.
type Rule struct {
	// Using is the description that the rule is made from.
	Using *description.Component
	// Derived, MPS and MC are from the table. Own is Derived as MPS raises it.
	Derived, Own arp.QoS
	MPS, MC      bool
	// Rides is set if the rule follows the default flow.
	Rides bool
	Membership
}

// Derive makes the rule anew from a description, and puts the derivation in d. Service
// starts as that of the Setup, and can be used again. Requested says that a request has
// changed the rule.
func (p *Policy) Derive(r *Rule, d *arp.Derivation, service *arp.Service, using *description.Component, requested bool) (err error) {
	if using.Inherited == nil {
		*d = arp.Derivation{QoS: using.QoS}
	} else {
		using.Fill(service)
		*d, err = p.Table.Derive(*service)
	}
	if err == nil {
		p.Use(r, using, d, requested)
	}
	return err
}

// Use is Derive for a derivation that is known.
func (p *Policy) Use(r *Rule, using *description.Component, d *arp.Derivation, requested bool) {
	moved := r.Using != nil && groupOf(r.Derived, r.Using) != groupOf(d.QoS, using)
	r.Using, r.Derived, r.MPS, r.MC = using, d.QoS, d.MPS, d.MC
	r.regroup(p.inGroup(using), moved, requested)
}

// Call returns what an AF session without rules holds as a call: what a component
// that sets nothing would make of its values.
func (p *Policy) Call(setup *Setup, in *description.Inherited) (mps.Holds, error) {
	service := setup.Service()
	(&description.Component{Inherited: in}).Fill(&service)
	d, err := p.Table.Derive(service)
	return mps.Holds{MPSCall: d.MPS, MCCall: d.MC}, err
}
