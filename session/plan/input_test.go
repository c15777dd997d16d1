package plan_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/plan"
	"github.com/pccprio/pccprio/sharing"
)

type view = plan.Session[string, string]

// calls returns a session of n sharing calls that are in force.
func calls(t *testing.T, n int) *pcf {
	p := newPCF(t, config())
	for i := range n {
		p.AFs = append(p.AFs, call(fmt.Sprint("af", i), preempt.Order(i), arp.Prio2, 0))
	}
	p.Rules = []plan.Rule[string]{{ID: "web"}}
	p.want()
	return p
}

func TestBadInputNamesTheRule(t *testing.T) {
	long := strings.Repeat("x", 257)
	rule := func(s *view) *plan.Rule[string] { return &s.AFs[1].Rules[1] }
	both := func(s *view, service plan.Service) { s.AFs[1].Rules[0].Service, rule(s).Service = service, service }
	for want, spoil := range map[string]func(*view){
		"rules.af0-rtp.id: is repeated":                       func(s *view) { rule(s).ID = "af0-rtp" },
		"rules.af29-rtcp.id: is repeated":                     func(s *view) { s.Rules[0].ID = "af29-rtcp" },
		"afs.af0.id: is repeated":                             func(s *view) { s.AFs[29].ID = "af0" },
		`rules.af1-rtcp.service: differs from that of "af1-r`: func(s *view) { rule(s).Service.ResPrio = arp.Prio3 },
		"age: 1 is also that of another component":            func(s *view) { rule(s).Component, rule(s).Memo = 2, plan.Memo{} },
		"rules.af1-rtcp.change":                               func(s *view) { rule(s).Change = plan.Added | plan.Replaced },
		"rules.web.change: 16":                                func(s *view) { s.Rules[0].Change = 16 },
		"rules.af1-rtcp.own":                                  func(s *view) { rule(s).Own = subscribed },
		"rules.web.own.arp":                                   func(s *view) { s.Rules[0].Own.QCI = 9 },
		"rules.web.service":                                   func(s *view) { s.Rules[0].Service.PrioSharing = true },
		"rules.web.afAppId":                                   func(s *view) { s.Rules[0].Service.AFAppID = long },
		"rules.af1-rtcp.qos.5qi":                              func(s *view) { rule(s).QoS.QCI = 255 },
		"rules.af1-rtcp: the rates":                           func(s *view) { s.AFs[1].Rules[0].Uplink, rule(s).Uplink = 1, math.MaxUint64 },
		"rules.af1-rtp.resPrio":                               func(s *view) { both(s, plan.Service{ResPrio: 17}) },
		"rules.af1-rtp.prioSharingClass":                      func(s *view) { both(s, plan.Service{PrioSharingClass: sharing.Class(long)}) },
		"afs.af1.preemptControlInfo":                          func(s *view) { s.AFs[1].Info.Control = 4 },
		"afs.af1.mpsId":                                       func(s *view) { s.AFs[1].Info.MPSID, s.AFs[1].Rules = long, nil },
		"afs.af1.mpsAction":                                   func(s *view) { s.AFs[1].MPSAction = 9 },
		"setup.defaultQos":                                    func(s *view) { s.Setup.DefaultQoS = arp.QoS{} },
		"defaultQos.arp":                                      func(s *view) { s.DefaultQoS.ARP = arp.ARP{} },
		"afs: 257 AF sessions":                                func(s *view) { s.AFs = make([]plan.AF[string, string], 257) },
		"rules: 4097 rules":                                   func(s *view) { s.Rules = make([]plan.Rule[string], 4097-60) },
		"257 components": func(s *view) {
			for i := range 226 {
				s.Rules = append(s.Rules, plan.Rule[string]{ID: fmt.Sprint(i)})
			}
		},
	} {
		p := calls(t, 30)
		spoil(&p.Session)
		d, err := plan.Want(p.last, p.policy, p.Session)
		require.ErrorContains(t, err, want)
		assert.True(t, errors.Is(err, session.ErrInvalid) || errors.Is(err, session.ErrLimit), want)
		assert.Empty(t, slices.Concat(messages(d), make([]string, len(d.Rules)+len(d.AFs))), want)
	}
	_, err := plan.Want(nil, nil, view{})
	testkit.Refused(t, err, session.ErrInvalid, "policy")
}

