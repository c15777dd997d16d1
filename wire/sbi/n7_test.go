package sbi_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

const (
	arp12   = `{"priorityLevel": 12, "preemptCap": "NOT_PREEMPT", "preemptVuln": "PREEMPTABLE"}`
	context = `"supi": "imsi-001010000000001", "gpsi": "msisdn-15550100", "pei": "imei-000000000000000", "pduSessionId": 5,
		"pduSessionType": "IPV4V6", "dnn": "ims", "ipDomain": "east", "sliceInfo": {"sst": 1, "sd": "0000aa"},
		"notificationUri": "http://127.0.0.1:1/smf", "ipv4Address": "192.0.2.7", "ipv6AddressPrefix": "2001:db8::/64"`
)

func TestCreateAndGet(t *testing.T) {
	p := newPCF(t, wire.Config{})
	r := p.expect(201, "POST", policies, `{`+context+`, `+all+`, "subsSessAmbr": {"uplink": "1 Gbps", "downlink": "2.5 Gbps"},
		"subsDefQos": {"5qi": 8, "arp": {"priorityLevel": 12, "preemptCap": "", "preemptVuln": ""}, "priorityLevel": 80, "later": 1},
		"multiIpv6Prefixes": ["2001:db8:1::/64"]}`)
	// The features are 7, 8, 11, 17, 28, 49, 56 and 93.
	const decision = `{"sessRules": {"default": {"sessRuleId": "default", "authDefQos": {"5qi": 8, "arp": ` + arp12 + `, "priorityLevel": 80},
		"authSessAmbr": {"uplink": "1 Gbps", "downlink": "2500 Mbps"}}}, "suppFeat": "1000000000810000080104c0",
		"policyCtrlReqTriggers": ["SUCC_RES_ALLO", "PLMN_CH", "DEF_QOS_CH", "SE_AMBR_CH", "AC_TY_CH", "RAT_TY_CH", "VPLMN_QOS_CH", "SUCC_QOS_UPDATE"]}`
	assert.JSONEq(t, decision, string(r.Body))
	assert.Equal(t, root+policies+"/sm", r.Location)
	assert.Equal(t, "application/json", r.ContentType)
	assert.JSONEq(t, `{"context": {`+context+`}, "policy": `+decision+`}`, string(p.expect(200, "GET", "/pcf"+policies+"/sm/", "").Body))
}

func TestACreateWithoutFeaturesArmsTheDefaultQoS(t *testing.T) {
	r := newPCF(t, wire.Config{}).expect(201, "POST", policies, `{"notificationUri": "HTTPS://127.0.0.1:1"}`)
	assert.JSONEq(t, `{"sessRules": {"default": {"sessRuleId": "default", "authDefQos": {"5qi": 9, "arp": `+arp12+`}}},
		"policyCtrlReqTriggers": ["SUCC_RES_ALLO", "PLMN_CH", "DEF_QOS_CH", "SE_AMBR_CH", "AC_TY_CH", "RAT_TY_CH"], "suppFeat": "0"}`, string(r.Body))
}

func TestTheHostsAMBRStands(t *testing.T) {
	const subscribed = `"subsSessAmbr": {"uplink": "1 Mbps", "downlink": "2 Mbps"}`
	const answer = `{"sessRules": {"default": {"sessRuleId": "default", "authSessAmbr": {"uplink": "%s", "downlink": "%s"}}}}`
	assert.JSONEq(t, fmt.Sprintf(answer, "1 Mbps", "2 Mbps"), string(opened(t, none).update(`{`+subscribed+`}`).Body))

	p := newPCF(t, wire.Config{})
	open := sbi.Read(sbi.Request{Method: "POST", Path: policies, NewID: "sm", Body: []byte(`{` + context + `, ` + subscribed + `}`)}).(*wire.Open)
	assert.Equal(t, []string{"imsi-001010000000001", "ims", "east"}, []string{open.SUPI, open.DNN, open.IPDomain})
	open.UplinkAMBR, open.DownlinkAMBR = 3*arp.Kbps, 4*arp.Kbps
	p.handle(open)
	assert.Contains(t, string(endpoint.Answer(p.out).Body), `"3 Kbps"`)
	assert.JSONEq(t, fmt.Sprintf(answer, "3 Kbps", "4 Kbps"), string(p.update(`{`+subscribed+`}`).Body))
}

