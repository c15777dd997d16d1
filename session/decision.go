package session

import (
	"github.com/pccprio/pccprio/arp"
)

// Decision is what the host must do after an event. Send Remove, Install and
// the default QoS to the gateway in one message, so that a victim's resources
// are free for the rule that is retried. The zero Decision does nothing.
type Decision struct {
	// Install holds the rules to send: new, changed or retried, the oldest first.
	Install []Rule
	// Remove holds the rules to remove. A rule that the gateway itself reported
	// inactive is not among them.
	Remove []RuleID
	// SendDefault is set if Default.QoS is to be sent.
	SendDefault bool
	// Default is the default flow, whether or not it is to be sent.
	Default DefaultFlow
	// Notify holds what to tell the AFs. Leave out what one has not subscribed
	// to.
	Notify []Notification
	// Unsettled holds the rules whose wanted values the gateway has refused.
	// They are sent again with a retry or the next event that is not a report:
	// see [Resync].
	Unsettled []RuleID
	// MessagePriority is for every message that carries this decision out. It is
	// that of the best level in the session before or after the decision, so that
	// the end of a priority call gets through too.
	MessagePriority arp.MessagePriority `json:",omitzero"`
	Reasons         []Reason
}

// AFID names an AF session: its Rx Session-Id or its N5 appSessionId.
type AFID string

// RuleID names a rule. That of a media component is its AFID, "/" and its key.
type RuleID string

// Version is a content version (TS 29.212 4.5.28): Content-Version on Gx,
// contVer on N7. A rule's version grows by one each time it is sent, but for
// a [Resend]. It starts
// at 1, or above the last version of every rule that has left the session.
type Version uint64

// Rule is a PCC or QoS rule.
type Rule struct {
	ID RuleID
	// AF, Component and Number identify the media component. They are zero for
	// a rule from SetRule.
	AF        AFID
	Component string
	Number    Ordinal

	// Derived is the QoS that the table or SetRule gave, and Own is that as MPS
	// raises it. QoS is the one to provision, after sharing and the floor.
	Derived, Own, QoS arp.QoS

	Signalling           bool
	DefQoSFlowIndication bool
	// RidesDefault is set if the rule follows the default flow's QoS.
	RidesDefault bool
	// InFlight is set from when the rule is sent until a report on that version.
	InFlight bool
	// Unsettled is set if the rule is in Decision.Unsettled.
	Unsettled bool

	// Uplink and Downlink are the maximum rates: the sum over the flows, or the
	// component's own if it has none (TS 29.513 7.3.3). Zero is "not given".
	Uplink, Downlink arp.BitRate
	// GuaranteedUplink and GuaranteedDownlink are zero unless QoS.QCI is GBR.
	GuaranteedUplink, GuaranteedDownlink arp.BitRate
	// Flows holds the filters and gates. It is empty for a rule from SetRule.
	Flows   Flows
	Version Version
}

// DefaultFlow is the default bearer or QoS flow.
type DefaultFlow struct {
	// Base is the subscribed QoS or that for emergencies, and QoS the one to provision.
	Base, QoS arp.QoS
	// InFlight is set from when QoS is sent until a report on that version.
	InFlight bool
	// Unsettled is set if another QoS is wanted, which the gateway has refused.
	Unsettled bool
	// Version does not go on the wire. Keep it with the request to the gateway,
	// and give it back in Report.DefaultVersion.
	Version Version
}
