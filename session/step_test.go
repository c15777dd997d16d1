package session_test

import (
	"fmt"
	"math"
	"reflect"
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

func TestNewGivesTheRaisedDefault(t *testing.T) {
	cfg := baseConfig()
	cfg.MPS.PDUConnectivity = &mps.Profile{ARP: arp.MustParse("7")}
	policy := newHost(t, cfg).policy
	state, d, err := session.New(policy, session.Setup{DefaultQoS: subscribed, Subscription: mps.Subscription{MPSPriority: true}})
	require.NoError(t, err)
	assert.Equal(t, session.DefaultFlow{Base: subscribed, QoS: testkit.QoS(9, "7"), Version: 1}, d.Default)
	assert.Equal(t, d.Default, state.Default())
	assert.False(t, d.SendDefault)
	assert.Equal(t, []session.Why{mps.ByPDUConnectivity}, whys(d))

	_, _, err = session.New(policy, session.Setup{})
	testkit.Refused(t, err, session.ErrInvalid, "defaultQos.5qi")
	_, _, err = session.New(nil, session.Setup{DefaultQoS: subscribed})
	testkit.Refused(t, err, session.ErrInvalid, "policy")
}

func TestMisuseIsAnErrorAndNoPanic(t *testing.T) {
	h := newHost(t, baseConfig())
	type embedded struct{ session.Resync }
	for _, e := range []session.Event{nil, (*session.Authorize)(nil), &session.Resync{}, embedded{}} {
		h.refuses(t, e, session.ErrInvalid, "event")
	}
	(&host{t, new(session.Policy), h.state}).refuses(t, session.Resync{}, session.ErrInvalid, "policy")
	(&host{t, h.policy, session.State{}}).refuses(t, session.Resync{}, session.ErrInvalid, "state")
	assert.Empty(t, session.State{}.Bearers())
	assert.Empty(t, (*session.Policy)(nil).Warnings())
}

func TestBadEventsChangeNothing(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio8), ptt("x/y", arp.Prio8), session.SetRule{ID: "b/1", QoS: subscribed}, session.Confirm{})
	good, huge := component(arp.Prio16), session.Set[arp.BitRate](math.MaxUint64)
	ids := []session.RuleID{"a/1"}
	for want, e := range map[string]session.Event{
		"af: is required":                       session.Authorize{},
		"resPrio: 17":                           session.Authorize{AF: "a", ResPrio: session.Set[arp.ResPrio](17)},
		"preemptControlInfo: 4":                 session.Authorize{AF: "a", PreemptControlInfo: session.Set[preempt.Control](4)},
		"mpsAction: 9":                          session.Authorize{AF: "a", MPSAction: 9, Components: []session.Component{good}},
		"medComponents.2.preemptCap: 7":         session.Authorize{AF: "a", Components: []session.Component{good, {Number: 2, PreemptCap: session.Set[arp.Capability](7)}}},
		"medComponents.1: is given twice":       session.Authorize{AF: "a", Components: []session.Component{good, {Key: "1"}}},
		"medComponents: RemoveComponents":       session.Authorize{AF: "a", Components: []session.Component{good}, RemoveComponents: true},
		`medComponents.1: the rule "b/1"`:       ptt("b", arp.Prio8),
		`medComponents.y/1: the rule "x/y/1"`:   session.Authorize{AF: "x", Components: []session.Component{{Key: "y/1"}}},
		"medComponents.1.medType: 9":            update("a", session.Component{MediaType: session.Set(arp.AnyMedia)}),
		"1.medSubComps.0: is given twice":       update("a", session.Component{SubComponents: make([]session.SubComponent, 2)}),
		"medComponents.1.medSubComps.marBwUl: ": update("a", session.Component{Uplink: session.Clear[arp.BitRate](), SubComponents: []session.SubComponent{{Uplink: huge}, {Number: 1, Uplink: huge}}}),
		"medComponents.1.medSubComps.marBwDl: ": update("new", session.Component{SubComponents: []session.SubComponent{{Downlink: huge}, {Number: 1, Downlink: huge}}}),
		"medComponents.1.fStatus: 5":            update("a", session.Component{Status: session.Set[session.FlowStatus](5)}),
		"1.medSubComps.0.fStatus: 5":            update("a", session.Component{SubComponents: []session.SubComponent{{Status: session.Set[session.FlowStatus](5)}}}),
		"remove[1]: is required":                session.Resend{Remove: []session.RuleID{"x", ""}},
		"af: is ":                               session.Release{},
		"id: is required":                       session.SetRule{QoS: subscribed},
		"id: is ":                               session.RemoveRule{},
		`id: the rule "a/1"`:                    session.SetRule{ID: "a/1", QoS: subscribed},
		"5qi: 0":                                session.SetRule{ID: "r"},
		"arp: is required":                      session.SetRule{ID: "r", QoS: arp.QoS{QCI: 9}, DefQoSFlowIndication: true},
		"defaultQos.arp":                        session.SetDefaultQoS{QoS: arp.QoS{QCI: 9}},
		"defaultQos: 3":                         session.Report{DefaultQoS: 3},
		"ruleReports[1].pccRuleIds: is":         report(ruleReport("a/1", session.Inactive, ""), session.RuleReport{Status: session.Active}),
		"ruleReports[0].pccRuleIds[0]: is":      accepted(""),
		"ruleReports[0].ruleStatus: is":         report(session.RuleReport{IDs: ids}),
		"ruleReports[0].ruleStatus: 3":          report(session.RuleReport{IDs: ids, Status: 3}),
		"ruleReports[0].contVers: 2 versions":   report(session.RuleReport{IDs: []session.RuleID{"a/1", "b/1"}, Status: session.Active, Versions: []session.Version{1, 2}}),
	} {
		h.refuses(t, e, session.ErrInvalid, want)
	}
	h.refuses(t, session.Release{AF: "nobody"}, session.ErrUnknown, `af: "nobody"`)
	h.refuses(t, session.RemoveRule{ID: "a/1"}, session.ErrUnknown, `id: "a/1"`)
	h.step(session.End{})
	assert.True(t, h.state.Ended())
	h.refuses(t, session.End{}, session.ErrEnded)
}

