// Package snapshot is the two stored forms of a session: JSON, and binary.
package snapshot

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
)

var format = stored.Format[savedState]{
	Name: "pccprio.session", Version: 3,
	Migrate: func(saved *savedState, from int) {
		if from == 1 { // version 3 only adds members
			saved.migrate1()
		}
	},
}

// The types below are the JSON form, which hosts have stored. Members under "Since
// version n" are absent from the earlier ones. A change needs a new version and a
// migration from the earlier ones.

type savedState struct {
	Setup            savedSetup     `json:"setup"`
	Ended            bool           `json:"ended,omitempty"`
	AFs              []savedAF      `json:"afSessions,omitempty"`
	Rules            []savedRule    `json:"rules,omitempty"`
	Dropped          []savedRequest `json:"dropped,omitempty"`
	Retired          ledger.Version `json:"retired,omitempty"`
	Default          savedLedger    `json:"default"`
	DefaultUnsettled bool           `json:"defaultUnsettled,omitempty"`
	// Since version 2. Base is left out if it is the subscribed QoS.
	Base arp.QoS `json:"base,omitzero"`
}

type savedSetup struct {
	DefaultQoS   arp.QoS           `json:"defaultQos"`
	IMS          bool              `json:"ims,omitempty"`
	Roaming      bool              `json:"roaming,omitempty"`
	Subscription savedSubscription `json:"subscription,omitzero"`
	// Since version 2, as are the members for MCS in Subscription.
	Emergency bool         `json:"emergency,omitempty"`
	VPLMNQoS  arp.VPLMNQoS `json:"vplmnQos,omitzero"`
	// Since version 3.
	DNN     stored.Text `json:"dnn,omitempty"`
	Slice   stored.Text `json:"slice,omitempty"`
	PLMN    stored.Text `json:"plmn,omitempty"`
	RATType stored.Text `json:"ratType,omitempty"`
}

type savedSubscription struct {
	mps.Subscription
	// Since version 3. It hides the member above, which JSON could alter.
	Category stored.Text `json:"category,omitempty"`
}

type savedAF struct {
	ID        stored.Text     `json:"id"`
	Inherited savedInherited  `json:"inherited,omitzero"`
	Control   preempt.Control `json:"preemptControlInfo,omitempty"`
	DTS       bool            `json:"dts,omitempty"`
	Messaging bool            `json:"messaging,omitempty"`
	AwaitsQoS bool            `json:"awaitsQos,omitempty"`
	NewDTS    bool            `json:"newDts,omitempty"`
	// Since version 2.
	Forked     bool `json:"forked,omitempty"`
	Terminated bool `json:"terminated,omitempty"`
	Ousted     bool `json:"ousted,omitempty"`
	Service    bool `json:"service,omitempty"`
}

type savedInherited struct {
	MPSID     stored.Text `json:"mpsId,omitempty"`
	MCSID     stored.Text `json:"mcsId,omitempty"`
	MCPTTID   stored.Text `json:"mcpttId,omitempty"`
	MCVideoID stored.Text `json:"mcVideoId,omitempty"`
	GCSID     stored.Text `json:"gcsId,omitempty"`
	AFAppID   stored.Text `json:"afAppId,omitempty"`
	ResPrio   arp.ResPrio `json:"resPrio,omitempty"`
	// Since version 2.
	Emergency bool `json:"emergency,omitempty"`
	// Since version 3.
	Kept savedKept   `json:"kept,omitzero"`
	Peer stored.Text `json:"peer,omitempty"`
}

type savedKept struct {
	Members description.KeptMembers `json:"members"`
	ResPrio arp.ResPrio             `json:"resPrio,omitempty"`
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
	Since     ledger.Version `json:"outstandingSince,omitempty"`
	Victims   int32          `json:"victims,omitempty"`
	Confirmed bool           `json:"confirmed,omitempty"`
	Unsettled bool           `json:"unsettled,omitempty"`
}

type savedRequest struct {
	ID           stored.Text         `json:"id"`
	AF           stored.Text         `json:"af,omitempty"`
	Inherited    savedInherited      `json:"inherited,omitzero"`
	Number       description.Ordinal `json:"medCompN,omitempty"`
	AFAppID      stored.Text         `json:"afAppId,omitempty"`
	QoSReference stored.Text         `json:"qosReference,omitempty"`
	MediaType    arp.MediaType       `json:"medType,omitempty"`
	ResPrio      arp.ResPrio         `json:"resPrio,omitempty"`
	PreemptCap   arp.Capability      `json:"preemptCap,omitempty"`
	PreemptVuln  arp.Vulnerability   `json:"preemptVuln,omitempty"`
	Sharing      bool                `json:"sharing,omitempty"`
	Class        stored.Text         `json:"class,omitempty"`
	Rates        savedRates          `json:"rates,omitzero"`
	Subs         []savedSub          `json:"medSubComps,omitempty"`
	Signalling   bool                `json:"signalling,omitempty"`
	QoS          arp.QoS             `json:"qos,omitzero"`
	Pinned       bool                `json:"defQosFlowIndication,omitempty"`
	// Since version 2.
	Status description.Gate `json:"gate,omitempty"`
	Min    savedRates       `json:"minRates,omitzero"`
	RS     *arp.BitRate     `json:"rsBw,omitempty"`
	RR     *arp.BitRate     `json:"rrBw,omitempty"`
	Early  *savedEarly      `json:"early,omitempty"`
	// Since version 3.
	Kept savedKept `json:"kept,omitzero"`
}

// savedEarly is a component's provision while its early dialogues add to it.
type savedEarly struct {
	Max        description.Rate `json:"max"`
	Guaranteed description.Rate `json:"guaranteed"`
	Flows      []savedFlow      `json:"flows,omitempty"`
}

type savedFlow struct {
	Key          stored.Text      `json:"key"`
	Descriptions []stored.Text    `json:"fDescs,omitempty"`
	Gate         description.Gate `json:"gate,omitempty"`
	Incomplete   bool             `json:"incomplete,omitempty"`
}

type savedRates struct {
	Uplink   *arp.BitRate `json:"ul,omitempty"`
	Downlink *arp.BitRate `json:"dl,omitempty"`
}

type savedSub struct {
	Key        stored.Text `json:"key"`
	Signalling bool        `json:"signalling,omitempty"`
	Rates      savedRates  `json:"rates,omitzero"`
	// Since version 2.
	RTCP         bool             `json:"rtcp,omitempty"`
	Status       description.Gate `json:"gate,omitempty"`
	Descriptions []stored.Text    `json:"fDescs,omitempty"`
	Gaps         description.Gaps `json:"gaps,omitempty"`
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
	QoS     arp.QoS        `json:"qos,omitzero"`
	Version ledger.Version `json:"version,omitempty"`
	Request int            `json:"request,omitempty"`
}
