package plan

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// Session is what the host holds of one IP-CAN or PDU session now. R is the type of
// its rule ids, and A that of its AF session ids. The order of AF sessions and of rules
// does not matter.
type Session[R, A comparable] struct {
	Setup session.Setup
	// DefaultQoS is what the default flow has at the gateway, or was last given by a
	// [Decision]. It is zero for a session that is being established.
	DefaultQoS  arp.QoS
	DefaultMemo Memo
	// AFs holds every AF session that has not been released, also those without rules.
	AFs []AF[R, A]
	// Rules holds the rules that no AF asked for.
	Rules []Rule[R]
}

// AF is an AF session on Rx or N5, with all its updates applied.
type AF[R, A comparable] struct {
	ID A
	// Peer is the name that the host gives the AF after authenticating it, and never a
	// value from the request. The host must refuse an update from another AF.
	Peer string
	// These are as in [session.Authorize].
	MPSID, MCSID, MCPTTID, MCVideoID, GCSID, ServiceURN, AFAppID string
	ResPrio                                                      arp.ResPrio
	SignallingPath                                               bool

	// Control is the AF session's pre-emption control information, if it has given any.
	// That with the greatest ControlOrder applies to the whole session, so give a
	// counter or the time of the request that set it.
	Control      preempt.Control
	ControlOrder preempt.Order

	// New and MPSAction are set only for the [Want] that follows the request which
	// creates the AF session, or which has that action.
	New       bool
	MPSAction mps.Action

	// Holds and Memo are from the last [Decision]. For an AF session that had enabled
	// DTS or messaging before this package came in, set that in Holds.
	Holds mps.Holds
	Memo  Memo

	Rules []Rule[R]
}

// Rule is one PCC or QoS rule of the host's.
//
// The rules of one media component count as one: they have one QoS, one age and the sum
// of their rates, and are retried, pre-empted and dropped together.
type Rule[R comparable] struct {
	// ID is unique in the session.
	ID R

	// Component, Age and Service are for the rule of an AF, and are the same in all rules
	// of a component. Component is medCompN or Media-Component-Number.
	Component session.Ordinal
	// Age places the components of the session by their first installation, and the
	// greater is the more recent. No two have the same. A change keeps it.
	Age     preempt.Order
	Service Service
	// Uplink and Downlink are the rule's maximum rates.
	Uplink, Downlink arp.BitRate
	// Signalling marks a flow of AF_SIGNALLING, and with it the whole component.
	Signalling bool

	// Own and DefQoSFlowIndication are for a rule that no AF asked for, and so is
	// Service.AFAppID, which lets DTS raise it. Own is its QoS before anything raises it,
	// so never copy a decision's QoS here. A rule without one follows the default flow.
	Own                  arp.QoS
	DefQoSFlowIndication bool

	// Change is set only for the [Want] that follows the request.
	Change Change
	// QoS is what the rule has at the gateway, or was last given by a [Decision]. Zero
	// stands for the default flow's. It is not read for a rule that is Added or Replaced.
	QoS  arp.QoS
	Memo Memo
}

// Service is what an AF has said of one media component, as in [session.Component].
// AFAppID and ResPrio are zero unless the component has its own.
type Service struct {
	AFAppID, QoSReference string
	MediaType             arp.MediaType
	ResPrio               arp.ResPrio
	PreemptCap            arp.Capability
	PreemptVuln           arp.Vulnerability
	PrioSharing           bool
	PrioSharingClass      sharing.Class
}

// Change says what a request has done to a rule. Combine the constants with "|". A
// changed rule that is sent is outstanding until the gateway has reported on it, and
// only an outstanding rule that fails may pre-empt another (TS 29.212 4.5.27).
type Change uint8

// The changes.
const (
	// ServiceChanged is for a change to Service, to Own, or to what the component
	// inherits from its AF session. The rule is sent if its QoS changes. If a row of the
	// policy refuses the service, so does [Want], so leave it out for a hold and for the
	// final answer to a fork.
	ServiceChanged Change = 1 << iota
	// FlowsChanged is for new filters, gates or rates, and for the loss of another rule
	// of the component. The rule is sent.
	FlowsChanged
	// Added is for a rule that the gateway does not have yet.
	Added
	// Replaced is for a rule with a new id, whose predecessor the host removes. Give it
	// the predecessor's Memo. If it fails for good, nothing is left to fall back to.
	Replaced

	allChanges = Replaced<<1 - 1
)

// Report is one message of the gateway. Its failures are weighed together, and their
// order does not matter.
type Report[R comparable] struct {
	Rules []RuleReport[R]
	// Triggers is repPolicyCtrlReqTriggers on N7. If there are any, and SUCC_RES_ALLO is
	// not among them, Active without a code is no success (TS 29.512 4.2.4.14). On Gx,
	// leave out such reports and Triggers.
	Triggers []string
	// DefaultQoS is the outcome of the last change to the default QoS, or zero.
	DefaultQoS session.DefaultOutcome
}

// RuleReport is a [session.RuleReport] with the host's ids. An id that is no rule of the
// session is ignored.
type RuleReport[R comparable] struct {
	IDs         []R
	Status      session.RuleStatus
	FailureCode preempt.FailureCode
	Causes      []session.ReleaseCause
}