func TestARefusedActionChangesNothingAndSaysWhy(t *testing.T) {
	h := newHost(t, baseConfig())
	a := ptt("a", arp.Prio8)
	a.MPSAction = mps.AuthorizeAndEnableDTS
	h.refuses(t, a, session.ErrNotAuthorized, "mpsAction", "no MPS subscription")
	_, d, _ := h.state.Step(h.policy, a)
	assert.Equal(t, []session.Reason{{AF: "a", Why: mps.NoSubscription}}, d.Reasons)
	h.refuses(t, session.Release{AF: "a"}, session.ErrUnknown)
}

func components(from, to int) (all []session.Component) {
	for n := from; n < to; n++ {
		all = append(all, session.Component{Number: session.Ordinal(n)})
	}
	return all
}

func TestLimitOfRules(t *testing.T) {
	h := newHost(t, baseConfig())
	h.refuses(t, session.Authorize{AF: "a", Components: components(0, 257)}, session.ErrLimit, "medComponents: 257 components; the limit is 256")
	assert.Len(t, h.step(session.Authorize{AF: "a", Components: components(0, 256)}).Install, 256)
	h.refuses(t, ptt("b", arp.Prio16), session.ErrLimit, "257 rules")
	h.refuses(t, session.SetRule{ID: "r", QoS: subscribed}, session.ErrLimit, "257 rules")

	swap := session.Authorize{AF: "a", Components: []session.Component{{Number: 300}, {Number: 0, Remove: true}}}
	assert.Equal(t, []string{"remove a/0", "install a/300"}, actions(h.step(swap)))

	h.step(inactive("a/1"), ptt("b", arp.Prio16), session.Release{AF: "b"})
	h.refuses(t, session.Authorize{AF: "a", Components: components(301, 302)}, session.ErrLimit, "257 components in the AF session")
}

func TestLimitOfAFSessions(t *testing.T) {
	h := newHost(t, baseConfig())
	for n := range 256 {
		h.step(session.Authorize{AF: session.AFID(fmt.Sprint(n))})
	}
	h.refuses(t, session.Authorize{AF: "more"}, session.ErrLimit, "257 AF sessions")
	assert.Equal(t, []string{"install 7/1"}, actions(h.step(ptt("7", arp.Prio8))))
}