func TestInputAtALimitIsTaken(t *testing.T) {
	for n := range 30 { // ids are found by a search, and past some number by a map
		p := calls(t, n+1)
		p.Rules[0].Service.AFAppID = strings.Repeat("x", 256)
		p.want()
		p.Rules[0].ID = "af0-rtp"
		_, err := plan.Want(nil, p.policy, p.Session)
		require.ErrorContains(t, err, "is repeated", n)
	}
}

func TestBadReportsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*view, *plan.Report[string]){
		"rules.web.change":          func(s *view, _ *plan.Report[string]) { s.Rules[0].Change = plan.Added },
		"rules.af0-rtcp.change":     func(s *view, _ *plan.Report[string]) { s.AFs[0].Rules[1].Change = plan.FlowsChanged },
		"afs.af1.new":               func(s *view, _ *plan.Report[string]) { s.AFs[1].New = true },
		"afs.af1.mpsAction":         func(s *view, _ *plan.Report[string]) { s.AFs[1].MPSAction = mps.DisableDTS },
		"rules.web.id":              func(s *view, _ *plan.Report[string]) { s.Rules = append(s.Rules, s.Rules[0]) },
		"ruleReports[0].ruleStatus": func(_ *view, r *plan.Report[string]) { r.Rules[0].Status = 0 },
		"ruleReports[0].failureCode": func(_ *view, r *plan.Report[string]) {
			r.Rules[0].FailureCode = preempt.FailureCode(strings.Repeat("x", 257))
		},
		"17 causes":             func(_ *view, r *plan.Report[string]) { r.Rules[0].Causes = make([]session.ReleaseCause, 17) },
		"4097 rule identifiers": func(_ *view, r *plan.Report[string]) { r.Rules = append(r.Rules, ok(make([]string, 4096)...)) },
		"defaultQos":            func(_ *view, r *plan.Report[string]) { r.DefaultQoS = 3 },
	} {
		p, report := calls(t, 2), plan.Report[string]{Rules: []plan.RuleReport[string]{noRoom("af0-rtp")}}
		spoil(&p.Session, &report)
		d, err := plan.Hear(p.policy, p.Session, report)
		require.ErrorContains(t, err, want)
		assert.Empty(t, messages(d))
	}
}

func TestWhatIsNotAuthorized(t *testing.T) {
	cfg := config()
	cfg.Derivation.Rows = append(cfg.Derivation.Rows, arp.Row{Override: true, Match: arp.Match{Peer: []string{"game"}}, Refuse: true})
	cfg.MPS.DTS = &mps.Profile{ARP: arp.MustParse("3"), Peers: []string{"portal"}}
	ask := func(emergencySession bool, change plan.Change, edit func(*plan.AF[string, string])) ([]string, error) {
		p := newPCF(t, cfg)
		p.Setup.Emergency, p.AFs = emergencySession, []plan.AF[string, string]{call("a", 1, arp.Prio2, change)}
		edit(&p.AFs[0])
		d, err := plan.Want(nil, p.policy, p.Session)
		return messages(d), err
	}
	game := func(af *plan.AF[string, string]) { af.Peer = "game" }
	_, err := ask(false, plan.Added, game)
	testkit.Refused(t, err, session.ErrNotAuthorized, "rules.a-rtp")
	_, err = ask(false, plan.ServiceChanged, game)
	testkit.Refused(t, err, session.ErrNotAuthorized, "rules.a-rtp")
	held, err := ask(false, plan.FlowsChanged, game)
	require.NoError(t, err)
	assert.Contains(t, held, "SEND a-rtp "+subscribed.String(), "it stands without its identifier")
	_, err = ask(true, plan.Added, func(af *plan.AF[string, string]) { af.Peer, af.Info.ServiceURN, af.New = "game", "sos", true })
	require.NoError(t, err)

	_, err = ask(true, plan.Added, func(af *plan.AF[string, string]) { af.New = true })
	testkit.Refused(t, err, session.ErrNonEmergency, "afs.a.servUrn")
	_, err = ask(true, 0, func(*plan.AF[string, string]) {})
	require.NoError(t, err, "it was there before")
	_, err = ask(false, 0, func(af *plan.AF[string, string]) { af.MPSAction = mps.EnableDTS })
	testkit.Refused(t, err, session.ErrNotAuthorized, "afs.a.mpsAction")
	_, err = ask(false, 0, func(af *plan.AF[string, string]) { af.MPSAction, af.Peer = mps.EnableDTS, "portal" })
	require.NoError(t, err)
}

