package preempt

import (
	"cmp"
	"math/bits"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Rule is one sharing-enabled PCC or QoS rule of a session.
type Rule struct {
	// ID is required, and unique in the session.
	ID  string
	QCI arp.QCI
	// ARP is the derived one, from before sharing and MPS made rules alike.
	ARP arp.ARP
	// Marked is the AF's vulnerability indicator: on Rx and N5, a suggestion of
	// PREEMPTABLE, whether or not the ARP took it. Only the
	// VulnerabilityIndicator mode reads it.
	Marked bool
	Order  Order
	// Uplink and Downlink are the requested rates.
	Uplink, Downlink arp.BitRate
}

// Order places rules by their first installation: the greater is the more
// recent. A modification or a retry keeps it. A counter or a timestamp will do,
// and of two equal ones the greater ID counts as the more recent.
type Order uint64

// Failure is the gateway's refusal to install or modify a rule.
type Failure struct {
	// Rule has the values that were refused.
	Rule Rule
	Code FailureCode
	// Control is the latest value that any live AF session of the same IP-CAN
	// or PDU session has given, or zero.
	Control Control
	// Removed counts the rules that earlier rounds removed for this request.
	Removed int
}

func (f *Failure) validate() error {
	return cmp.Or(
		fault.At(f.Rule.validate(), "rule"),
		fault.At(controlNames.Check(f.Control), "control"),
		fault.At(checkCount(f.Removed), "removed"),
	)
}

func (r *Rule) validate() error {
	if r.ID == "" {
		return fault.At(fault.Missing(), "id")
	}
	return arp.QoS{QCI: r.QCI, ARP: r.ARP}.Validate()
}

// compareRecency is positive if r is the more recent.
func (r *Rule) compareRecency(other *Rule) int {
	if r.Order != other.Order {
		return cmp.Compare(r.Order, other.Order)
	}
	return cmp.Compare(r.ID, other.ID)
}

// compareBandwidth is positive if r has more. The sums can take 65 bits.
func (r *Rule) compareBandwidth(other *Rule) int {
	low, high := bits.Add64(uint64(r.Uplink), uint64(r.Downlink), 0)
	otherLow, otherHigh := bits.Add64(uint64(other.Uplink), uint64(other.Downlink), 0)
	return cmp.Or(cmp.Compare(high, otherHigh), cmp.Compare(low, otherLow))
}