func TestFailedComponentsCountAgainstTheLimit(t *testing.T) {
	h := newHost(t, baseConfig())
	for n := range 256 {
		h.step(session.Authorize{AF: "a", Components: components(n, n+1)}, inactive(session.RuleID(fmt.Sprint("a/", n))))
	}
	h.refuses(t, session.Authorize{AF: "a", Components: components(256, 257)}, session.ErrLimit, "257 components in the AF session")
	assert.Equal(t, []string{"install a/7"}, actions(h.step(session.Authorize{AF: "a", Components: components(7, 8)})))
	assert.Equal(t, []string{"install b/1"}, actions(h.step(update("b", session.Component{}))), "another AF session has its own count")
	h.step(session.Authorize{AF: "a", Components: []session.Component{{Number: 9, Remove: true}, {Number: 256}}})
}

func TestOnlyATerminatedAFSessionMakesWay(t *testing.T) {
	h := newHost(t, baseConfig())
	holder := ptt("holder", arp.Prio2)
	holder.MPSAction = mps.EnableDTS
	h.step(holder, ptt("back", arp.Prio2), ptt("gone", arp.Prio2), inactive("holder/1"), inactive("back/1"), inactive("gone/1"), ptt("back", arp.Prio2))
	for n := range 253 {
		h.step(session.Authorize{AF: session.AFID(fmt.Sprint(n))})
	}
	h.refuses(t, session.Authorize{AF: "bad", MPSAction: mps.EnableMessaging}, session.ErrNotAuthorized)
	for _, evicted := range []session.AFID{"gone", "holder"} {
		d := h.step(ptt("for "+evicted, arp.Prio16))
		assert.Equal(t, session.Reason{AF: evicted, Why: session.Evicted}, d.Reasons[0])
		assert.NotContains(t, h.state.AFSessions(), evicted)
	}
	h.refuses(t, ptt("more", arp.Prio16), session.ErrLimit, "257 AF sessions")
}

// A released program may compare these, or use them as keys.
func TestComparableTypesStayComparable(t *testing.T) {
	for _, value := range []any{
		session.Rule{}, session.SubComponent{}, session.Setup{}, session.End{}, session.Reason{}, session.DefaultFlow{},
		session.SetRule{}, session.SetSubscription{}, session.Field[string]{},
	} {
		assert.True(t, reflect.TypeOf(value).Comparable(), "%T", value)
	}
}

func TestLimitsOfSize(t *testing.T) {
	h := newHost(t, baseConfig())
	most, long := strings.Repeat("x", 256), strings.Repeat("x", 257)
	subs := make([]session.SubComponent, 256)
	for i := range subs {
		subs[i].Number = session.Ordinal(i)
	}
	h.step(update("a", session.Component{SubComponents: subs}))
	h.step(session.Authorize{AF: session.AFID(most), MPSID: session.Set(most), Components: []session.Component{{Key: most}}})
	assert.Len(t, h.step(accepted(session.RuleID(most+"/"+most))).Notify, 1)
	h.step(accepted("a/1", make([]session.Version, 4096)...))

	for want, e := range map[string]session.Event{
		"af: 257 bytes":                session.Authorize{AF: session.AFID(long)},
		"mcpttId: 257":                 session.Authorize{AF: "a", MCPTTID: session.Set(long)},
		`medComponents."xxx`:           session.Authorize{AF: "a", Components: []session.Component{{Key: long}}},
		"1.qosReference: 257":          update("a", session.Component{QoSReference: session.Set(long)}),
		"1.prioSharingClass: 257":      update("a", session.Component{PrioSharingClass: session.Set(sharing.Class(long))}),
		"medSubComps: 257":             update("a", session.Component{SubComponents: []session.SubComponent{{Number: 256}}}),
		"cause: 257":                   session.End{Cause: session.EndCause(long)},
		"remove: 4097":                 session.Resend{Remove: make([]session.RuleID, 4097)},
		"0.fDescs: 1025 bytes":         update("a", session.Component{SubComponents: []session.SubComponent{{Descriptions: described(strings.Repeat("x", 1025))}}}),
		"id: 257":                      session.SetRule{ID: session.RuleID(long), QoS: subscribed},
		"afAppId: 257":                 session.SetRule{ID: "r", QoS: subscribed, AFAppID: long},
		"pccRuleIds[0]: 514":           accepted(session.RuleID(long + long)),
		"failureCode: 257":             report(ruleReport("a/1", session.Active, preempt.FailureCode(long))),
		"ruleReports: 4097":            accepted("a/1", make([]session.Version, 4097)...),
		"[0].ranNasRelCauses: 17 caus": report(session.RuleReport{IDs: []session.RuleID{"a/1"}, Status: session.Active, Causes: make([]session.ReleaseCause, 17)}),
	} {
		h.refuses(t, e, session.ErrLimit, want)
	}
}

