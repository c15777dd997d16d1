package sbi_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

const (
	root        = "http://127.0.0.1:1/pcf"
	policies    = "/npcf-smpolicycontrol/v1/sm-policies"
	appSessions = "/npcf-policyauthorization/v1/app-sessions"
	all         = `"suppFeat": "0fffffffffffffffffffffffffffffffffff"`
	none        = `"suppFeat": "0"`

	policyJSON = `{
		"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
			{"match": {"mcpttId": ["*"]}, "5qi": 65, "priorityLevel": 7, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
			{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "10"}]},
		"mps": {"dts": {"arp": "4"}},
		"messagePriority": [{"upToLevel": 3, "sbi": 2, "drmp": 1}]}`

	// audio is component 0, with a version of the AF's.
	audio = `"medComponents": {"x": {"medCompN": 0, "contVer": 0, "medType": "AUDIO", "marBwUl": "24 Kbps", "marBwDl": "1500 bps",
		"medSubComps": {"1": {"fNum": 1, "fDescs": ["permit in 17 from 192.0.2.7 5004 to any"]}}}}`
	twoComponents = `"medComponents": {"x": {"medCompN": 0, "contVer": 0, "medSubComps": {"1": {"fDescs": ["permit out ip from any to any"]}}},
		"y": {"medCompN": 5, "medSubComps": {"1": {"fDescs": ["permit out ip from any to any"]}}}}`
)

var endpoint = sbi.Endpoint{APIRoot: root + "/"}

// pcf has one conversation. It calls its association "sm" and a new AF session "af".
type pcf struct {
	t            require.TestingT
	policy       *wire.Policy
	conversation wire.Conversation
	out          wire.Output
}

func newPCF(t require.TestingT, cfg wire.Config) *pcf {
	parsed, err := session.ParseConfig([]byte(policyJSON))
	require.NoError(t, err)
	compiled, err := session.Compile(parsed)
	require.NoError(t, err)
	policy, err := wire.Compile(compiled, cfg)
	require.NoError(t, err)
	return &pcf{t: t, policy: policy}
}

// opened takes further members of the create.
func opened(t require.TestingT, members string) *pcf {
	p := newPCF(t, wire.Config{CheckAfter: wire.Off})
	p.expect(201, "POST", policies, `{"notificationUri": "http://127.0.0.1:1/smf/", "ipv4Address": "192.0.2.7", `+members+`}`)
	return p
}

func (p *pcf) handle(input wire.Input) {
	if wire.Keys(input) != nil {
		p.conversation = wire.Bind(input, []wire.Conversation{p.conversation})
	}
	p.conversation, p.out, _ = p.conversation.Handle(p.policy, time.Unix(2e9, 0), input)
}

func (p *pcf) do(method, path, body string) sbi.Response {
	before, id := p.conversation, map[bool]string{true: "sm", false: "af"}[path == policies]
	if p.handle(sbi.Read(sbi.Request{Method: method, Path: path, Body: []byte(body), NewID: id})); p.conversation.ID() == "" {
		p.conversation = before
	}
	return endpoint.Answer(p.out)
}

func (p *pcf) expect(status sbi.Status, method, path, body string) sbi.Response {
	r := p.do(method, path, body)
	require.Equal(p.t, status, r.Status, "%s", r.Body)
	return r
}

func create(members string) string {
	return `{"ascReqData": {"notifUri": "http://127.0.0.1:1/af?token=1", "ueIpv4": "192.0.2.7", ` + members + `}}`
}

// call creates an AF session, and returns what the SMF is sent and takes.
func (p *pcf) call(members string) sbi.Callback {
	p.expect(201, "POST", appSessions, create(members))
	return p.taken()
}

func (p *pcf) taken() sbi.Callback {
	require.NotEmpty(p.t, p.out.Send)
	m := p.out.Send[0]
	p.handle(sbi.ReadAnswer(m, 204, nil))
	return endpoint.Callback(m)
}

func (p *pcf) update(body string) sbi.Response {
	return p.expect(200, "POST", policies+"/sm/update", body)
}

func assertCallback(t *testing.T, got sbi.Callback, uri, body string) {
	t.Helper()
	require.Equal(t, uri, got.URI)
	require.JSONEq(t, body, string(got.Body))
}
