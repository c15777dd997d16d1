package plan_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/snapshot"
	"github.com/pccprio/pccprio/session/plan"
	"github.com/pccprio/pccprio/sharing"
)

// twin gives the same events to a session and to a host, and requires the same QoS and
// the same notices of both after each.
//
// Resend and End are left out, as a host sends and ends by itself. So are reports on an
// earlier content version, and requests that are refused.
type twin struct {
	*host
	state session.State
	seen  map[string]int
}

func newTwin(t require.TestingT, seed uint64, newIDs bool, policy *session.Policy, setup session.Setup, seen map[string]int) *twin {
	state, _, err := session.New(policy, setup)
	require.NoError(t, err)
	w := &twin{state: state, seen: seen, host: &host{
		t: t, random: rand.New(rand.NewPCG(seed, 1)), newIDs: newIDs, policy: policy, setup: setup,
		afs: map[session.AFID]*hostAF{}, components: map[session.RuleID]*hostComponent{},
	}}
	w.want()
	require.Equal(t, []arp.QoS{state.Default().QoS}, w.def.sent)
	w.def.sent, w.def.installed = nil, w.def.qos
	return w
}

func (w *twin) step(policy *session.Policy, event session.Event) {
	switch e := event.(type) {
	case session.Resend, session.End, nil:
		return
	case session.Confirm:
		event = w.confirmation()
	case session.Report:
		event = w.plausible(e)
	}
	next, d, err := w.state.Step(policy, event)
	if err != nil {
		return
	}
	w.log(event)
	before := w.state
	w.state, w.policy, w.notices = next, policy, nil
	if report, ok := event.(session.Report); ok {
		w.report(report, before)
	} else {
		data, err := next.MarshalBinary()
		require.NoError(w.t, err)
		described, err := snapshot.RestoreBinary(data)
		require.NoError(w.t, err)
		w.describe(&described, event)
		w.want()
	}
	w.compare(event, d)
}

// log gives a failed run its history.
func (w *twin) log(what any) {
	if t, ok := w.t.(interface{ Logf(string, ...any) }); ok {
		text, _ := json.Marshal(what)
		t.Logf("%T %s", what, text)
	}
}

func (w *twin) compare(event session.Event, d session.Decision) {
	var notices []string
	for _, n := range d.Notify {
		notices = append(notices, noticeText(n))
		w.seen[n.Kind.String()]++
	}
	require.ElementsMatch(w.t, notices, w.notices, "after %+v", event)
	want, got := map[session.RuleID]arp.QoS{"": w.state.Default().QoS}, map[session.RuleID]arp.QoS{"": w.def.qos}
	for _, r := range w.state.Rules() {
		want[r.ID] = r.QoS
	}
	for id, c := range w.components {
		got[id] = c.rules[0].qos
		for _, r := range c.rules {
			require.Equal(w.t, got[id], r.qos, "the rules of %s differ", id)
		}
	}
	require.Equal(w.t, fmt.Sprint(want), fmt.Sprint(got), "after %+v", event)
}

func (w *twin) confirmation() (r session.Report) {
	for _, rule := range w.state.Rules() {
		if rule.InFlight {
			r.Rules = append(r.Rules, session.RuleReport{IDs: []session.RuleID{rule.ID}, Status: session.Active})
		}
	}
	if w.state.Default().InFlight {
		r.DefaultQoS = session.Success
	}
	return r
}

// plausible returns one report for each rule, as the host's gateway could give it.
func (w *twin) plausible(r session.Report) session.Report {
	reports := map[session.RuleID]session.RuleReport{}
	for _, rr := range r.Rules {
		for _, id := range rr.IDs {
			rule, known := w.state.Rule(id)
			if !known || len(rr.Versions) > 0 && slices.Max(rr.Versions) != rule.Version {
				continue
			}
			one := rr
			one.IDs, one.Versions = []session.RuleID{id}, nil
			has := slices.ContainsFunc(w.components[id].rules, (*hostRule).isInstalled)
			if one.FailureCode != "" && !one.IsIgnored() && (w.components[id].replaced || !has) {
				one.Status = session.Inactive
			}
			reports[id] = one
		}
	}
	if r.Rules = values(reports); r.DefaultVersion != 0 && r.DefaultVersion != w.state.Default().Version {
		r.DefaultQoS = 0
	}
	return r
}

