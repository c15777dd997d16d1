// Package ledger tracks what the gateway has for one rule or for the default
// flow: what is in force, in flight or refused, and in which version. It knows
// nothing of AFs or of policy.
//
// The life of a flow is the table in phase.go. A Ledger is a value: a copy can
// be changed without harm to the original.
package ledger

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// Version is a content version.
type Version uint64

// Content is all of a rule but its QoS. The default flow has the zero one.
type Content[C comparable] interface {
	comparable
	// SendsAs reports whether the gateway gets the same rule from both, at one QCI.
	SendsAs(other C, qci arp.QCI) bool
}

// Offer is one provisioning. The zero Offer is none.
type Offer[C Content[C]] struct {
	// Content is what the rule falls back to if this offer is the one that stands.
	Content C
	Version Version
	QoS     arp.QoS
}

// Exists reports whether o is an offer.
func (o *Offer[C]) Exists() bool { return o.QoS.ARP.IsValid() }

// gives reports whether the gateway gets from o what it would from qos and c.
func (o *Offer[C]) gives(qos arp.QoS, c C) bool {
	return o.QoS == qos && (o.Content == c || o.Content.SendsAs(c, qos.QCI))
}

// maxOpen bounds the memory that a gateway which never reports can cost.
const maxOpen = 16

// Ledger is the books of one flow.
type Ledger[C Content[C]] struct {
	// Held is the newest offer that was accepted. If that is gone, only its
	// version is left.
	Held    Offer[C]
	Latest  Offer[C]
	backlog *backlog[C] // nil if it is empty
	// Since is the first version that carried the outstanding request, or zero.
	Since Version
	Phase Phase
	// Confirmed is set once the gateway has had the flow in any version.
	Confirmed bool
}

// New returns the ledger of a flow whose versions start above last.
func New[C Content[C]](last Version) Ledger[C] {
	return Ledger[C]{Held: Offer[C]{Version: last}, Latest: Offer[C]{Version: last}, Phase: Wanted}
}

// backlog is the part of a ledger that is mostly empty. Copies share it, so a
// change makes a new one.
type backlog[C Content[C]] struct{ open, refusals []Offer[C] }

// Open returns the offers between Held and Latest that have no answer, the
// oldest first.
func (l *Ledger[C]) Open() []Offer[C] {
	if l.backlog == nil {
		return nil
	}
	return l.backlog.open
}

// Refusals returns what the gateway refused since the last chance to resend.
func (l *Ledger[C]) Refusals() []Offer[C] {
	if l.backlog == nil {
		return nil
	}
	return l.backlog.refusals
}

// SetBacklog replaces what Open and Refusals return.
func (l *Ledger[C]) SetBacklog(open, refusals []Offer[C]) {
	if l.backlog = nil; len(open)+len(refusals) > 0 {
		l.backlog = &backlog[C]{open, refusals}
	}
}

// ForgetRefusals gives every refused value another chance.
func (l *Ledger[C]) ForgetRefusals() {
	if len(l.Refusals()) > 0 {
		l.SetBacklog(l.Open(), nil)
	}
}

func (l *Ledger[C]) wasRefused(qos arp.QoS, c C) bool {
	return slices.ContainsFunc(l.Refusals(), func(o Offer[C]) bool { return o.gives(qos, c) })
}

// Present returns what the gateway has if it accepts what is in flight.
func (l *Ledger[C]) Present() *Offer[C] {
	if l.Phase.InFlight() {
		return &l.Latest
	}
	return l.Standing()
}

// Standing returns what the gateway has if it refuses the latest offer. It may
// not exist.
func (l *Ledger[C]) Standing() *Offer[C] {
	if open := l.Open(); len(open) > 0 && !l.Held.Exists() {
		return &open[len(open)-1]
	}
	return &l.Held
}
