// Package peer plays the gateway and the AFs of a conversation, for tests. It writes
// and reads real messages, in terms that are the same on both pairs of interfaces.
package peer

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// Dialect is N5 and N7, or Rx and Gx. It panics on a message that makes no sense.
type Dialect interface {
	String() string
	// Said returns an event as the interfaces mean it, or nil if they cannot carry it.
	Said(session.Event) session.Event
	// Carried returns what the gateway's interface can carry of a rule.
	Carried(Rule) Rule

	Open(Open) wire.Input
	Update(Update) wire.Input
	Close(Number, session.EndCause) wire.Input
	Request(Request) wire.Input
	Release(session.AFID) wire.Input
	Reply(wire.Message, Reply) wire.Input

	// Answer reads the answer to the last of the requests above.
	Answer(wire.Output) Answer
	// Change reads a message to the gateway, and Notice one to an AF.
	Change(wire.Message) Change
	Notice(wire.Message) Notice
}

// The session that the dialects speak of, unless a message names another.
const (
	Session = "gateway-1"
	Address = "192.0.2.7"
	IMSI    = "001010000000001"
)

// Number is a CC-Request-Number, which N7 does not have.
type Number uint32

// Open is a gateway's first request.
type Open struct {
	Session, DNN, IMSI string
	// Addresses holds an IPv4 address as /32, an IPv6 prefix, or both.
	Addresses  []netip.Prefix
	DefaultQoS arp.QoS
	// PLMN is the MCC and then the MNC.
	PLMN string
	// Plain leaves out the features for rule versions and for DTS.
	Plain bool
	// Epoch, unless it is zero, is the Origin-State-Id, or the recoveryTime in seconds.
	Epoch wire.Epoch
	// Gateway is its host, if that is not the usual one.
	Gateway string
	Routes  []netip.Prefix
}

// Update is a later request of a gateway.
type Update struct {
	Session string
	Number  Number
	Report  session.Report
	// DefaultQoS is a new subscribed one, or zero. Without it a CCR has Echo, which is
	// the one in force, and no trigger for that.
	DefaultQoS, Echo arp.QoS
	PLMN             string
	Gained, Lost     []netip.Prefix
}

// Request is an AF's request.
type Request struct {
	session.Authorize
	// First is set if it starts the AF session. It then subscribes to all events,
	// unless Deaf is set.
	First, Deaf bool
	// NewID is the name that an N5 host offers for it, if that is not AF.
	NewID session.AFID
	// Address is the UE's, if that is not the usual one.
	Address   netip.Addr
	DNN, IMSI string
	// Version is the content version of each component, unless it is zero.
	Version session.Version
}

// Outcome is the kind of an answer.
type Outcome uint8

// The outcomes that a peer can give, and then those that it only gets.
const (
	OK Outcome = iota
	Busy
	Unknown
	Invalid
	BadFilter
	NotAuthorized
	NonEmergency
	NoBinding
)

// Reply is a peer's answer to a message.
type Reply struct {
	Outcome Outcome
	// Report has only failures.
	Report session.Report
}

// Answer is the answer to a peer's request.
type Answer struct {
	Outcome Outcome
	// Created is the AF session that an N5 answer locates.
	Created session.AFID
	Change
}

// Change is what a gateway is told.
type Change struct {
	Install []Rule
	Remove  []session.RuleID
	// DefaultQoS is zero if it stays.
	DefaultQoS arp.QoS
}

// Rule is a rule as a gateway has it.
type Rule struct {
	ID         session.RuleID
	Version    session.Version
	Precedence wire.Precedence
	QoS        arp.QoS
	// Max and Guaranteed hold the uplink rate, then the downlink one.
	Max, Guaranteed [2]arp.BitRate
	// Filters holds each direction and description, as in "UPLINK permit out …".
	Filters []string
	Gate    session.FlowStatus
	Pinned  bool
	// Watched is set if the gateway is to report its success.
	Watched bool
}

// Notice is what an AF is told. Lost and Preempted come as Failed.
type Notice struct {
	AF        session.AFID
	Kind      session.NotificationKind
	Component session.Ordinal
	Version   session.Version
	// Cause is never PDUSessionTermination, which Rx cannot tell from AllSDFDeactivation.
	Cause session.TerminationCause
}

// Gateway is what a gateway holds.
type Gateway struct {
	Rules      map[session.RuleID]Rule
	DefaultQoS arp.QoS
}

// Apply takes all of a change.
func (g *Gateway) Apply(c Change) {
	if g.Rules == nil {
		g.Rules = map[session.RuleID]Rule{}
	}
	for _, id := range c.Remove {
		delete(g.Rules, id)
	}
	for _, r := range c.Install {
		g.Rules[r.ID] = r
	}
	if c.DefaultQoS != (arp.QoS{}) {
		g.DefaultQoS = c.DefaultQoS
	}
}

// IDs returns those of the rules, sorted.
func (g *Gateway) IDs() []session.RuleID { return slices.Sorted(maps.Keys(g.Rules)) }

// Prefixes parses IPv4 addresses and IPv6 prefixes.
func Prefixes(texts ...string) (all []netip.Prefix) {
	for _, text := range texts {
		if addr, err := netip.ParseAddr(text); err == nil {
			all = append(all, netip.PrefixFrom(addr, addr.BitLen()))
		} else {
			all = append(all, netip.MustParsePrefix(text))
		}
	}
	return all
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