func TestARuleComesAndGoes(t *testing.T) {
	const arp2 = `{"priorityLevel": 2, "preemptCap": "MAY_PREEMPT", "preemptVuln": "NOT_PREEMPTABLE"}`
	p := opened(t, all)
	sent := p.call(`"mcpttId": "x", ` + audio)
	assertCallback(t, sent, "http://127.0.0.1:1/smf/update", `{"resourceUri": "`+root+policies+`/sm", "smPolicyDecision": {
		"sessRules": {"default": {"sessRuleId": "default", "authDefQos": {"5qi": 9, "priorityLevel": null,
			"arp": {"priorityLevel": 2, "preemptCap": "MAY_PREEMPT", "preemptVuln": "PREEMPTABLE"}}}},
		"pccRules": {"af/x": {"pccRuleId": "af/x", "contVer": 1, "precedence": 9, "refQosData": ["af/x"], "refTcData": ["af/x"],
			"flowInfos": [{"flowDescription": "permit out 17 from any to 192.0.2.7 5004", "flowDirection": "UPLINK"}]}},
		"qosDecs": {"af/x": {"qosId": "af/x", "5qi": 65, "arp": `+arp2+`, "priorityLevel": 7, "defQosFlowIndication": false,
			"maxbrUl": "24 Kbps", "maxbrDl": "1500 bps", "gbrUl": "24 Kbps", "gbrDl": "1500 bps"}},
		"traffContDecs": {"af/x": {"tcId": "af/x", "flowStatus": "ENABLED"}},
		"lastReqRuleData": [{"refPccRuleIds": ["af/x"], "reqData": ["SUCC_RES_ALLO"]}]}}`)
	assert.Equal(t, "SBI 2, DRMP 1", sent.Priority.String())

	r := p.expect(200, "PATCH", appSessions+"/af", `{"ascReqData": {"mcpttId": null, "medComponents": {"x": {"medType": "DATA", "marBwUl": null, "marBwDl": null}}}}`)
	assert.Equal(t, sent.Priority, r.Priority)
	assert.JSONEq(t, `{"af/x": {"qosId": "af/x", "5qi": 9, "arp": `+arp12+`, "priorityLevel": null, "defQosFlowIndication": false,
		"maxbrUl": null, "maxbrDl": null, "gbrUl": null, "gbrDl": null}}`, member(t, p.taken().Body, "smPolicyDecision", "qosDecs"))
	assert.NotContains(t, string(p.expect(200, "GET", policies+"/sm", "").Body), "null")

	p.expect(204, "POST", appSessions+"/af/delete", "")
	assert.JSONEq(t, `{"pccRules": {"af/x": null}, "qosDecs": {"af/x": null}, "traffContDecs": {"af/x": null}}`, member(t, p.taken().Body, "smPolicyDecision"))
}

func member(t *testing.T, body []byte, path ...string) string {
	t.Helper()
	for _, name := range path {
		var members map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(body, &members))
		body = members[name]
	}
	return string(body)
}

func TestMembersGoOnlyUnderTheirFeatures(t *testing.T) {
	const sip = `"medComponents": {"0": {}, "1": {"medSubComps": {"1": {"fNum": 1, "flowUsage": "AF_SIGNALLING", "afSigProtocol": "SIP",
		"fDescs": ["permit out 17 from any to any 5060"]}, "2": {"afSigProtocol": null}}}}`
	for features, want := range map[string][2]string{none: {"", ""}, `"suppFeat": "480"`: {"1", `"SIP"`}} {
		rule := []byte(member(t, opened(t, features).call(sip).Body, "smPolicyDecision", "pccRules", "af/1"))
		assert.Equal(t, want, [2]string{member(t, rule, "contVer"), member(t, rule, "afSigProtocol")})
	}
}

func TestTheDataOfALostRuleIsForgotten(t *testing.T) {
	p := opened(t, all)
	p.call(twoComponents)
	assert.JSONEq(t, `{"qosDecs": {"af/x": null}, "traffContDecs": {"af/x": null}}`,
		string(p.update(`{"ruleReports": [{"pccRuleIds": ["af/x"], "ruleStatus": "INACTIVE"}]}`).Body))
	assert.JSONEq(t, `{}`, string(p.update(`{"accessType": "3GPP_ACCESS"}`).Body))
}

