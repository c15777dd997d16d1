package plan

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/ledger"
)

// books is the ledger of a flow. The host's reports have no versions, so every offer in
// it has version 0.
type books = ledger.Ledger[content]

// content is true for filters or rates that the gateway does not have. Those are the
// host's, so that is all there is to know of them.
type content bool

// SendsAs reports whether the gateway gets the same rule from both.
func (c content) SendsAs(other content, _ arp.QCI) bool { return c == other }

// maxOwed bounds the repeats that a gateway can cost which reports once on several sendings.
const maxOwed = 16

// flow is one of the host's rules, or the default flow, during a call.
type flow struct {
	flowMemo
	books
	of *component // nil for the default flow
	// force sends the flow whatever its QoS.
	force  content
	action Action
	// finding is the worst that the report says of it, or nil.
	finding *finding
	// why is its own reason, beside those of its component.
	why session.Why
}

// open, close and the like fill in structs where they stand. One that is built aside, a
// byte at a time, stalls the copy, and that shows in the profile of Want.
func (f *flow) open(m *flowMemo, given arp.QoS) {
	f.flowMemo, f.Phase, f.Since = *m, ledger.InForce, 1
	if m.inFlight || m.unsettled {
		f.Phase = ledger.PhaseOf(m.inFlight, m.outstanding, m.unsettled)
	}
	if f.Held.QoS, f.Latest.QoS = given, m.refused[0]; m.inFlight {
		f.Held.QoS, f.Latest.QoS = m.held, given
	}
}

func (f *flow) gone() bool { return f.action >= Remove }

// recallRefusal is for a report. Anything else gives a refused QoS another try.
func (f *flow) recallRefusal() {
	for _, qos := range slices.Backward(f.refused[:]) {
		if qos.ARP.IsValid() {
			f.SetBacklog(nil, append(f.Refusals(), ledger.Offer[content]{QoS: qos}))
		}
	}
}

// want compares a QoS with what the gateway has.
func (f *flow) want(qos arp.QoS, requested bool) {
	if f.Phase == ledger.InForce && f.Held.QoS == qos && !requested && !bool(f.force) {
		return // as most are
	}
	switch f.Want(qos, f.force, requested && f.Phase != ledger.Recovering) {
	case ledger.HoldBack:
		f.why = session.HeldBack
	case ledger.SendAgain:
		f.why = session.Resent
		fallthrough
	case ledger.Send:
		f.action, f.owed = Send, min(f.owed, maxOwed-1)+1
	case ledger.InForceAtOnce:
		f.why = session.InForceAtOnce
	default:
	}
}

// close puts what is to be remembered in a zero memo.
func (f *flow) close(m *flowMemo) {
	m.inFlight, m.outstanding, m.unsettled = f.Phase.InFlight(), f.Phase.Outstanding(), f.Phase.Unsettled()
	if m.inFlight {
		m.held = f.Held.QoS
	}
	for _, refusal := range f.Refusals() {
		m.refused = [...]arp.QoS{refusal.QoS, m.refused[0]}
	}
	if f.of != nil && f.of.outstanding {
		m.added, m.replaced = f.added, f.replaced
	}
	if f.of != nil && (f.of.outstanding || m.inFlight) {
		m.owed, m.behind = f.owed, f.behind
	}
}