func TestRuleAndBearerViews(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio8), session.SetRule{ID: "dns", DefQoSFlowIndication: true, Signalling: true})
	d := h.step(ptt("b", arp.Prio2))
	own, shared, floor := testkit.QoS(65, "8"), testkit.QoS(65, "6/MAY_PREEMPT"), testkit.QoS(9, "6/MAY_PREEMPT")
	assert.Equal(t, []session.Rule{{
		ID: "b/1", AF: "b", Component: "1", Number: 1, Derived: own, Own: own, QoS: shared,
		InFlight: true, Uplink: 24000, Downlink: 24000, GuaranteedUplink: 24000, GuaranteedDownlink: 24000, Version: 1,
	}}, d.Install)
	assert.Equal(t, d.Install[0], h.rule("b/1"))
	assert.Equal(t, session.Rule{
		ID: "dns", Own: subscribed, QoS: floor, Signalling: true, DefQoSFlowIndication: true, RidesDefault: true, InFlight: true, Version: 1,
	}, h.rule("dns"))
	assert.Equal(t, []session.Bearer{{QoS: floor, Rules: []session.RuleID{"dns"}}, {QoS: shared, Rules: []session.RuleID{"a/1", "b/1"}}}, h.state.Bearers())
	_, ok := h.state.Rule("c/1")
	assert.False(t, ok)
}

func TestClassIgnoresCaseAndSpaces(t *testing.T) {
	h := newHost(t, baseConfig())
	a, b := ptt("a", arp.Prio8), ptt("b", arp.Prio2)
	a.Components[0].PrioSharingClass, b.Components[0].PrioSharingClass = session.Set[sharing.Class]("high"), session.Set[sharing.Class](" High ")
	h.step(a, b)
	assert.Len(t, h.state.Bearers(), 2)
}

func TestAFailedChangeOfClassRejoinsTheGroup(t *testing.T) {
	cfg := baseConfig()
	cfg.Sharing.When, cfg.Preemption.Mode = sharing.OnFailure, preempt.Off
	h := newHost(t, cfg)
	h.step(ptt("a", arp.Prio8), session.Confirm{}, ptt("b", arp.Prio2), inactive("b/1"), session.Confirm{})
	d := h.step(update("b", session.Component{PrioSharingClass: session.Set[sharing.Class]("other")}))
	assert.Equal(t, testkit.QoS(65, "8"), d.Install[0].QoS)

	d = h.step(kept("b/1"))
	assert.Equal(t, []string{"MODIFY_FAILED b/1"}, actions(d))
	assert.Empty(t, d.Unsettled)
	assert.Empty(t, actions(h.step(session.Resync{})))
	assert.Len(t, h.state.Bearers(), 2)
}

func sevenCalls(t require.TestingT) *host {
	h := newHost(t, baseConfig())
	for n := range 7 {
		h.step(ptt(session.AFID(fmt.Sprint("call-", n)), arp.Prio8), session.Confirm{})
	}
	return h
}

func TestAJoiningCallAllocatesLittle(t *testing.T) {
	h := sevenCalls(t)
	for _, c := range []struct {
		prio arp.ResPrio
		sent int
	}{{arp.Prio2, 1}, {arp.Prio16, 8}} {
		var join session.Event = ptt("new", c.prio)
		allocs := testing.AllocsPerRun(10, func() {
			if _, d, err := h.state.Step(h.policy, join); err != nil || len(d.Install) != c.sent {
				t.Fatal(d, err)
			}
		})
		assert.LessOrEqual(t, allocs, float64(7+min(c.sent, 2)), "the rules that a call lifts take one more")
	}
}

func TestOnlyTheRuleOfAnAFHasAService(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("a", arp.Prio8), session.SetRule{ID: "own", QoS: subscribed}, session.SetRoaming{Roaming: true})
	service, ok := h.state.Service("a/1")
	assert.True(t, ok)
	assert.Equal(t, arp.Service{MCPTTID: "mcpttp", MediaType: arp.Audio, ResPrio: arp.Prio8, SessionResPrio: arp.Prio1, Roaming: true}, service)
	for _, id := range []session.RuleID{"own", "none"} {
		_, ok := h.state.Service(id)
		assert.False(t, ok, id)
	}
}
