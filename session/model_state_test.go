package session_test

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// The model's state, and how it brings the gateway up to date after an event.

// modelRequest is all that was asked for one rule.
type modelRequest struct {
	service  arp.Service
	shares   bool
	class    sharing.Class
	up, down modelRates
	flows    string
	// A rule of the host's own has these in place of a derivation.
	hostQoS   arp.QoS
	onDefault bool
}

// modelValues is what the gateway is told of a flow.
type modelValues struct {
	qos       arp.QoS
	up, down  modelRates
	flows     string
	onDefault bool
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
	base        arp.QoS // of the default flow, as last provisioned
	clock       int
	ended       bool

	// Of the step under way.
	out    modelResult
	losses []modelLoss

	seen modelSeen
}

func modelNew(config session.Config, setup session.Setup, seen modelSeen) *model {
	m := &model{config: config, setup: setup, afs: map[session.AFID]*modelAF{}, seen: seen}
	m.base = m.baseQoS()
	_, m.defaultFlow.sent.qos = m.wanted()
	m.defaultFlow.accept()
	m.out.Priority = m.messagePriority(m.bestLevel())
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

func (m *model) install(r *modelRule) {
	m.out.Install = append(m.out.Install, modelRuleLine(r.id, r.sent))
}

func (m *model) notify(n session.Notification) {
	if n.AF != "" {
		m.seen[n.Kind.String()]++
		m.out.Notify = append(m.out.Notify, modelNotice(n))
	}
}

func (m *model) step(event session.Event) modelResult {
	m.out, m.losses = modelResult{}, nil
	before := m.bestLevel()
	m.seen["steps"]++
	if m.out.Err = m.apply(event); m.out.Err != nil {
		m.seen["error: "+m.out.Err.Error()]++
		return m.result()
	}
	if _, resend := event.(session.Resend); !resend && !m.ended {
		m.provision(event)
		m.answerDTS()
	}
	after := m.bestLevel()
	m.out.Priority = m.messagePriority(min(before, after))
	m.seen.note("message priority: from before", m.out.Priority != m.messagePriority(after))
	m.seen.note("message priority: from after", m.out.Priority != m.messagePriority(before))
	m.seen.note("message priority: no row covers", m.out.Priority == "" && m.config.MessagePriority != nil)
	return m.result()
}

// bestLevel is the best that is provisioned, or worse than any after the end.
func (m *model) bestLevel() arp.Level {
	if m.ended {
		return 16
	}
	level := m.defaultFlow.sent.qos.ARP.Level()
	for _, r := range m.rules {
		level = min(level, r.sent.qos.ARP.Level())
	}
	return level
}

func (m *model) messagePriority(level arp.Level) string {
	for _, row := range m.config.MessagePriority {
		if level <= row.UpToLevel {
			return modelPriorityText(row.SBI, row.DRMP)
		}
	}
	return ""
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
	case session.SetRoaming:
		m.seen["set roaming"]++
		m.setup.Roaming, m.setup.VPLMNQoS = e.Roaming, e.VPLMNQoS
	case session.SetAccess:
		m.seen["set access"]++
		s := &m.setup
		s.PLMN, s.RATType, s.DNN, s.Slice = e.PLMN, e.RATType, cmp.Or(e.DNN, s.DNN), cmp.Or(e.Slice, s.Slice)
	case session.Resend:
		m.resend(e)
	case session.Report:
		m.report(e)
	case session.Confirm:
		m.confirm()
	case session.End:
		m.end(e)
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
	m.base = m.baseQoS()
	flows, defaultQoS := m.wanted()
	m.out.SendDefault = m.defaultFlow.offer(modelValues{qos: defaultQoS}, false)
	for _, f := range flows {
		if f.rides {
			f.wanted = m.defaultFlow.sent.qos
		}
		m.provisionRule(f)
		m.noteFlow(f)
	}
	m.noteSession(flows)
}

func (m *model) provisionRule(f *modelFlow) {
	r := f.rule
	if !f.joined() {
		r.joined = modelGroup{}
	}
	want := modelValues{f.wanted, r.request.up, r.request.down, r.request.flows, r.request.onDefault}
	if !modelIsGBR(want.qos.QCI) {
		want.up.guaranteed, want.down.guaranteed = 0, 0
	}
	had := r.sent
	sent := r.offer(want, r.retry)
	if sent {
		m.install(r)
		m.seen.noteSent(had, want)
	}
	if r.changed {
		r.outstanding, r.victims = r.outstanding || sent, 0
	}
	if !r.outstanding {
		r.acceptedRequest, r.acceptedJoined = r.request, r.joined
	}
	r.changed, r.retry = false, false
}

// result adds to the step's messages the state that it leaves.
func (m *model) result() modelResult {
	out := m.out
	if m.ended {
		return out.sorted()
	}
	out.Default = modelDefaultLine(m.base, m.defaultFlow.sent.qos, m.defaultFlow.unsettled)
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
