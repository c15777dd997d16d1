package session_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// threeVersions has a/1 in force at 24 Kbps, with 30 and 40 Kbps unanswered.
func threeVersions(t *testing.T) *host {
	t.Helper()
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio2), session.Confirm{}, uplink("a", 30), uplink("a", 40))
	return h
}

func TestALateSuccessDecidesWhatStands(t *testing.T) {
	for name, reports := range map[string][]session.Event{
		"in order":   {accepted("a/1", 2), kept("a/1", 3)},
		"reordered":  {kept("a/1", 3), accepted("a/1", 2)},
		"repeated":   {accepted("a/1", 2), kept("a/1", 3), accepted("a/1", 1), kept("a/1", 3), accepted("a/1", 2)},
		"one report": {report(kept("a/1", 3).Rules[0], accepted("a/1", 2).Rules[0])},
	} {
		h := threeVersions(t)
		var all []string
		for _, r := range reports {
			all = append(all, actions(h.step(r))...)
		}
		assert.Equal(t, []string{"MODIFY_FAILED a/1"}, all, name)
		assert.Equal(t, 30*arp.Kbps, h.rule("a/1").Uplink, name)
		assert.Empty(t, actions(h.step(session.Resync{})), name)
	}
}

func TestOneReportOnSeveralVersions(t *testing.T) {
	h := threeVersions(t)
	assert.Equal(t, []string{"MODIFY_FAILED a/1"}, actions(h.step(kept("a/1", 3, 2))))
	assert.Equal(t, 30*arp.Kbps, h.rule("a/1").Uplink, "the one before the newest stands")
	assert.Equal(t, []string{"LOST a/1", "TERMINATE a"}, actions(h.step(inactive("a/1", 2))), "the gateway names the version that it had")
}

func TestOneVersionForSeveralRules(t *testing.T) {
	h := newHost(t, baseConfig())
	r := accepted("a/1", 1)
	r.Rules[0].IDs = append(r.Rules[0].IDs, "a/2")
	assert.Equal(t, []string{"ALLOCATED a/1", "ALLOCATED a/2"}, actions(h.step(session.Authorize{AF: "a", Components: components(1, 3)}, r)))
}

func TestAVersionNeverSentIsIgnored(t *testing.T) {
	h := threeVersions(t)
	d := h.step(inactive("a/1", 4))
	assert.Empty(t, actions(d))
	assert.Equal(t, []session.Why{session.OtherVersion}, whys(d))
	assert.Equal(t, []string{"ALLOCATED a/1"}, actions(h.step(accepted("a/1", 3))))
}

func TestALateReportMissesTheSuccessorOfItsRule(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio8), session.Release{AF: "a"})
	assert.EqualValues(t, 2, h.step(ptt("a", arp.Prio8)).Install[0].Version)
	assert.Empty(t, actions(h.step(inactive("a/1", 1))))
	assert.Equal(t, []string{"ALLOCATED a/1"}, actions(h.step(accepted("a/1", 2))))
}

func TestARequestThatWasMetPreemptsNobody(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("low", arp.Prio2), session.Confirm{}, ptt("a", arp.Prio8), ptt("top", arp.Prio16))
	assert.Empty(t, actions(h.step(accepted("a/1", 1))))
	d := h.step(kept("a/1", 2)) // version 2 was sent for top's sake
	assert.Equal(t, []string{"ALLOCATED a/1"}, actions(d))
	assert.Equal(t, []session.RuleID{"a/1"}, d.Unsettled)

	_, d, err := h.state.Step(h.policy, session.Release{AF: "nobody"})
	require.Error(t, err)
	assert.Equal(t, []session.RuleID{"a/1"}, d.Unsettled, "an error settles nothing")
}

func TestAFirstVersionReportedActiveWithAFailureIsRemoved(t *testing.T) {
	h := newHost(t, baseConfig())
	assert.Equal(t, []string{"remove a/1", "FAILED a/1", "TERMINATE a"}, actions(h.step(ptt("a", arp.Prio8), kept("a/1"))))
}

func TestTheWorstWordOnAVersionCountsInAnyOrder(t *testing.T) {
	good, bad := accepted("a/1").Rules[0], inactive("a/1").Rules[0]
	for _, r := range []session.Report{report(good, bad), report(bad, good, bad)} {
		h := newHost(t, baseConfig())
		assert.Equal(t, []string{"FAILED a/1", "TERMINATE a"}, actions(h.step(ptt("a", arp.Prio8), r)))
	}
}

func TestAGatewayThatNeverReportsIsFollowedFor16Versions(t *testing.T) {
	for version, want := range map[session.Version]arp.BitRate{23: 24, 24: 124} {
		h := newHost(t, baseConfig())
		h.step(ptt("a", arp.Prio2), session.Confirm{})
		for v := arp.BitRate(2); v <= 40; v++ {
			h.step(uplink("a", 100+v))
		}
		h.step(accepted("a/1", version), kept("a/1", 40))
		assert.Equal(t, want*arp.Kbps, h.rule("a/1").Uplink)
	}
}

