package session_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

// version1Calls opens what the first release stored of these calls, all in force:
//
//   - voice: 41 Kbps on the component, on hold, and an RTCP flow that came later;
//   - video: 20 Kbps up on the component, which hid its flows' 2 Mbps;
//   - failed: told to terminate.
//
// The file must never be changed or regenerated.
func version1Calls(t *testing.T) *host {
	t.Helper()
	h := newHost(t, baseConfig())
	require.NoError(t, json.Unmarshal(fixture(t, "snapshot-v1-flows.json"), &h.state))
	h.state = roundTrip(t, h.state) // what is not known must stay so in version 2
	return h
}

func TestVersion1RulesAreNotSentForTheFlowsThatTheyLack(t *testing.T) {
	h := version1Calls(t)
	for _, e := range []session.Event{session.Resync{}, h.media("voice", `{}`), h.media("video", `{"marBwUl": "20 Kbps"}`)} {
		assert.Empty(t, actions(h.step(e)))
	}
	assert.Equal(t, "20 Kbps 1050 Kbps", fmt.Sprint(h.rule("video/1").Uplink, h.rule("video/1").Downlink))

	sent := h.step(ptt("top", arp.Prio16)).Install[0]
	assert.Equal(t, "voice/1 41 Kbps 41 Kbps", fmt.Sprint(sent.ID, " ", sent.Uplink, sent.GuaranteedUplink))
	assert.Equal(t, []session.Flow{{Key: "1", Incomplete: true}, {Key: "2", Incomplete: true}}, slices.Collect(sent.Flows.All()))
}

func TestVersion1FlowsBecomeKnownOneByOne(t *testing.T) {
	h := version1Calls(t)
	for _, c := range []struct {
		delta, flows string
		incomplete   int
		uplink       arp.BitRate
	}{
		{`{"medSubComps": {"1": {"fDescs": ["new"]}}}`, `{"1" (unknown) ["new"]; "2" (unknown) []}`, 1, 41000},
		{`{"medSubComps": {"2": {"flowUsage": "RTCP"}}}`, `{"1" (unknown) ["new"]; "2" ENABLED []}`, 1, 43050},
		{`{"fStatus": "ENABLED", "medSubComps": {"2": {"fDescs": ["rtcp"]}}}`, `{"1" ENABLED ["new"]; "2" ENABLED ["rtcp"]}`, 0, 43050},
	} {
		sent := h.step(h.media("voice", c.delta)).Install[0]
		data, err := json.Marshal(sent.Flows)
		require.NoError(t, err)
		assert.Equal(t, []any{c.flows, c.incomplete, c.uplink}, []any{sent.Flows.String(), strings.Count(string(data), "Incomplete"), sent.Uplink})
	}
	assert.Equal(t, 2*arp.Mbps, h.step(h.media("video", `{"medSubComps": {"1": {"marBwUl": "2 Mbps"}}}`)).Install[0].Uplink)
}

func TestAForkKeepsWhatVersion1DidNotKnow(t *testing.T) {
	h := version1Calls(t)
	d := h.step(h.n5("voice", `{"sipForkInd": "SEVERAL_DIALOGUES", "medComponents": {"1": {"fStatus": "DISABLED", "medSubComps": {"1": {"fDescs": ["more"]}}}}}`))
	assert.Equal(t, session.Flow{Key: "1", Descriptions: session.NewFlowDescriptions("more"), Incomplete: true}, slices.Collect(d.Install[0].Flows.All())[0])
}

func TestATerminatedAFSessionOfVersion1MakesWay(t *testing.T) {
	h := version1Calls(t)
	for n := range 254 {
		h.step(session.Authorize{AF: session.AFID(fmt.Sprint(n))})
	}
	assert.NotContains(t, h.state.AFSessions(), session.AFID("failed"))
	h.refuses(t, session.Authorize{AF: "more"}, session.ErrLimit)
}

