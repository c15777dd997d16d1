package session_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/session"
)

// The model files hold a second, slow implementation of one session, written
// from the documented behaviour without sight of the first. It shares only
// value types with the library. This file runs the two side by side.
//
// The model knows no content versions and no size limits.

// modelResult is what is compared after a step.
type modelResult struct {
	Err              error
	Install, Remove  []session.RuleID
	SendDefault      bool
	Notify           []string
	Rules            []string // the oldest first
	Default          string
	Unsettled        []session.RuleID
	DefaultUnsettled bool
	Bearers          int
}

// sorted orders the lists whose order is not promised.
func (r modelResult) sorted() modelResult {
	r.Remove = slices.Sorted(slices.Values(r.Remove))
	r.Notify = slices.Sorted(slices.Values(r.Notify))
	r.Unsettled = slices.Sorted(slices.Values(r.Unsettled))
	return r
}

// modelNotice leaves out the causes of what is not about one rule.
func modelNotice(kind session.NotificationKind, af session.AFID, rule session.RuleID, causes []session.ReleaseCause) string {
	if rule == "" {
		return fmt.Sprint(kind, " ", af)
	}
	return fmt.Sprint(kind, " ", af, " ", rule, " ", causes)
}

func modelRuleLine(id session.RuleID, v modelValues) string {
	return fmt.Sprintf("%s: %v, up %d, down %d", id, v.qos, v.uplink, v.downlink)
}

func modelErrorKind(err error) error {
	for _, kind := range []error{session.ErrInvalid, session.ErrUnknown, session.ErrNotAuthorized, session.ErrEnded} {
		if errors.Is(err, kind) {
			return kind
		}
	}
	return err
}

// modelObserve puts the library's answer in the model's terms.
func modelObserve(state session.State, d session.Decision, err error) modelResult {
	got := modelResult{
		Err:         modelErrorKind(err),
		Remove:      d.Remove,
		SendDefault: d.SendDefault,
		Unsettled:   d.Unsettled,
		Bearers:     len(state.Bearers()),
	}
	for _, r := range d.Install {
		got.Install = append(got.Install, r.ID)
	}
	for _, n := range d.Notify {
		got.Notify = append(got.Notify, modelNotice(n.Kind, n.AF, n.Rule, n.Causes))
	}
	for _, r := range state.Rules() {
		got.Rules = append(got.Rules, modelRuleLine(r.ID, modelValues{r.QoS, r.Uplink, r.Downlink}))
	}
	if !state.Ended() {
		got.Default, got.DefaultUnsettled = state.Default().QoS.String(), state.Default().Unsettled
	}
	return got.sorted()
}

func modelCompile(t *rapid.T, config session.Config) *session.Policy {
	policy, err := session.Compile(config)
	require.NoError(t, err)
	return policy
}

// joinAtStake reports whether a joined rule has a modification outstanding. The
// policy is then kept, since nothing says whether that rule is still joined if
// a new table moves its QCI and the modification fails.
func (m *model) joinAtStake() bool {
	return slices.ContainsFunc(m.rules, func(r *modelRule) bool {
		return r.outstanding && r.acceptedJoined != modelGroup{}
	})
}

func modelRunSession(t *rapid.T, seen map[string]int) {
	m := modelNew(rapid.Custom(modelDrawConfig).Draw(t, "policy"), rapid.Custom(modelDrawSetup).Draw(t, "setup"), seen)
	policy := modelCompile(t, m.config)
	state, decision, err := session.New(policy, m.setup)
	require.Equal(t, m.result(), modelObserve(state, decision, err))

	events := rapid.Custom(func(t *rapid.T) session.Event { return modelDrawEvent(t, m) })
	t.Repeat(map[string]func(*rapid.T){"step": func(t *rapid.T) {
		event := events.Draw(t, "event")
		if _, resync := event.(session.Resync); resync && !m.joinAtStake() && rapid.Bool().Draw(t, "new policy") {
			m.config = rapid.Custom(modelDrawConfig).Draw(t, "policy")
			policy = modelCompile(t, m.config)
		}
		want := m.step(event)
		state, decision, err = state.Step(policy, event)
		require.Equal(t, want, modelObserve(state, decision, err))
		seen["steps"]++
		if want.Err != nil {
			seen["error: "+want.Err.Error()]++
		}
	}})
}

// With -v, the test prints how often each case came up.
func TestModelAgreesWithStep(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) { modelRunSession(t, seen) })
	for _, name := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%8d %s", seen[name], name)
	}
}
