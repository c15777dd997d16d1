package session_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func TestReasonsOfEachStep(t *testing.T) {
	testkit.Reasons(t, session.OtherPeer)
	h := newHost(t, baseConfig())
	derived := []session.Why{arp.ByMCOrGCSID, arp.ByMCOrGCSID}
	type list = []session.Why
	for i, c := range []struct {
		event session.Event
		want  list
	}{
		{ptt("a", arp.Prio2), append(derived, mps.ByMCFloor, sharing.Alone)},
		{session.Confirm{}, list{session.DefaultConfirmed, session.Confirmed}},
		{ptt("a", arp.Prio2), nil},
		{ptt("a", arp.Prio3), append(derived, sharing.Alone, session.InForceAtOnce)},
		{ptt("b", arp.Prio2), append(derived, sharing.Shared)},
		{session.Confirm{}, list{session.Confirmed}},
		{ptt("c", arp.Prio8), append(derived, mps.ByMCFloor, sharing.Shared, sharing.Shared, sharing.Shared)},
		{kept("a/1"), list{session.EarlierQoSStands, session.HeldBack}},
		{inactive("c/1"), list{preempt.LowestTied, preempt.ByMostRecent, session.Retried, session.LastRuleGone, session.Resent, sharing.Shared, sharing.Shared}},
		{session.Report{DefaultQoS: session.Failure}, list{session.DefaultRefused, session.HeldBack}},
		{session.Resync{}, list{session.Resent, mps.ByMCFloor}},
		{session.Confirm{}, list{session.DefaultConfirmed, session.Confirmed, session.Confirmed}},
		{update("c", session.Component{PreemptCap: session.Set(arp.NotPreempt), PrioSharing: session.Set(false)}),
			append(derived, session.SuggestionsTaken, mps.ByMCFloor, sharing.Alone, sharing.NotEnabled)},
		{session.Release{AF: "a"}, list{session.AFReleased}},
		{kept("c/1"), list{session.CannotPreempt, session.ModificationFailed, arp.ByMCOrGCSID, arp.ByMCOrGCSID, mps.ByMCFloor}},
		{inactive("c/1"), list{session.BearerLost, session.LastRuleGone, session.HasBaseQoS}},
		{accepted("c/1"), list{session.UnknownRule}},
		{session.SetRule{ID: "r", QoS: testkit.QoS(7, "9")}, list{session.SetByHost}},
		{session.SetRule{ID: "r", QoS: testkit.QoS(5, "9"), Signalling: true}, list{session.SetByHost}},
		{ptt("d", arp.Prio2), append(derived, mps.ByMCFloor, mps.ByMCSignallingFloor, sharing.Alone)},
		{session.Release{AF: "d"}, list{session.AFReleased, session.HasBaseQoS, session.HasBaseQoS}},
		{session.RemoveRule{ID: "r"}, list{session.RemovedOnRequest}},
	} {
		assert.Equal(t, c.want, whys(h.step(c.event)), "step %d", i)
	}
}

func TestReasonText(t *testing.T) {
	h := newHost(t, baseConfig())
	d := h.step(session.Authorize{AF: "x", Components: components(1, 2)})
	assert.Contains(t, d.Reasons[0].String(), "QCI 9 from the default")
	d = h.step(ptt("a", arp.Prio2))
	assert.Contains(t, d.Reasons[1].String(), `ARP level 8 from row "background"`)
	d = h.step(session.Confirm{}, ptt("b\n", arp.Prio8), inactive("b\n/1"))
	assert.Equal(t, `pre-empted for "b\n/1": `+preempt.OnlyLower.String(), d.Reasons[0].String())
	d = h.step(inactive("b\n/1"))
	data, err := json.Marshal(d.Reasons[0])
	require.NoError(t, err)
	assert.JSONEq(t, `{"rule": "b\n/1", "code": "NONE_VULNERABLE", "text": "RES_ALLO_FAIL: `+preempt.NoneVulnerable.String()+`", "clause": "TS 29.212 4.5.27"}`, string(data))
	assert.Empty(t, session.Reason{}.String()+session.Reason{}.Clause())
}

func TestReasonsSayWhereTheChoiceIsOurs(t *testing.T) {
	const ours = "(our choice)"
	text := func(d session.Decision, why session.Why) (all []string) {
		for _, r := range d.Reasons {
			if r.Why == why {
				all = append(all, r.String())
			}
		}
		return all
	}
	cfg := baseConfig()
	cfg.Derivation.Rows = append(cfg.Derivation.Rows, arp.Row{Match: arp.Match{MinResPrio: arp.Prio9}, QCI: 7, ARP: arp.MustParse("9")})
	derived := text(newHost(t, cfg).step(update("a", session.Component{ResPrio: session.Set(arp.Prio9)})), arp.ByResPrio)
	assert.Contains(t, derived[0], ours, "for the QCI")
	assert.NotContains(t, derived[1], ours, "for the ARP")

	retry := func(cfg session.Config, first arp.ResPrio) string {
		return text(newHost(t, cfg).step(ptt("a", first), session.Confirm{}, ptt("b", arp.Prio8), inactive("b/1")), session.Retried)[0]
	}
	assert.NotContains(t, retry(cfg, arp.Prio2), ours, "after a lower victim")
	assert.Contains(t, retry(cfg, arp.Prio8), ours, "after an equal victim")
	cfg.Sharing.When = sharing.OnFailure
	assert.Contains(t, retry(cfg, arp.Prio2), ours, "after a join")
}

