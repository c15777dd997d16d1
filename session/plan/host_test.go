package plan_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/plan"
)

// host is a PCF with one rule for each flow. It lists everything in a new order each
// time, and keeps its memos as JSON.
//
// Deltas and forking are a host's own job. This one copies their result from a session,
// and takes nothing else from there.
type host struct {
	t      require.TestingT
	random *rand.Rand
	// newIDs gives a component's rules new ids when its flows or rates change.
	newIDs bool

	policy      *session.Policy
	setup       session.Setup
	def         hostRule
	afs         map[session.AFID]*hostAF
	components  map[session.RuleID]*hostComponent
	counter     int
	room        *plan.Decision[ruleID, session.AFID]
	notices     []string
	replacement int
}

type ruleID struct{ serial int }

type hostAF struct {
	given plan.AF[ruleID, session.AFID]
	memo  json.RawMessage
}

type hostComponent struct {
	id     session.RuleID
	number session.Ordinal
	// asked is what the AF has described. The rules have the rates of using, which is
	// accepted again after a failed modification.
	asked, using, accepted *description.Component
	rules                  []*hostRule
	// replaced and outstanding last until the AF is answered.
	replaced, outstanding bool
}

type hostRule struct {
	id     ruleID
	qos    arp.QoS
	memo   json.RawMessage
	change plan.Change
	// sent holds what the gateway has not answered, and installed is what it has.
	sent      []arp.QoS
	installed arp.QoS
}

func (h *host) next() int { h.counter++; return h.counter }

func (h *host) memoOf(text json.RawMessage) (m plan.Memo) {
	if text != nil {
		require.NoError(h.t, json.Unmarshal(text, &m))
	}
	return m
}

func (h *host) textOf(m plan.Memo) json.RawMessage {
	text, err := json.Marshal(m)
	require.NoError(h.t, err)
	require.Equal(h.t, m, h.memoOf(text))
	return text
}

func shuffled[T any](r *rand.Rand, list []T) []T {
	r.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	return list
}

func values[K cmp.Ordered, V any](m map[K]V) (list []V) {
	for _, k := range slices.Sorted(maps.Keys(m)) {
		list = append(list, m[k])
	}
	return list
}

func (h *host) view() plan.Session[ruleID, session.AFID] {
	s := plan.Session[ruleID, session.AFID]{Setup: h.setup, DefaultQoS: h.def.qos, DefaultMemo: h.memoOf(h.def.memo), Rules: h.rulesOf("")}
	for _, af := range shuffled(h.random, values(h.afs)) {
		given := af.given
		given.Memo, given.Rules = h.memoOf(af.memo), h.rulesOf(given.ID)
		s.AFs = append(s.AFs, given)
		af.given.New, af.given.MPSAction = false, 0
	}
	return s
}

func (h *host) rulesOf(af session.AFID) (rules []plan.Rule[ruleID]) {
	for _, c := range values(h.components) {
		d, n := c.asked, arp.BitRate(len(c.rules))
		for i, r := range c.rules {
			if session.AFID(d.AF()) != af {
				break
			}
			rule := plan.Rule[ruleID]{
				ID: r.id, Component: c.number, Age: preempt.Order(r.id.serial), Signalling: d.Signalling && i == 0, Own: d.QoS, DefQoSFlowIndication: d.Pinned,
				Service: plan.Service{
					AFAppID: d.AFAppID, QoSReference: d.QoSReference, MediaType: d.MediaType, ResPrio: d.ResPrio,
					PreemptCap: d.PreemptCap, PreemptVuln: d.PreemptVuln, PrioSharing: plan.SharingIndicator(d.Sharing), PrioSharingClass: d.Class,
				},
				Change: r.change, QoS: r.qos, Memo: h.memoOf(r.memo),
			}
			up, down := c.using.Max[description.Uplink], c.using.Max[description.Downlink]
			if rule.Uplink, rule.Downlink = up/n, down/n; i == 0 {
				rule.Uplink, rule.Downlink = up/n+up%n, down/n+down%n
			}
			rules, r.change = append(rules, rule), 0
		}
	}
	return shuffled(h.random, rules)
}

// describe copies what the AFs and the operator have asked for.
func (h *host) describe(s *record.Session, event session.Event) {
	request, _ := event.(session.Authorize)
	h.setup = session.Setup(s.Setup)
	maps.DeleteFunc(h.afs, func(id session.AFID, _ *hostAF) bool { return s.AF(description.AFID(id)) == nil })
	for order, af := range s.AFs {
		h.describeAF(af, preempt.Order(order), &request)
	}
	maps.DeleteFunc(h.components, func(id session.RuleID, _ *hostComponent) bool { return s.FindRule(description.RuleID(id)) < 0 })
	for _, r := range s.Rules {
		d := r.Asked
		named := slices.ContainsFunc(request.Components, func(c session.Component) bool { return cmp.Or(c.Key, fmt.Sprint(c.Number)) == d.Key() })
		own, _ := event.(session.SetRule)
		h.describeComponent(d, named && request.AF == session.AFID(d.AF()) || own.ID == session.RuleID(d.ID))
	}
}

