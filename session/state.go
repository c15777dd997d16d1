package session

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// Setup is what is known of a session when it starts.
type Setup struct {
	// DefaultQoS is the subscribed QoS of the default flow. It is required, except
	// in an emergency session under a policy that has one for it.
	DefaultQoS arp.QoS `json:"defaultQos" yaml:"defaultQos"`
	// IMS is set if the DNN or APN is the one for IMS.
	IMS          bool             `json:"ims,omitempty"         yaml:"ims,omitempty"`
	Roaming      bool             `json:"roaming,omitempty"     yaml:"roaming,omitempty"`
	Subscription mps.Subscription `json:"subscription,omitzero" yaml:"subscription,omitempty"`
	// Emergency is set if the DNN or APN is one for emergencies (TS 29.212 4.5.15,
	// TS 29.512 4.2.2.9). The session then ignores Subscription, takes the policy's
	// emergency default QoS if there is one, and refuses every new AF session that
	// is no emergency call.
	Emergency bool `json:"emergency,omitempty" yaml:"emergency,omitempty"`
	// VPLMNQoS limits the default flow and its riders, even below the floor.
	VPLMNQoS arp.VPLMNQoS `json:"vplmnQos,omitzero" yaml:"vplmnQos,omitempty"`
	// DNN, Slice, PLMN and RATType are for the rows of the table, in the forms of
	// [arp.Facts]. The DNN does not set IMS or Emergency.
	DNN     string `json:"dnn,omitempty" yaml:"dnn,omitempty"`
	Slice   string `json:"slice,omitempty" yaml:"slice,omitempty"`
	PLMN    string `json:"plmn,omitempty" yaml:"plmn,omitempty"`
	RATType string `json:"ratType,omitempty" yaml:"ratType,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path.
func (s *Setup) UnmarshalJSON(data []byte) error {
	type plain Setup
	return decode.JSON(data, (*plain)(s))
}

// UnmarshalYAML is as strict as [Setup.UnmarshalJSON].
func (s *Setup) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, s) }

// State is one session: what was asked for, and what the gateway has. It is
// immutable, so it can be copied, kept and read from any goroutine. Get the
// first from [New].
type State struct {
	record record.Session
	// policy is the one that derived the rules' QoS.
	policy *Policy
}

// New starts a session. The decision has its default QoS, as the subscription
// raises it, for the answer to the gateway. That QoS counts as in force, so
// SendDefault is false and no report is due.
func New(policy *Policy, setup Setup) (State, Decision, error) {
	if err := policy.validate(); err != nil {
		return State{}, Decision{}, err
	}
	st := step{policy: policy}
	st.Setup, st.Default = target.Setup(setup), ledger.New[*description.Component](0)
	if err := policy.parts().Admit(&st.Setup); err != nil {
		return State{}, Decision{}, err
	}
	if err := st.provision(); err != nil {
		return State{}, Decision{}, err
	}
	st.Default.Hear(st.Default.Latest.Version, ledger.Accepted)
	st.out.SendDefault = false
	st.out.MessagePriority = policy.messagePriority(&st.Session, &st.Session)
	st.finish()
	return State{st.Session, st.policy}, st.out, nil
}

// Ended reports whether the session has had its [End].
func (s State) Ended() bool { return s.record.Ended }

// Setup returns the session's setup, with its present subscription, default QoS,
// roaming and access.
func (s State) Setup() Setup { return Setup(s.record.Setup) }

// AFSessions returns the AF sessions that have not been released, sorted. One may
// have no rule, and still hold MPS.
func (s State) AFSessions() []AFID {
	ids := make([]AFID, len(s.record.AFs))
	for i := range ids {
		ids[i] = AFID(s.record.AFs[i].ID)
	}
	slices.Sort(ids)
	return ids
}

// Rules returns every rule, the oldest first, as the gateway has it once the
// last decision is carried out.
func (s State) Rules() []Rule { return s.AppendRules(make([]Rule, 0, len(s.record.Rules))) }

// AppendRules appends [State.Rules] to dst.
func (s State) AppendRules(dst []Rule) []Rule {
	dst = slices.Grow(dst, len(s.record.Rules))
	for _, r := range s.record.Rules {
		dst = append(dst, view(r))
	}
	return dst
}

// Rule returns one of [State.Rules].
func (s State) Rule(id RuleID) (Rule, bool) {
	i := s.record.FindRule(description.RuleID(id))
	if i < 0 {
		return Rule{}, false
	}
	return view(s.record.Rules[i]), true
}

func view(r *record.Rule) Rule {
	has := r.Present()
	c := has.Content
	v := Rule{
		ID: RuleID(r.Asked.ID), AF: AFID(r.Asked.AF()), Component: r.Asked.Key(), Number: Ordinal(r.Asked.Number),
		Derived: r.Derived, Own: r.Own, QoS: has.QoS,
		Signalling: r.Using.Signalling, DefQoSFlowIndication: c.Pinned, RidesDefault: r.Rides,
		InFlight: r.Phase.InFlight(), Unsettled: r.Phase.Unsettled(),
		Uplink: c.Max[description.Uplink], Downlink: c.Max[description.Downlink], Flows: Flows{c.Flows}, Version: Version(has.Version),
	}
	if has.QoS.QCI.IsGBR() {
		v.GuaranteedUplink, v.GuaranteedDownlink = c.Guaranteed[description.Uplink], c.Guaranteed[description.Downlink]
	}
	return v
}

// Default returns the default flow as the gateway has it once the last decision
// is carried out.
func (s State) Default() DefaultFlow { return viewDefault(&s.record) }

func viewDefault(s *record.Session) DefaultFlow {
	has, phase := s.Default.Present(), s.Default.Phase
	return DefaultFlow{
		QoS: has.QoS, Base: s.Base, Version: Version(has.Version),
		InFlight: phase.InFlight(), Unsettled: phase.Unsettled(),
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
	if s.Ended() || !s.started() {
		return nil
	}
	bearers := []Bearer{{QoS: s.record.Default.Present().QoS}}
	for _, r := range s.record.Rules {
		qos := r.Present().QoS
		at := slices.IndexFunc(bearers, func(b Bearer) bool { return b.QoS == qos })
		if at < 0 {
			at, bearers = len(bearers), append(bearers, Bearer{QoS: qos})
		}
		bearers[at].Rules = append(bearers[at].Rules, RuleID(r.Asked.ID))
	}
	return bearers
}

func unsettled(s *record.Session) (ids []RuleID) {
	for _, r := range s.Rules {
		if r.Phase.Unsettled() {
			ids = append(ids, RuleID(r.Asked.ID))
		}
	}
	return ids
}

func (s *State) started() bool { return s.record.Setup.DefaultQoS.ARP.IsValid() }
