package plan

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

// Decision is what the host must do. Send all of it to the gateway in one message, so
// that a victim's resources are free for the rules that are retried.
type Decision[R, A comparable] struct {
	// Rules has an entry for each rule, in the order of the [Session]: those of each AF
	// session, and then the host's own.
	Rules []Flow[R]
	// Default has no ID. In a session that is being established its Action is Send, and
	// no report is due.
	Default Flow[R]
	// AFs has an entry for each AF session, in the order of the Session.
	AFs []AFState[A]
	// Notify holds what to tell the AFs. Leave out what one has not subscribed to.
	Notify []Notice[A]

	work    work
	ruleIDs index[R]
	afIDs   index[A]
}

// Flow is the decision for a rule or for the default flow. Whatever the Action, keep
// QoS and Memo with a rule that stays.
type Flow[R comparable] struct {
	ID     R
	Action Action
	// QoS is what the flow has once the decision is carried out. It is not the one
	// that was last sent if the gateway has refused that.
	QoS  arp.QoS
	Memo Memo
	// Unsettled is set if another QoS is wanted, which the gateway has refused. The
	// next [Want] sends it again.
	Unsettled bool
	// QCIFrom and ARPFrom name the rows that gave an AF's rule its QoS. They are zero
	// while the values from before a failed modification stand.
	QCIFrom, ARPFrom arp.Source
	// Why holds the reasons for an Action and for the answer to a report.
	Why []session.Why
}

// Action is what to do with a flow.
type Action uint8

// The actions.
const (
	Keep   Action = iota // the gateway has it, or is getting it
	Send                 // install, change or retry it, and ask for a report of success
	Remove               // delete the rule, here and at the gateway
	Forget               // delete the rule, which the gateway has reported inactive
)

var actionNames = enum.Names[Action]{Keep: "KEEP", Send: "SEND", Remove: "REMOVE", Forget: "FORGET"}

// String returns a name such as "SEND".
func (a Action) String() string { return actionNames.String(a) }

// AFState is what to keep with an AF session.
type AFState[A comparable] struct {
	ID    A
	Holds mps.Holds
	Memo  Memo
}

// Notice is something to tell an AF session.
//
// After [session.ModifyFailed], put back the component's earlier filters and rates before
// you send any of its rules. Leave its Service as the AF has described it.
type Notice[A comparable] struct {
	AF A
	// What names a component by its Number alone. Its methods give the values for Rx and N5.
	What session.Notification
	Why  session.Why
}
