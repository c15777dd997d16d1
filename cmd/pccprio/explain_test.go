package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func explain(t *testing.T, stdin string, args ...string) []explanation {
	t.Helper()
	s, stdout, stderr := pccprio(stdin, append([]string{"explain", "-json"}, args...)...)
	require.Equal(t, success, s, stderr)
	return lines[explanation](t, stdout)
}

func TestExplainTellsWhyEachRowLost(t *testing.T) {
	all := explain(t, withRows(
		"{name: voice, match: {medType: [AUDIO]}, 5qi: 1, arp: 10}",
		"{name: top, match: {mpsId: [GETS], minResPrio: PRIO_13, roaming: true}, arp: 2}",
		"{name: gets, match: {mpsId: [GETS]}, arp: 5}",
		"{name: wps, match: {mpsId: [WPS]}, arp: 4}",
	), "-", "-mpsId", "GETS", "-resPrio", "PRIO_12", "-medType", "audio")
	voice, gets := rowRef{0, "voice", 4}, rowRef{2, "gets", 6}
	assert.Equal(t, []explanation{{
		Component: "1", QoS: testkit.QoS(1, "5"), Provisioned: testkit.QoS(1, "5"), MPS: true,
		QCIFrom: origin{voice, arp.ByOtherMatch}, ARPFrom: origin{gets, arp.ByMPSID},
		Rows: []verdict{
			{rowRef: rowRef{1, "top", 5}, Failed: []table.Failure{
				{Key: "minResPrio", Wanted: "PRIO_13 or better", Got: "PRIO_12"}, {Key: "roaming", Wanted: "true", Got: "false"},
			}},
			{rowRef: gets, Won: []string{"arp", "mps"}},
			{rowRef: rowRef{3, "wps", 7}, Failed: []table.Failure{{Key: "mpsId", Wanted: `"WPS"`, Got: `"GETS"`}}},
			{rowRef: voice, Won: []string{"5qi"}, OutrankedBy: map[string]rowRef{"arp": gets}},
		},
	}}, all)
}

func TestExplainABody(t *testing.T) {
	const body = `
ascReqData:
  mpsId: GETS
  mpsAction: AUTHORIZE_AND_ENABLE_MPS_FOR_DTS
  medComponents:
    1: {medCompN: 1, medType: VIDEO, resPrio: PRIO_16}
    2: {medCompN: 2, medSubComps: {1: {flowUsage: AF_SIGNALLING}}}`
	all := explain(t, body, mpsYAML, "-")
	require.Len(t, all, 2)
	assert.Equal(t, testkit.QoS(2, "2/MAY_PREEMPT/NOT_PREEMPTABLE"), all[0].QoS)
	assert.Equal(t, testkit.QoS(5, "6/MAY_PREEMPT/NOT_PREEMPTABLE"), all[1].QoS)
	assert.Equal(t, testkit.QoS(5, "2/MAY_PREEMPT/NOT_PREEMPTABLE"), all[1].Provisioned, "the floor lifts signalling")
	_, stdout, _ := pccprio(body, "explain", mpsYAML, "-")
	assert.Equal(t, 1, strings.Count(stdout, "or the floor"))

	_, stdout, _ = pccprio(`{"ascReqData": {"servUrn": "sos"}}`, "explain", volte, "-")
	assert.Contains(t, stdout, "the AF session, which has no component: 5QI 9, ARP 7/")
}

func TestExplainRefusesABadBodyOrPolicy(t *testing.T) {
	for body, want := range map[string]string{
		`{"mpsId": "x"}`:                          ":1:1: error: ascReqData: is required",
		"ascReqData:\n  resPrio: 3":               ":2:12: error: ascReqData.resPrio",
		"ascReqData: {}\nfacts: {apn: ims}":       "error: facts.apn: unknown member",
		"ascReqData: {}\nfacts: {plmn: 1}":        ":2:15: error: facts.plmn",
		"ascReqData: {}\nroaming: abroad":         ":2:10: error: roaming",
		"ascReqData:\n  mpsId: " + longerThanAnID: ":2:10: error: ascReqData.mpsId",
	} {
		s, stdout, stderr := pccprio(body, "explain", volte, "-")
		assert.Equal(t, badInput, s)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
	_, _, stderr := pccprio(withRows("{5qi: x}", "{arp: y}"), "explain", "-", "-emergency")
	findings(t, stderr, "4:11: error", "5:11: error")
	_, _, stderr = pccprio("", "explain", policies+"volte.json", "-emergency")
	assert.Contains(t, stderr, "it is a scenario, and this takes a session policy")
}

var longerThanAnID = strings.Repeat("x", 257)

func TestExplainWhoAsksAndARefusal(t *testing.T) {
	const safety = policies + "public-safety.yaml"
	call := []string{safety, "-mcpttId", "ptt", "-medType", "AUDIO", "-category", "primary"}
	assert.Equal(t, testkit.QoS(65, "4/MAY_PREEMPT"), explain(t, "", append(call, "-peer", "mcx")...)[0].QoS)
	const body = `{"ascReqData": {"mcpttId": "ptt"}, "peer": "mcx", "facts": {"category": "primary"}}`
	assert.EqualValues(t, 6, explain(t, body, safety, "-", "-category", "extended")[0].QoS.ARP.Level(), "a flag has the last word")

	refused := explain(t, "", call...)[0]
	require.NotNil(t, refused.BarredBy)
	assert.Equal(t, "other mcptt", refused.BarredBy.Name)
	assert.Equal(t, [2]arp.QoS{testkit.QoS(1, "8/MAY_PREEMPT"), {}}, [2]arp.QoS{refused.QoS, refused.Provisioned})
	_, stdout, _ := pccprio("", append([]string{"explain"}, call...)...)
	assert.Regexp(t, `(?s)NOT_AUTHORIZED.*won .*"other mcptt" +refuses it\n.*"mcptt voice" +a barred request loses`, stdout)
	_, stdout, _ = pccprio("", append([]string{"explain", "-emergency"}, call...)...)
	assert.NotContains(t, stdout, "NOT_AUTHORIZED")
}
