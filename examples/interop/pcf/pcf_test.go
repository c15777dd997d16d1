package pcf_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/pcf"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

const policyJSON = `{
	"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8"},
		{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "11"},
		{"match": {"medType": ["VIDEO"]}, "5qi": 2, "arp": "11"}]},
	"preemption": {"defaultControl": "MOST_RECENT"},
	"mps": {"pduConnectivity": {"arp": "5", "priorityLevel": 15, "5qiMap": {"9": 6}}, "dts": {"arp": "3", "priorityLevel": 10}}}`

type object = map[string]any

// mergePatch is RFC 7396, which is how an SMF must read a delta.
func mergePatch(target, patch object) {
	for name, value := range patch {
		switch inner, isObject := value.(object); {
		case value == nil:
			delete(target, name)
		case isObject:
			if _, ok := target[name].(object); !ok {
				target[name] = object{}
			}
			mergePatch(target[name].(object), inner)
		default:
			target[name] = value
		}
	}
}

func convert[T any](t *testing.T, from any) (to T) {
	t.Helper()
	data, isText := from.(string)
	if !isText {
		encoded, err := json.Marshal(from)
		require.NoError(t, err)
		data = string(encoded)
	}
	require.NoError(t, json.Unmarshal([]byte(data), &to))
	return to
}

// bench is a PCF and the SMF that applies its deltas.
type bench struct {
	*pcf.Association
	t   *testing.T
	smf object
}

func newBench(t *testing.T) *bench {
	t.Helper()
	cfg, err := session.ParseConfig([]byte(policyJSON))
	require.NoError(t, err)
	policy, err := session.Compile(cfg)
	require.NoError(t, err)
	a, delta, err := pcf.Establish(policy, session.Setup{DefaultQoS: cfg.Derivation.Default})
	require.NoError(t, err)
	b := &bench{a, t, object{}}
	b.send(pcf.Output{SMF: delta}, nil)
	return b
}

// send delivers an output, checks that the SMF then has the session's own view,
// and moves the association through a store.
func (b *bench) send(out pcf.Output, err error) pcf.Output {
	b.t.Helper()
	require.NoError(b.t, err)
	if out.SMF != nil {
		mergePatch(b.smf, convert[object](b.t, out.SMF))
	}
	want := map[string]string{"": b.State.Default().QoS.String()}
	for _, r := range b.State.Rules() {
		want[string(r.ID)] = fmt.Sprint(r.QoS, r.Uplink, r.Downlink, r.Version, r.DefQoSFlowIndication)
	}
	assert.Equal(b.t, want, b.view())
	stored := convert[pcf.Association](b.t, b.Association)
	stored.Policy, b.Association = b.Policy, &stored
	return out
}

func (b *bench) decision() models.Pcf_SMPolCtrl_SmPolicyDecision {
	return convert[models.Pcf_SMPolCtrl_SmPolicyDecision](b.t, b.smf)
}

func (b *bench) view() map[string]string {
	d := b.decision()
	qos := func(qci int32, a *models.Arp, level int32) arp.QoS {
		return arp.QoS{QCI: arp.QCI(qci), ARP: convert[arp.ARP](b.t, a), PriorityLevel: arp.QCIPriority(level)}
	}
	rate := func(text string) arp.BitRate {
		r, _ := arp.ParseBitRate(text)
		return r
	}
	def := d.SessRules["default"].AuthDefQos
	view := map[string]string{"": qos(def.Var5qi, def.Arp, def.PriorityLevel).String()}
	assert.Len(b.t, d.QosDecs, len(d.PccRules), "QoS data is left behind")
	for id, rule := range d.PccRules {
		q := d.QosDecs[rule.RefQosData[0]]
		view[id] = fmt.Sprint(qos(q.Var5qi, q.Arp, q.PriorityLevel), rate(q.MaxbrUl), rate(q.MaxbrDl), rule.ContVer, q.DefQosFlowIndication)
	}
	return view
}

func (b *bench) create(id session.AFID, data string) pcf.Output {
	return b.send(b.Create(id, convert[*models.Pcf_PolAuth_AppSessionContext](b.t, `{"ascReqData": `+data+`}`)))
}

func (b *bench) update(id session.AFID, data string) {
	b.send(b.Update(id, convert[*models.Pcf_PolAuth_AppSessionContextUpdateDataPatch](b.t, `{"ascReqData": `+data+`}`)))
}

func (b *bench) report(body string) pcf.Output {
	return b.send(b.Report(convert[*models.Pcf_SMPolCtrl_SmPolicyUpdateContextData](b.t, body)))
}