// forkedSession is what testdata/snapshot-v2.json holds: a forked call beside a
// victim, in the session of version 1.
func forkedSession(t *testing.T) *host {
	t.Helper()
	h := version1Calls(t)
	h.step(
		ptt("low", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio16), inactive("top/1"),
		h.media("fork", `{"medType": "AUDIO", "marBwUl": "64 Kbps", "mirBwUl": "32 Kbps", "rsBw": "600 bps", "rrBw": "2 Kbps", "fStatus": "ENABLED-UPLINK",
			"medSubComps": {"1": {"fDescs": ["desk"]}, "2": {"fDescs": ["rtcp"], "flowUsage": "RTCP", "fStatus": "DISABLED"}}}`),
		session.Confirm{},
		h.n5("fork", `{"sipForkInd": "SEVERAL_DIALOGUES", "medComponents": {"1": {"marBwUl": "24 Kbps", "medSubComps": {"1": {"fDescs": ["mobile"]}}}}}`),
	)
	return h
}

// Hosts have stored this format. The file must never be changed or regenerated.
func TestVersion2OpensForGood(t *testing.T) {
	live := forkedSession(t)
	h := newHost(t, baseConfig())
	require.NoError(t, json.Unmarshal(fixture(t, "snapshot-v2.json"), &h.state))
	assert.Equal(t, live.state.Rules(), h.state.Rules())
	assert.Equal(t, "66600 bps 34600 bps", fmt.Sprint(h.rule("fork/1").Uplink, h.rule("fork/1").GuaranteedUplink))

	final := h.step(h.n5("fork", `{"sipForkInd": null}`)).Install[0]
	assert.Equal(t, `26600 bps {"1" ENABLED-UPLINK ["mobile"]; "2" ENABLED ["rtcp"]}`, fmt.Sprint(final.Uplink, final.Flows))
	assert.Contains(t, whys(h.step(ptt("low", arp.Prio8), inactive("low/1"))), session.CrossedAbort)
}

func TestInconsistentFlowsAreRefused(t *testing.T) {
	good := testkit.Compact(t, fixture(t, "snapshot-v2.json"))
	for old, want := range map[string]string{`"gate":1,"minRates"`: "gate: 9", `"gate":4`: "medSubComps[1].gate: 9", `"mobile"],"gate":1`: "early.gate: 9"} {
		require.Contains(t, good, old)
		damaged := strings.NewReplacer(`"gate":1`, `"gate":9`, `"gate":4`, `"gate":9`).Replace(old)
		data := testkit.Reseal(t, []byte(strings.Replace(good, old, damaged, 1)))
		testkit.Refused(t, new(session.State).UnmarshalJSON(data), session.ErrInvalid, "damaged", want)
	}
}

func TestWhatAForkKeepsIsStored(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(
		h.n5("a", `{"mcpttId": "x", "servUrn": "sos", "resPrio": "PRIO_9", "medComponents": {"1": {"resPrio": "PRIO_16", "afAppId": "y"}}}`),
		h.n5("a", `{"sipForkInd": "SEVERAL_DIALOGUES", "mcpttId": null, "servUrn": null, "resPrio": "PRIO_3",
			"medComponents": {"1": {"resPrio": "PRIO_2", "afAppId": null}}}`),
	)
	plain := newHost(t, baseConfig())
	plain.step(plain.n5("a", `{"resPrio": "PRIO_3", "medComponents": {"1": {"resPrio": "PRIO_2"}}}`))
	kept, described := h.rule("a/1").QoS, plain.rule("a/1").QoS
	require.NotEqual(t, kept, described)

	text, err := json.Marshal(h.state)
	require.NoError(t, err)
	binary, err := h.state.MarshalBinary()
	require.NoError(t, err)
	for _, open := range []func() error{func() error { return h.state.UnmarshalJSON(text) }, func() error { return h.state.UnmarshalBinary(binary) }} {
		require.NoError(t, open())
		assert.Equal(t, kept, h.rule("a/1").QoS)
		h.step(h.n5("a", `{"sipForkInd": null}`))
		assert.Equal(t, described, h.rule("a/1").QoS)
		h.step(h.n5("a", `{"mcpttId": "x"}`))
		assert.NotEqual(t, kept, h.rule("a/1").QoS, "the component's priority is PRIO_2 again")
	}
}