func roundTrip[T any](t require.TestingT, value T) (back T) {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &back))
	again, err := json.Marshal(back)
	require.NoError(t, err)
	require.JSONEq(t, string(data), string(again))
	return back
}

func allReadBack[T testkit.Reason](t *testing.T) {
	t.Helper()
	for _, why := range testkit.AllReasons[T]() {
		r := session.Reason{Rule: "a/1", Why: why}
		assert.Equal(t, r, roundTrip(t, r), "another package may have its code")
	}
}

func TestEveryReasonReadsBackAsItsConstant(t *testing.T) {
	allReadBack[arp.Reason](t)
	allReadBack[sharing.Reason](t)
	allReadBack[preempt.Reason](t)
	allReadBack[mps.Reason](t)
	allReadBack[session.Basis](t)
	assert.Zero(t, roundTrip(t, session.Reason{}))
}

func TestADecisionReadsBackFromJSON(t *testing.T) {
	h := newHost(t, baseConfig())
	call := ptt("top", arp.Prio16)
	call.Components[0].SubComponents = []session.SubComponent{{Descriptions: described("permit out \"<&>\"", "\xff")}}
	for _, e := range []session.Event{
		ptt("low", arp.Prio2), session.Confirm{}, session.SetRule{ID: "dns", DefQoSFlowIndication: true}, call, inactive("top/1"), inactive("top/1"),
	} {
		d := h.step(e)
		back := roundTrip(t, d)
		require.Len(t, back.Reasons, len(d.Reasons))
		for i, r := range d.Reasons {
			got := back.Reasons[i]
			assert.Equal(t, []any{r.Rule, r.AF, r.Why, r.String(), r.Clause()}, []any{got.Rule, got.AF, got.Why, got.String(), got.Clause()})
		}
		d.Reasons, back.Reasons = nil, nil
		assert.Equal(t, d, back)
	}
}

func TestReasonsOfOtherReleasesKeepTheirWords(t *testing.T) {
	var got []session.Reason
	log := `[{"code": "DEFAULT_REFUSED", "text": "old words", "clause": "TS 29.212 4.5.5.9"},
		{"af": "a", "code": "FROM_THE_FUTURE", "text": "new words", "clause": "TS 1"}]`
	require.NoError(t, json.Unmarshal([]byte(log), &got))
	assert.Equal(t, session.DefaultRefused, got[0].Why)
	again, err := json.Marshal(got)
	require.NoError(t, err)
	assert.JSONEq(t, log, string(again))
	testkit.Refused(t, json.Unmarshal([]byte(`{"text": "no code"}`), &got[0]), session.ErrInvalid, "code: is required")
	testkit.Refused(t, json.Unmarshal([]byte(`{"code": 7}`), &got[0]), session.ErrInvalid, "code")
	assert.Equal(t, "old words", got[0].String())
}

func TestReasonsForWhatChangesOrGoes(t *testing.T) {
	const call = `{"medComponents": {"1": {"marBwUl": "8 Kbps", "medSubComps": {"1": {"fDescs": ["a"]}}}}}`
	const fork = `{"sipForkInd": "SEVERAL_DIALOGUES"}`
	all := []session.Why{session.RatesChanged, session.FlowsChanged, session.RemovedOnRequest, session.LastFlowRemoved, session.NotInFinalAnswer}
	for _, c := range []struct {
		first, then string
		want        session.Why
	}{
		{`{}`, `{"medComponents": {"1": {"marBwUl": "9 Kbps"}}}`, session.RatesChanged},
		{`{}`, `{"medComponents": {"1": {"fStatus": "DISABLED"}}}`, session.FlowsChanged},
		{`{}`, `{"medComponents": {"1": null}}`, session.RemovedOnRequest},
		{`{}`, `{"medComponents": null}`, session.RemovedOnRequest},
		{`{}`, `{"medComponents": {"1": {"medSubComps": null}}}`, session.LastFlowRemoved},
		{fork, `{"sipForkInd": null, "medComponents": {"2": {}}}`, session.NotInFinalAnswer},
	} {
		h := newHost(t, baseConfig())
		got := whys(h.step(h.n5("a", call), h.n5("a", c.first), h.n5("a", c.then)))
		for _, why := range all {
			assert.Equal(t, why == c.want, slices.Contains(got, why), "%s: %s", c.then, why)
		}
	}
}

func TestOnlyTheLossOfTheLastSignallingRuleIsNoted(t *testing.T) {
	h := newHost(t, baseConfig())
	const signalling = `{"medSubComps": {"1": {"flowUsage": "AF_SIGNALLING"}}}`
	h.step(h.n5("sip", `{"medComponents": {"1": `+signalling+`, "2": `+signalling+`}}`), session.Confirm{})
	assert.NotContains(t, whys(h.step(inactive("sip/1"))), session.SignallingLost)
	assert.Contains(t, whys(h.step(inactive("sip/2"))), session.SignallingLost)
}
