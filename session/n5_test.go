package session_test

import (
	"encoding/json"
	"errors"
	"fmt"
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

const fullBody = `{"ascRespData": {}, "ascReqData": {
	"mpsId": "a", "mcsId": "b", "mcpttId": "c", "mcVideoId": "d", "gcsId": "e", "afAppId": null, "resPrio": "prio_2",
	"preemptControlInfo": "HIGHEST_BW", "mpsAction": "ENABLE_MPS_FOR_DTS", "notifUri": 7, "sipForkInd": "several_dialogues",
	"medComponents": {
		"x": {"medCompN": "4", "fStatus": "ENABLED-UPLINK", "afAppId": "f", "qosReference": "g", "medType": " Audio ",
			"resPrio": "PRIO_3", "preemptCap": "may_preempt", "preemptVuln": "PREEMPTABLE", "prioSharingInd": "ENABLED",
			"prioSharingClass": "high", "marBwUl": "64kbps", "marBwDl": null,
			"mirBwUl": "3 bps", "mirBwDl": "4 bps", "rsBw": "5 bps", "rrBw": "6 bps", "medSubComps": {
				"1": {"fNum": 1, "flowUsage": "AF_SIGNALLING", "marBwUl": "1 bps", "marBwDl": "2 bps", "fStatus": "DISABLED", "fDescs": ["b", " a "]},
				"2": null,
				"3": {"fStatus": "REMOVED", "flowUsage": "RTCP", "fDescs": null}}},
		"y": null,
		"z": {"fStatus": "REMOVED", "medType": "HAPTICS", "resPrio": "", "marBwUl": "", "prioSharingInd": "DISABLED", "medSubComps": null}}}}
`

func TestParseN5EqualsTheValueBuiltByHand(t *testing.T) {
	want := session.Authorize{
		AF: "af", MPSID: session.Set("a"), MCSID: session.Set("b"), MCPTTID: session.Set("c"), MCVideoID: session.Set("d"),
		GCSID: session.Set("e"), AFAppID: session.Clear[string](), ResPrio: session.Set(arp.Prio2),
		PreemptControlInfo: session.Set(preempt.HighestBW), MPSAction: mps.EnableDTS, SeveralDialogues: session.Set(true),
		Components: []session.Component{
			{
				Key: "x", Number: 4, AFAppID: session.Set("f"), QoSReference: session.Set("g"), MediaType: session.Set(arp.Audio),
				ResPrio: session.Set(arp.Prio3), PreemptCap: session.Set(arp.MayPreempt), PreemptVuln: session.Set(arp.Preemptable),
				PrioSharing: session.Set(true), PrioSharingClass: session.Set[sharing.Class]("high"),
				Uplink: session.Set(64 * arp.Kbps), Downlink: session.Clear[arp.BitRate](), Status: session.Set(session.FlowEnabledUplink),
				MinUplink: session.Set(3 * arp.Bps), MinDownlink: session.Set(4 * arp.Bps), RSBandwidth: session.Set(5 * arp.Bps), RRBandwidth: session.Set(6 * arp.Bps),
				SubComponents: []session.SubComponent{
					{
						Key: "1", Number: 1, Signalling: session.Set(true), RTCP: session.Set(false), Uplink: session.Set(arp.Bps), Downlink: session.Set(2 * arp.Bps),
						Status: session.Set(session.FlowDisabled), Descriptions: described("a", "b"),
					},
					{Key: "2", Remove: true},
					{Key: "3", Remove: true, Signalling: session.Set(false), RTCP: session.Set(true), Descriptions: described()},
				},
			},
			{Key: "y", Remove: true},
			{Key: "z", Remove: true, MediaType: session.Set(arp.OtherMedia), PrioSharing: session.Set(false), RemoveSubComponents: true},
		},
	}
	for name, body := range testkit.Saved(fullBody) {
		got, err := session.ParseN5("af", body)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}

	var queued session.Authorize
	data, err := json.Marshal(want)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &queued))
	assert.Equal(t, want, queued)
	testkit.Refused(t, json.Unmarshal([]byte(`{"mpsId": "a"}`), &queued), session.ErrInvalid, "want an object")
}

