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
	"github.com/pccprio/pccprio/internal/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

const fullBody = `{"ascRespData": {}, "ascReqData": {
	"mpsId": "a", "mcsId": "b", "mcpttId": "c", "mcVideoId": "d", "gcsId": "e", "afAppId": null, "resPrio": "prio_2",
	"preemptControlInfo": "HIGHEST_BW", "mpsAction": "ENABLE_MPS_FOR_DTS", "notifUri": 7,
	"medComponents": {
		"x": {"medCompN": "4", "fStatus": "ENABLED-UPLINK", "afAppId": "f", "qosReference": "g", "medType": " Audio ",
			"resPrio": "PRIO_3", "preemptCap": "may_preempt", "preemptVuln": "PREEMPTABLE", "prioSharingInd": "ENABLED",
			"prioSharingClass": "high", "marBwUl": "64kbps", "marBwDl": null, "medSubComps": {
				"1": {"fNum": 1, "flowUsage": "AF_SIGNALLING", "marBwUl": "1 bps", "marBwDl": "2 bps"},
				"2": null,
				"3": {"fStatus": "REMOVED", "flowUsage": "RTCP"}}},
		"y": null,
		"z": {"fStatus": "REMOVED", "medType": "HAPTICS", "resPrio": "", "marBwUl": "", "prioSharingInd": "DISABLED", "medSubComps": null}}}}
`

func TestParseN5EqualsTheValueBuiltByHand(t *testing.T) {
	want := session.Authorize{
		AF: "af", MPSID: session.Set("a"), MCSID: session.Set("b"), MCPTTID: session.Set("c"), MCVideoID: session.Set("d"),
		GCSID: session.Set("e"), AFAppID: session.Clear[string](), ResPrio: session.Set(arp.Prio2),
		PreemptControlInfo: session.Set(preempt.HighestBW), MPSAction: mps.EnableDTS,
		Components: []session.Component{
			{
				Key: "x", Number: 4, AFAppID: session.Set("f"), QoSReference: session.Set("g"), MediaType: session.Set(arp.Audio),
				ResPrio: session.Set(arp.Prio3), PreemptCap: session.Set(arp.MayPreempt), PreemptVuln: session.Set(arp.Preemptable),
				PrioSharing: session.Set(true), PrioSharingClass: session.Set[sharing.Class]("high"),
				Uplink: session.Set(64 * arp.Kbps), Downlink: session.Clear[arp.BitRate](),
				SubComponents: []session.SubComponent{
					{Key: "1", Number: 1, Signalling: session.Set(true), Uplink: session.Set(arp.Bps), Downlink: session.Set(2 * arp.Bps)},
					{Key: "2", Remove: true},
					{Key: "3", Remove: true, Signalling: session.Set(false)},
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
		`<html>`: "not JSON",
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
		{`{"marBwUl": "0 bps"}`, "0 bps 2 Kbps"},
		{`{"marBwUl": null, "medSubComps": {"1": {"marBwDl": "8 Kbps"}}}`, "5 Kbps 8 Kbps"},
		{`{"medSubComps": {"1": null, "9": null}}`, "4 Kbps 0 bps"},
		{`{"medSubComps": null}`, "0 bps 0 bps"},
	} {
		r := h.step(h.n5("a", `{"medComponents": {"1": `+c.delta+`}}`)).Install[0]
		assert.Equal(t, c.want, fmt.Sprint(r.Uplink, r.Downlink), c.delta)
	}
	assert.Equal(t, []string{"remove a/1"}, actions(h.step(h.n5("a", `{"medComponents": null}`))))
}

func TestThirdPartyBodies(t *testing.T) {
	for name, want := range map[string][]string{
		"n5-open5gs-voice.json":  {"a/0 QCI 1, 96 Kbps, 96 Kbps"},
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
