package session_test

import (
	"encoding/json"
	"os"
	"strings"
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

// busySession is what testdata/snapshot-v1.json holds: an emergency call that
// is being retried, beside most other things that a session can have.
func busySession(t require.TestingT) *host {
	cfg := baseConfig()
	cfg.Sharing.When = sharing.OnFailure
	h := newHost(t, cfg)
	sip := h.n5("sip", `{"afAppId": "ims", "medComponents": {"0": {"medSubComps": {"0": {"flowUsage": "AF_SIGNALLING", "marBwUl": "8 Kbps"}}}}}`)
	top := ptt("top", arp.Prio16)
	top.PreemptControlInfo, top.MCVideoID = session.Set(preempt.LeastRecent), session.Set("\xff\x00<é>")
	h.step(
		ptt("a", arp.Prio2), ptt("b", arp.Prio2), ptt("c", arp.Prio8), sip,
		session.SetRule{ID: "dns", DefQoSFlowIndication: true}, session.Confirm{},
		uplink("c", 64), report(ruleReport("c/1", session.Active, "NF_MAL")),
		top, inactive("top/1"), inactive("top/1"), kept("b/1"),
		report(ruleReport("sip/0", session.Active, preempt.ResLim)),
	)
	h.step(
		session.SetRule{ID: "web", QoS: testkit.QoS(7, "13")}, session.SetRule{ID: "web", QoS: testkit.QoS(8, "13")},
		session.Authorize{AF: "dts", MPSAction: mps.EnableDTS}, kept("b/1"),
	)
	return h
}

func fixture(t require.TestingT, name string) []byte {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return data
}

func snapshotV1(t require.TestingT) []byte { return fixture(t, "snapshot-v1.json") }

// withoutFlows takes away what version 1 does not have.
func withoutFlows(rules []session.Rule) []session.Rule {
	for i := range rules {
		rules[i].Flows = session.Flows{}
	}
	return rules
}

// Hosts have stored this format. The file must never be changed or regenerated.
func TestVersion1OpensForGood(t *testing.T) {
	live := busySession(t)
	restored := *live
	restored.state = session.State{}
	require.NoError(t, json.Unmarshal(snapshotV1(t), &restored.state))
	assert.Equal(t, withoutFlows(live.state.Rules()), withoutFlows(restored.state.Rules()))
	assert.Equal(t, live.state.Default(), restored.state.Default())
	assert.Equal(t, session.Setup{DefaultQoS: subscribed}, restored.state.Setup())
	assert.Equal(t, []session.AFID{"a", "b", "c", "dts", "sip", "top"}, restored.state.AFSessions())
	for _, c := range []struct {
		event session.Event
		want  []string
	}{
		{inactive("top/1"), []string{"remove b/1", "install top/1", "PREEMPTED b/1", "TERMINATE b"}},
		{session.Confirm{}, []string{"QOS_UPDATED dts", "ALLOCATED top/1"}},
		{update("a", session.Component{}), []string{"install a/1"}},
		{update("c", session.Component{}), []string{"install c/1"}},
	} {
		d := restored.step(c.event)
		assert.ElementsMatch(t, c.want, actions(d))
		want := live.step(c.event)
		want.Install, d.Install = withoutFlows(want.Install), withoutFlows(d.Install)
		assert.Equal(t, want, d)
	}
	assert.Equal(t, 24*arp.Kbps, restored.rule("a/1").Uplink)
	assert.Equal(t, 64*arp.Kbps, restored.rule("c/1").Uplink)
}

func TestSnapshotSurvivesAStoreThatRewritesJSON(t *testing.T) {
	var document any
	require.NoError(t, json.Unmarshal(snapshotV1(t), &document))
	sorted, err := json.MarshalIndent(document, "", "\t")
	require.NoError(t, err)
	for name, data := range testkit.Saved(strings.ReplaceAll(string(sorted), "/", `\/`)) {
		var s session.State
		require.NoError(t, s.UnmarshalJSON(data), name)
		assert.Equal(t, withoutFlows(busySession(t).state.Rules()), withoutFlows(s.Rules()), name)
	}
}

func TestEndedAndZeroStates(t *testing.T) {
	h := busySession(t)
	h.step(session.End{})
	data, err := json.Marshal([]session.State{h.state, {}})
	require.NoError(t, err)
	var got []session.State
	require.NoError(t, json.Unmarshal(data, &got))
	assert.True(t, got[0].Ended())
	assert.Equal(t, h.state.Default(), got[0].Default())
	assert.Zero(t, got[1])
}

func TestDamagedSnapshotsAreRefused(t *testing.T) {
	h := newHost(t, baseConfig())
	good, before := testkit.Compact(t, snapshotV1(t)), h.state
	for want, data := range map[string]string{
		"version: 4 is newer":            strings.Replace(good, `"version":1`, `"version":4`, 1),
		"damaged: version: 0":            strings.Replace(good, `"version":1`, `"version":0`, 1),
		"damaged: version: want a whole": strings.Replace(good, `"version":1`, `"version":"one"`, 1),
		`format: is "", not "pccprio.se`: `{}`,
		"damaged: checksum":              strings.Replace(good, `"priorityLevel":2`, `"priorityLevel":3`, 1),
		"damaged: line 1":                good[:len(good)/2],
	} {
		testkit.Refused(t, h.state.UnmarshalJSON([]byte(data)), session.ErrInvalid, want)
		assert.Equal(t, before, h.state)
	}
}

func TestInconsistentSnapshotsAreRefusedDespiteTheirChecksum(t *testing.T) {
	good := testkit.Compact(t, snapshotV1(t))
	for _, c := range []struct{ old, damaged, want string }{
		{`"setup":{`, `"extra":1,"setup":{`, "unknown field"},
		{`"5qi":9`, `"5qi":0`, "setup.defaultQos.5qi"},
		{`{"id":"b",`, `{"id":"a",`, `afSessions[1]: repeats "a"`},
		{`{"id":"b",`, `{"id":"x",`, `"b/1" is no rule of an AF session`},
		{`"id":"b/1"`, `"id":"b"`, `"b" is no rule of an AF session`},
		{`"id":"dns"`, `"id":"b/1"`, `repeats "b/1"`},
		{`"id":"c/1","af":"c"`, `"id":"c/2","af":"c"`, "is for another rule"},
		{`"using":1`, `"using":2`, "using: 2 is no index"},
		{`"request":1`, `"request":-1`, "ledger: -1 is no index"},
		{`"open":[`, `"open":[{},`, "has no QoS"},
	} {
		require.Contains(t, good, c.old)
		data := testkit.Reseal(t, []byte(strings.Replace(good, c.old, c.damaged, 1)))
		testkit.Refused(t, new(session.State).UnmarshalJSON(data), session.ErrInvalid, "damaged", c.want)
	}
}

func FuzzSnapshot(f *testing.F) {
	f.Add([]byte(testkit.Compact(f, snapshotV1(f))))
	f.Add([]byte(testkit.Compact(f, fixture(f, "snapshot-v2.json"))))
	policy := busySession(f).policy
	f.Fuzz(func(t *testing.T, data []byte) {
		var s session.State
		if err := s.UnmarshalJSON(testkit.Reseal(t, data)); err != nil {
			require.ErrorIs(t, err, session.ErrInvalid)
			return
		}
		for _, e := range []session.Event{inactive("top/1"), kept("c/1"), accepted("b/1", 2), ptt("a", arp.Prio8), session.Confirm{}, session.End{}} {
			s, _, _ = s.Step(policy, e)
			assert.LessOrEqual(t, len(s.Bearers()), len(s.Rules())+1)
		}
	})
}

// Version 1 did not pass a new priority of an AF session to a component with its own.
func TestAComponentOfVersion1GetsThePriorityOfItsAFSession(t *testing.T) {
	const af = `{"id":"b","inherited":{`
	good := testkit.Compact(t, snapshotV1(t))
	require.Contains(t, good, af)
	var s session.State
	require.NoError(t, s.UnmarshalJSON(testkit.Reseal(t, []byte(strings.Replace(good, af, af+`"resPrio":"PRIO_9",`, 1)))))
	service, _ := s.Service("b/1")
	assert.Equal(t, []arp.ResPrio{arp.Prio2, arp.Prio9}, []arp.ResPrio{service.ResPrio, service.SessionResPrio})
}

func TestVersion1AlignsTheFlowsOfRequestsWithTheSameSum(t *testing.T) {
	const qos = `{"5qi":9,"arp":"12"}`
	request := func(subs string) string { return `{"id":"a/1","af":"a","medSubComps":[` + subs + `]}` }
	document := `{"format":"pccprio.session","version":1,"data":{"setup":{"defaultQos":` + qos + `},"default":{"held":{"qos":` + qos + `,"version":1}},
		"afSessions":[{"id":"a"}],"rules":[{"requests":[` +
		request(`{"key":"1","rates":{"ul":"3 bps"}},{"key":"2","rates":{"ul":"4 bps"}}`) + `,` + request(`{"key":"1","rates":{"ul":"7 bps"}}`) +
		`],"ledger":{"held":{"qos":` + qos + `,"version":1,"request":1}},"derived":` + qos + `,"own":` + qos + `,"rides":true,"confirmed":true}]}}`
	h := newHost(t, baseConfig())
	require.NoError(t, h.state.UnmarshalJSON(testkit.Reseal(t, []byte(document))))
	assert.Empty(t, actions(h.step(session.Resync{})))
	assert.Equal(t, `{"1" (unknown) []; "2" (unknown) []}`, h.rule("a/1").Flows.String())
}
