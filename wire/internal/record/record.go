// Package record is the plain data of a conversation. Its json tags are version 1
// of the snapshot, which hosts have stored: a change needs a new version and a
// migration.
//
// Records share their slices and what they point to, so a change makes new ones.
package record

import (
	"slices"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Time is in milliseconds since 1970, which every JSON store keeps whole. Zero is "never".
type Time int64

// TimeOf rounds down.
func TimeOf(t time.Time) Time { return Time(t.UnixMilli()) }

// Time returns the zero time for "never".
func (t Time) Time() time.Time {
	if t == 0 {
		return time.Time{}
	}
	return time.UnixMilli(int64(t)).UTC()
}

// Add rounds up.
func (t Time) Add(d time.Duration) Time { return t + Time((d+time.Millisecond-1)/time.Millisecond) }

// Due reports whether t has come.
func (t Time) Due(now Time) bool { return t != 0 && t <= now }

// Earlier returns the first of the two that is not "never".
func (t Time) Earlier(other Time) Time {
	if t == 0 || other != 0 && other < t {
		return other
	}
	return t
}

// Tries counts attempts, and stops at its largest value.
type Tries uint8

// Next returns one more.
func (n Tries) Next() Tries { return max(n, n+1) }

// Conversation is one session with its peers.
type Conversation struct {
	State session.State `json:"state"`
	// Facts is nil before the gateway's first request.
	Facts *Facts `json:"facts"`
	// Rules goes with the session's rules.
	Rules []Rule `json:"rules,omitempty"`
	AFs   []*AF  `json:"afSessions,omitempty"`
	Outbox
	// Answers holds those to the gateway's last requests, the oldest first.
	Answers []Answer `json:"answers,omitempty"`
	// ForgetAt is when an ended conversation is over.
	ForgetAt Time `json:"forgetAt,omitempty"`
}

// Facts is what seldom changes.
type Facts struct {
	ID      message.Text    `json:"id"`
	Opened  Time            `json:"opened"`
	Gateway message.Gateway `json:"gateway"`
	UE      message.UE      `json:"ue"`
	AMBR    message.Rate    `json:"ambr,omitzero"`
	// OwnAMBR is set if the host chose the AMBR, which then ignores the subscription.
	OwnAMBR bool `json:"ownAmbr,omitempty"`
}

// Outbox is what is on its way to a peer, but for the rules.
type Outbox struct {
	Default Delivery `json:"default"`
	// DTS is set if the gateway is to report the default QoS's success.
	DTS     bool           `json:"dts,omitempty"`
	AMBRDue bool           `json:"ambrDue,omitempty"`
	Remove  []message.Text `json:"remove,omitempty"`
	Forget  []message.Text `json:"forget,omitempty"`
	// Priority is the best of the decisions that wait to be sent.
	Priority arp.MessagePriority `json:"priority,omitzero"`

	// Flight is the one message to the gateway that has no answer, or nil.
	Flight *Flight    `json:"flight,omitempty"`
	LastID message.ID `json:"lastId,omitempty"`
	// RulesCrossed and DefaultCrossed are set once a report may be taken for that of
	// another sending. From then on no refusal tells what the gateway kept.
	RulesCrossed   bool `json:"rulesCrossed,omitempty"`
	DefaultCrossed bool `json:"defaultCrossed,omitempty"`
	// Failures counts the messages in a row that did not get through.
	Failures Tries `json:"failures,omitempty"`
	// Unsettled is set if the session wants something that the gateway has refused.
	Unsettled bool `json:"unsettled,omitempty"`
	// ResyncAt is when refused and doubted flows get another try.
	ResyncAt Time  `json:"resyncAt,omitempty"`
	Resyncs  Tries `json:"resyncs,omitempty"`

	Notices []Notice `json:"notices,omitempty"`
}

// Rule is what a conversation adds to a rule of the session.
type Rule struct {
	ID message.Text `json:"id"`
	Delivery
	// Unsent is a version that the session has sent and the gateway has not been given.
	Unsent     session.Version    `json:"unsent,omitempty"`
	Precedence message.Precedence `json:"precedence"`
	// InForce is set once the gateway has had the rule in any version.
	InForce bool `json:"inForce,omitempty"`
	// Extra is nil if it is empty.
	Extra *Extra `json:"extra,omitempty"`
}

// Extra is what few rules have.
type Extra struct {
	// Asked is the AF's latest content version, and Standing the one in force.
	Asked    *message.AFVersion `json:"asked,omitempty,string"`
	Standing *message.AFVersion `json:"standing,omitempty,string"`
	SIP      bool               `json:"sip,omitempty"`
	// Filters is for a rule of the host's own.
	Filters session.FlowDescriptions `json:"filters,omitzero"`
}

// AF is what a conversation adds to an AF session.
type AF struct {
	ID           message.Text         `json:"id"`
	Peer         message.Peer         `json:"peer"`
	Subscription message.Subscription `json:"subscription,omitzero"`
	// Path is the component that subscribes to the signalling path, or nil.
	Path *Path `json:"path,omitempty"`
	// Causes are those of its termination, for the answer to its release.
	Causes    []message.Text `json:"causes,omitempty"`
	Emergency bool           `json:"emergency,omitempty"`
}

// Path is a subscription to the signalling path.
type Path struct {
	Key    message.Text    `json:"key"`
	Number session.Ordinal `json:"number"`
}

// Flight is a message to the gateway that has no answer.
type Flight struct {
	ID       message.ID          `json:"id"`
	Deadline Time                `json:"deadline"`
	Priority arp.MessagePriority `json:"priority,omitzero"`
	// Paused is set once it has failed. Deadline is then when it is sent again.
	Paused  bool           `json:"paused,omitempty"`
	Rules   []Sent         `json:"rules,omitempty"`
	Remove  []message.Text `json:"remove,omitempty"`
	Forget  []message.Text `json:"forget,omitempty"`
	Default bool           `json:"default,omitempty"`
	AMBR    bool           `json:"ambr,omitempty"`
}

// Has reports whether the message installs a rule.
func (f *Flight) Has(id message.Text) bool {
	return slices.ContainsFunc(f.Rules, func(s Sent) bool { return s.ID == id })
}

// Sent is a rule in a Flight.
type Sent struct {
	ID      message.Text    `json:"id"`
	Version session.Version `json:"version"`
	// From is the rule's phase before it was sent.
	From Phase `json:"from,omitempty"`
}

// Notice is a message to an AF that has no answer.
type Notice struct {
	ID       message.ID          `json:"id"`
	Notice   *message.Notice     `json:"notice"`
	Priority arp.MessagePriority `json:"priority,omitzero"`
	Deadline Time                `json:"deadline"`
	Tries    Tries               `json:"tries"`
	// Paused is as in Flight.
	Paused bool `json:"paused,omitempty"`
}

// Answer is what a request of the gateway was answered.
type Answer struct {
	Repeat    message.Repeat      `json:"repeat"`
	Subject   message.Subject     `json:"subject"`
	Priority  arp.MessagePriority `json:"priority,omitzero"`
	Provision *message.Provision  `json:"provision,omitempty"`
	// LastID is the conversation's at that time.
	LastID message.ID `json:"lastId,omitempty"`
}

// Rule returns the record of a rule, or nil.
func (c *Conversation) Rule(id session.RuleID) *Rule {
	for i := range c.Rules {
		if c.Rules[i].ID == message.Text(id) {
			return &c.Rules[i]
		}
	}
	return nil
}

// FindAF returns the index of an AF session, or -1.
func (c *Conversation) FindAF(id session.AFID) int {
	for i, af := range c.AFs {
		if af.ID == message.Text(id) {
			return i
		}
	}
	return -1
}

// Deadline returns the next time at which something is due.
func (c *Conversation) Deadline() Time {
	next := c.ResyncAt.Earlier(c.Default.AssumeAt).Earlier(c.ForgetAt)
	if c.Flight != nil {
		next = next.Earlier(c.Flight.Deadline)
	}
	for i := range c.Rules {
		next = next.Earlier(c.Rules[i].AssumeAt)
	}
	for i := range c.Notices {
		next = next.Earlier(c.Notices[i].Deadline)
	}
	return next
}
