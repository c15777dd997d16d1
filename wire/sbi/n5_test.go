package sbi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

const (
	resource   = root + appSessions + "/af"
	ngapCause0 = `"ranNasRelCauses": [{"ngApCause": {"group": 0, "value": 0}}]`
	subscribed = `"evSubsc": {"events": [{"event": "QOS_NOTIF"}, {"event": "failed_resources_allocation"}, {"event": "RAN_NAS_CAUSE"}]}`
)

func TestCreateUpdateAndDelete(t *testing.T) {
	answer := `{"ascRespData": {"suppFeat": "10020000018002f54"}, ` + create(all)[1:] // 3, 5, 7, 9 to 12, 14, 28, 29, 54 and 65
	p := opened(t, none)
	r := p.expect(201, "POST", appSessions, create(all))
	assert.Equal(t, resource, r.Location)
	assert.JSONEq(t, answer, string(r.Body))
	assert.JSONEq(t, answer, string(p.expect(200, "PATCH", appSessions+"/af", `{}`).Body))
	assert.JSONEq(t, answer, string(p.expect(200, "GET", appSessions+"/af", "").Body))
	assert.Zero(t, p.expect(204, "POST", appSessions+"/af/delete", "junk").Body)
	for _, method := range []string{"PATCH", "GET"} {
		r = p.expect(404, method, appSessions+"/af", create(audio))
		assert.Equal(t, `"APPLICATION_SESSION_CONTEXT_NOT_FOUND"`, member(t, r.Body, "cause"))
	}
	assert.Empty(t, p.conversation.State().Rules())
}

func TestZerosAreWrittenInANotification(t *testing.T) {
	const lost = `{"ruleReports": [{"pccRuleIds": ["af/x"], "ruleStatus": "INACTIVE", "ranNasRelCauses": [7, {"ngApCause": {"group": 0, "value": 0}}]}]}`
	p := opened(t, none)
	p.call(all + `, ` + subscribed + `, ` + twoComponents)
	p.update(lost)
	assertCallback(t, p.taken(), "http://127.0.0.1:1/af/notify?token=1", `{"evSubsUri": "`+resource+`/events-subscription",
		"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION", "flows": [{"medCompN": 0, "contVers": [0]}]}, {"event": "RAN_NAS_CAUSE"}], `+ngapCause0+`,
		"failedResourcAllocReports": [{"mcResourcStatus": "INACTIVE", "flows": [{"medCompN": 0, "contVers": [0]}]}]}`)

	p = opened(t, none)
	p.call(subscribed + `, ` + twoComponents)
	p.update(lost)
	assertCallback(t, p.taken(), "http://127.0.0.1:1/af/notify?token=1", `{"evSubsUri": "`+resource+`/events-subscription",
		"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION", "flows": [{"medCompN": 0}]}],
		"failedResourcAllocReports": [{"mcResourcStatus": "INACTIVE", "flows": [{"medCompN": 0}]}]}`)
}

func TestTheSignallingPathIsFlowZero(t *testing.T) {
	p := opened(t, none)
	p.call(subscribed + `, "medComponents": {"0": {"medSubComps": {"0": {"fNum": 0, "flowUsage": "AF_SIGNALLING"}}}},
		"mpsAction": "ENABLE_MPS_FOR_DTS"`)
	p.handle(wire.SetRule{
		Rule:         session.SetRule{ID: "sip", QoS: testkit.QoS(5, "9"), Signalling: true},
		Descriptions: session.NewFlowDescriptions("permit out ip from any to any"),
	})
	p.taken()
	p.update(`{"ruleReports": [{"pccRuleIds": ["sip"], "ruleStatus": "INACTIVE"}]}`)
	assert.JSONEq(t, `{"evSubsUri": "`+resource+`/events-subscription",
		"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION", "flows": [{"medCompN": 0, "fNums": [0]}]}]}`, string(p.taken().Body))
}

func TestTerminationAndTheDeleteThatFollows(t *testing.T) {
	const causes = `{"evsNotif": {"evSubsUri": "` + resource + `/events-subscription", "evNotifs": [{"event": "RAN_NAS_CAUSE"}], ` + ngapCause0 + `}}`
	for _, c := range []struct{ af, end, cause, deletion, answer string }{
		{none, "junk", "PDU_SESSION_TERMINATION", "", ""},
		{all, `{"pduSessRelCause": "PS_TO_CS_HO", ` + ngapCause0 + `}`, "PS_TO_CS_HO", `{"events": [{"event": "USAGE_REPORT"}]}`, causes},
		{none + ", " + subscribed, `{"pduSessRelCause": "PS_TO_CS_HO", ` + ngapCause0 + `}`, "ALL_SDF_DEACTIVATION", "", ""},
		{all + ", " + subscribed, `{` + ngapCause0 + `}`, "PDU_SESSION_TERMINATION", "", causes},
		{all, `{` + ngapCause0 + `}`, "PDU_SESSION_TERMINATION", `{"events": [{"event": "RAN_NAS_CAUSE"}]}`, causes},
	} {
		p := opened(t, none)
		p.call(c.af + `, ` + audio)
		p.expect(204, "POST", policies+"/sm/delete", c.end)
		assertCallback(t, p.taken(), "http://127.0.0.1:1/af/terminate?token=1", `{"resUri": "`+resource+`", "termCause": "`+c.cause+`"}`)
		p.expect(404, "GET", policies+"/sm", "")
		if c.answer == "" {
			p.expect(204, "POST", appSessions+"/af/delete", c.deletion)
		} else {
			assert.JSONEq(t, c.answer, string(p.expect(200, "POST", appSessions+"/af/delete", c.deletion).Body))
		}
	}
}

