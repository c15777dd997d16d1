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

// Derive makes the rule anew from a description. Requested says that a request
// has changed it.
func (p *Policy) Derive(r *Rule, setup *Setup, using *description.Component, requested bool) (d arp.Derivation, err error) {
	if using.Inherited == nil {
		d.QoS = using.QoS
	} else if d, err = p.derive(setup, using); err != nil {
		return d, err
	}
	p.Use(r, using, &d, requested)
	return d, nil
}

// Use is Derive for a derivation that is known.
func (p *Policy) Use(r *Rule, using *description.Component, d *arp.Derivation, requested bool) {
	moved := r.Using != nil && groupOf(r.Derived, r.Using) != groupOf(d.QoS, using)
	r.Using, r.Derived, r.MPS, r.MC = using, d.QoS, d.MPS, d.MC
	r.regroup(p.inGroup(using), moved, requested)
}

func (p *Policy) derive(setup *Setup, c *description.Component) (arp.Derivation, error) {
	return p.Table.Derive(setup.Service(c))
}

// Service is all that the table reads of a component in this session.
func (s *Setup) Service(c *description.Component) arp.Service {
	service := c.Service()
	service.Roaming, service.Facts = s.Roaming, s.Facts()
	return service
}

// Call returns what an AF session without rules holds as a call: what a component
// that sets nothing would make of its values.
func (p *Policy) Call(setup *Setup, in *description.Inherited) (mps.Holds, error) {
	d, err := p.derive(setup, &description.Component{Inherited: in})
	return mps.Holds{MPSCall: d.MPS, MCCall: d.MC}, err
}
