package sharing

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Class splits the rules of one QCI into groups that do not share with each
// other, such as "high" and "medium". No 3GPP interface carries it, so it is
// empty unless the host sets it. It compares exactly and has at most 256 bytes.
type Class string

// Rule is one PCC or QoS rule of a session.
type Rule struct {
	// QoS is the rule's own: derived and raised for MPS, but not shared.
	QoS arp.QoS
	// Enabled is the AF's Priority-Sharing-Indicator or prioSharingInd.
	Enabled bool
	// Signalling marks an AF signalling rule, which never shares.
	Signalling bool
	// Joined counts under OnFailure only. Set it when [Policy.Join] says so,
	// and clear it when the rule leaves its group.
	Joined bool
	Class  Class
}

// EnabledFromRx converts a Priority-Sharing-Indicator AVP (550), in which 0
// means enabled (TS 29.214 5.3.47). Without the AVP, sharing is not enabled.
func EnabledFromRx(value uint32) (bool, error) {
	if value > 1 {
		return false, fault.At(fault.Invalid("%d is neither 0 nor 1", value), "Priority-Sharing-Indicator")
	}
	return value == 0, nil
}

// InGroup reports whether r belongs to a group, even alone or before it has
// joined. Only such rules take part in pre-emption.
func (p *Policy) InGroup(r Rule) bool { return p.outside(&r) == 0 }

// outside returns why r is in no group, or zero if it is in one.
func (p *Policy) outside(r *Rule) Reason {
	switch {
	case !r.Enabled:
		return NotEnabled
	case r.Signalling:
		return SignallingExempt
	case p.when() == Never:
		return Off
	}
	return 0
}

func (r *Rule) sameGroup(other *Rule) bool {
	return r.QoS.QCI == other.QoS.QCI && r.Class == other.Class
}

func validate(rules []Rule) error {
	for i := range rules {
		if err := rules[i].QoS.Validate(); err != nil {
			return fault.At(err, "rules", fault.Index(i))
		}
		if err := fault.OptionalID(string(rules[i].Class)); err != nil {
			return fault.At(err, "rules", fault.Index(i), "prioSharingClass")
		}
	}
	return nil
}