func (h *host) describeAF(af *record.AF, order preempt.Order, request *session.Authorize) {
	id, in := session.AFID(af.ID), af.Inherited
	if h.afs[id] == nil {
		h.afs[id] = &hostAF{given: plan.AF[ruleID, session.AFID]{ID: id, New: true}}
	}
	g := &h.afs[id].given
	g.Peer, g.ControlOrder, g.Info = in.Peer, order, plan.Info{
		MPSID: in.MPSID, MCSID: in.MCSID, MCPTTID: in.MCPTTID, MCVideoID: in.MCVideoID, GCSID: in.GCSID,
		AFAppID: in.AFAppID, ResPrio: in.ResPrio, Control: af.Control,
	}
	if in.Emergency {
		g.Info.ServiceURN = "urn:service:sos"
	}
	if request.AF == id {
		g.MPSAction, g.SignallingPath = request.MPSAction, g.SignallingPath || request.SignallingPath
	}
}

func (h *host) describeComponent(d *description.Component, named bool) {
	id := session.RuleID(d.ID)
	c := h.components[id]
	var change plan.Change
	switch {
	case c == nil:
		c = &hostComponent{id: id, number: session.Ordinal(h.next())}
		h.components[id] = c
	case !named && d.Same(c.asked), d.Same(c.asked) && d.Same(c.using):
		return
	case d.SendsAs(c.using, c.rules[0].qos.QCI):
		change = plan.ServiceChanged
	case h.newIDs:
		change, c.replaced = plan.Replaced, true
	default:
		change = plan.FlowsChanged
	}
	if c.asked != nil && (!d.MatchesAs(c.asked) || d.IsOwn()) {
		change |= plan.ServiceChanged
	}
	if !c.outstanding {
		c.accepted = c.using
	}
	c.asked, c.using = d, d
	for _, r := range c.rules {
		if r.change = change; change&plan.Replaced != 0 {
			r.id, r.sent, r.installed = ruleID{h.next()}, nil, arp.QoS{}
			h.replacement++
		}
	}
	// A component without flows gets two rules as well, so that all of the corpus is a test.
	for n := cmp.Or(len(slices.Collect(d.Flows.All())), 2); len(c.rules) < n && (!d.IsOwn() || len(c.rules) == 0); {
		c.rules = append(c.rules, &hostRule{id: ruleID{h.next()}, change: plan.Added})
	}
}

func (h *host) want() {
	view := h.view()
	d, err := plan.Want(h.room, h.policy, view)
	require.NoError(h.t, err)
	h.room = d
	h.carryOut(d)
	for _, rule := range slices.Concat(view.Rules, allRules(view.AFs)) {
		if c, r := h.find(rule.ID); rule.Change != 0 && len(r.sent) > 0 {
			c.outstanding = true
		}
	}
}

func allRules(afs []plan.AF[ruleID, session.AFID]) (rules []plan.Rule[ruleID]) {
	for _, af := range afs {
		rules = append(rules, af.Rules...)
	}
	return rules
}

func (h *host) hear(report plan.Report[ruleID]) {
	d, err := plan.Hear(h.policy, h.view(), report)
	require.NoError(h.t, err)
	h.carryOut(d)
}

func (h *host) find(id ruleID) (*hostComponent, *hostRule) {
	for _, c := range h.components {
		for _, r := range c.rules {
			if r.id == id {
				return c, r
			}
		}
	}
	return nil, nil
}

func (h *host) carryOut(d *plan.Decision[ruleID, session.AFID]) {
	for _, n := range d.Notify {
		require.NotEmpty(h.t, n.Why.Clause())
		what := n.What
		what.AF = n.AF
		for _, c := range h.components {
			if c.number == what.Number {
				what.Rule, c.replaced, c.outstanding = c.id, false, false
				if what.Kind == session.ModifyFailed {
					c.using = c.accepted
				}
			}
		}
		h.notices = append(h.notices, noticeText(what))
	}
	h.keep(&h.def, &d.Default)
	for _, f := range d.Rules {
		c, r := h.find(f.ID)
		if h.keep(r, &f); f.Action >= plan.Remove {
			require.False(h.t, f.Action == plan.Forget && r.installed != arp.QoS{}, "%s stays at the gateway", c.id)
			if c.rules = slices.DeleteFunc(c.rules, func(other *hostRule) bool { return other == r }); len(c.rules) == 0 {
				delete(h.components, c.id)
			}
		}
	}
	for _, af := range d.AFs {
		h.afs[af.ID].given.Holds, h.afs[af.ID].memo = af.Holds, h.textOf(af.Memo)
		require.Equal(h.t, mps.Holds{DTS: af.Holds.DTS, Messaging: af.Holds.Messaging}, af.Holds)
	}
}

func (h *host) keep(r *hostRule, f *plan.Flow[ruleID]) {
	if r.qos, r.memo = f.QoS, h.textOf(f.Memo); f.Action == plan.Send {
		r.sent = append(r.sent, f.QoS)
	}
	require.True(h.t, f.Action == plan.Keep || len(f.Why) > 0, "an action has a reason")
	for _, why := range f.Why {
		require.NotEmpty(h.t, why.Clause())
	}
}

func noticeText(n session.Notification) string {
	return fmt.Sprintf("%v %s %s %q %q superseded=%t", n.Kind, n.AF, n.Rule, n.Causes, n.Cause, n.Superseded)
}
