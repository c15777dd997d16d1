package plan_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/plan"
	"github.com/pccprio/pccprio/sharing"
)

// pcf is a host that keeps a plan.Session.
type pcf struct {
	t      *testing.T
	policy *session.Policy
	plan.Session[string, string]
	last *plan.Decision[string, string]
}

func newPCF(t *testing.T, cfg session.Config) *pcf {
	policy, err := session.Compile(cfg)
	require.NoError(t, err)
	p := &pcf{t: t, policy: policy}
	p.Setup.DefaultQoS, p.DefaultQoS = subscribed, subscribed
	return p
}

// busyPCF has three calls in force, which do not share with those that come later.
func busyPCF(t *testing.T) *pcf {
	p := newPCF(t, config())
	for i, name := range []string{"a", "b", "c"} {
		af := call(name, preempt.Order(i), arp.Prio2, plan.Added)
		af.Rules[0].Service.PrioSharingClass, af.Rules[1].Service.PrioSharingClass = "low", "low"
		p.add(af)
		p.hear(ok(name+"-rtp", name+"-rtcp"))
	}
	return p
}

func (p *pcf) done(d *plan.Decision[string, string], err error) []string {
	p.t.Helper()
	require.NoError(p.t, err)
	p.last = d
	keep(&p.Session, d)
	return messages(d)
}

func (p *pcf) want() []string { return p.done(plan.Want(nil, p.policy, p.Session)) }

func (p *pcf) add(af plan.AF[string, string]) []string {
	p.AFs = append(p.AFs, af)
	return p.want()
}

func (p *pcf) hear(reports ...plan.RuleReport[string]) []string {
	return p.done(plan.Hear(p.policy, p.Session, plan.Report[string]{Rules: reports}))
}

// change edits the rules of the last AF session.
func (p *pcf) change(edit func(*plan.Rule[string])) []string {
	for rules := p.AFs[len(p.AFs)-1].Rules; len(rules) > 0; rules = rules[1:] {
		edit(&rules[0])
	}
	return p.want()
}

func (p *pcf) why(id string) []session.Why {
	return p.last.Rules[slices.IndexFunc(p.last.Rules, func(f plan.Flow[string]) bool { return f.ID == id })].Why
}

func ok(ids ...string) plan.RuleReport[string] {
	return plan.RuleReport[string]{IDs: ids, Status: session.Active}
}

func noRoom(ids ...string) plan.RuleReport[string] {
	return plan.RuleReport[string]{IDs: ids, Status: session.Inactive, FailureCode: preempt.ResAlloFail}
}

func declined(ids ...string) plan.RuleReport[string] {
	return plan.RuleReport[string]{IDs: ids, Status: session.Active, FailureCode: preempt.ResAlloFail}
}

const (
	top = " 65 2/MAY_PREEMPT/NOT_PREEMPTABLE"
	low = " 65 8/NOT_PREEMPT/PREEMPTABLE"
)

// makesWay is the messages when a call is pre-empted for the emergency.
func makesWay(victim string) []string {
	return []string{
		"REMOVE " + victim + "-rtp", "REMOVE " + victim + "-rtcp", "SEND sos-rtp" + top, "SEND sos-rtcp" + top, "PREEMPTED " + victim, "TERMINATE " + victim,
	}
}

func TestOneRuleSucceedsAndThenTheOtherFails(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	assert.Empty(t, p.hear(ok("sos-rtp")), "the component is not in force yet")
	assert.Equal(t, makesWay("c"), p.hear(noRoom("sos-rtcp")), "and the victim goes whole")
	assert.Equal(t, []session.Why{preempt.LowestTied, preempt.ByMostRecent}, p.why("c-rtcp"))
	assert.Contains(t, p.why("sos-rtp"), session.Retried)
	assert.Empty(t, p.hear(ok("sos-rtcp")))
	assert.Equal(t, []string{"ALLOCATED sos"}, p.hear(ok("sos-rtp")))
}

func TestBothRulesFailInTwoMessages(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	assert.Equal(t, makesWay("c"), p.hear(noRoom("sos-rtp")))
	assert.Equal(t, []string{"SEND sos-rtcp" + top}, p.hear(noRoom("sos-rtcp")), "it is the round before")
	assert.Equal(t, makesWay("b"), p.hear(noRoom("sos-rtcp")), "the retry has failed too")
	assert.Equal(t, []string{"SEND sos-rtp" + top, "SEND sos-rtcp" + top}, p.hear(noRoom("sos-rtp", "sos-rtcp")), "both were sent before b went")
}

