package plan

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/enum"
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
	Info Info
	// ControlOrder places the request that last set Info.Control among those of the
	// session, as a counter or a time does. The latest control applies to all.
	ControlOrder preempt.Order
	// SignallingPath is as in [session.Authorize].
	SignallingPath bool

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

// Info is what an AF has said of its whole AF session, as in [session.Authorize]. It has
// the JSON names of N5, so encoding/json fills it from an ascReqData, and checks the values.
type Info struct {
	MPSID      string          `json:"mpsId,omitempty"`
	MCSID      string          `json:"mcsId,omitempty"`
	MCPTTID    string          `json:"mcpttId,omitempty"`
	MCVideoID  string          `json:"mcVideoId,omitempty"`
	GCSID      string          `json:"gcsId,omitempty"`
	ServiceURN string          `json:"servUrn,omitempty"`
	AFAppID    string          `json:"afAppId,omitempty"`
	ResPrio    arp.ResPrio     `json:"resPrio,omitempty"`
	Control    preempt.Control `json:"preemptControlInfo,omitempty"`
}

// Rule is one PCC or QoS rule of the host's.
//
// The rules of one media component count as one: they have one QoS, one age and the sum
// of their rates, and are retried, pre-empted and dropped together.
type Rule[R comparable] struct {
	// ID is unique in the session.
	ID R

	// Component and Service are for the rule of an AF, and are the same in all rules of a
	// component. Component is medCompN or Media-Component-Number.
	Component session.Ordinal
	Service   Service
	// Age places an AF's rule among those of the session: the greater is the more recent,
	// and no two components have the same. A component keeps the least age of its first
	// rules, also when they get new ids, so the serial number of each rule will do.
	Age preempt.Order
	// Uplink and Downlink are the rule's maximum rates.
	Uplink, Downlink arp.BitRate
	// Signalling marks a flow of AF_SIGNALLING, and with it the whole component.
	Signalling bool

	// Own and DefQoSFlowIndication are for a rule that no AF asked for, and so is
	// Service.AFAppID, which lets DTS raise it. Own is its QoS before anything raises it,
	// and without one it follows the default flow. Own is read only with Added or
	// ServiceChanged. A rule from before this package came in has its QoS as its own.
	Own                  arp.QoS
	DefQoSFlowIndication bool

	// Change is set only for the [Want] that follows the request.
	Change Change
	// QoS is what the rule has at the gateway, or was last given by a [Decision]. Zero
	// stands for the default flow's. It is not read for a rule that is Added.
	QoS  arp.QoS
	Memo Memo
}

// Service is what an AF has said of one media component, as in [session.Component].
// AFAppID and ResPrio are zero unless the component has its own. Like [Info], it can be
// filled from the JSON of a MediaComponent.
type Service struct {
	AFAppID          string            `json:"afAppId,omitempty"`
	QoSReference     string            `json:"qosReference,omitempty"`
	MediaType        arp.MediaType     `json:"medType,omitempty"`
	ResPrio          arp.ResPrio       `json:"resPrio,omitempty"`
	PreemptCap       arp.Capability    `json:"preemptCap,omitempty"`
	PreemptVuln      arp.Vulnerability `json:"preemptVuln,omitempty"`
	PrioSharing      SharingIndicator  `json:"prioSharingInd,omitempty"`
	PrioSharingClass sharing.Class     `json:"prioSharingClass,omitempty"`
}

// SharingIndicator is prioSharingInd or Priority-Sharing-Indicator (TS 29.214 5.3.47).
type SharingIndicator bool

// MarshalText writes "ENABLED" or "DISABLED".
func (s SharingIndicator) MarshalText() ([]byte, error) {
	if s {
		return []byte("ENABLED"), nil
	}
	return []byte("DISABLED"), nil
}

// UnmarshalText reads what MarshalText writes, in any case, and blank text as false.
func (s *SharingIndicator) UnmarshalText(text []byte) error {
	var at uint8
	err := enum.Names[uint8]{"", "DISABLED", "ENABLED"}.Unmarshal(&at, text)
	if err == nil {
		*s = at == 2
	}
	return err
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
