package arp

import (
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/enum"
)

// Reason says why a row gave a QCI or an ARP: it is the strongest thing that
// the row tests.
type Reason uint8

// The reasons. [Config] gives their ranks.
const (
	ByOverride     Reason = iota + 1 // the row is an operator's special policy
	ByMPSID                          // it tests mpsId
	ByMCSID                          // it tests mcsId
	ByMCOrGCSID                      // it tests mcpttId, mcVideoId or gcsId, which rank with mcsId
	ByAFAppID                        // it tests afAppId
	ByResPrio                        // it tests a reservation priority, which for a QCI is our choice
	ByQoSReference                   // it tests qosReference
	ByOtherMatch                     // it tests only the media type, other flags or nothing
	ByDefault                        // no matching row sets the value
	ByEmergency                      // it tests for an emergency call
)

const clause = "TS 29.513 7.3.3"

var reasons = enum.Reasons[Reason]{
	ByOverride:     {Code: "BY_OVERRIDE", Text: "by the operator's override", Clause: clause},
	ByMPSID:        {Code: "BY_MPS_ID", Text: "by the MPS identifier", Clause: clause},
	ByMCSID:        {Code: "BY_MCS_ID", Text: "by the MCS identifier", Clause: clause},
	ByMCOrGCSID:    {Code: "BY_MC_OR_GCS_ID", Text: "by an MC or GCS identifier", Clause: "TS 29.213 6.3"},
	ByAFAppID:      {Code: "BY_AF_APP_ID", Text: "by the application identifier", Clause: clause},
	ByResPrio:      {Code: "BY_RES_PRIO", Text: "by the reservation priority", Clause: clause},
	ByQoSReference: {Code: "BY_QOS_REFERENCE", Text: "by the QoS reference", Clause: clause},
	ByOtherMatch:   {Code: "BY_OTHER_MATCH", Text: "by the kind of flow" + enum.Ours, Clause: clause},
	ByDefault:      {Code: "BY_DEFAULT", Text: "as no matching row sets it" + enum.Ours, Clause: clause},
	ByEmergency:    {Code: "BY_EMERGENCY", Text: "for an emergency call" + enum.Ours, Clause: "TS 29.514 4.2.2.18"},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

var reasonCodes = reasons.Codes()

// MarshalText writes a code that never changes, such as "BY_MPS_ID".
func (r Reason) MarshalText() ([]byte, error) { return reasonCodes.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonCodes.Unmarshal(r, text) }

var reasonsByRank = [...]Reason{
	match.ByOverride: ByOverride, match.ByMPSID: ByMPSID, match.ByMCID: ByMCOrGCSID, match.ByEmergency: ByEmergency,
	match.ByAFAppID: ByAFAppID, match.ByResPrio: ByResPrio, match.ByQoSReference: ByQoSReference, match.ByOtherMatch: ByOtherMatch,
}

func (r *Row) reason(rank match.Rank) Reason {
	if rank == match.ByMCID && r.Match.MCSID != nil {
		return ByMCSID
	}
	return reasonsByRank[rank]
}
