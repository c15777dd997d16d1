package sbi_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// post creates an AF session under a new name, some time after the tests' usual one.
func (p *pcf) post(id, body string, after time.Duration) sbi.Response {
	input := sbi.Read(sbi.Request{Method: "POST", Path: appSessions, Body: []byte(body), NewID: id})
	p.conversation, p.out, _ = p.conversation.Handle(p.policy, time.Unix(2e9, 0).Add(after), input)
	return endpoint.Answer(p.out)
}

func TestARepeatedCreateMakesNoSecondCall(t *testing.T) {
	call := create(`"mcpttId": "a", ` + audio)
	for name, c := range map[string]struct {
		first, second string
		after         time.Duration
		patch         bool
		want          string
	}{
		"the same":       {call, call, time.Minute, false, "af"},
		"written anew":   {call, create(audio + `,"mcpttId":"a"`), 0, false, "af"},
		"too late":       {call, call, time.Minute + time.Millisecond, false, "new"},
		"changed since":  {call, call, 0, true, "new"},
		"other ports":    {call, strings.Replace(call, "5004", "5040", 1), 0, false, "new"},
		"another URI":    {call, strings.Replace(call, "token=1", "token=2", 1), 0, false, "new"},
		"no description": {create(none), create(none), 0, false, "new"},
	} {
		p := opened(t, none)
		first := p.post("af", c.first, 0)
		if c.patch {
			p.expect(200, "PATCH", appSessions+"/af", `{}`)
		}
		second := p.post("new", c.second, c.after)
		assert.Equal(t, root+appSessions+"/"+c.want, second.Location, name)
		assert.Equal(t, c.want == "af", assert.ObjectsAreEqual(first, second), name)
		assert.Equal(t, c.want == "af", len(p.conversation.State().AFSessions()) == 1, name)
	}
}

func TestASecondAFSessionWithAChargingIDIsRefused(t *testing.T) {
	p, call := opened(t, none), create(`"afChargId": "icid"`)
	require.EqualValues(t, 201, p.post("a", call, 0).Status)
	assert.Equal(t, `"DUPLICATED_AF_SESSION"`, member(t, p.post("b", call, 0).Body, "cause"))
	assert.EqualValues(t, 201, p.post("c", strings.Replace(call, "token=1", "token=2", 1), 0).Status)
	assert.EqualValues(t, 201, p.post("d", create(`"afChargId": "icid", "servUrn": "sos"`), 0).Status)
}

func TestAReadHasTheRequestWithItsPatches(t *testing.T) {
	p := opened(t, none)
	p.expect(201, "POST", appSessions, create(`"own": {"a": 1, "b\"": [null]}, "mcpttId": "x", "evSubsc": {"notifUri": "http://127.0.0.1:1/old"}`))
	p.expect(200, "PATCH", appSessions+"/af", `{"ascReqData": {"own": {"a": null, "c": {"d": null}}, "mcpttId": null, "medComponents": {"1": null}}}`)
	p.expect(201, "PUT", appSessions+"/af/events-subscription", `{"events": [{"event": "PLMN_CHG"}]}`)
	read := func() string {
		return `{"ascReqData":` + member(t, p.expect(200, "GET", appSessions+"/af", "").Body, "ascReqData") + "}"
	}
	assert.JSONEq(t, create(`"own": {"b\"": [null], "c": {}}, "evSubsc": {"events": [{"event": "PLMN_CHG"}]}`), read())
	p.expect(200, "PATCH", appSessions+"/af", `{"ascReqData": {"long": "`+strings.Repeat("x", 16<<10)+`"}}`)
	assert.JSONEq(t, create(none), read())
}

func TestATrafficClassGoesWithItsFilters(t *testing.T) {
	flow := func(members string) string {
		return `"medComponents": {"1": {"medSubComps": {"1": {` + members + `}}}}`
	}
	p := opened(t, none)
	p.expect(201, "POST", appSessions, create(flow(`"tosTrCl": "b8fc"`)))
	for _, c := range []struct{ patch, want string }{
		{`"fDescs": ["permit out 50 from any to any"]`, `,"tosTrafficClass":"B8FC"`}, {`"tosTrCl": "28FC"`, `,"tosTrafficClass":"28FC"`}, {`"tosTrCl": null`, ""},
	} {
		p.expect(200, "PATCH", appSessions+"/af", `{"ascReqData": {`+flow(c.patch)+`}}`)
		assert.Contains(t, string(p.taken().Body), `"permit out 50 from any to assigned"`+c.want+`,"flowDirection"`)
	}
	assert.Contains(t, string(p.expect(400, "PATCH", appSessions+"/af", `{"ascReqData": {`+flow(`"tosTrCl": "B8"`)+`}}`).Body), "medSubComps.1.tosTrCl")
}