// answer is what the gateway says of one sending of one rule.
type answer struct {
	rule *hostRule
	session.RuleReport
}

// report passes a report on to the host, for each sending of each of its rules, in as
// many orders and splits as leave the result the same. That rules out a success after the
// failure of another component, and the first failures of two components in two messages.
// Where an outstanding component fails, only some of its rules do, unless the session
// ends up wanting what was refused: the other rules would then be better off than it.
func (w *twin) report(r session.Report, before session.State) {
	var early, main, late []answer
	for _, rr := range r.Rules {
		c := w.components[rr.IDs[0]]
		rule, _ := before.Rule(c.id)
		failed := rr.Status == session.Inactive || rr.FailureCode != ""
		partly := rule.InFlight && rr.FailureCode != "" && w.isOutstanding(before, c.id) && !w.mayEndUnsettled(rr)
		rules := shuffled(w.random, slices.Clone(c.rules))
		if at := slices.IndexFunc(rules, (*hostRule).isInstalled); at > 0 && rr.Status == session.Inactive {
			rules[0], rules[at] = rules[at], rules[0] // or else the earlier rules would stand
		}
		for i, hr := range rules {
			a, first, rest := answer{hr, rr}, &main, &late
			switch fate := w.random.IntN(4); {
			case !failed || rr.IsIgnored():
				first, rest = &early, &early
			case partly && i > 0 && fate < 2:
				a.RuleReport = session.RuleReport{Status: session.Active}
				first = []*[]answer{&early, &main, &late}[w.random.IntN(3)]
			case partly && i > 0 && fate == 2:
				first = &late
			case !partly:
				rest = &main
			}
			if *first = append(*first, a); len(hr.sent) > 1 {
				*rest = append(*rest, slices.Repeat([]answer{a}, len(hr.sent)-1)...)
			}
		}
	}
	w.deliverSplit(early)
	w.deliver(main, r.DefaultQoS)
	w.seen["late"] += len(late)
	w.deliverSplit(late)
	// The host undoes a modification that failed in part, which is nothing to a session.
	for _, rule := range w.state.Rules() {
		require.Contains(w.t, w.components, rule.ID, w.notices)
		for _, r := range w.components[rule.ID].rules {
			for !rule.InFlight && len(r.sent) > 0 {
				w.deliver([]answer{{r, session.RuleReport{Status: session.Active}}}, 0)
			}
		}
	}
}

func (r *hostRule) isInstalled() bool { return r.installed != arp.QoS{} }

// mayEndUnsettled asks whether a rule is unsettled now, or once its retries have failed alike.
func (w *twin) mayEndUnsettled(failure session.RuleReport) bool {
	for s := w.state; ; {
		rule, _ := s.Rule(failure.IDs[0])
		if rule.Unsettled || !rule.InFlight || failure.IsIgnored() {
			return rule.Unsettled
		}
		var err error
		s, _, err = s.Step(w.policy, session.Report{Rules: []session.RuleReport{failure}})
		require.NoError(w.t, err)
	}
}

// isOutstanding asks whether a success would be news to the AF.
func (w *twin) isOutstanding(s session.State, id session.RuleID) bool {
	_, d, err := s.Step(w.policy, session.Report{Rules: []session.RuleReport{{IDs: []session.RuleID{id}, Status: session.Active}}})
	return err == nil && slices.ContainsFunc(d.Notify, func(n session.Notification) bool { return n.Rule == id })
}

func (w *twin) deliverSplit(answers []answer) {
	for answers = shuffled(w.random, answers); len(answers) > 0; {
		n := 1
		for n < len(answers) && w.random.IntN(2) == 0 && answers[n].OtherTrigger == answers[0].OtherTrigger &&
			!slices.ContainsFunc(answers[:n], func(a answer) bool { return a.rule == answers[n].rule }) {
			n++
		}
		w.deliver(answers[:n], 0)
		answers = answers[n:]
	}
}

