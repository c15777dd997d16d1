package arp

import "github.com/pccprio/pccprio/internal/enum"

// Reason says why a row gave a QCI or an ARP: it is the strongest thing that
// the row tests.
type Reason uint8

// The reasons, from the strongest rank to the weakest.
const (
	ByOverride     Reason = iota + 1 // the row is an operator's special policy
	ByMPSID                          // it tests mpsId
	ByMCSID                          // it tests mcsId
	ByMCOrGCSID                      // it tests mcpttId, mcVideoId or gcsId, which rank with mcsId
	ByAFAppID                        // it tests afAppId
	ByResPrio                        // it tests the reservation priority
	ByQoSReference                   // it tests qosReference
	ByOtherMatch                     // it tests only the media type, signalling, roaming or nothing
	ByDefault                        // no matching row sets the value
)

const clause = "TS 29.513 7.3.3"

var reasons = enum.Reasons[Reason]{
	ByOverride:     {Text: "by the operator's override", Clause: clause},
	ByMPSID:        {Text: "by the MPS identifier", Clause: clause},
	ByMCSID:        {Text: "by the MCS identifier", Clause: clause},
	ByMCOrGCSID:    {Text: "by an MC or GCS identifier" + enum.Ours, Clause: clause},
	ByAFAppID:      {Text: "by the application identifier", Clause: clause},
	ByResPrio:      {Text: "by the reservation priority", Clause: clause},
	ByQoSReference: {Text: "by the QoS reference", Clause: clause},
	ByOtherMatch:   {Text: "by the kind of flow" + enum.Ours, Clause: clause},
	ByDefault:      {Text: "as no matching row sets it" + enum.Ours, Clause: clause},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

// rank orders rows, the least first.
func (r Reason) rank() Reason {
	if r == ByMCOrGCSID {
		return ByMCSID
	}
	return r
}

func (r *Row) reason() Reason {
	switch m := &r.Match; {
	case r.Override:
		return ByOverride
	case m.testsMPS():
		return ByMPSID
	case m.MCSID != nil:
		return ByMCSID
	case m.testsMC() || m.GCSID != nil:
		return ByMCOrGCSID
	case m.AFAppID != nil:
		return ByAFAppID
	case m.MinResPrio != 0 || m.MaxResPrio != 0:
		return ByResPrio
	case m.QoSReference != nil:
		return ByQoSReference
	}
	return ByOtherMatch
}
