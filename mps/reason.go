package mps

import (
	"iter"
	"math/bits"
	"strings"

	"github.com/pccprio/pccprio/internal/text/enum"
)

// Reason says why a flow has its QoS, or why an action was answered as it was.
type Reason uint8

// The reasons.
const (
	// For a flow.

	ByPDUConnectivity   Reason = iota + 1 // Priority PDU connectivity raises it
	ByIMSSignallingPrio                   // IMS MPS raises it, for the subscription
	ByIMSCall                             // IMS MPS raises it, for an MPS call
	ByDTS                                 // DTS raises it
	ByMessaging                           // MPS for Messaging, of Release 19, raises it
	AFTakesPrecedence                     // as an MPS rule, it is left out by PDU connectivity or DTS
	ByMPSFloor                            // an MPS rule lifts it
	ByMCFloor                             // an MC rule lifts the default flow
	ByMCSignallingFloor                   // an MC rule lifts this signalling rule
	RidesDefault                          // it has the default flow's QoS

	// For an action that is authorized.

	AuthorizedByAF  // the subscription was not read
	AuthorizedByPCF // the subscription allows MPS
	Disabled        // the AF session gave up its hold, if it had one

	// For an action that is refused.

	NoProfile       // the policy has no profile for the service
	DTSOnIMS        // DTS was asked for on the IMS DNN
	MessagingOffIMS // messaging was asked for on another DNN
	NoSubscription  // the subscription has neither MPSPriority nor MPSOnDemand

	// For a flow, from mission-critical services.

	ByMCSPDUConnectivity // Priority PDU connectivity for MCS raises it
	ByMCSSignallingPrio  // IMS MCS raises it, for the subscription
	ByMCCall             // IMS MCS raises it, for an MC call
	MCTakesPrecedence    // as an MC rule, it is left out by PDU connectivity for MCS

	ByEmergencyFloor // for a flow: a rule of an emergency call lifts it
	PeerNotListed    // for an action that is refused: the profile has Peers, and not this AF
)

const (
	clause   = "TS 23.503 6.1.3.11"
	mcClause = "TS 29.512 4.2.6.2.19"
)

var reasons = enum.Reasons[Reason]{
	ByPDUConnectivity:   {Code: "BY_PDU_CONNECTIVITY", Text: "raised for Priority PDU connectivity", Clause: clause},
	ByIMSSignallingPrio: {Code: "BY_IMS_SIGNALLING_PRIO", Text: "raised for IMS Signalling Priority", Clause: clause},
	ByIMSCall:           {Code: "BY_IMS_CALL", Text: "raised for an IMS MPS call", Clause: clause},
	ByDTS:               {Code: "BY_DTS", Text: "raised for MPS for Data Transport Service", Clause: clause},
	ByMessaging:         {Code: "BY_MESSAGING", Text: "raised for MPS for Messaging", Clause: clause},
	AFTakesPrecedence:   {Code: "AF_TAKES_PRECEDENCE", Text: "keeps the MPS priority that its AF asked for", Clause: clause},
	ByMPSFloor:          {Code: "BY_MPS_FLOOR", Text: "lifted to the priority of the MPS rules", Clause: clause},
	ByMCFloor:           {Code: "BY_MC_FLOOR", Text: "lifted to the priority of the mission-critical rules", Clause: mcClause},
	ByMCSignallingFloor: {Code: "BY_MC_SIGNALLING_FLOOR", Text: "signalling is lifted with the mission-critical rules" + enum.Ours, Clause: mcClause},
	RidesDefault:        {Code: "RIDES_DEFAULT", Text: "rides the default flow and takes its QoS", Clause: clause},

	AuthorizedByAF:  {Code: "AUTHORIZED_BY_AF", Text: "MPS is enabled on the AF's authority", Clause: clause},
	AuthorizedByPCF: {Code: "AUTHORIZED_BY_PCF", Text: "MPS is authorized by the subscription", Clause: clause},
	Disabled:        {Code: "DISABLED", Text: "the AF gives up its hold on MPS", Clause: clause},

	NoProfile:       {Code: "NO_PROFILE", Text: "the policy has no profile for this MPS service" + enum.Ours, Clause: clause},
	DTSOnIMS:        {Code: "DTS_ON_IMS", Text: "Data Transport Service is not for the IMS DNN", Clause: "TS 29.214 4.4.11"},
	MessagingOffIMS: {Code: "MESSAGING_OFF_IMS", Text: "MPS for Messaging is for the IMS DNN only" + enum.Ours, Clause: clause},
	NoSubscription:  {Code: "NO_SUBSCRIPTION", Text: "the user has no MPS subscription", Clause: clause},

	ByMCSPDUConnectivity: {Code: "BY_MCS_PDU_CONNECTIVITY", Text: "raised for mission-critical Priority PDU connectivity", Clause: mcClause},
	ByMCSSignallingPrio:  {Code: "BY_MCS_SIGNALLING_PRIO", Text: "raised for a mission-critical user's IMS Signalling Priority", Clause: mcClause},
	ByMCCall:             {Code: "BY_MC_CALL", Text: "raised for a mission-critical IMS call", Clause: mcClause},
	MCTakesPrecedence:    {Code: "MC_TAKES_PRECEDENCE", Text: "keeps the mission-critical priority that its AF asked for", Clause: "TS 23.503 6.1.3.19"},

	ByEmergencyFloor: {Code: "BY_EMERGENCY_FLOOR", Text: "lifted to the priority of the emergency call, and not pre-emptable" + enum.Ours, Clause: "TS 29.514 4.2.2.18"},
	PeerNotListed:    {Code: "PEER_NOT_LISTED", Text: "the policy does not let this AF enable the service" + enum.Ours, Clause: clause},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

var reasonCodes = reasons.Codes()

// MarshalText writes a code that never changes, such as "BY_DTS".
func (r Reason) MarshalText() ([]byte, error) { return reasonCodes.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonCodes.Unmarshal(r, text) }

// Reasons is a set of reasons. The zero value is empty.
type Reasons uint32

// Has reports whether r is in the set.
func (rs Reasons) Has(r Reason) bool { return rs&(1<<r) != 0 }

// All yields the reasons in the order of their constants.
func (rs Reasons) All() iter.Seq[Reason] {
	return func(yield func(Reason) bool) {
		for rest := uint32(rs); rest != 0 && yield(Reason(bits.TrailingZeros32(rest))); {
			rest &= rest - 1
		}
	}
}

// String returns the reasons in words, with semicolons between them.
func (rs Reasons) String() string {
	var texts []string
	for r := range rs.All() {
		texts = append(texts, r.String())
	}
	return strings.Join(texts, "; ")
}

func (rs *Reasons) add(r Reason) { *rs |= 1 << r }