func (w *twin) deliver(answers []answer, outcome session.DefaultOutcome) {
	report := plan.Report[ruleID]{DefaultQoS: outcome}
	if outcome == session.Success {
		w.def.installed = w.def.qos
	}
	for _, a := range shuffled(w.random, answers) {
		r := a.rule
		if a.OtherTrigger && a.IsIgnored() {
			report.Triggers = []string{"EPS_FALLBACK"}
		}
		if !a.IsIgnored() {
			r.take(&a.RuleReport)
		}
		report.Rules = append(report.Rules, plan.RuleReport[ruleID]{IDs: []ruleID{r.id}, Status: a.Status, FailureCode: a.FailureCode, Causes: a.Causes})
	}
	w.log(fmt.Sprint(report))
	w.hear(report)
}

// take is the gateway's side of an answer.
func (r *hostRule) take(a *session.RuleReport) {
	switch {
	case a.Status == session.Inactive:
		r.installed = arp.QoS{}
	case a.FailureCode == "" && len(r.sent) > 0:
		r.installed = r.sent[0]
	case a.FailureCode != "" && !r.isInstalled():
		a.Status = session.Inactive
	}
	r.sent = r.sent[min(1, len(r.sent)):]
}

// finish lets the gateway accept all that is wanted, and compares what it then has.
func (w *twin) finish() {
	for _, event := range []session.Event{session.Confirm{}, session.Resync{}, session.Confirm{}} {
		w.step(w.policy, event)
	}
	for _, rule := range w.state.Rules() {
		for _, r := range w.components[rule.ID].rules {
			require.Equal(w.t, rule.QoS, r.installed, rule.ID)
		}
	}
	require.Equal(w.t, w.state.Default().QoS, w.def.installed)
	w.seen["replaced"] += w.replacement
}

var everyCase = []string{"ALLOCATED", "FAILED", "MODIFY_FAILED", "LOST", "PREEMPTED", "TERMINATE", "QOS_UPDATED", "QOS_UPDATE_FAILED", "late", "replaced"}

func TestTheCorpusGivesTheDecisionsOfSession(t *testing.T) {
	t.Parallel()
	folder, seen := filepath.Join("..", "..", "examples", "conformance"), map[string]int{}
	names, err := scenario.Files(folder)
	require.NoError(t, err)
	for _, name := range names {
		file, err := scenario.ReadFile(name)
		require.NoError(t, err)
		for seed := uint64(0); seed < 6 && file.Session != nil; seed++ {
			t.Run(fmt.Sprint(name[len(folder)+1:], "/", seed), func(t *testing.T) {
				w := newTwin(t, seed, seed%2 == 1, file.Session.Policy, file.Session.Setup, seen)
				for step := range file.Session.Run() {
					w.step(step.Policy, step.Event)
				}
				w.finish()
			})
		}
	}
	for _, kind := range everyCase {
		assert.Positive(t, seen[kind], kind)
	}
}

// pick is fair, while rapid's own choices lean towards the first.
func pick[T any](t *rapid.T, pool ...T) T {
	n := 0
	for range 5 {
		if n *= 2; rapid.Bool().Draw(t, "") {
			n++
		}
	}
	return pool[n*len(pool)/32]
}

func drawPolicy(t *rapid.T) *session.Policy {
	cfg := config()
	profile := &mps.Profile{ARP: arp.MustParse("5/MAY_PREEMPT"), QCIMap: pick(t, nil, map[arp.QCI]arp.QCI{65: 66, 9: 6})}
	cfg.MPS = mps.Config{PDUConnectivity: profile, IMS: profile, DTS: profile}
	cfg.Sharing.When = pick(t, sharing.Always, sharing.OnFailure)
	cfg.Emergency.Floor = pick(t, true, false)
	cfg.Preemption = preempt.Config{
		Mode: pick(t, preempt.ControlInfo, preempt.ControlInfo, preempt.VulnerabilityIndicator), MaxVictims: pick(t, 0, 1, 2),
		DefaultControl: pick(t, preempt.MostRecent, preempt.HighestBW), SameQCIOnly: pick(t, false, true),
	}
	policy, err := session.Compile(cfg)
	require.NoError(t, err)
	return policy
}

