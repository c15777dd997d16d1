package mps

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Flow is the default flow or one rule of a session. The caller sets the fields
// down to AFAppID, and [Policy.Upgrade] sets the rest. It is not a session.Flow,
// which is one sub-component of a rule.
type Flow struct {
	// Base is the QoS without MPS: subscribed for the default flow, derived for
	// a rule. It may be zero if DefQoSFlowIndication is set.
	Base arp.QoS
	// Default marks the default flow, of which there is exactly one. Only its
	// Base is read.
	Default bool
	// Signalling marks an AF signalling rule.
	Signalling bool
	// MPS and MC mark the rules of those services, as in [arp.Derivation].
	MPS, MC bool
	// Emergency marks a rule of an emergency call, if the operator wants it to set
	// the floor as MPS rules do. While there is one, the default flow and signalling
	// rules are also not pre-emptable, since the call is lost with either.
	Emergency bool
	// DefQoSFlowIndication binds the rule to the default flow.
	DefQoSFlowIndication bool
	// InGroup marks a rule in a sharing group. It stays with its group even if
	// its Base equals that of the default flow.
	InGroup   bool
	MediaType arp.MediaType
	AFAppID   string

	// Own is Base as the services raise it, without the floor. It is the input
	// to priority sharing. For a rule that rides the default flow it is Base.
	Own arp.QoS
	// QoS is what to provision.
	QoS arp.QoS
	// Reasons says why QoS is what it is. It is empty if MPS has no bearing.
	Reasons Reasons
}

// findDefault checks the flows and returns the index of the default one.
func findDefault(flows []Flow) (int, error) {
	found, count := 0, 0
	for i := range flows {
		if err := flows[i].validate(); err != nil {
			return 0, fault.At(err, "flows", fault.Index(i), "base")
		}
		if flows[i].Default {
			found, count = i, count+1
		}
	}
	if count != 1 {
		return 0, fault.At(fault.Invalid("%d are marked Default; exactly one must be", count), "flows")
	}
	return found, nil
}

func (f *Flow) validate() error {
	if f.DefQoSFlowIndication && !f.Default && f.Base == (arp.QoS{}) {
		return nil
	}
	return f.Base.Validate()
}

// rides reports whether f is a rule on the default flow, whose base is given.
func (f *Flow) rides(base arp.QoS) bool {
	return !f.Default && (f.DefQoSFlowIndication || !f.InGroup && f.Base == base)
}
