package session

import (
	"bytes"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/preempt"
)

// MarshalJSON writes a snapshot of the session, for the host's own store. A
// restored session makes the decisions that this one would, and every later
// release opens it. The policy is not part of it. The zero State is null.
func (s State) MarshalJSON() ([]byte, error) {
	if !s.started() {
		return []byte("null"), nil
	}
	return snapshotFormat.Seal(s.save())
}

// UnmarshalJSON restores a snapshot. It refuses one that is damaged or from a
// newer release with [ErrInvalid], and then leaves s as it was. A store may
// change white space and the order of members, but nothing else.
func (s *State) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		return nil
	}
	saved, err := snapshotFormat.Open(data)
	if err != nil {
		return err
	}
	restored, err := saved.restore()
	if err != nil {
		return stored.Damaged(err)
	}
	*s = restored
	return nil
}

var snapshotFormat = stored.Format[savedState]{Name: "pccprio.session", Version: 1}

// The types below are version 1 of the format, which hosts have stored. A change
// needs a new version and a migration from this one.

type savedState struct {
	Setup            Setup          `json:"setup"`
	Ended            bool           `json:"ended,omitempty"`
	AFs              []savedAF      `json:"afSessions,omitempty"`
	Rules            []savedRule    `json:"rules,omitempty"`
	Dropped          []savedRequest `json:"dropped,omitempty"`
	Retired          Version        `json:"retired,omitempty"`
	Default          savedLedger    `json:"default"`
	DefaultUnsettled bool           `json:"defaultUnsettled,omitempty"`
}

type savedAF struct {
	ID        stored.Text     `json:"id"`
	Inherited savedInherited  `json:"inherited,omitzero"`
	Control   preempt.Control `json:"preemptControlInfo,omitempty"`
	DTS       bool            `json:"dts,omitempty"`
	Messaging bool            `json:"messaging,omitempty"`
	AwaitsQoS bool            `json:"awaitsQos,omitempty"`
	NewDTS    bool            `json:"newDts,omitempty"`
}

type savedInherited struct {
	MPSID     stored.Text `json:"mpsId,omitempty"`
	MCSID     stored.Text `json:"mcsId,omitempty"`
	MCPTTID   stored.Text `json:"mcpttId,omitempty"`
	MCVideoID stored.Text `json:"mcVideoId,omitempty"`
	GCSID     stored.Text `json:"gcsId,omitempty"`
	AFAppID   stored.Text `json:"afAppId,omitempty"`
	ResPrio   arp.ResPrio `json:"resPrio,omitempty"`
}

type savedRule struct {
	// Requests holds what was last asked for, then any others that Using and the
	// ledger name by index.
	Requests  []savedRequest `json:"requests"`
	Using     int            `json:"using,omitempty"`
	Ledger    savedLedger    `json:"ledger"`
	Derived   arp.QoS        `json:"derived,omitzero"`
	Own       arp.QoS        `json:"own"`
	MPS       bool           `json:"mps,omitempty"`
	MC        bool           `json:"mc,omitempty"`
	Rides     bool           `json:"rides,omitempty"`
	InGroup   bool           `json:"inGroup,omitempty"`
	Joined    bool           `json:"joined,omitempty"`
	Left      bool           `json:"left,omitempty"`
	Since     Version        `json:"outstandingSince,omitempty"`
	Victims   int32          `json:"victims,omitempty"`
	Confirmed bool           `json:"confirmed,omitempty"`
	Unsettled bool           `json:"unsettled,omitempty"`
}

type savedRequest struct {
	ID           stored.Text       `json:"id"`
	AF           stored.Text       `json:"af,omitempty"`
	Inherited    savedInherited    `json:"inherited,omitzero"`
	Number       Ordinal           `json:"medCompN,omitempty"`
	AFAppID      stored.Text       `json:"afAppId,omitempty"`
	QoSReference stored.Text       `json:"qosReference,omitempty"`
	MediaType    arp.MediaType     `json:"medType,omitempty"`
	ResPrio      arp.ResPrio       `json:"resPrio,omitempty"`
	PreemptCap   arp.Capability    `json:"preemptCap,omitempty"`
	PreemptVuln  arp.Vulnerability `json:"preemptVuln,omitempty"`
	Sharing      bool              `json:"sharing,omitempty"`
	Class        stored.Text       `json:"class,omitempty"`
	Rates        savedRates        `json:"rates,omitzero"`
	Subs         []savedSub        `json:"medSubComps,omitempty"`
	Signalling   bool              `json:"signalling,omitempty"`
	QoS          arp.QoS           `json:"qos,omitzero"`
	Pinned       bool              `json:"defQosFlowIndication,omitempty"`
}

type savedRates struct {
	Uplink   *arp.BitRate `json:"ul,omitempty"`
	Downlink *arp.BitRate `json:"dl,omitempty"`
}

type savedSub struct {
	Key        stored.Text `json:"key"`
	Signalling bool        `json:"signalling,omitempty"`
	Rates      savedRates  `json:"rates,omitzero"`
}

type savedLedger struct {
	Held savedOffer `json:"held,omitzero"`
	// Latest is left out if it equals Held.
	Latest   *savedOffer  `json:"latest,omitempty"`
	InFlight bool         `json:"inFlight,omitempty"`
	Open     []savedOffer `json:"open,omitempty"`
	Refusals []savedOffer `json:"refusals,omitempty"`
}

type savedOffer struct {
	QoS     arp.QoS `json:"qos,omitzero"`
	Version Version `json:"version,omitempty"`
	Request int     `json:"request,omitempty"`
}
