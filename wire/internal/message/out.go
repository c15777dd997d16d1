package message

import (
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// Sealed carries a value through package wire's API without becoming part of it.
type Sealed[T Open | Answer | Out] struct{ value *T }

// Seal hides a value.
func Seal[T Open | Answer | Out](value *T) Sealed[T] { return Sealed[T]{value} }

// Unseal returns what Seal hid, or nil.
func Unseal[T Open | Answer | Out](s Sealed[T]) *T { return s.value }

// Refusal says why a request is refused. Zero is "it is not".
type Refusal uint8

// The refusals.
const (
	BadInput Refusal = iota + 1
	BadFilter
	BadInitialParameters
	NotAuthorized
	NonEmergency
	NoBinding
	UnknownAF
	UnknownSession
	NoSuchResource
	WrongMethod
	TooLarge
	NoResources
	Duplicate
	Denied
)

// Subject says what a request did.
type Subject uint8

// The subjects.
const (
	GatewayOpened Subject = iota + 1
	GatewayUpdated
	GatewayClosed
	GatewayRead
	AFCreated
	AFUpdated
	AFReleased
	AFSubscribed   // it had no subscription
	AFResubscribed // it had one
	AFUnsubscribed
	ResourcesRefused // an update was taken, but for the UE's request in it
)

// Answer is the answer to a request.
type Answer struct {
	Refusal Refusal
	Err     error
	Subject Subject
	// Name is that of the gateway session or the AF session.
	Name     Text
	Peer     Peer
	Priority arp.MessagePriority

	// These are for a gateway.
	Gateway   *Gateway
	UE        *UE
	Provision *Provision

	// These are for an AF.
	// Data is the ascReqData. If none is kept, UE is the session's.
	Data         string
	Identity     Identity
	Causes       []Text
	Subscription Subscription
}

// Out is a message that a conversation starts. It has a Provision or a Notice.
type Out struct {
	Session  Text
	ID       ID
	Peer     Peer
	Priority arp.MessagePriority
	// Deadline is when its answer is overdue.
	Deadline  time.Time
	Provision *Provision
	Notice    *Notice
}

// Better returns the one of two priorities that gets through first.
func Better(a, b arp.MessagePriority) arp.MessagePriority {
	x, hasA := a.SBI()
	if y, hasB := b.SBI(); hasB && (!hasA || y < x) {
		return b
	}
	return a
}

// Provision is a change to what the gateway has.
type Provision struct {
	Install []Rule `json:"install,omitempty"`
	Remove  []Text `json:"remove,omitempty"`
	// Forget holds rules that the gateway has lost, whose QoS data N7 still keeps.
	Forget []Text `json:"forget,omitempty"`
	// Awaited holds every rule whose success the gateway is to report.
	Awaited []Text `json:"awaited,omitempty"`
	// DefaultQoS and AMBR are zero unless they are to be sent.
	DefaultQoS arp.QoS `json:"defaultQos,omitzero"`
	AMBR       Rate    `json:"ambr,omitzero"`
}

// IsEmpty reports whether it changes nothing that the gateway enforces.
func (p *Provision) IsEmpty() bool {
	return len(p.Install)+len(p.Remove) == 0 && p.DefaultQoS == arp.QoS{} && p.AMBR == Rate{}
}

// Rule is a rule as a gateway takes it, and its ID is its name there.
type Rule struct {
	ID         Text               `json:"id"`
	Version    session.Version    `json:"version"`
	Precedence Precedence         `json:"precedence"`
	QoS        arp.QoS            `json:"qos"`
	Max        Rate               `json:"max"`
	Guaranteed Rate               `json:"guaranteed"`
	Filters    []Filter           `json:"filters"`
	Gate       session.FlowStatus `json:"gate"`
	Pinned     bool               `json:"pinned,omitempty"`
	SIP        bool               `json:"sip,omitempty"`
}

// Precedence orders the filters of rules. The lowest is tried first.
type Precedence uint32

// Filter is a flow description from the remote end to the UE (TS 29.212 5.4.2).
type Filter struct {
	Description string `json:"description"`
	Uplink      bool   `json:"uplink,omitempty"`
	// Class is the type of service or traffic class and its mask, as four hexadecimal digits, or empty.
	Class Text `json:"class,omitempty"`
}

// Notice is something that an AF is told.
type Notice struct {
	AF Text `json:"af"`
	// Event is the one that the AF subscribed to, or zero for a termination.
	Event Events                   `json:"event,omitempty"`
	Cause session.TerminationCause `json:"cause,omitempty"`
	// Component is nil unless the notice is about one.
	Component *Component `json:"component,omitempty"`
	Causes    []Text     `json:"causes,omitempty"`
	// PLMN and Access are the new ones, for the event of their change.
	PLMN   Text   `json:"plmn,omitempty"`
	Access Access `json:"access,omitzero"`
}

// Component is what a notice says of a media component.
type Component struct {
	Rule   Text            `json:"rule,omitempty"`
	Number session.Ordinal `json:"number"`
	// Version is nil unless the AF gave one.
	Version *AFVersion `json:"version,omitempty,string"`
	// Active is set if the component keeps the resources that it had.
	Active bool `json:"active,omitempty"`
	// Path is set for the signalling path, which is flow 0.
	Path bool `json:"path,omitempty"`
}
