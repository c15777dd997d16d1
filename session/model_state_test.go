package session_test

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// The model's state, and how it brings the gateway up to date after an event.

// modelRequest is all that was asked for one rule.
type modelRequest struct {
	service          arp.Service
	shares           bool
	class            sharing.Class
	uplink, downlink arp.BitRate
	// A rule of the host's own has these in place of a derivation.
	hostQoS   arp.QoS
	onDefault bool
}

// modelValues is what the gateway is told of a flow.
type modelValues struct {
	qos              arp.QoS
	uplink, downlink arp.BitRate
}

// modelLink is the exchange with the gateway about one flow.
type modelLink struct {
	sent      modelValues // what the gateway has, if all goes well
	accepted  modelValues // what it last confirmed, or zero
	refused   []modelValues
	inFlight  bool
	unsettled bool
}

// offer reports whether want has to be sent, and if so counts it as sent.
func (l *modelLink) offer(want modelValues, retry bool) bool {
	l.unsettled = !retry && want != l.sent && slices.Contains(l.refused, want)
	if !retry && (want == l.sent || l.unsettled) {
		return false
	}
	l.sent, l.inFlight = want, true
	return true
}

func (l *modelLink) accept() { l.accepted, l.inFlight = l.sent, false }

func (l *modelLink) refuse() {
	if l.inFlight {
		l.refused = append(l.refused, l.sent)
		l.sent, l.inFlight = l.accepted, false
	}
}

type modelRule struct {
	modelLink
	id session.RuleID
	af session.AFID // empty for a rule of the host's own

	request         modelRequest
	acceptedRequest modelRequest
	joined          modelGroup
	acceptedJoined  modelGroup
	outstanding     bool

	confirmed bool // at least once
	victims   int  // taken since the rule was last changed

	changed, retry bool // in this step
}

// active reports whether the gateway is known to have the rule.
func (r *modelRule) active() bool { return r.accepted != modelValues{} }

type model struct {
	config      session.Config
	setup       session.Setup
	afs         map[session.AFID]*modelAF
	rules       []*modelRule // the oldest first
	defaultFlow modelLink
	clock       int
	ended       bool

	out  modelResult    // of the step under way
	seen map[string]int // how often each case has come up
}

func modelNew(config session.Config, setup session.Setup, seen map[string]int) *model {
	m := &model{config: config, setup: setup, afs: map[session.AFID]*modelAF{}, seen: seen}
	_, m.defaultFlow.sent.qos = m.wanted()
	m.defaultFlow.accept()
	return m
}

func (m *model) rule(id session.RuleID) *modelRule {
	for _, r := range m.rules {
		if r.id == id {
			return r
		}
	}
	return nil
}

// forget drops a rule that the gateway does not have.
func (m *model) forget(r *modelRule) {
	m.rules = slices.DeleteFunc(m.rules, func(other *modelRule) bool { return other == r })
}

func (m *model) remove(r *modelRule) {
	m.forget(r)
	m.out.Remove = append(m.out.Remove, r.id)
}

func (m *model) notify(kind session.NotificationKind, af session.AFID, rule session.RuleID, causes []session.ReleaseCause) {
	if af != "" {
		m.seen[kind.String()]++
		m.out.Notify = append(m.out.Notify, modelNotice(kind, af, rule, causes))
	}
}

func (m *model) step(event session.Event) modelResult {
	m.out = modelResult{}
	m.out.Err = m.apply(event)
	if m.out.Err == nil && !m.ended {
		m.provision(event)
		m.answerDTS()
	}
	return m.result()
}

func (m *model) apply(event session.Event) error {
	if m.ended {
		return session.ErrEnded
	}
	switch e := event.(type) {
	case session.Authorize:
		return m.authorize(e)
	case session.Release:
		return m.release(e.AF)
	case session.SetRule:
		return m.setRule(e)
	case session.RemoveRule:
		return m.removeRule(e.ID)
	case session.SetDefaultQoS:
		return m.setDefaultQoS(e.QoS)
	case session.SetSubscription:
		m.setup.Subscription = e.Subscription
	case session.Report:
		m.report(e)
	case session.Confirm:
		m.confirm()
	case session.End:
		m.end()
	}
	return nil
}

func modelIsReport(event session.Event) bool {
	switch event.(type) {
	case session.Report, session.Confirm:
		return true
	}
	return false
}

func (m *model) provision(event session.Event) {
	// The retry of any one rule gives every refused value another chance.
	if !modelIsReport(event) || slices.ContainsFunc(m.rules, func(r *modelRule) bool { return r.retry }) {
		m.defaultFlow.refused = nil
		for _, r := range m.rules {
			r.refused = nil
		}
	}
	flows, defaultQoS := m.wanted()
	m.out.SendDefault = m.defaultFlow.offer(modelValues{qos: defaultQoS}, false)
	for _, f := range flows {
		if f.rides {
			f.wanted = m.defaultFlow.sent.qos
		}
		m.provisionRule(f)
		m.countFlow(f)
	}
}

func (m *model) provisionRule(f *modelFlow) {
	r := f.rule
	if !f.joined() {
		r.joined = modelGroup{}
	}
	sent := r.offer(modelValues{f.wanted, r.request.uplink, r.request.downlink}, r.retry)
	if sent {
		m.out.Install = append(m.out.Install, r.id)
	}
	if r.changed {
		r.outstanding, r.victims = r.outstanding || sent, 0
	}
	if !r.outstanding {
		r.acceptedRequest, r.acceptedJoined = r.request, r.joined
	}
	r.changed, r.retry = false, false
}

func (m *model) countFlow(f *modelFlow) {
	for name, happened := range map[string]bool{
		"raised":    f.own != f.derived,
		"shared":    f.inGroup && f.wanted != f.own,
		"floor":     f.signalling() && !f.rides && f.wanted != f.own,
		"rider":     f.rides && f.wanted != m.setup.DefaultQoS,
		"unsettled": f.rule.unsettled,
	} {
		if happened {
			m.seen[name]++
		}
	}
}

// result adds to the step's messages the state that it leaves.
func (m *model) result() modelResult {
	out := m.out
	if m.ended {
		return out.sorted()
	}
	out.Default, out.DefaultUnsettled = m.defaultFlow.sent.qos.String(), m.defaultFlow.unsettled
	bearers := map[arp.QoS]bool{m.defaultFlow.sent.qos: true}
	for _, r := range m.rules {
		bearers[r.sent.qos] = true
		out.Rules = append(out.Rules, modelRuleLine(r.id, r.sent))
		if r.unsettled {
			out.Unsettled = append(out.Unsettled, r.id)
		}
	}
	out.Bearers = len(bearers)
	return out.sorted()
}