func TestAGatewayThatReportsOnceOnTwoRounds(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	p.hear(noRoom("sos-rtp"))
	assert.Equal(t, []string{"ALLOCATED sos"}, p.hear(ok("sos-rtp", "sos-rtcp")))
	assert.Contains(t, p.hear(noRoom("sos-rtcp")), "LOST sos", "a bearer that is lost later pre-empts nobody")
}

func TestASuccessOfTheRoundBeforeDoesNotEndTheRequest(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	p.hear(noRoom("sos-rtp"))
	assert.Equal(t, []string{"SEND sos-rtcp" + top}, p.hear(ok("sos-rtcp")))
	assert.Empty(t, p.hear(ok("sos-rtp")))
	assert.Equal(t, makesWay("b"), p.hear(noRoom("sos-rtcp")))
}

func TestARuleWithANewIDPreemptsAndKeepsItsAge(t *testing.T) {
	p := busyPCF(t)
	af := call("sos", 9, arp.Prio2, plan.Added)
	af.Rules[0].ID, af.Rules[1].ID = "old-rtp", "old-rtcp"
	p.add(af)
	p.hear(ok("old-rtp", "old-rtcp"))
	p.change(func(r *plan.Rule[string]) {
		r.ID, r.Service.ResPrio, r.Change = "sos"+r.ID[3:], arp.Prio16, plan.Replaced|plan.ServiceChanged
	})
	for _, victim := range []string{"c", "b", "a"} {
		assert.Equal(t, makesWay(victim), p.hear(noRoom("sos-rtp", "sos-rtcp")))
	}
	assert.Equal(t,
		[]string{"SEND default " + subscribed.String(), "REMOVE sos-rtp", "FORGET sos-rtcp", "FAILED sos", "TERMINATE sos"},
		p.hear(ok("sos-rtp"), noRoom("sos-rtcp")), "nothing stands")
}

func TestWithoutANewIDTheLastAcceptedDerivationStands(t *testing.T) {
	p := newPCF(t, config())
	p.add(call("sos", 1, arp.Prio2, plan.Added))
	p.hear(ok("sos-rtp", "sos-rtcp"))
	p.change(func(r *plan.Rule[string]) { r.Service.ResPrio, r.Change = arp.Prio16, plan.ServiceChanged })
	assert.Equal(t,
		[]string{"SEND default 9 8/NOT_PREEMPT/PREEMPTABLE", "SEND sos-rtp" + low, "MODIFY_FAILED sos"},
		p.hear(ok("sos-rtp"), declined("sos-rtcp")), "it sets the floor, and the rule that was changed goes back")
	assert.Empty(t, p.want())
	assert.Contains(t, p.change(func(r *plan.Rule[string]) { r.Change = plan.ServiceChanged }), "SEND sos-rtcp"+top, "until the AF asks again")
}

func TestAFlowThatCannotBeAddedLeavesTheCallUp(t *testing.T) {
	p := newPCF(t, config())
	af := call("a", 1, arp.Prio2, plan.Added)
	rtcp := af.Rules[1]
	af.Rules = af.Rules[:1]
	p.add(af)
	p.hear(ok("a-rtp"))
	p.AFs[0].Rules = append(p.AFs[0].Rules, rtcp)
	assert.Equal(t, []string{"SEND a-rtp" + low, "SEND a-rtcp" + low}, p.want())
	assert.Equal(t, []string{"SEND a-rtp" + low, "FORGET a-rtcp", "MODIFY_FAILED a"}, p.hear(ok("a-rtp"), noRoom("a-rtcp")))
}

// livePCF has two calls from before, with the QoS that its old code gave.
func livePCF(t *testing.T) *pcf {
	p := newPCF(t, config())
	p.AFs = []plan.AF[string, string]{call("a", 1, arp.Prio2, 0), call("sos", 2, arp.Prio16, 0)}
	p.AFs[0].Rules[0].QoS, p.AFs[0].Rules[1].QoS = qos(65, "2/MAY_PREEMPT/NOT_PREEMPTABLE"), qos(1, "9")
	p.AFs[1].Rules[0].QoS, p.AFs[1].Rules[1].QoS = qos(1, "10"), qos(1, "9")
	return p
}

