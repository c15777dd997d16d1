package sbi_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

func snapshot(t require.TestingT, c wire.Conversation) string {
	data, err := json.Marshal(c)
	require.NoError(t, err)
	return string(data)
}

func TestRefusals(t *testing.T) {
	const service, initial, format = "INVALID_SERVICE_INFORMATION", "ERROR_INITIAL_PARAMETERS", "INVALID_MSG_FORMAT"
	const patch, update, events = appSessions + "/af", policies + "/sm/update", appSessions + "/af/events-subscription"
	af := func(members string) string { return `{"ascReqData": {` + members + `}}` }
	smf := func(members string) string { return `{"notificationUri": "http://127.0.0.1:1", ` + members + `}` }
	uri := func(text string) string { return af(`"ueIpv4": "192.0.2.7", "notifUri": "` + text + `"`) }
	p := opened(t, none)
	p.call(audio)
	before := snapshot(t, p.conversation)
	for _, c := range []struct {
		method, path, body string
		status             sbi.Status
		cause, detail      string
	}{
		{"POST", appSessions, `{}`, 400, service, "ascReqData.notifUri: is required"},
		{"POST", appSessions, uri("file:///etc"), 400, service, "notifUri"},
		{"POST", appSessions, uri("http://"), 400, service, "notifUri"},
		{"POST", appSessions, uri("http:///a"), 400, service, "notifUri"},
		{"POST", appSessions, uri(`http://127.0.0.1:1/a b`), 400, service, "notifUri"},
		{"POST", appSessions, uri(`http://127.0.0.1:1/\u007f`), 400, service, "notifUri"},
		{"POST", appSessions, uri("http://127.0.0.1:1/#a"), 400, service, "notifUri"},
		{"POST", appSessions, uri("http://127.0.0.1:1/" + strings.Repeat("a", 2030)), 400, service, "2049 bytes"},
		{"POST", appSessions, af(`"notifUri": "http://127.0.0.1:1", "ueMac": "00-00-5e-00-53-00"`), 400, service, "ueIpv4: is required"},
		{"POST", appSessions, create(`"ueIpv6": "2001:db8::g"`), 400, service, "ascReqData.ueIpv6"},
		{"POST", appSessions, create(`"suppFeat": "0x1"`), 400, service, "ascReqData.suppFeat"},
		{"POST", appSessions, create(`"sliceInfo": {"sst": 1, "sd": "123"}`), 400, service, "sliceInfo.sd"},
		{"POST", appSessions, create(`"sliceInfo": {"sst": 256}`), 400, service, "sliceInfo.sst"},
		{"PATCH", patch, af(`"medComponents": {"x": {"contVer": -1}}`), 400, service, "medComponents.x.contVer"},
		{"PATCH", patch, af(`"medComponents": {"y": {}, "x": {"preemptCap": "MAYBE"}}`), 400, service, "medComponents.x.preemptCap"},
		{"PATCH", patch, af(`"evSubsc": {"events": [{}]}`), 400, service, "evSubsc.events[0].event: is required"},
		{"PATCH", patch, af(`"evSubsc": {"notifUri": "here"}`), 400, service, "evSubsc.notifUri"},
		{"PATCH", patch, af(strings.Replace(audio, "permit in", "permit inout", 1)), 400, "FILTER_RESTRICTIONS", "fDescs"},
		{"PATCH", patch, af(`"mpsAction": "AUTHORIZE_AND_ENABLE_MPS_FOR_DTS"`), 403, "REQUESTED_SERVICE_NOT_AUTHORIZED", "mpsAction"},
		{"PATCH", patch, af(audio)[:40], 400, format, "not JSON"},
		{"PATCH", patch, strings.Repeat("[", 100_000), 400, format, "depth"},
		{"PATCH", patch, "{}" + strings.Repeat(" ", sbi.MaxBody-1), 413, "", "the limit is 1048576"},
		{"PUT", events, `{"events": null}`, 400, service, "events: is required"},
		{"PUT", events, ``, 400, format, "empty"},
		{"POST", policies, `{}`, 400, initial, "notificationUri: is required"},
		{"POST", policies, `null`, 400, format, "want an object"},
		{"POST", policies, smf(`"ipv4Address": "192.0.2.0/24"`), 400, initial, "ipv4Address"},
		{"POST", policies, smf(`"pduSessionType": "` + strings.Repeat("a", 257) + `"`), 400, initial, "pduSessionType"},
		{"POST", update, `{"subsDefQos": {"5qi": 1, "arp": {"priorityLevel": 8}}}`, 400, initial, "subsDefQos.5qi"},
		{"POST", update, `{"subsDefQos": {"5qi": 9, "arp": {"priorityLevel": 8, "preemptCap": 1}}}`, 400, initial, "arp.preemptCap"},
		{"POST", update, `{"ipv4Address": "192.0.2.9", "ruleReports": [{"ruleStatus": "GONE"}]}`, 400, initial, "ruleReports[0].ruleStatus"},
		{"POST", update, `{"subsSessAmbr": {"downlink": "1 Mbps"}}`, 400, initial, "subsSessAmbr.uplink: is required"},
		{"POST", update, `{"relIpv4Address": "none"}`, 400, initial, "relIpv4Address"},
		{"POST", policies + "/other/update", `{}`, 404, "POLICY_ASSOCIATION_NOT_FOUND", "other"},
		{"POST", policies + "/other/delete", `{}`, 404, "POLICY_ASSOCIATION_NOT_FOUND", "other"},
		{"POST", policies + "/sm/renew", `{}`, 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "renew"},
		{"GET", appSessions + "/a.b", ``, 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "a.b"},
		{"GET", "/", ``, 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "no resource"},
		{"DELETE", patch, ``, 405, "", "PATCH or GET"},
	} {
		var problem struct {
			Status        sbi.Status
			Cause, Detail string
		}
		r := p.expect(c.status, c.method, c.path, c.body)
		require.NoError(t, json.Unmarshal(r.Body, &problem))
		assert.Equal(t, "application/problem+json", r.ContentType)
		assert.Equal(t, c.status, problem.Status)
		assert.Equal(t, c.cause, problem.Cause, problem.Detail)
		assert.Contains(t, problem.Detail, c.detail)
		assert.Equal(t, c.status == 405, r.Allow == "PATCH, GET")
		assert.Empty(t, p.out.Send)
		require.Equal(t, before, snapshot(t, p.conversation))
	}
	p.expect(200, "PATCH", patch, "{}"+strings.Repeat(" ", sbi.MaxBody-2))
}