func TestTheEventsSubscription(t *testing.T) {
	const path, once = appSessions + "/af/events-subscription", `{"event": "SUCCESSFUL_RESOURCES_ALLOCATION", "notifMethod": "ONE_TIME"}`
	const body = `{"events": [` + once + `, {"event": "FAILED_RESOURCES_ALLOCATION"}], "notifUri": "http://127.0.0.1:1/events"}`
	report := func(p *pcf, id, status string) int {
		p.update(`{"ruleReports": [{"pccRuleIds": ["af/` + id + `"], "ruleStatus": "` + status + `"}]}`)
		return len(p.out.Send)
	}
	p := opened(t, none)
	p.expect(404, "PUT", path, body)
	p.call(twoComponents)
	r := p.expect(201, "PUT", path, body)
	assert.Equal(t, root+path, r.Location)
	assert.JSONEq(t, body, string(r.Body))
	assert.JSONEq(t, body, string(p.expect(200, "PUT", path, body).Body))
	p.expect(200, "PATCH", appSessions+"/af", `{"ascReqData": {"evSubsc": {}}}`)
	require.Equal(t, 1, report(p, "x", "ACTIVE"))
	assert.Equal(t, "http://127.0.0.1:1/events/notify", p.taken().URI)
	assert.Zero(t, report(p, "y", "ACTIVE"), "it was for once")

	for _, end := range [][3]string{{"DELETE", path, ""}, {"PATCH", appSessions + "/af", `{"ascReqData": {"evSubsc": null}}`}} {
		p = opened(t, none)
		p.call(subscribed + ", " + twoComponents)
		require.Less(t, int(p.do(end[0], end[1], end[2]).Status), 300)
		assert.Zero(t, report(p, "x", "INACTIVE"))
	}

	p = opened(t, none)
	p.call(`"evSubsc": {"events": [{"event": "FAILED_RESOURCES_ALLOCATION", "notifMethod": "ONE_TIME"}]}, ` + twoComponents)
	assert.Equal(t, 1, report(p, "x", "INACTIVE"))
	p.expect(201, "PUT", path, body)
}

func TestOnlyAnEmergencyAFThatAsksGetsTheIdentities(t *testing.T) {
	const urn, asks = `"servUrn": "urn:service:sos.fire", `, `"afReqData": "UE_IDENTITY", `
	for members, want := range map[string]string{
		urn + asks + all:  `[{"supi":"imsi-001010000000001","gpsi":"msisdn-15550100","pei":"imei-000000000000000"}]`,
		urn + asks + none: "", urn + all: "", asks + all: "",
	} {
		p := newPCF(t, wire.Config{})
		p.expect(201, "POST", policies, `{`+context+`}`)
		assert.Equal(t, want, member(t, p.expect(201, "POST", appSessions, create(members)).Body, "ascRespData", "ueIds"))
	}
}

func TestBindingByWhatBothSidesGive(t *testing.T) {
	for members, binds := range map[string]bool{
		`"ipDomain": "east", "sliceInfo": {"sst": 1, "sd": "0000AA"}, "gpsi": "msisdn-15550100"`: true,
		`"supi": "nai-a@example", "gpsi": "extid-a@example", "sliceInfo": {"sst": 0}, "dnn": ""`: true,
		`"ipDomain": "west"`: false, `"sliceInfo": {"sst": 1}`: false, `"gpsi": "msisdn-15550101"`: false,
	} {
		p := newPCF(t, wire.Config{})
		p.expect(201, "POST", policies, `{`+context+`}`)
		assert.Equal(t, binds, p.do("POST", appSessions, create(members)).Status == 201, members)
	}
	opened(t, `"sliceInfo": {"sst": 1, "sd": "FFFFFF"}`).expect(201, "POST", appSessions, create(`"sliceInfo": {"sst": 1}`))
}

func TestAPeersTextStaysText(t *testing.T) {
	const key = `~ \"\\\u0000\u007f\u009b\u202e\ud83d\ude92`
	sent := opened(t, none).call(strings.Replace(audio, `"x"`, `"`+key+`"`, 1))
	assert.Contains(t, string(sent.Body), `"pccRuleId":"af/`+key+`"`)
	assert.NotEmpty(t, member(t, sent.Body, "smPolicyDecision", "qosDecs", "af/~ \"\\\x00\x7f\u009b\u202e\U0001f692"))
}
