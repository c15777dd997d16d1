package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
)

// Setup is what is known of a session when it starts.
type Setup struct {
	// DefaultQoS is the subscribed QoS of the default flow. It is required.
	DefaultQoS arp.QoS `json:"defaultQos" yaml:"defaultQos"`
	// IMS is set if the DNN or APN is the one for IMS.
	IMS          bool             `json:"ims,omitempty"         yaml:"ims,omitempty"`
	Roaming      bool             `json:"roaming,omitempty"     yaml:"roaming,omitempty"`
	Subscription mps.Subscription `json:"subscription,omitzero" yaml:"subscription,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path.
func (s *Setup) UnmarshalJSON(data []byte) error {
	type plain Setup
	return decode.JSON(data, (*plain)(s))
}

// UnmarshalYAML is as strict as [Setup.UnmarshalJSON].
func (s *Setup) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, s) }

func (s *Setup) mps() mps.Session { return mps.Session{IMS: s.IMS, Subscription: s.Subscription} }

// State is one session: what was asked for, and what the gateway has. It is
// immutable, so it can be copied, kept and read from any goroutine. Get the
// first from [New].
type State struct {
	setup Setup
	ended bool
	// policy is the one that derived the rules' QoS.
	policy *Policy
	// afs is ordered so that the latest control information comes last.
	afs []afSession
	// rules is ordered by age, the oldest first.
	rules []rule
	// dropped holds what AFs have described of components without a rule.
	dropped []*request
	// retired is the highest version of any rule that is gone. New rules start
	// above it, so a late report cannot hit a successor with the same ID.
	retired          Version
	defaultFlow      ledger
	defaultUnsettled bool
}

// New starts a session. The decision has its default QoS, as the subscription
// raises it, for the answer to the gateway. That QoS counts as in force, so
// SendDefault is false and no report is due.
func New(policy *Policy, setup Setup) (State, Decision, error) {
	if err := cmp.Or(policy.validate(), fault.At(setup.DefaultQoS.Validate(), "defaultQos")); err != nil {
		return State{}, Decision{}, err
	}
	st := step{State: State{setup: setup, policy: policy}}
	if err := st.provision(); err != nil {
		return State{}, Decision{}, err
	}
	st.defaultFlow.hear(st.defaultFlow.latest.version, accepted)
	st.out.SendDefault = false
	return st.State, st.decision(), nil
}

// Ended reports whether the session has had its [End].
func (s State) Ended() bool { return s.ended }

// Setup returns the session's setup, with its present subscription and default QoS.
func (s State) Setup() Setup { return s.setup }

// AFSessions returns the AF sessions that have not been released, sorted. One may
// have no rule, and still hold MPS.
func (s State) AFSessions() []AFID {
	ids := make([]AFID, len(s.afs))
	for i := range s.afs {
		ids[i] = s.afs[i].id
	}
	slices.Sort(ids)
	return ids
}

// Rules returns every rule, the oldest first, as the gateway has it once the
// last decision is carried out.
func (s State) Rules() []Rule {
	rules := make([]Rule, len(s.rules))
	for i := range s.rules {
		rules[i] = s.rules[i].view()
	}
	return rules
}

// Rule returns one of [State.Rules].
func (s State) Rule(id RuleID) (Rule, bool) {
	i := s.findRule(id)
	if i < 0 {
		return Rule{}, false
	}
	return s.rules[i].view(), true
}

// Default returns the default flow as the gateway has it once the last decision
// is carried out.
func (s State) Default() DefaultFlow {
	has := s.defaultFlow.present()
	return DefaultFlow{
		QoS: has.qos, Base: s.setup.DefaultQoS, Version: has.version,
		InFlight: s.defaultFlow.inFlight, Unsettled: s.defaultUnsettled,
	}
}

// Bearer is a bearer or QoS flow, and the rules that bind to it.
type Bearer struct {
	QoS   arp.QoS
	Rules []RuleID
}

// Bearers returns the binding: the default bearer first, then one for each
// other QoS, by the age of its oldest rule. An ended session has none. Some
// gateways make a bearer for each rule unless they are told otherwise.
func (s State) Bearers() []Bearer {
	if s.ended || !s.started() {
		return nil
	}
	bearers := []Bearer{{QoS: s.defaultFlow.present().qos}}
	for i := range s.rules {
		qos := s.rules[i].present().qos
		at := slices.IndexFunc(bearers, func(b Bearer) bool { return b.QoS == qos })
		if at < 0 {
			at, bearers = len(bearers), append(bearers, Bearer{QoS: qos})
		}
		bearers[at].Rules = append(bearers[at].Rules, s.rules[i].asked.id)
	}
	return bearers
}

func (s *State) unsettled() (ids []RuleID) {
	for i := range s.rules {
		if s.rules[i].unsettled {
			ids = append(ids, s.rules[i].asked.id)
		}
	}
	return ids
}

func (s *State) started() bool { return s.setup.DefaultQoS.ARP.IsValid() }

func (s *State) findRule(id RuleID) int {
	for i := range s.rules {
		if s.rules[i].asked.id == id {
			return i
		}
	}
	return -1
}