func TestALiveSessionIsTakenAsItIs(t *testing.T) {
	p := livePCF(t)
	assert.Equal(t, []string{"SEND default 9 2/MAY_PREEMPT/PREEMPTABLE", "SEND a-rtcp" + top, "SEND sos-rtp" + top, "SEND sos-rtcp" + top}, p.want())
	assert.Empty(t, p.hear(declined("sos-rtp", "sos-rtcp")), "no AF has asked, so nobody is pre-empted or told")
	assert.Equal(t, qos(1, "10"), p.AFs[1].Rules[0].QoS)
	assert.True(t, p.last.Rules[2].Unsettled)
	assert.Equal(t, []string{"SEND sos-rtp" + top, "SEND sos-rtcp" + top}, p.want())
}

func TestALostBearerOfALiveSessionPreemptsNobody(t *testing.T) {
	assert.Equal(t,
		[]string{"SEND default 9 8/NOT_PREEMPT/PREEMPTABLE", "SEND a-rtp" + low, "SEND a-rtcp" + low, "REMOVE sos-rtp", "FORGET sos-rtcp", "LOST sos", "TERMINATE sos"},
		livePCF(t).hear(noRoom("sos-rtcp")))
}

func TestALiveCallFallsBackToWhatTheGatewayHas(t *testing.T) {
	p := livePCF(t)
	p.AFs = p.AFs[1:]
	p.change(func(r *plan.Rule[string]) { r.Change = plan.FlowsChanged })
	assert.Equal(t,
		[]string{"SEND default " + subscribed.String(), "SEND sos-rtcp 1 10/NOT_PREEMPT/PREEMPTABLE", "MODIFY_FAILED sos"},
		p.hear(declined("sos-rtp", "sos-rtcp")))
}

func TestARuleWithoutAnARPFollowsTheDefaultFlow(t *testing.T) {
	p := newPCF(t, config())
	p.Rules = []plan.Rule[string]{{ID: "web"}, {ID: "video", QoS: qos(7, "11")}}
	assert.Empty(t, p.want())
	assert.Contains(t, p.add(call("a", 1, arp.Prio2, plan.Added)), "SEND web 9 8/NOT_PREEMPT/PREEMPTABLE")
	p.AFs = nil
	assert.Equal(t, []string{"SEND default " + subscribed.String(), "SEND web " + subscribed.String()}, p.want())
}

func TestALiveRuleGetsItsOwnQoSBack(t *testing.T) {
	cfg := config()
	cfg.MPS.PDUConnectivity = &mps.Profile{ARP: arp.MustParse("3")}
	p := newPCF(t, cfg)
	p.Rules, p.Setup.Subscription.MPSPriority = []plan.Rule[string]{{ID: "video", QoS: qos(7, "11")}}, true
	assert.Contains(t, p.want(), "SEND video 7 3/NOT_PREEMPT/PREEMPTABLE")
	p.Setup.Subscription.MPSPriority = false
	assert.Contains(t, p.want(), "SEND video 7 11/NOT_PREEMPT/PREEMPTABLE")
}

func TestALiveHoldCounts(t *testing.T) {
	cfg := config()
	cfg.MPS.DTS = &mps.Profile{ARP: arp.MustParse("3")}
	assert.Equal(t, []string{"SEND default 9 3/NOT_PREEMPT/PREEMPTABLE"}, newPCF(t, cfg).add(plan.AF[string, string]{ID: "dts", Holds: mps.Holds{DTS: true}}))
}

func TestTheLackOfResourcesCountsBesideAnotherFailure(t *testing.T) {
	p := busyPCF(t)
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	other := noRoom("sos-rtcp", "unknown")
	other.FailureCode = "UNSUCC_QOS_VAL"
	assert.Equal(t, makesWay("c"), p.hear(other, noRoom("sos-rtp"), ok("sos-rtp")))
}

