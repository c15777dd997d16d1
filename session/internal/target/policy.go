package target

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// Policy is the compiled parts of the operator's policy.
type Policy struct {
	Table   *arp.Table
	Sharing *sharing.Policy
	Preempt *preempt.Policy
	MPS     *mps.Policy
	// EmergencyDefault is zero if an emergency session keeps the subscribed QoS.
	EmergencyDefault arp.QoS
	EmergencyFloor   bool
	// MessagePriorities is a pointer so that a Policy stays comparable.
	MessagePriorities *arp.MessagePriorities
}

// Sealed is a Policy that shows no fields. A session.Policy converts to it, which
// is how package plan reads what a host cannot.
type Sealed struct{ policy Policy }

// Seal returns a sealed copy of p.
func (p *Policy) Seal() *Sealed { return &Sealed{*p} }

// Open returns the parts.
func (s *Sealed) Open() *Policy { return &s.policy }

// Validate refuses a policy that is nil or zero.
func (s *Sealed) Validate() error {
	if s == nil || s.policy.Table == nil {
		return fault.At(fault.Invalid("is not from Compile"), "policy")
	}
	return nil
}