func TestALateReportOnTheDefaultQoS(t *testing.T) {
	h := newHost(t, baseConfig())
	first := h.step(session.Authorize{AF: "dts", MPSAction: mps.EnableDTS}).Default
	second := h.step(ptt("a", arp.Prio16)).Default
	assert.Empty(t, actions(h.step(session.Report{DefaultQoS: session.Failure, DefaultVersion: first.Version})))
	d := h.step(session.Report{DefaultQoS: session.Success, DefaultVersion: second.Version})
	assert.Equal(t, []string{"QOS_UPDATED dts"}, actions(d))
	assert.Equal(t, second.QoS, d.Default.QoS)
}

func TestCausesReachTheVictimAndTheFailedRule(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("low", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio16))
	r, err := session.ParseN7([]byte(`{"repPolicyCtrlReqTriggers": ["RAN_NAS_CAUSE"], "ruleReports": [{"pccRuleIds": ["top/1"],
		"ruleStatus": "inactive", "failureCode": "res_allo_fail", "retryAfter": 5, "ranNasRelCauses": [{"5gSmCause": 26}]}]}`))
	require.NoError(t, err)
	causes := []session.ReleaseCause{`{"5gSmCause":26}`}
	notify := h.step(r).Notify
	for _, af := range []session.AFID{"low", "top"} {
		kind := map[session.AFID]session.NotificationKind{"low": session.Preempted, "top": session.Failed}[af]
		assert.Equal(t, []session.Notification{
			{Kind: kind, AF: af, Rule: session.RuleID(af + "/1"), Component: "1", Number: 1, Superseded: true, Causes: causes},
			{Kind: session.Terminate, AF: af, Cause: session.AllSDFDeactivation, Causes: causes},
		}, notify)
		notify = h.step(r).Notify
	}
}

func TestOneTerminateForSeveralLostRules(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(session.Authorize{AF: "a", Components: components(1, 4)}, session.Confirm{})
	assert.False(t, h.step(inactive("a/3")).Notify[0].Superseded)
	d := h.step(report(session.RuleReport{IDs: []session.RuleID{"a/2", "a/1"}, Status: session.Inactive, Causes: []session.ReleaseCause{"x"}}))
	assert.Equal(t, []string{"LOST a/1", "LOST a/2", "TERMINATE a"}, actions(d))
	assert.Equal(t, []session.ReleaseCause{"x"}, d.Notify[2].Causes)
}

func TestNotificationsOnRxAndN5(t *testing.T) {
	active, inactive := uint32(0), uint32(1)
	const failed = "FAILED_RESOURCES_ALLOCATION"
	type rx = session.RxNotification
	type n5 = session.N5Notification
	for kind, want := range map[session.NotificationKind]struct {
		rx rx
		n5 n5
	}{
		0:                       {},
		session.Allocated:       {rx{SpecificAction: 8}, n5{Event: "SUCCESSFUL_RESOURCES_ALLOCATION"}},
		session.Failed:          {rx{SpecificAction: 9, MediaComponentStatus: &inactive}, n5{Event: failed, McResourcStatus: "INACTIVE"}},
		session.Preempted:       {rx{SpecificAction: 9, MediaComponentStatus: &inactive}, n5{Event: failed, McResourcStatus: "INACTIVE"}},
		session.ModifyFailed:    {rx{SpecificAction: 9, MediaComponentStatus: &active}, n5{Event: failed, McResourcStatus: "ACTIVE"}},
		session.Lost:            {rx{SpecificAction: 4}, n5{Event: failed, McResourcStatus: "INACTIVE"}},
		session.Terminate:       {rx{Abort: true}, n5{TermCause: "ALL_SDF_DEACTIVATION"}},
		session.QoSUpdated:      {rx{SpecificAction: 19}, n5{Event: "SUCCESSFUL_QOS_UPDATE"}},
		session.QoSUpdateFailed: {rx{SpecificAction: 20}, n5{Event: "FAILED_QOS_UPDATE"}},
	} {
		n := session.Notification{Kind: kind}
		assert.Equal(t, want.rx, n.Rx(), kind)
		assert.Equal(t, want.n5, n.N5(), kind)
	}
	d := newHost(t, baseConfig()).step(ptt("a", arp.Prio8), session.End{})
	assert.Equal(t, n5{TermCause: "PDU_SESSION_TERMINATION"}, d.Notify[0].N5())
}