func TestTheVisitedNetworksLimit(t *testing.T) {
	const limit = `"vplmnQos": {"arp": {"priorityLevel": 14}, "sessionAmbr": {}}`
	level := func(p *pcf) arp.Level { return p.conversation.State().Default().QoS.ARP.Level() }
	p := opened(t, limit)
	assert.EqualValues(t, 14, level(p))
	assert.True(t, p.conversation.State().Setup().Roaming)
	p.update(`{"vplmnQosNotApp": true}`)
	assert.EqualValues(t, 12, level(p))
	assert.False(t, p.conversation.State().Setup().Roaming)

	p = newPCF(t, wire.Config{HomePLMNs: []string{"00101"}})
	p.expect(201, "POST", policies, `{`+context+`, "servingNetwork": {"mcc": "001", "mnc": "02"}, `+limit+`}`)
	p.update(`{"servingNetwork": {"mcc": "001", "mnc": "03"}}`)
	assert.EqualValues(t, 14, level(p))
	p.update(`{"vplmnQosNotApp": true}`)
	assert.True(t, p.conversation.State().Setup().Roaming)
	p.update(`{` + limit + `}`)
	p.update(`{"servingNetwork": {"mcc": "001", "mnc": "01"}}`)
	assert.EqualValues(t, 12, level(p), "at home there is no limit")
}

func TestAllMembersThatChangeAddresses(t *testing.T) {
	p := opened(t, none)
	p.update(`{"relIpv4Address": "192.0.2.7", "ipv4Address": "192.0.2.8"}`)
	assert.Equal(t, []wire.Key{"session sm", "ip 192.0.2.8/32"}, p.conversation.Keys())
	p.update(`{"relIpv4Address": "192.0.2.8", "ipv6AddressPrefix": "2001:db8:1::/64", "addIpv6AddrPrefixes": "2001:db8:2::/64",
		"multiIpv6Prefixes": ["2001:db8:3::/64", "2001:db8:4::/64"]}`)
	assert.Len(t, p.conversation.Keys(), 1+4)
	p.update(`{"relIpv6AddressPrefix": "2001:db8:1::/64", "addRelIpv6AddrPrefixes": "2001:db8:2::/64", "multiRelIpv6Prefixes": ["2001:db8:3::/64"]}`)
	assert.Equal(t, []wire.Key{"session sm", "ip 2001:db8:4::/64"}, p.conversation.Keys())
}

func TestWhatAnAnswerOfTheSMFMeans(t *testing.T) {
	const failure = `"ruleReports": [{"pccRuleIds": ["af/x"], "ruleStatus": "INACTIVE", "failureCode": "UNK_RULE_ID"}]`
	for want, answers := range map[string][]struct {
		status sbi.Status
		body   string
	}{
		"taken": {{204, ""}, {200, " "}, {299, `{"accessType": "3GPP_ACCESS"}`}, {200, `[{"sessRuleReports": [{"ruleStatus": "ACTIVE"}]}]`}},
		"again": {
			{0, ""}, {199, ""}, {300, ""}, {307, ""}, {408, ""}, {429, ""}, {500, "<html>"}, {200, "OK"}, {200, "[null]"}, {200, `{"ruleReports": 1}`},
			{200, "[" + strings.Repeat("{},", 4096) + "{}]"}, {200, "{}" + strings.Repeat(" ", sbi.MaxBody)},
			{400, `{"cause": "PENDING_TRANSACTION"}`}, {400, `{"error": {"cause": "PENDING_TRANSACTION"}}`},
		},
		"refused": {{400, ""}, {403, "<html>"}, {499, `{}`}, {400, `{` + failure + `}`}, {200, `[{}, {` + failure + `}]`}},
		"ended":   {{404, ""}, {404, `{` + failure + `}`}},
	} {
		for _, a := range answers {
			p := opened(t, all)
			p.expect(201, "POST", appSessions, create(audio))
			p.handle(sbi.ReadAnswer(p.out.Send[0], a.status, []byte(a.body)))
			got, state := "taken", p.conversation.State()
			switch {
			case state.Ended():
				got = "ended"
			case len(state.Rules()) == 0:
				got = "refused"
			case p.out.Deadline.Equal(time.Unix(2e9, 5e8)):
				got = "again"
			}
			assert.Equal(t, want, got, "%d %.80s", a.status, a.body)
		}
	}
}

func TestARefusedDefaultQoS(t *testing.T) {
	for _, report := range []string{`{"ruleStatus": "INACTIVE"}`, `{"ruleStatus": "ACTIVE", "sessRuleFailureCode": "NF_MAL"}`} {
		p := opened(t, all)
		p.call(`"mpsAction": "ENABLE_MPS_FOR_DTS", "evSubsc": {"events": [{"event": "FAILED_QOS_UPDATE"}]}`)
		p.update(`{"repPolicyCtrlReqTriggers": ["SUCC_QOS_UPDATE"], "sessRuleReports": [` + report + `]}`)
		assert.JSONEq(t, `[{"event": "FAILED_QOS_UPDATE"}]`, member(t, p.taken().Body, "evNotifs"))
		assert.Equal(t, testkit.QoS(9, "12"), p.conversation.State().Default().QoS)
	}
}
