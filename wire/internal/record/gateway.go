package record

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// GatewayLink is what the gateway has, and what is on its way there.
type GatewayLink struct {
	Link LinkState `json:"link,omitempty"`
	// Until is when that state times out.
	Until Time `json:"until,omitempty"`
	// Flight is the unanswered message. It is nil unless Link is Pending or Backoff.
	Flight *Flight    `json:"flight,omitempty"`
	LastID message.ID `json:"lastId,omitempty"`
	// Failures counts the messages in a row that did not get through.
	Failures Tries `json:"failures,omitempty"`

	// Rules goes with the session's rules.
	Rules    []Rule    `json:"rules,omitempty"`
	Removals []Removal `json:"removals,omitempty"`
	// Forget is as in message.Provision.
	Forget  []message.Text `json:"forget,omitempty"`
	Default Delivery       `json:"default"`
	// DTS is set if the gateway is to report the default QoS's success.
	DTS        bool `json:"dts,omitempty"`
	AMBRQueued bool `json:"ambrDue,omitempty"`
	// Priority is the best of the decisions that wait to be sent.
	Priority arp.MessagePriority `json:"priority,omitzero"`

	RuleReports    Matching `json:"rulesCrossed,omitempty"`
	DefaultReports Matching `json:"defaultCrossed,omitempty"`
	// Unsettled is set if the session wants something that the gateway has refused.
	Unsettled bool `json:"unsettled,omitempty"`
	// ResyncAt is when refused and doubted flows get another try.
	ResyncAt Time  `json:"resyncAt,omitempty"`
	Resyncs  Tries `json:"resyncs,omitempty"`

	// Answers holds those to the gateway's last requests, the oldest first.
	Answers []Answer `json:"answers,omitempty"`
}

// Matching says whether each of a gateway's reports can be matched with one sending.
type Matching bool

// Reports start as Exact, and never return to it.
const (
	Exact     Matching = false
	Ambiguous Matching = true // so no refusal tells what the gateway kept
)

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

// ChangeExtra returns a copy of Extra, which has taken its place.
func (r *Rule) ChangeExtra() *Extra {
	extra := new(Extra)
	if r.Extra != nil {
		*extra = *r.Extra
	}
	r.Extra = extra
	return extra
}

// Removal is a rule that the session no longer has, and the gateway may.
type Removal struct {
	Name  message.Text `json:"name"`
	State RemovalState `json:"state,omitempty"`
}

// RemovalState says how far a removal has come.
type RemovalState uint8

// The states.
const (
	RemovalQueued RemovalState = iota // it goes into the next message
	RemovalSent                       // it is in the unanswered message
)

// Flight is a message to the gateway that has no answer.
type Flight struct {
	ID       message.ID          `json:"id"`
	Priority arp.MessagePriority `json:"priority,omitzero"`
	Rules    []Sent              `json:"rules,omitempty"`
	Forget   []message.Text      `json:"forget,omitempty"`
	Default  bool                `json:"default,omitempty"`
	AMBR     bool                `json:"ambr,omitempty"`
}

// Has reports whether the message installs a rule.
func (f *Flight) Has(id message.Text) bool {
	return f != nil && slices.ContainsFunc(f.Rules, func(s Sent) bool { return s.ID == id })
}

// Sent is a rule in a Flight.
type Sent struct {
	ID      message.Text    `json:"id"`
	Version session.Version `json:"version"`
	// From is the rule's phase before it was sent.
	From Phase `json:"from,omitempty"`
}

// Answer is what a request of the gateway was answered.
type Answer struct {
	Repeat    message.Repeat      `json:"repeat"`
	Subject   message.Subject     `json:"subject"`
	Priority  arp.MessagePriority `json:"priority,omitzero"`
	Provision *message.Provision  `json:"provision,omitempty"`
	// LastID is the link's at that time.
	LastID message.ID `json:"lastId,omitempty"`
}

// Rule returns the record of a rule, or nil.
func (l *GatewayLink) Rule(id session.RuleID) *Rule {
	for i := range l.Rules {
		if l.Rules[i].ID == message.Text(id) {
			return &l.Rules[i]
		}
	}
	return nil
}

func (l *GatewayLink) deadline() Time {
	next := l.Until.Earlier(l.ResyncAt).Earlier(l.Default.AssumeAt)
	for i := range l.Rules {
		next = next.Earlier(l.Rules[i].AssumeAt)
	}
	return next
}