func TestTheSMFFollowsAnMPSUpgradeAndItsEnd(t *testing.T) {
	b := newBench(t)
	base := b.State.Default().Base
	b.create("call", `{"medComponents": {"1": {"medCompN": 1, "medType": "AUDIO", "marBwUl": "41 Kbps"}}}`)
	b.send(b.Handle(session.SetRule{ID: "dns", DefQoSFlowIndication: true}))
	b.send(b.Handle(session.SetSubscription{Subscription: mps.Subscription{MPSPriority: true}}))
	assert.Equal(t, "6 5/NOT_PREEMPT/PREEMPTABLE pl=15", b.view()[""])

	end := b.send(b.Handle(session.SetSubscription{}))
	assert.Equal(t, "9 12/NOT_PREEMPT/PREEMPTABLE", b.view()[""])
	plain := convert[object](t, (*models.Pcf_SMPolCtrl_SmPolicyDecision)(end.SMF))
	assert.NotContains(t, plain["qosDecs"].(object)["call/1"], "priorityLevel", "the model alone would leave the level on")

	b.send(b.Handle(session.SetRule{ID: "dns", QoS: base}))
	assert.False(t, b.decision().QosDecs["dns"].DefQosFlowIndication)
	b.send(b.Authorize("call", []byte(`{"ascReqData": {"medComponents": {"1": {"medCompN": 1, "marBwUl": null}}}}`)))
	assert.Empty(t, b.decision().QosDecs["call/1"].GbrUl)
	b.send(b.Delete("call"))
	assert.Len(t, b.view(), 2)
}

func TestDTSOutcomesAreMatchedInOrder(t *testing.T) {
	b := newBench(t)
	b.send(b.Handle(session.SetSubscription{Subscription: mps.Subscription{MPSPriority: true}}))
	b.create("dts", `{"mpsAction": "ENABLE_MPS_FOR_DTS"}`)
	assert.Empty(t, b.report(`{"repPolicyCtrlReqTriggers": ["SUCC_QOS_UPDATE"]}`).Notify, "that was the first change")

	// The SMF keeps what it had.
	b.smf["sessRules"].(object)["default"].(object)["authDefQos"] = convert[object](t, `{"5qi": 6, "arp": {"priorityLevel": 5}, "priorityLevel": 15}`)
	out := b.report(`{"sessRuleReports": [{"ruleIds": ["default"], "ruleStatus": "ACTIVE", "sessRuleFailureCode": "UNSUCC_QOS_VAL"}]}`)
	assert.EqualValues(t, "FAILED_QOS_UPDATE", out.Notify["dts"].EvNotifs[0].Event)
}

func TestAnEmergencyCall(t *testing.T) {
	b := newBench(t)
	call := func(prio string, numbers ...int) (components string) {
		for _, n := range numbers {
			components += fmt.Sprintf(`, "%d": {"medCompN": %[1]d, "resPrio": %q, "prioSharingInd": "ENABLED"}`, n, prio)
		}
		return `{"mcpttId": "mcpttp", "medComponents": {` + components[1:] + `}}`
	}
	out := b.create("routine", call("PRIO_2", 1, 2))
	assert.Equal(t, []string{"routine/1", "routine/2"}, out.SMF.LastReqRuleData[0].RefPccRuleIds)
	out = b.report(`{"ruleReports": [{"pccRuleIds": ["routine/1", "routine/2"], "ruleStatus": "ACTIVE", "contVers": [1]}]}`)
	assert.Nil(t, out.SMF)
	assert.Len(t, out.Notify["routine"].EvNotifs, 2)

	b.create("sos", call("PRIO_16", 1))
	noRoom := func(version int) pcf.Output {
		delete(b.smf["pccRules"].(object), "sos/1")
		return b.report(fmt.Sprintf(`{"ruleReports": [{"pccRuleIds": ["sos/1"], "ruleStatus": "INACTIVE",
			"failureCode": "RES_ALLO_FAIL", "contVers": [%d], "ranNasRelCauses": [{"5gSmCause": 26}]}]}`, version))
	}
	assert.Equal(t, convert[object](t, `{
		"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION", "flows": [{"medCompN": 2}]}],
		"failedResourcAllocReports": [{"mcResourcStatus": "INACTIVE", "flows": [{"medCompN": 2}]}],
		"ranNasRelCauses": [{"5gSmCause": 26}]}`), convert[object](t, noRoom(1).Notify["routine"]))
	out = noRoom(2)
	assert.Empty(t, out.Notify)
	assert.EqualValues(t, "ALL_SDF_DEACTIVATION", out.Terminate["routine"].TermCause)
	assert.Contains(t, noRoom(3).Terminate, session.AFID("sos"))

	out, err := b.Handle(session.End{})
	require.NoError(t, err)
	assert.EqualValues(t, "PDU_SESSION_TERMINATION", out.Terminate["routine"].TermCause)
}

