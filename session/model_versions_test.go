package session_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// A model of the content versions of one rule. Version n asks for n bits a
// second, so the rule's rate tells which version stands.

type modelVersioned struct {
	t      *rapid.T
	policy *session.Policy
	state  session.State
}

func (v *modelVersioned) step(event session.Event) session.Decision {
	state, decision, err := v.state.Step(v.policy, event)
	require.NoError(v.t, err)
	v.state = state
	return decision
}

func (v *modelVersioned) send(version session.Version) {
	d := v.step(session.Authorize{AF: "a", Components: []session.Component{{Key: "1", Uplink: session.Set(arp.BitRate(version))}}})
	require.Len(v.t, d.Install, 1)
	require.Equal(v.t, version, d.Install[0].Version)
}

// refuse reports ACTIVE with a code, to which no rule is ever sent in reply.
func (v *modelVersioned) refuse(versions ...session.Version) (told []session.NotificationKind) {
	d := v.step(session.Report{Rules: []session.RuleReport{{
		IDs: []session.RuleID{"a/1"}, Status: session.Active, FailureCode: preempt.ResAlloFail, Versions: versions,
	}}})
	require.Empty(v.t, d.Install)
	require.Empty(v.t, d.Remove)
	for _, n := range d.Notify {
		told = append(told, n.Kind)
	}
	return told
}

func (v *modelVersioned) requireHas(version session.Version, inFlight bool) {
	r, ok := v.state.Rule("a/1")
	require.True(v.t, ok)
	require.Equal(v.t, arp.BitRate(version), r.Uplink)
	require.Equal(v.t, inFlight, r.InFlight)
}

func TestModelOfSeveralVersions(t *testing.T) {
	t.Parallel()
	policy := modelCompile(t, session.Config{Derivation: arp.Config{Default: modelCallQoS}})
	rapid.Check(t, func(t *rapid.T) {
		state, _, err := session.New(policy, session.Setup{DefaultQoS: modelPlainQoS})
		require.NoError(t, err)
		v := &modelVersioned{t, policy, state}

		// The gateway has confirmed the first version or none, and owes word of the rest.
		latest := rapid.SampledFrom([]session.Version{2, 3, 4, 8, 16}).Draw(t, "latest")
		v.send(1)
		if rapid.Bool().Draw(t, "confirmed") {
			v.step(session.Confirm{})
		}
		all := []session.Version{1}
		for version := session.Version(2); version <= latest; version++ {
			v.send(version)
			all = append(all, version)
		}

		listed := rapid.Permutation(all).Draw(t, "order")[:rapid.IntRange(2, len(all)).Draw(t, "listed")]
		rising := slices.Sorted(slices.Values(listed))
		stands, refused := rising[len(rising)-2], rising[len(rising)-1]
		told := v.refuse(listed...)
		if refused < latest {
			require.Empty(t, told, "a report on older versions")
			v.requireHas(latest, true)
			again := v.step(session.Resend{}).Install
			require.Len(t, again, 1)
			require.Equal(t, latest, again[0].Version)
			told = v.refuse(latest)
		}
		require.Equal(t, []session.NotificationKind{session.ModifyFailed}, told)
		v.requireHas(stands, false)

		require.Empty(t, v.refuse(listed...), "the same report again")
		v.requireHas(stands, false)
		v.send(latest + 1)
	})
}