func TestAUEsRequestIsRefusedUnlessTheHostTakesItOn(t *testing.T) {
	const wish = `"ueInitResReq": {"ruleOp": "CREATE_PCC_RULE"}`
	p := opened(t, none)
	p.call(`"mcpttId": "a", ` + audio)
	r := p.expect(403, "POST", policies+"/sm/update", `{`+wish+`, "ruleReports": [{"pccRuleIds": ["af/x"], "ruleStatus": "INACTIVE"}]}`)
	assert.Equal(t, `"ERROR_TRAFFIC_MAPPING_INFO_REJECTED"`, member(t, r.Body, "cause"))
	assert.Contains(t, string(p.taken().Body), `"priorityLevel":12`, "what the report causes goes in a message of its own")
	p.handle(wire.TakeOn(sbi.Read(sbi.Request{Method: "POST", Path: policies + "/sm/update", Body: []byte(`{` + wish + `}`)})))
	assert.EqualValues(t, 200, endpoint.Answer(p.out).Status)
}

func TestTheAMBRIsHeldToTheVisitedNetworks(t *testing.T) {
	p := newPCF(t, wire.Config{})
	r := p.expect(201, "POST", policies, `{"notificationUri": "http://127.0.0.1:1/smf", "qosFlowUsage": "IMS_SIG",
		"subsSessAmbr": {"uplink": "9 Mbps", "downlink": "9 Mbps"}, "vplmnQos": {"sessionAmbr": {"uplink": "1 Mbps", "downlink": "20 Mbps"}}}`)
	assert.Contains(t, string(r.Body), `"authSessAmbr":{"uplink":"1 Mbps","downlink":"9 Mbps"}`)
	assert.Equal(t, `"IMS_SIG"`, member(t, r.Body, "qosFlowUsage"))
	assert.Contains(t, string(p.update(`{"vplmnQosNotApp": true}`).Body), `"authSessAmbr":{"uplink":"9 Mbps","downlink":"9 Mbps"}`)
}

func TestAnAFHearsOfANewNetworkAndAccess(t *testing.T) {
	p := opened(t, `"accessType": "3GPP_ACCESS", "ratType": "NR", "dnn": "ims", "sliceInfo": {"sst": 1, "sd": "00000A"}, "servingNetwork": {"mcc": "001", "mnc": "01"}`)
	p.expect(201, "POST", appSessions, create(`"evSubsc": {"events": [{"event": "PLMN_CHG"}, {"event": "ACCESS_TYPE_CHANGE"}]}`))
	p.update(`{"accessType": "3GPP_ACCESS", "servingNetwork": {"mcc": "001", "mnc": "01"}}`)
	assert.Empty(t, p.out.Send)
	p.update(`{"accessType": "NON_3GPP_ACCESS", "ratType": "WLAN", "servingNetwork": {"mcc": "001", "mnc": "002"}}`)
	require.Len(t, p.conversation.Unanswered(), 2)
	const head = `{"evSubsUri": "` + resource + `/events-subscription", "evNotifs": [{"event": `
	assert.JSONEq(t, head+`"PLMN_CHG"}], "plmnId": {"mcc": "001", "mnc": "002"}}`, string(endpoint.Callback(p.out.Send[0]).Body))
	assert.JSONEq(t, head+`"ACCESS_TYPE_CHANGE"}], "accessType": "NON_3GPP_ACCESS", "ratType": "WLAN"}`, string(endpoint.Callback(p.out.Send[1]).Body))
	s := p.conversation.State().Setup()
	assert.Equal(t, []string{"ims", "1-00000a", "001002", "WLAN"}, []string{s.DNN, s.Slice, s.PLMN, s.RATType})
	p.update(`{"accessType": "3GPP_ACCESS"}`)
	assert.Empty(t, p.conversation.State().Setup().RATType, "WLAN is of the other access")
}

func TestAnInvalidSUPIIsGivenToNobody(t *testing.T) {
	p := opened(t, `"supi": "imsi-001010000000001", "invalidSupi": true, "pei": "imeisv-0000000000000001"`)
	r := p.expect(201, "POST", appSessions, create(all+`, "servUrn": "sos", "afReqData": "UE_IDENTITY"`))
	assert.Contains(t, string(r.Body), `"ueIds":[{"pei":"imeisv-0000000000000001"}]`)
}

func TestWithNumericIDsEveryIDIsANumber(t *testing.T) {
	p := newPCF(t, wire.Config{NumericIDs: true})
	p.expect(201, "POST", policies, `{"notificationUri": "http://127.0.0.1:1/smf", "ipv4Address": "192.0.2.7"}`)
	body := string(p.call(audio).Body)
	for _, want := range []string{`"pccRuleId":"2"`, `"qosId":"2"`, `"tcId":"2"`, `"packFiltId":"1"`, `"refPccRuleIds":["2"]`} {
		assert.Contains(t, body, want)
	}
}
