package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
)

// Event is something that happens to a session: [Authorize], [Release],
// [Report], [Confirm], [SetRule], [RemoveRule], [SetSubscription],
// [SetDefaultQoS], [SetRoaming], [SetAccess], [Resync], [Resend] or [End]. Pass it
// by value.
type Event interface{ isEvent() }

// Release ends an AF session, with its rules and its MPS holds: an STR on Rx, a
// delete on N5. An AF session that was told to terminate lasts until this, or
// until a new one needs its place at the limit of 256.
type Release struct {
	AF AFID `json:"af"`
}

// Confirm reports that everything in flight succeeded. It is safe only if one
// decision is in flight at a time. Otherwise use a [Report] with versions.
type Confirm struct{}

// SetRule creates or replaces a rule of the PCRF's or PCF's own. It does not go
// through the derivation table, never shares, and has no AF to notify.
type SetRule struct {
	ID RuleID
	// QoS may be zero if DefQoSFlowIndication is set.
	QoS arp.QoS
	// AFAppID lets DTS raise the rule.
	AFAppID    string
	Signalling bool
	// DefQoSFlowIndication keeps the rule on the default flow.
	DefQoSFlowIndication bool
}

// RemoveRule removes a rule that [SetRule] made.
type RemoveRule struct {
	ID RuleID `json:"id"`
}

// SetSubscription replaces the user's MPS and MCS subscription, with the category.
// Rules are derived anew.
type SetSubscription struct{ Subscription mps.Subscription }

// SetDefaultQoS replaces the subscribed QoS of the default flow.
type SetDefaultQoS struct{ QoS arp.QoS }

// SetRoaming replaces both members of the [Setup] that tell of a visited network.
// Rules are derived anew.
type SetRoaming struct {
	Roaming  bool         `json:"roaming,omitempty"`
	VPLMNQoS arp.VPLMNQoS `json:"vplmnQos,omitzero"`
}

// SetAccess replaces the members of the [Setup] that say where the user is. Rules are
// derived anew. One that a row refuses from then on stands, without its identifiers.
type SetAccess struct {
	PLMN    string `json:"plmn,omitempty"`
	RATType string `json:"ratType,omitempty"`
	// DNN and Slice stay as they are if they are empty. A snapshot from before
	// version 3 has neither.
	DNN   string `json:"dnn,omitempty"`
	Slice string `json:"slice,omitempty"`
}

// Resync sends again what the gateway refused and is still wanted. Any event
// but a report does that too, so Resync is for when nothing else happens. With
// a new policy, it brings the session up to date with that.
type Resync struct{}

// Resend says that a decision may not have reached the gateway. Every rule in
// flight is sent again with the version that it has, and so is the default QoS if
// it is in flight. Nothing else changes, not even for a new policy, and nobody is
// notified.
type Resend struct {
	// Remove holds the removals that may have been lost. Those that name a rule
	// of the session by now are left out.
	Remove []RuleID `json:"remove,omitempty" max:"4096"`
}

// End ends the session. Every AF session gets [Terminate], and no rule needs
// removing.
type End struct {
	Cause EndCause `json:"cause,omitempty"`
}

// EndCause is pduSessRelCause (TS 29.512 5.6.3.24). Convert any name from N7
// directly: the list is open. Empty is "not given".
type EndCause string

// EndByPSToCSHandover is the one cause that AFs hear of.
const EndByPSToCSHandover EndCause = "PS_TO_CS_HO"

func (Authorize) isEvent()       {}
func (Release) isEvent()         {}
func (Report) isEvent()          {}
func (Confirm) isEvent()         {}
func (SetRule) isEvent()         {}
func (RemoveRule) isEvent()      {}
func (SetSubscription) isEvent() {}
func (SetDefaultQoS) isEvent()   {}
func (SetRoaming) isEvent()      {}
func (SetAccess) isEvent()       {}
func (Resync) isEvent()          {}
func (Resend) isEvent()          {}
func (End) isEvent()             {}