func TestParseN5Refuses(t *testing.T) {
	for component, want := range map[string]string{
		`{"preemptCap": "MAYBE"}`:                       `preemptCap: "MAYBE"`,
		`{"preemptVuln": 1}`:                            `preemptVuln: "1" is a bare number`,
		`{"prioSharingInd": 0}`:                         "prioSharingInd",
		`{"medType": 0}`:                                "medType",
		`{"resPrio": "PRIO_17"}`:                        "resPrio",
		`{"marBwUl": "-1 Kbps"}`:                        "marBwUl",
		`{"marBwDl": "8 kB/s"}`:                         "marBwDl",
		`{"marBwDl": 64000}`:                            "marBwDl",
		`{"fStatus": "REMOVD"}`:                         "fStatus",
		`{"afAppId": 7}`:                                "afAppId",
		`{"resPrio": "PRIO_1", "resPrio": "PRIO_16"}`:   "resPrio: is given twice",
		`{"rsBw": 600}`:                                 "rsBw",
		`{"mirBwUl": "fast"}`:                           "mirBwUl",
		`{"medSubComps": {"0": {"fDescs": "permit"}}}`:  "medSubComps.0.fDescs: want a list",
		`{"medSubComps": {"0": {"fDescs": [17]}}}`:      "medSubComps.0.fDescs[0]",
		`{"medSubComps": []}`:                           "medSubComps: want an object",
		`{"medSubComps": {"0": {"flowUsage": "SIG"}}}`:  "medSubComps.0.flowUsage",
		`{"medSubComps": {"": {"flowUsage": "RTCP"}}} `: `medSubComps."": is required`,
	} {
		_, err := session.ParseN5("a", []byte(`{"ascReqData": {"medComponents": {"1": {}, "2": `+component+`}}}`))
		testkit.Refused(t, err, session.ErrInvalid, "ascReqData.medComponents.2."+want)
	}
	for body, want := range map[string]string{
		`{"medComponents": {}}`:                     "ascReqData: is required",
		`{"ascReqData": {"preemptControlInfo": 3}}`: "ascReqData.preemptControlInfo",
		`{"ascReqData": {"mpsAction": "ENABLE"}}`:   "ascReqData.mpsAction",
		`{"ascReqDta": {}}`:                         "ascReqData: is required",
		`{"ascReqData": {"sipForkInd": 1}}`:         "ascReqData.sipForkInd",
		`<html>`:                                    "not JSON",
	} {
		_, err := session.ParseN5("a", []byte(body))
		testkit.Refused(t, err, session.ErrInvalid, want)
	}
	_, err := session.ParseN5("a", []byte(`{"ascReqData": {"medComponents": {"1": {}`+strings.Repeat(`, "1": {}`, 256)+`}}}`))
	testkit.Refused(t, err, session.ErrLimit, "257 components")
}

func TestRatesFollowTheDeltas(t *testing.T) {
	h := newHost(t, baseConfig())
	for _, c := range []struct{ delta, want string }{
		{`{"medSubComps": {"1": {"marBwUl": "1 Kbps", "marBwDl": "2 Kbps"}, "2": {"marBwUl": "4 Kbps"}}}`, "5 Kbps 2 Kbps"},
		{`{"marBwUl": "64 Kbps", "marBwDl": "16 Kbps"}`, "5 Kbps 18 Kbps"},
		{`{"marBwDl": null, "medSubComps": {"1": {"marBwUl": "0 bps", "marBwDl": "8 Kbps"}}}`, "4 Kbps 8 Kbps"},
		{`{"medSubComps": {"1": null, "9": null}}`, "4 Kbps 0 bps"},
	} {
		r := h.step(h.n5("a", `{"medComponents": {"1": `+c.delta+`}}`)).Install[0]
		assert.Equal(t, c.want, fmt.Sprint(r.Uplink, r.Downlink), c.delta)
	}
	assert.Equal(t, []string{"remove a/1"}, actions(h.step(h.n5("a", `{"medComponents": null}`))))
}

func TestAnEmptyPatchChangesNothing(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio8), session.Confirm{})
	rules := h.state.Rules()
	for name, body := range testkit.Saved(" {\n}\n") {
		a, err := session.ParseN5("a", body)
		require.NoError(t, err, name)
		assert.Equal(t, session.Decision{Default: h.state.Default()}, h.step(a), name)
		assert.Equal(t, rules, h.state.Rules(), name)
	}
}

func TestThirdPartyBodies(t *testing.T) {
	for name, want := range map[string][]string{
		"n5-open5gs-voice.json":  {"a/0 QCI 1, 100800 bps, 100800 bps"},
		"n5-free5gc-audio.json":  {"a/1 QCI 1, 400 Mbps, 400 Mbps"},
		"n5-agartala-video.json": {"a/0 QCI 1, 256 Kbps, 256 Kbps", "a/1 QCI 2, 2176 Kbps, 2176 Kbps"},
	} {
		a, err := session.ParseN5("a", testkit.Sample(t, "..", name))
		require.NoError(t, err)
		var got []string
		for _, r := range newHost(t, baseConfig()).step(a).Install {
			got = append(got, fmt.Sprintf("%s QCI %d, %s, %s", r.ID, r.QoS.QCI, r.Uplink, r.Downlink))
		}
		assert.Equal(t, want, got, name)
	}
}

// checkParsed asserts that a parser's result is an event that a step takes, or
// that one of the two refuses it properly.
func checkParsed(t *testing.T, h *host, e session.Event, err error) {
	t.Helper()
	if err == nil {
		_, _, err = h.state.Step(h.policy, e)
	}
	if err != nil && !errors.Is(err, session.ErrLimit) && !errors.Is(err, session.ErrNotAuthorized) {
		require.ErrorIs(t, err, session.ErrInvalid)
		require.NotContains(t, err.Error(), "\n")
	}
}

func FuzzParseN5(f *testing.F) {
	f.Add([]byte(fullBody))
	h := newHost(f, baseConfig())
	h.step(ptt("a", arp.Prio8))
	f.Fuzz(func(t *testing.T, body []byte) {
		a, err := session.ParseN5("a", body)
		checkParsed(t, h, a, err)
	})
}