func TestTheLatestControlAppliesInAnyOrder(t *testing.T) {
	for _, c := range []struct {
		orders [3]preempt.Order
		victim string
	}{{[3]preempt.Order{2, 1, 3}, "a"}, {[3]preempt.Order{1, 2, 3}, "c"}, {[3]preempt.Order{0, 0, 0}, "a"}} {
		for _, swap := range []int{0, 1} {
			p := busyPCF(t)
			for i, control := range []preempt.Control{preempt.LeastRecent, preempt.MostRecent, 0} {
				p.AFs[i].Info.Control, p.AFs[i].ControlOrder = control, c.orders[i]
			}
			p.AFs[0], p.AFs[swap] = p.AFs[swap], p.AFs[0]
			p.add(call("sos", 9, arp.Prio16, plan.Added))
			assert.Equal(t, makesWay(c.victim), p.hear(noRoom("sos-rtp", "sos-rtcp")), c.orders)
		}
	}
}

func TestTheRatesOfAComponentAddUp(t *testing.T) {
	for _, downlink := range []bool{false, true} {
		p := busyPCF(t)
		p.AFs[0].Info.Control = preempt.HighestBW
		for i, rates := range [][2]arp.BitRate{{50, 1}, {30, 30}, {1, 50}} {
			for n, rate := range rates {
				if r := &p.AFs[i].Rules[n]; downlink {
					r.Downlink = rate
				} else {
					r.Uplink = rate
				}
			}
		}
		p.add(call("sos", 9, arp.Prio16, plan.Added))
		assert.Equal(t, makesWay("b"), p.hear(noRoom("sos-rtp", "sos-rtcp")))
	}
}

func TestARuleThatIsKeptHasTheReasonOfItsReport(t *testing.T) {
	p := newPCF(t, config())
	p.add(call("a", 1, arp.Prio2, plan.Added))
	p.hear(ok("a-rtp", "a-rtcp"))
	assert.Equal(t, []session.Why{session.Confirmed}, p.why("a-rtp"))
	p.add(call("sos", 2, arp.Prio16, plan.Added))
	p.hear(declined("a-rtp", "a-rtcp"))
	assert.Equal(t, []session.Why{session.HeldBack}, p.why("a-rtp"))
	p.hear(ok("sos-rtp"), noRoom("sos-rtcp"))
	assert.NotContains(t, p.why("sos-rtp"), session.Confirmed, "its component has failed")
}

func TestAFailedChangeKeepsTheEarlierSuggestion(t *testing.T) {
	cfg := config()
	cfg.Preemption.Mode = preempt.VulnerabilityIndicator
	p := newPCF(t, cfg)
	p.add(call("a", 1, arp.Prio2, plan.Added))
	p.change(func(r *plan.Rule[string]) { r.Service.PreemptVuln, r.Change = arp.Preemptable, plan.ServiceChanged })
	p.hear(ok("a-rtp", "a-rtcp"))
	p.change(func(r *plan.Rule[string]) { r.Service.PreemptVuln, r.Change = 0, plan.ServiceChanged|plan.FlowsChanged })
	require.Contains(t, p.hear(declined("a-rtp", "a-rtcp")), "MODIFY_FAILED a")
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	assert.Contains(t, p.hear(noRoom("sos-rtp", "sos-rtcp")), "PREEMPTED a")
}

func TestAFailedMoveLeavesARuleInTheGroupThatItHadJoined(t *testing.T) {
	cfg := config()
	cfg.Sharing.When, cfg.Preemption.Mode = sharing.OnFailure, preempt.Off
	p := newPCF(t, cfg)
	p.add(call("sos", 1, arp.Prio16, plan.Added))
	p.hear(ok("sos-rtp", "sos-rtcp"))
	p.add(call("a", 2, arp.Prio2, plan.Added))
	require.Contains(t, p.hear(noRoom("a-rtp", "a-rtcp")), "SEND a-rtp"+top)
	p.hear(ok("a-rtp", "a-rtcp"))
	require.Contains(t, p.change(func(r *plan.Rule[string]) { r.Service.PrioSharing, r.Change = false, plan.ServiceChanged }), "SEND a-rtp"+low)
	assert.Equal(t, []string{"SEND a-rtp" + top, "MODIFY_FAILED a"}, p.hear(ok("a-rtp"), declined("a-rtcp")))
	why := p.why("a-rtp")
	assert.Len(t, slices.DeleteFunc(why, func(w session.Why) bool { return w != session.ModificationFailed }), 1)
}
