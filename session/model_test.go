package session_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// The model files hold a second, slow implementation of one session, written
// from the documented behaviour without sight of the first. It shares only
// value types with the library. This file runs the two side by side.
//
// The model knows no size limits. Content versions have a small one of their own.

// modelResult is what is compared after a step.
type modelResult struct {
	Err         error
	Install     []string // the oldest first
	Remove      []session.RuleID
	SendDefault bool
	Notify      []string
	Rules       []string // the oldest first
	Default     string
	Unsettled   []session.RuleID
	Priority    string // of the messages
	Bearers     int
}

// sorted orders the lists whose order is not promised.
func (r modelResult) sorted() modelResult {
	r.Remove = slices.Sorted(slices.Values(r.Remove))
	r.Notify = slices.Sorted(slices.Values(r.Notify))
	r.Unsettled = slices.Sorted(slices.Values(r.Unsettled))
	return r
}

// modelNotice leaves out the release causes of what is not about one rule.
func modelNotice(n session.Notification) string {
	if n.Rule == "" {
		n.Causes = nil
	}
	return fmt.Sprintf("%v %s %s %q, cause %q, superseded %t, ended %t", n.Kind, n.AF, n.Rule, n.Causes, n.Cause, n.Superseded, n.SessionEnded)
}

func modelRuleLine(id session.RuleID, v modelValues) string {
	return fmt.Sprintf("%s: %v, up %d, down %d, flows [%s], on default %t", id, v.qos, v.up, v.down, v.flows, v.onDefault)
}

func modelDefaultLine(base, qos arp.QoS, unsettled bool) string {
	return fmt.Sprintf("%v, base %v, unsettled %t", qos, base, unsettled)
}

func modelPriorityText(sbi arp.SBIPriority, drmp arp.DRMP) string {
	return fmt.Sprintf("sbi %d, drmp %d", sbi, drmp)
}

func modelErrorKind(err error) error {
	for _, kind := range []error{session.ErrInvalid, session.ErrUnknown, session.ErrNonEmergency, session.ErrNotAuthorized, session.ErrEnded} {
		if errors.Is(err, kind) {
			return kind
		}
	}
	return err
}

func modelObserveRules(t require.TestingT, rules []session.Rule) (lines []string) {
	for _, r := range rules {
		v := modelValues{
			qos:       r.QoS,
			up:        modelRates{r.Uplink, r.GuaranteedUplink},
			down:      modelRates{r.Downlink, r.GuaranteedDownlink},
			onDefault: r.DefQoSFlowIndication,
		}
		for f := range r.Flows.All() {
			gate, known := modelGates[f.Status]
			require.True(t, known && !f.Incomplete, "rule %s has the flow %v", r.ID, f)
			v.flows += modelFlowText(f.Key, slices.Collect(f.Descriptions.All()), gate)
		}
		lines = append(lines, modelRuleLine(r.ID, v))
	}
	return lines
}

// modelObserve puts the library's answer in the model's terms.
func modelObserve(t require.TestingT, state session.State, d session.Decision, err error) modelResult {
	got := modelResult{
		Err:         modelErrorKind(err),
		Remove:      d.Remove,
		SendDefault: d.SendDefault,
		Unsettled:   d.Unsettled,
		Bearers:     len(state.Bearers()),
		Install:     modelObserveRules(t, d.Install),
		Rules:       modelObserveRules(t, state.Rules()),
	}
	for _, n := range d.Notify {
		got.Notify = append(got.Notify, modelNotice(n))
	}
	if sbi, ok := d.MessagePriority.SBI(); ok {
		drmp, _ := d.MessagePriority.DRMP()
		got.Priority = modelPriorityText(sbi, drmp)
	}
	if flow := state.Default(); !state.Ended() {
		got.Default = modelDefaultLine(flow.Base, flow.QoS, flow.Unsettled)
		if err == nil {
			require.Equal(t, flow, d.Default)
		}
	}
	return got.sorted()
}

func modelCompile(t require.TestingT, config session.Config) *session.Policy {
	policy, err := session.Compile(config)
	require.NoError(t, err)
	return policy
}

// modelStep is an event, and what the model made of it.
type modelStep struct {
	event  session.Event
	config *session.Config // the policy from this step on, if it is another
	want   modelResult
}

// modelSubject is the library's side.
type modelSubject struct {
	policy *session.Policy
	state  session.State
}

func modelStart(t require.TestingT, config session.Config, setup session.Setup, want modelResult) *modelSubject {
	policy := modelCompile(t, config)
	state, decision, err := session.New(policy, setup)
	require.Equal(t, want, modelObserve(t, state, decision, err))
	return &modelSubject{policy, state}
}

func (s *modelSubject) check(t require.TestingT, step modelStep) {
	if step.config != nil {
		s.policy = modelCompile(t, *step.config)
	}
	state, decision, err := s.state.Step(s.policy, step.event)
	require.Equal(t, step.want, modelObserve(t, state, decision, err))
	s.state = state
}

// With -v, the test prints how often each case came up.
func TestModelAgreesWithStep(t *testing.T) {
	t.Parallel()
	seen := modelSeen{}
	rapid.Check(t, func(t *rapid.T) {
		m := modelDrawModel(t, seen)
		subject := modelStart(t, m.config, m.setup, m.result())
		t.Repeat(map[string]func(*rapid.T){"step": func(t *rapid.T) {
			for _, step := range modelDrawSteps(t, m) {
				subject.check(t, step)
			}
		}})
	})
	seen.log(t)
}
