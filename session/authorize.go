package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// Authorize creates or updates an AF session: an AAR on Rx, a create or update
// on N5. Build it by hand, or with [ParseN5].
//
// It is a delta, as on both interfaces: what it omits keeps its value. It is
// taken whole or not at all, and the same request twice changes nothing.
//
// Preliminary service information counts as final. So such a request is
// provisioned, and can pre-empt.
type Authorize struct {
	AF AFID
	// Peer is the name that the host gives the AF after authenticating it, and never a
	// value from the request. Rows and profiles can test it. An AF session keeps the
	// first that it is given, and a request under another is [ErrNotAuthorized]. One
	// under no name passes, so a host that names its AFs must turn away the unknown.
	Peer string

	MPSID     Field[string] // mpsId, MPS-Identifier
	MCSID     Field[string] // mcsId
	MCPTTID   Field[string] // mcpttId, MCPTT-Identifier
	MCVideoID Field[string] // mcVideoId, MCVideo-Identifier
	GCSID     Field[string] // GCS-Identifier
	// ServiceURN is servUrn or Service-URN. It can mark an emergency call: see
	// [arp.IsEmergency].
	ServiceURN Field[string]
	// AFAppID and ResPrio apply to the components that have none of their own. A
	// row can also test this ResPrio beside a component's.
	AFAppID Field[string]
	ResPrio Field[arp.ResPrio]
	// PreemptControlInfo applies to the whole session, until an AF gives
	// another or this AF session ends.
	PreemptControlInfo Field[preempt.Control]
	// MPSAction acts once, and is not kept for later requests.
	MPSAction mps.Action
	// SeveralDialogues is sipForkInd or SIP-Forking-Indication (TS 29.214 A.3,
	// TS 29.514 B.3). From true on, the AF session's requests only add: removals
	// are ignored, no rate or reservation priority falls, an identifier or an emergency
	// that is cleared stays, descriptions accumulate and open gates stay open.
	// False or Clear is then the final answer. If that names any component, those
	// that it does not name are removed, and so are sub-components.
	//
	// On Rx an absent AVP means a single dialogue, so always set this there.
	SeveralDialogues Field[bool]
	// SignallingPath marks a subscription to the status of the signalling path
	// (TS 29.214 4.4.5). Leave its component out, as it makes no rule. The AF session
	// is from then on a call only by its rules.
	SignallingPath bool

	// Components are the media components that the request names, in any order.
	// Naming one, even with no change, asks anew for what failed before.
	Components []Component
	// RemoveComponents removes all components, as a null medComponents does. It
	// cannot stand together with Components.
	RemoveComponents bool
}

// Ordinal numbers a media component or a sub-component. It need not be unique.
type Ordinal uint32

// Component is a delta to one media component, which becomes one rule.
type Component struct {
	// Key is the key in medComponents. If it is empty, as on Rx, it is Number
	// in decimal.
	Key string
	// Number is medCompN or Media-Component-Number. It orders the new components
	// of one request by age. Zero keeps an earlier number.
	Number Ordinal
	// Remove is a null component, or a flow status of REMOVED.
	Remove bool

	AFAppID      Field[string]
	QoSReference Field[string]
	MediaType    Field[arp.MediaType]
	ResPrio      Field[arp.ResPrio]
	// PreemptCap and PreemptVuln are the AF's suggestions.
	PreemptCap  Field[arp.Capability]
	PreemptVuln Field[arp.Vulnerability]
	// PrioSharing is prioSharingInd or Priority-Sharing-Indicator.
	PrioSharing Field[bool]
	// PrioSharingClass is read without regard to case or the spaces around it.
	PrioSharingClass Field[sharing.Class]
	// Uplink and Downlink are marBwUl and marBwDl, or Max-Requested-Bandwidth. Each
	// sub-component that is not RTCP and has no rate of its own has all of it
	// (TS 29.214 5.3.16).
	Uplink, Downlink Field[arp.BitRate]
	// MinUplink and MinDownlink are mirBwUl and mirBwDl, or Min-Requested-Bandwidth.
	// They cap what is guaranteed to each flow but RTCP.
	MinUplink, MinDownlink Field[arp.BitRate]
	// RSBandwidth and RRBandwidth are rsBw and rrBw. An RTCP flow without a rate of
	// its own has their sum. Without both, it has the greater of the one that is
	// given and 5% of the component's rate (TS 29.513 7.3.3).
	RSBandwidth, RRBandwidth Field[arp.BitRate]
	// Status is the gate of the sub-components that have none of their own.
	Status Field[FlowStatus]

	// OverridesSubComponents gives the deltas of Rx (TS 29.214 5.3.18): a maximum
	// rate or a status that is given here ends those that sub-components had.
	OverridesSubComponents bool

	// A request that leaves no sub-component, where there was one, removes the rule.
	SubComponents []SubComponent
	// RemoveSubComponents removes the earlier sub-components first, as a null
	// medSubComps does.
	RemoveSubComponents bool
}

// SubComponent is a delta to one media sub-component.
type SubComponent struct {
	// Key is the key in medSubComps. If it is empty, it is Number in decimal.
	Key string
	// Number is fNum or Flow-Number.
	Number Ordinal
	// Remove is a null sub-component, or a flow status of REMOVED.
	Remove bool
	// Signalling is a flow usage of AF_SIGNALLING. It makes the whole component
	// a signalling rule.
	Signalling Field[bool]
	// RTCP is a flow usage of RTCP.
	RTCP             Field[bool]
	Uplink, Downlink Field[arp.BitRate]
	Status           Field[FlowStatus]
	// Descriptions replaces all the earlier ones (TS 29.214 5.3.18).
	Descriptions Field[FlowDescriptions]
}