func TestWrongUse(t *testing.T) {
	p := newPCF(t, wire.Config{})
	for id, fine := range map[string]bool{"": false, "a/b": false, strings.Repeat("a", 257): false, "azAZ09-_": true, strings.Repeat("a", 256): true} {
		p.handle(sbi.Read(sbi.Request{Method: "POST", Path: policies, NewID: id, Body: []byte(`{` + context + `}`)}))
		assert.Equal(t, fine, !strings.Contains(string(endpoint.Answer(p.out).Body), "NewID"), id)
	}
	assert.Zero(t, endpoint.Answer(wire.Output{}))
	assert.Zero(t, endpoint.Callback(wire.Message{}))
	p.handle(sbi.ReadAnswer(wire.Message{}, 404, nil))
	assert.Equal(t, wire.Output{ID: p.conversation.ID(), Deadline: p.conversation.Deadline()}, p.out)
}

func TestBodiesAsEditorsSaveThem(t *testing.T) {
	want := opened(t, none).call(all + ", " + audio)
	for way, body := range testkit.Saved(create(all + ", " + audio)) {
		p := newPCF(t, wire.Config{})
		p.expect(201, "POST", policies, string(testkit.Saved(`{"notificationUri": " http://127.0.0.1:1/smf", "ipv4Address": "192.0.2.7 "}`)[way]))
		p.expect(201, "POST", appSessions, string(body))
		assert.Equal(t, want, p.taken(), way)
	}
}

// FuzzRead gives a body to each route of a session with a call, and then to that
// call's unanswered message as its answer.
func FuzzRead(f *testing.F) {
	for _, body := range []string{
		create(all + ", " + subscribed + ", " + twoComponents), `{` + context + `, "subsDefQos": {"5qi": 8, "arp": "9"}, "vplmnQos": {"5qi": 9}}`,
		`{"ruleReports": [{"pccRuleIds": ["af/x"], "failureCode": "RES_ALLO_FAIL", "contVers": [1], ` + ngapCause0 + `}], "sessRuleReports": [{}]}`,
		`{"events": [{"event": "RAN_NAS_CAUSE", "notifMethod": "ONE_TIME"}]}`, `[{"ruleReports": []}]`,
	} {
		f.Add(body)
	}
	start := opened(f, all)
	start.expect(201, "POST", appSessions, create(all+", "+subscribed+", "+audio))
	unanswered := start.out.Send[0]
	check := func(t *testing.T, p *pcf) {
		for _, m := range p.out.Send {
			require.True(t, json.Valid(endpoint.Callback(m).Body))
		}
	}
	before := snapshot(f, start.conversation)
	f.Fuzz(func(t *testing.T, body string) {
		for _, route := range [][2]string{
			{"POST", policies}, {"POST", policies + "/sm/update"}, {"POST", policies + "/sm/delete"}, {"POST", appSessions},
			{"PATCH", appSessions + "/af"}, {"PUT", appSessions + "/af/events-subscription"}, {"POST", appSessions + "/af/delete"}, {"GET", body},
		} {
			p := *start
			r := p.do(route[0], route[1], body)
			require.True(t, r.Status == 204 || json.Valid(r.Body), "%d %s", r.Status, r.Body)
			if r.Status >= 300 {
				require.True(t, reflect.DeepEqual(start.conversation, p.conversation))
			}
			check(t, &p)
		}
		for _, status := range []sbi.Status{200, 400} {
			p := *start
			p.handle(sbi.ReadAnswer(unanswered, status, []byte(body)))
			check(t, &p)
		}
		require.Equal(t, before, snapshot(t, start.conversation), "a turn has changed the conversation that it started from")
	})
}
