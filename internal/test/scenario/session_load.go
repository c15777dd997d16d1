package scenario

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

// Session is a session scenario.
type Session struct {
	// Policy is compiled from Config.
	Config session.Config
	Policy *session.Policy
	Setup  session.Setup
	// Start and Started are what session.New gave.
	Start   session.State
	Started session.Decision
	steps   []sessionStep
}

type sessionStep struct {
	note string
	parsed[input]
	expect sessionExpect
}

// input is an event, and for the policy event the new policy.
type input struct {
	event  session.Event
	policy *session.Policy
}

func loadSession(f *file, d Deployed) (*Session, error) {
	policy, policyErr := d.policy(f)
	setup, setupErr := required[session.Setup](f.Session, "session")
	err := cmp.Or(policyErr, setupErr)
	if err != nil {
		return nil, err
	}
	s := Session{Config: policy.Config, Policy: policy.Compiled, Setup: setup}
	if s.Start, s.Started, err = session.New(s.Policy, setup); err != nil {
		return nil, fault.At(err, "session")
	}
	s.steps, err = loadSteps(f.Steps, loadSessionStep)
	return &s, err
}

func loadSessionStep(v decode.Value) (sessionStep, error) {
	s, err := decode.Strict[struct {
		Note         string        `json:"note"`
		Expect       sessionExpect `json:"expect"`
		Authorize    decode.Value  `json:"authorize"`
		Release      decode.Value  `json:"release"`
		Report       decode.Value  `json:"report"`
		Confirm      decode.Value  `json:"confirm"`
		SetRule      decode.Value  `json:"setRule"`
		RemoveRule   decode.Value  `json:"removeRule"`
		Subscription decode.Value  `json:"subscription"`
		DefaultQoS   decode.Value  `json:"defaultQos"`
		Policy       decode.Value  `json:"policy"`
		Roaming      decode.Value  `json:"roaming"`
		Access       decode.Value  `json:"access"`
		Resync       decode.Value  `json:"resync"`
		Resend       decode.Value  `json:"resend"`
		End          decode.Value  `json:"end"`
	}](v)
	if err != nil {
		return sessionStep{}, err
	}
	p, err := oneEvent([]event[input]{
		{"authorize", s.Authorize, readAuthorize},
		{"release", s.Release, readAs[session.Release]},
		{"report", s.Report, readReport},
		{"confirm", s.Confirm, readAs[session.Confirm]},
		{"setRule", s.SetRule, readSetRule},
		{"removeRule", s.RemoveRule, readAs[session.RemoveRule]},
		{"subscription", s.Subscription, readSubscription},
		{"defaultQos", s.DefaultQoS, readDefaultQoS},
		{"policy", s.Policy, readPolicy},
		{"roaming", s.Roaming, readAs[session.SetRoaming]},
		{"access", s.Access, readAs[session.SetAccess]},
		{"resync", s.Resync, readAs[session.Resync]},
		{"resend", s.Resend, readAs[session.Resend]},
		{"end", s.End, readAs[session.End]},
	})
	return sessionStep{s.Note, p, s.Expect}, err
}

func readAs[E session.Event](v decode.Value) (input, error) {
	e, err := decode.Strict[E](v)
	return input{event: e}, err
}

func readAuthorize(v decode.Value) (input, error) {
	named, err := decode.Lenient[struct {
		AF   session.AFID `json:"af"`
		Peer string       `json:"peer"`
	}](v)
	if err != nil {
		return input{}, err
	}
	if v.Has("af") && (v.Len() == 1 || v.Len() == 2 && v.Has("peer")) { // the body is {}
		v = decode.Value("{}")
	}
	e, err := session.ParseN5(named.AF, v)
	e.Peer = named.Peer
	return input{event: e}, err
}

func readReport(v decode.Value) (input, error) {
	body, err := decode.Strict[struct {
		RuleReports decode.Value           `json:"ruleReports"`
		Triggers    decode.Value           `json:"repPolicyCtrlReqTriggers"`
		DefaultQoS  session.DefaultOutcome `json:"defaultQos"`
	}](v)
	if err != nil {
		return input{}, err
	}
	e, err := session.ParseN7(v)
	e.DefaultQoS = body.DefaultQoS
	return input{event: e}, err
}

func readSetRule(v decode.Value) (input, error) {
	r, err := decode.Strict[struct {
		ID         session.RuleID `json:"id"`
		QCI        arp.QCI        `json:"5qi"`
		ARP        arp.ARP        `json:"arp"`
		AFAppID    string         `json:"afAppId"`
		Signalling bool           `json:"signalling"`
		Pinned     bool           `json:"defQosFlowIndication"`
	}](v)
	return input{event: session.SetRule{
		ID: r.ID, QoS: arp.QoS{QCI: r.QCI, ARP: r.ARP}, AFAppID: r.AFAppID,
		Signalling: r.Signalling, DefQoSFlowIndication: r.Pinned,
	}}, err
}

func readSubscription(v decode.Value) (input, error) {
	s, err := decode.Strict[mps.Subscription](v)
	return input{event: session.SetSubscription{Subscription: s}}, err
}

func readDefaultQoS(v decode.Value) (input, error) {
	qos, err := decode.Strict[arp.QoS](v)
	return input{event: session.SetDefaultQoS{QoS: qos}}, err
}

func readPolicy(v decode.Value) (input, error) {
	cfg, err := decode.Strict[session.Config](v)
	if err != nil {
		return input{}, err
	}
	policy, err := session.Compile(cfg)
	return input{event: session.Resync{}, policy: policy}, err
}