func TestTheJSONOfN5AndN7FillsTheInputs(t *testing.T) {
	var af plan.AF[string, string]
	require.NoError(t, json.Unmarshal([]byte(`{"mpsId": "a", "mcsId": "b", "mcpttId": "c", "mcVideoId": "d", "gcsId": "e", "servUrn": "f",
		"afAppId": "g", "resPrio": "PRIO_3", "preemptControlInfo": "HIGHEST_BW", "peer": "never", "dnn": "ims"}`), &af.Info))
	assert.Equal(t, plan.AF[string, string]{Info: plan.Info{
		MPSID: "a", MCSID: "b", MCPTTID: "c", MCVideoID: "d", GCSID: "e", ServiceURN: "f", AFAppID: "g", ResPrio: arp.Prio3, Control: preempt.HighestBW,
	}}, af)

	var service plan.Service
	const component = `{"afAppId":"a","qosReference":"b","medType":"AUDIO","resPrio":"PRIO_3","preemptCap":"MAY_PREEMPT","preemptVuln":"PREEMPTABLE","prioSharingInd":"ENABLED"}`
	require.NoError(t, json.Unmarshal([]byte(component), &service))
	text, err := json.Marshal(service)
	require.NoError(t, err)
	assert.JSONEq(t, component, string(text))
	require.ErrorContains(t, json.Unmarshal([]byte(`{"prioSharingInd": "0"}`), &service), "ENABLED")
	assert.True(t, bool(service.PrioSharing))
	require.NoError(t, json.Unmarshal([]byte(`{"prioSharingInd": "disabled"}`), &service))
	text, err = service.PrioSharing.MarshalText()
	require.NoError(t, err)
	assert.Equal(t, "DISABLED", string(text))

	var report plan.Report[string]
	require.NoError(t, json.Unmarshal([]byte(`{"repPolicyCtrlReqTriggers": ["PLMN_CH"], "ruleReports": [
		{"pccRuleIds": ["a"], "ruleStatus": "INACTIVE", "failureCode": "RES_ALLO_FAIL", "ranNasRelCauses": [{"5gSmCause": 26}]}]}`), &report))
	assert.Equal(t, plan.Report[string]{Rules: []plan.RuleReport[string]{noRoom("a")}, Triggers: []string{"PLMN_CH"}}, report)
}

func TestNeitherQuestionChangesTheSession(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	before, err := json.Marshal(p.Session)
	require.NoError(t, err)
	_, wantErr := plan.Want(nil, p.policy, p.Session)
	_, hearErr := plan.Hear(p.policy, p.Session, plan.Report[string]{Rules: []plan.RuleReport[string]{noRoom("sos-rtp")}})
	after, err := json.Marshal(p.Session)
	require.NoError(t, errors.Join(wantErr, hearErr, err))
	assert.JSONEq(t, string(before), string(after))
}

func TestWantAllocatesNothingWhenGivenRoom(t *testing.T) {
	for _, n := range []int{4, 40} {
		p := calls(t, n) // all is in flight, and is sent again for the emergency
		p.AFs = append(p.AFs, call("sos", 99, arp.Prio16, plan.Added))
		d, err := plan.Want(nil, p.policy, p.Session)
		require.NoError(t, err)
		assert.Len(t, messages(d), 2*n+4)
		assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = plan.Want(d, p.policy, p.Session) }), n)
	}
}