func drawRequest(t *rapid.T) session.Event {
	af := pick[session.AFID](t, "a", "b", "c", "d", "e")
	switch pick(t, "call", "call", "call", "call", "call", "call", "release", "action", "own", "subscription") {
	case "release":
		return session.Release{AF: af}
	case "action":
		return session.Authorize{AF: af, MPSAction: pick(t, mps.EnableDTS, mps.DisableDTS)}
	case "own":
		return session.SetRule{ID: "web", QoS: pick(t, arp.QoS{}, subscribed, qos(8, "11")), DefQoSFlowIndication: pick(t, true, false)}
	case "subscription":
		return session.SetSubscription{Subscription: mps.Subscription{MPSPriority: pick(t, true, false)}}
	}
	c := session.Component{
		Number: pick[session.Ordinal](t, 1, 1, 2), MediaType: session.Set(arp.Audio), ResPrio: session.Set(pick(t, arp.Prio2, arp.Prio8, arp.Prio16)),
		PrioSharing: session.Set(pick(t, true, true, true, false)), PrioSharingClass: session.Set(pick[sharing.Class](t, "", "", "", "high")),
		PreemptVuln: session.Set(arp.Preemptable), Uplink: session.Set(pick(t, 24*arp.Kbps, 48*arp.Kbps)),
	}
	for n := range pick[session.Ordinal](t, 2, 3, 1) {
		c.SubComponents = append(c.SubComponents, session.SubComponent{Number: n, RTCP: session.Set(n == 1)})
	}
	return session.Authorize{
		AF: af, MCPTTID: session.Set("mcptt"), ServiceURN: pick(t, session.Field[string]{}, session.Field[string]{}, session.Set("sos")),
		PreemptControlInfo: session.Set(pick(t, 0, preempt.LeastRecent, preempt.HighestBW)), Components: []session.Component{c},
	}
}

func drawReport(t *rapid.T, s session.State) (r session.Report) {
	for _, rule := range s.Rules() {
		rr := session.RuleReport{IDs: []session.RuleID{rule.ID}, Status: session.Active}
		switch outcome := pick(t, "ok", "refused", "ok", "refused", "ok", "gone", "nothing"); {
		case outcome == "nothing", !rule.InFlight && (outcome != "gone" || pick(t, true, true, false)):
			continue
		case outcome == "gone":
			rr.Status, rr.FailureCode = session.Inactive, pick(t, preempt.ResAlloFail, "PS_TO_CS_HAN", "")
		case outcome == "refused":
			rr.FailureCode, rr.Causes = pick(t, preempt.ResAlloFail, preempt.ResAlloFail, preempt.MaxNrQoSFlow), pick(t, nil, []session.ReleaseCause{"radio"})
		}
		r.Rules = append(r.Rules, rr)
	}
	if s.Default().InFlight {
		r.DefaultQoS = pick(t, session.Success, session.Success, session.Failure)
	}
	return r
}

func TestRandomRunsGiveTheDecisionsOfSession(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		setup := session.Setup{DefaultQoS: subscribed, IMS: pick(t, false, true)}
		w := newTwin(t, rapid.Uint64().Draw(t, "seed"), pick(t, false, true), drawPolicy(t), setup, seen)
		for range rapid.IntRange(5, 20).Draw(t, "requests") {
			w.step(w.policy, drawRequest(t))
			for range pick(t, 0, 1, 2, 3) {
				w.step(w.policy, drawReport(t, w.state))
			}
			w.step(w.policy, session.Confirm{})
		}
		w.finish()
	})
	t.Log(seen)
	assert.Subset(t, slices.Collect(maps.Keys(seen)), everyCase)
}
