package message

import (
	"net/netip"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session"
)

// Input is anything that a conversation takes.
type Input interface{ isInput() }

// Is makes the type that embeds it an Input.
type Is struct{}

func (Is) isInput() {}

// ID numbers the messages that a conversation sends, from 1.
type ID uint32

// Repeat tells a request from the others of its gateway session: by its number on
// Gx, and by a digest of its body on N7.
type Repeat uint32

// Open is a gateway's first request.
type Open struct {
	Session Text
	Repeat  Repeat
	Gateway Gateway
	UE      UE
	Network Network
	// DefaultQoS and AMBR are the subscribed ones, or zero.
	DefaultQoS arp.QoS
	AMBR       Rate
}

// Gateway is what its first request says of a gateway.
type Gateway struct {
	Peer    Peer    `json:"peer"`
	Dialect Dialect `json:"dialect"`
	// Versioned is set if its reports have content versions.
	Versioned bool `json:"versioned,omitempty"`
	// ReportsDTS is set if it reports the success of a DTS change.
	ReportsDTS bool `json:"reportsDts,omitempty"`
	// UEOnly is set if the network cannot start a bearer on Gx.
	UEOnly bool `json:"ueOnly,omitempty"`
	// PDUSessionID and PDUSessionType are kept for a GET on N7.
	PDUSessionID   uint8 `json:"pduSessionId,omitempty"`
	PDUSessionType Text  `json:"pduSessionType,omitempty"`
	// IMSSignalling is set if it says that the default flow is for that.
	IMSSignalling bool  `json:"imsSignalling,omitempty"`
	SMFID         Text  `json:"smfId,omitempty"`
	Epoch         Epoch `json:"epoch,omitempty"`
}

// Name returns that under which it counts its epochs, which may be empty.
func (g *Gateway) Name() Text {
	if g.Dialect == SBI {
		return g.SMFID
	}
	return g.Peer.Address
}

// Epoch is as in package wire.
type Epoch uint64

// Origin is the gateway that a request comes from, and its epoch or zero.
type Origin struct {
	Name  Text
	Epoch Epoch
}

// Network is what a request says of the serving network.
type Network struct {
	// PLMN is the MCC and then the MNC, or empty.
	PLMN  string
	Limit patch.Field[arp.VPLMNQoS]
	// AMBRLimit goes with Limit, and may be zero.
	AMBRLimit Rate
	Access    Access
	// RATType is the name that N7 has for Access.RAT, or empty.
	RATType string
}

// Update is a later request of a gateway.
type Update struct {
	Is
	Session Text
	Repeat  Repeat
	Origin  Origin
	Report  Report
	Network Network
	// DefaultQoS and AMBR are new subscribed ones, or zero.
	DefaultQoS   arp.QoS
	AMBR         Rate
	Gained, Lost []netip.Prefix
	// WantsResources is set if the UE asks for some, and the host has not taken that on.
	WantsResources bool
}

// Report is a gateway's word on rules and on the default QoS. A rule's Status may be zero.
type Report struct {
	Rules      []session.RuleReport
	DefaultQoS session.DefaultOutcome
}

// IsEmpty reports whether the gateway says nothing.
func (r *Report) IsEmpty() bool { return len(r.Rules) == 0 && r.DefaultQoS == 0 }

// Close is a gateway's last request.
type Close struct {
	Is
	Session Text
	Repeat  Repeat
	Origin  Origin
	Cause   session.EndCause
	Causes  []session.ReleaseCause
}

// Read asks for what a gateway session or an AF session has, and changes nothing.
type Read struct {
	Is
	Session Text
	AF      session.AFID
	// Peer is as in session.Authorize.
	Peer string
}

// Intent says whether a request may start an AF session.
type Intent uint8

// The intents.
const (
	Either    Intent = iota // an unknown AF session is a new one
	Modify                  // an unknown AF session is refused
	Subscribe               // likewise, and the request changes only the subscription
)

// Request is an AF's request.
type Request struct {
	Is
	Dialect   Dialect
	Intent    Intent
	Authorize session.Authorize
	// Details goes with Authorize.Components, by index.
	Details []Detail
	Peer    Peer
	UE      UE
	// Subscribe replaces the subscription. Also adds to it.
	Subscribe patch.Field[Subscription]
	Also      Events
	// WantsIdentity asks for the caller's identities.
	WantsIdentity bool
	ChargingID    Text
	// Classes holds those that the request gives or clears.
	Classes []FlowClass
	// Data is the JSON of ascReqData, or of a merge patch to it. It is empty on Rx.
	Data string
}

// FlowClass is the traffic class of a sub-component, as in Filter.
type FlowClass struct {
	Component Text `json:"component"`
	Flow      Text `json:"flow"`
	Class     Text `json:"class"`
}

// SameFlow reports whether both are of one sub-component.
func (c FlowClass) SameFlow(other FlowClass) bool {
	return c.Component == other.Component && c.Flow == other.Flow
}

// Detail is what an AF says of a component that the session does not keep.
type Detail struct {
	Version patch.Field[AFVersion]
	SIP     patch.Field[bool]
}

// AFVersion is an AF's own content version of a component.
type AFVersion uint64

// Release ends an AF session.
type Release struct {
	Is
	AF session.AFID
	// Peer is as in session.Authorize.
	Peer string
}

// Outcome is the kind of answer that a peer gave, or the lack of one.
type Outcome uint8

// The outcomes.
const (
	Success     Outcome = iota + 1
	Passing             // it may work later: no answer, overload, a lost connection
	Unknown             // the peer does not know the session
	Error               // any other error
	Busy                // Passing, from a peer that is surely alive
	Unexplained         // Error, as a 400 without a cause
)

// IsPassing reports whether the message should be sent again.
func (o Outcome) IsPassing() bool { return o == Passing || o == Busy }

// Response is what came of a message that the conversation sent.
type Response struct {
	Is
	Session Text
	ID      ID
	// AF is empty for the gateway's.
	AF      session.AFID
	Outcome Outcome
	Report  Report
}

// NewResponse returns one to the message that has this AF and content.
func NewResponse(af session.AFID, content Sealed[Out], outcome Outcome) *Response {
	r := &Response{AF: af, Outcome: outcome}
	if out := Unseal(content); out != nil {
		r.Session, r.ID = out.Session, out.ID
	}
	return r
}

// Unreadable is a request that could not be read.
type Unreadable struct {
	Is
	Err error
	// Refusal is zero for bad input.
	Refusal Refusal
}