func TestFiltersReachTheSMFWithoutAChangeOfQoS(t *testing.T) {
	b := newBench(t)
	b.create("a", `{"medComponents": {"1": {"medCompN": 1, "medSubComps": {
		"1": {"fDescs": ["permit out 17 from 192.0.2.1 5 to 192.0.2.2 6"]}, "2": {"fDescs": ["permit out ip from any to any"]}}}}}`)
	b.update("a", `{"medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["permit in 17 from 192.0.2.2 6 to 192.0.2.1 5"]}, "2": null}}}}`)
	assert.Equal(t, []models.Pcf_SMPolCtrl_FlowInformation{{FlowDescription: "permit out 17 from 192.0.2.1 5 to 192.0.2.2 6", FlowDirection: "UPLINK"}},
		b.decision().PccRules["a/1"].FlowInfos)
	b.update("a", `{"medComponents": {"1": null}}`)
	assert.Empty(t, b.decision().PccRules)
}

func TestAnEmptyPatchAndAnEPSFallbackChangeNothing(t *testing.T) {
	b := newBench(t)
	b.create("a", `{"medComponents": {"1": {"medType": "AUDIO", "marBwUl": "40 Kbps", "mirBwUl": "10 Kbps"}}}`)
	assert.Equal(t, "10 Kbps", b.decision().QosDecs["a/1"].GbrUl)
	assert.Nil(t, b.send(b.Authorize("a", []byte(`{}`))).SMF)
	assert.Empty(t, b.report(`{"repPolicyCtrlReqTriggers": ["EPS_FALLBACK"], "ruleReports": [{"pccRuleIds": ["a/1"], "ruleStatus": "ACTIVE"}]}`).Notify)
}

func TestAnAssociationOfTheFirstReleaseKeepsItsFilters(t *testing.T) {
	state, err := os.ReadFile("../../../session/testdata/snapshot-v1-flows.json")
	require.NoError(t, err)
	a := convert[pcf.Association](t, `{"state": `+string(state)+`, "filters": {"voice": {"1": {"1": ["rtp"], "2": ["rtcp"]}}}}`)
	a.Policy = newBench(t).Policy
	out, err := a.Authorize("voice", []byte(`{"ascReqData": {"medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["new"]}}}}}}`))
	require.NoError(t, err)
	assert.Equal(t, []models.Pcf_SMPolCtrl_FlowInformation{{FlowDescription: "new", FlowDirection: "DOWNLINK"}, {FlowDescription: "rtcp", FlowDirection: "DOWNLINK"}},
		out.SMF.PccRules["voice/1"].FlowInfos)
}

func TestProblems(t *testing.T) {
	b := newBench(t)
	for body, status := range map[string]int32{
		`{"ascReqData": {"mpsAction": "AUTHORIZE_AND_ENABLE_MPS_FOR_DTS"}}`: 403,
		`{"ascReqData": {"resPrio": "PRIO_17"}}`:                            400,
		`{}`:                                                                400,
		`{"ascReqData": {"sponId": 7}}`:                                     400,
	} {
		_, err := b.Authorize("a", []byte(body))
		assert.Equal(t, status, pcf.Problem(err).Status, body)
	}
	_, err := b.Delete("a")
	assert.EqualValues(t, 404, pcf.Problem(err).Status)
	assert.Empty(t, b.Filters)
}

func TestThirdPartyBodies(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"n5-open5gs-voice.json":  {"a/0": "1 100800 bps 100800 bps"},
		"n5-free5gc-audio.json":  {"a/1": "1 400 Mbps 400 Mbps"},
		"n5-agartala-video.json": {"a/0": "1 256 Kbps 256 Kbps", "a/1": "2 2176 Kbps 2176 Kbps"},
	} {
		body, err := os.ReadFile("../../../../shared/samples/" + name)
		if os.IsNotExist(err) {
			t.Skip("no third-party samples beside the checkout")
		}
		require.NoError(t, err)
		b := newBench(t)
		out := b.send(b.Create("a", convert[*models.Pcf_PolAuth_AppSessionContext](t, string(body))))
		got := map[string]string{}
		for id, q := range out.SMF.QosDecs {
			got[id] = fmt.Sprint(q.Var5qi, " ", q.MaxbrUl, " ", q.MaxbrDl)
			assert.NotEmpty(t, out.SMF.PccRules[id].FlowInfos)
		}
		assert.Equal(t, want, got, name)
	}
}