func TestTerminationCausesOnRxAndN5(t *testing.T) {
	testkit.Names[session.TerminationCause](t, "ALL_SDF_DEACTIVATION", "PDU_SESSION_TERMINATION", "PS_TO_CS_HO", "INSUFFICIENT_QOS_FLOW_RESOURCES")
	for _, c := range []struct {
		event session.Event
		rx    uint32
		n5    string
	}{
		{inactive("a/1"), 0, "ALL_SDF_DEACTIVATION"},
		{report(ruleReport("a/1", session.Inactive, preempt.FailureCodeFromGx(13))), 3, "PS_TO_CS_HO"},
		{report(ruleReport("a/1", session.Inactive, " res_lim")), 2, "INSUFFICIENT_QOS_FLOW_RESOURCES"},
		{session.End{Cause: "RULE_ERROR"}, 0, "PDU_SESSION_TERMINATION"},
		{session.End{Cause: "ps_to_cs_ho"}, 3, "PS_TO_CS_HO"},
	} {
		notify := newHost(t, baseConfig()).step(ptt("a", arp.Prio8), c.event).Notify
		last := notify[len(notify)-1]
		assert.Equal(t, session.RxNotification{Abort: true, AbortCause: c.rx}, last.Rx())
		assert.Equal(t, session.N5Notification{TermCause: c.n5}, last.N5())
	}
}

func TestAVictimDoesNotTakeTheCauseOfTheFailedRule(t *testing.T) {
	cfg := baseConfig()
	cfg.Preemption.FailureCodes = []preempt.FailureCode{preempt.ResLim}
	d := newHost(t, cfg).step(ptt("low", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio16), report(ruleReport("top/1", session.Inactive, preempt.ResLim)))
	assert.Equal(t, session.Notification{Kind: session.Terminate, AF: "low", Cause: session.AllSDFDeactivation}, d.Notify[1])
}

func TestResendRepeatsTheDecisionAndLeavesTheState(t *testing.T) {
	h := newHost(t, baseConfig())
	lost := h.step(ptt("a", arp.Prio2), session.Confirm{}, ptt("b", arp.Prio16))
	before := h.state
	h.policy = newHost(t, session.Config{Derivation: arp.Config{Default: subscribed}}).policy
	d := h.step(session.Resend{Remove: []session.RuleID{"x/1", "a/1", "x/1"}})
	assert.Equal(t, lost.Install, d.Install)
	assert.Equal(t, []session.RuleID{"x/1"}, d.Remove)
	assert.Equal(t, []any{true, lost.Default}, []any{d.SendDefault, d.Default})
	assert.Equal(t, before, h.state)
	assert.Equal(t, subscribed, h.step(session.Resync{}).Default.QoS, "the new policy still takes effect")
}

func TestReportNames(t *testing.T) {
	testkit.Names[session.RuleStatus](t, "ACTIVE", "INACTIVE")
	testkit.Names[session.DefaultOutcome](t, "SUCCESS", "FAILURE")
	testkit.Names[session.NotificationKind](t, "ALLOCATED", "FAILED", "MODIFY_FAILED", "LOST", "PREEMPTED", "TERMINATE", "QOS_UPDATED", "QOS_UPDATE_FAILED")
	for value, want := range []session.RuleStatus{session.Active, session.Inactive} {
		got, err := session.RuleStatusFromGx(uint32(value))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := session.RuleStatusFromGx(2)
	testkit.Refused(t, err, session.ErrInvalid, "PCC-Rule-Status: 2")
}

func TestParseN7TakesAListOfPartialSuccesses(t *testing.T) {
	got, err := session.ParseN7([]byte(`[{"ruleReports": [{"pccRuleIds": ["a/1"], "ruleStatus": "ACTIVE"}]}, {},
		{"ruleReports": [{"pccRuleIds": ["b/1"], "ruleStatus": "INACTIVE", "contVers": [2]}]}]`))
	require.NoError(t, err)
	assert.Equal(t, report(ruleReport("a/1", session.Active, ""), ruleReport("b/1", session.Inactive, "", 2)), got)
}

func TestParseN7Refuses(t *testing.T) {
	for body, want := range map[string]string{
		`[{"pccRuleIds": ["a/1"]}, {}]`:          "[0].pccRuleIds: stands outside ruleReports",
		`{"ruleReports": [{"ruleStatus": 1}]}`:   "ruleReports[0].ruleStatus",
		`{"ruleReports": [{"failureCode": 10}]}`: "ruleReports[0].failureCode",
		`{"ruleReports": [{"contVers": [-1]}]}`:  "ruleReports[0].contVers[0]",
		`{"ruleReports":`:                        "not JSON",
	} {
		_, err := session.ParseN7([]byte(body))
		testkit.Refused(t, err, session.ErrInvalid, want)
	}
}

func FuzzParseN7(f *testing.F) {
	f.Add([]byte(`{"ruleReports": [{"pccRuleIds": ["top/1"], "ruleStatus": "INACTIVE", "failureCode": "` +
		preempt.ResAlloFail + `", "contVers": [1], "ranNasRelCauses": [{"epsCause": "x"}]}]}`))
	h := newHost(f, baseConfig())
	h.step(ptt("low", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio16))
	f.Fuzz(func(t *testing.T, body []byte) {
		r, err := session.ParseN7(body)
		checkParsed(t, h, r, err)
	})
}
