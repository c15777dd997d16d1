package record

import (
	"slices"
	"strconv"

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
	// GiveUpAt runs from the first message that has had no answer, and CheckAt from the
	// gateway's last word.
	GiveUpAt Time `json:"giveUpAt,omitempty"`
	CheckAt  Time `json:"checkAt,omitempty"`

	// Rules goes with the session's rules, by index.
	Rules    []Rule    `json:"rules,omitempty"`
	Removals []Removal `json:"removals,omitempty"`
	// LastAlias is the number that a rule was last given as its name.
	LastAlias Alias `json:"lastAlias,omitempty"`
	// Forget is as in message.Provision.
	Forget  []message.Text `json:"forget,omitempty"`
	Default Delivery       `json:"default"`
	// DTS is set if the gateway is to report the default QoS's success.
	DTS bool `json:"dts,omitempty"`
	// AMBR has no versions and no reports, so it is Absent unless it is Doubted.
	AMBR Delivery `json:"ambr,omitzero"`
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
	// Alias is zero if the gateway knows the rule by its ID.
	Alias Alias `json:"alias,omitempty"`
	// InForce is set once the gateway has had the rule in any version.
	InForce bool `json:"inForce,omitempty"`
	// Moved is set while the gateway may still have it at an earlier precedence.
	Moved bool `json:"moved,omitempty"`
	// Extra is nil if it is empty.
	Extra *Extra `json:"extra,omitempty"`
}

// Alias is a number that stands for a rule at the gateway.
type Alias uint32

// Name returns the number in decimal.
func (a Alias) Name() message.Text { return message.Text(strconv.FormatUint(uint64(a), 10)) }

// Name returns that by which the gateway knows the rule.
func (r *Rule) Name() message.Text {
	if r.Alias == 0 {
		return r.ID
	}
	return r.Alias.Name()
}

// Extra is what few rules have.
type Extra struct {
	// Asked is the AF's latest content version, and Standing the one in force.
	Asked    *message.AFVersion `json:"asked,omitempty,string"`
	Standing *message.AFVersion `json:"standing,omitempty,string"`
	SIP      bool               `json:"sip,omitempty"`
	// Filters is for a rule of the host's own.
	Filters session.FlowDescriptions `json:"filters,omitzero"`
	// Fixed is set if the host has chosen its precedence.
	Fixed bool `json:"fixed,omitempty"`
}

// IsFixed reports whether the host has chosen the rule's precedence.
func (r *Rule) IsFixed() bool { return r.Extra != nil && r.Extra.Fixed }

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
	// NotBefore is when it may be sent, or forgotten if it is done. It is zero once that has come.
	NotBefore Time  `json:"notBefore,omitempty"`
	Tries     Tries `json:"tries,omitempty"`
	// Precedence is the rule's, or zero.
	Precedence message.Precedence `json:"precedence,omitempty"`
}

// RemovalState says how far a removal has come.
type RemovalState uint8

// The states.
const (
	RemovalQueued   RemovalState = iota // it goes first, in a message without rules
	RemovalOfVictim                     // it goes with the retry that it makes room for
	RemovalSent                         // it is in the unanswered message
	RemovalDeferred                     // it has failed, and waits behind all else
	RemovalDone                         // it is kept only so that its name is not used yet
)

// Flight is a message to the gateway that has no answer.
type Flight struct {
	ID       message.ID          `json:"id"`
	Priority arp.MessagePriority `json:"priority,omitzero"`
	Rules    []Sent              `json:"rules,omitempty"`
	Forget   []message.Text      `json:"forget,omitempty"`
	Default  bool                `json:"default,omitempty"`
	AMBR     bool                `json:"ambr,omitempty"`
	// Check is set if it only asks whether the gateway has the session.
	Check bool `json:"check,omitempty"`
	// Provision is the message itself. Version 1 did not keep it.
	Provision *message.Provision `json:"provision,omitempty"`
}

// Has reports whether the message installs a rule.
func (f *Flight) Has(name message.Text) bool {
	return f != nil && slices.ContainsFunc(f.Rules, func(s Sent) bool { return s.Name == name })
}

// Sent is a rule in a Flight.
type Sent struct {
	Name    message.Text    `json:"id"`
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

// Named returns the record of the rule that the gateway knows by a name, or nil.
func (l *GatewayLink) Named(name message.Text) *Rule {
	for i := range l.Rules {
		if l.Rules[i].Name() == name {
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
	for i := range l.Removals {
		next = next.Earlier(l.Removals[i].NotBefore)
	}
	if l.Link == Idle {
		next = next.Earlier(l.CheckAt)
	}
	return next
}
