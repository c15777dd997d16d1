package session_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// Counts of the cases that the model comes across. They decide nothing.

type modelSeen map[string]int

func (s modelSeen) note(name string, happened bool) {
	if happened {
		s[name]++
	}
}

func (s modelSeen) log(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		t.Logf("%8d %s", s[name], name)
	}
}

// noteMedia counts what went into the rates and flows that c asks for.
func (s modelSeen) noteMedia(c *modelComponent, earlier modelMedia, final bool) {
	described := c.media()
	_, rs := c.rs.Get()
	_, rr := c.rr.Get()
	for key, sub := range c.subs {
		rate, own := sub.uplink.Get()
		s.note("rate: a flow's own zero", own && rate == 0 && c.uplink > 0)
		s.note("rate: RTCP with rsBw and rrBw", sub.rtcp && !own && rs && rr)
		s.note("rate: RTCP with one of them", sub.rtcp && !own && rs != rr)
		s.note("rate: RTCP at 5%, rounded up", sub.rtcp && !own && !rs && !rr && c.uplink%20 != 0)
		s.note("gate: the component's", !sub.rtcp && sub.status == 0 && c.status != 0)
		s.note("gate: RTCP stays open", sub.rtcp && sub.status == session.FlowDisabled)
		asked, now := c.asked.filters[key], described.filters[key]
		s.note("fork keeps a gate open", asked.gate != now.gate)
		s.note("fork keeps a description", slices.ContainsFunc(asked.descriptions, func(d string) bool { return !slices.Contains(now.descriptions, d) }))
	}
	s.note("fork keeps a rate", c.asked.up != described.up)
	s.note("final answer lowers a rate", final && c.asked.up.maximum < earlier.up.maximum)
}

// noteSent counts why a rule is sent.
func (s modelSeen) noteSent(had, want modelValues) {
	only := func(change func(*modelValues)) bool {
		changed := had
		change(&changed)
		return had != want && changed == want
	}
	s.note("sent for its flows alone", only(func(v *modelValues) { v.flows = want.flows }))
	s.note("sent for defQosFlowIndication alone", only(func(v *modelValues) { v.onDefault = want.onDefault }))
	s.note("sent for a guaranteed rate alone", only(func(v *modelValues) { v.up.guaranteed, v.down.guaranteed = want.up.guaranteed, want.down.guaranteed }))
	s.note("rate: held to mirBw", want.up.guaranteed > 0 && want.up.guaranteed < want.up.maximum)
}

func (s modelSeen) noteLimit(raised, lifted, limited arp.QoS) {
	s.note("limit: ARP", limited.ARP != lifted.ARP)
	s.note("limit: QCI", limited.QCI != lifted.QCI)
	s.note("limit: override", limited.PriorityLevel != lifted.PriorityLevel)
	s.note("limit: beats the floor", lifted.ARP.Level() < min(raised.ARP.Level(), limited.ARP.Level()))
}

func (m *model) noteFlow(f *modelFlow) {
	s, service := m.seen, f.rule.request.service
	s.note("raised", f.own != f.derived)
	s.note("shared", f.inGroup && f.wanted != f.own)
	s.note("floor", f.signalling() && !f.rides && f.wanted != f.own)
	s.note("rider", f.rides && f.wanted != m.base)
	s.note("unsettled", f.rule.unsettled)
	s.note("row: session priority", modelTestsSessionPrio(f.arpFrom) && service.ResPrio != service.SessionResPrio)
	s.note("row: emergency", f.arpFrom.Emergency != nil && service.Emergency)
	s.note("row: priorityLevel", f.rule.af != "" && f.derived.PriorityLevel != 0)
	s.note("MCS: leaves out an MC rule", f.mc && m.subscription().MCSPriority && m.config.MCS.PDUConnectivity != nil)
}

func (m *model) noteSession(flows []*modelFlow) {
	s, held := m.seen, m.held(flows)
	s.note("MCS: pduConnectivity", held.mcsPDU && m.config.MCS.PDUConnectivity != nil)
	s.note("MCS: ims", held.mcsIMS && m.config.MCS.IMS != nil)
	s.note("emergency: default QoS", m.base != m.setup.DefaultQoS)
	s.note("emergency: subscription ignored", m.setup.Emergency && (m.setup.Subscription.MPSPriority || m.setup.Subscription.MCSPriority))
	if !m.setup.IMS {
		return
	}
	forMPS, forMCS := m.signallingPrio()
	s.note("shared flag: MPS", forMPS && !forMCS)
	s.note("shared flag: MCS", forMCS && !forMPS)
	s.note("shared flag: both", forMPS && forMCS)
	mpsCall, mcCall := modelCalls(flows)
	mpsBare, mcBare := modelCalls(m.callsWithoutRule())
	s.note("no rule: MPS call", mpsBare && !mpsCall && !forMPS)
	s.note("no rule: MC call", mcBare && !mcCall && !forMCS)
	for id, af := range m.afs {
		own := m.ownValues(id)
		again := af.everTerminated && !af.terminated && !af.acted && !af.signalled && !m.hasRule(id)
		s.note("no rule: a call again after a termination", again && own.mps && !mpsCall && !forMPS)
		if !m.hasRule(id) && (own.mps && !held.ims || own.mc && !held.mcsIMS) {
			s.note("no rule: no call after an action", af.acted)
			s.note("no rule: no call after signalling", af.signalled)
			s.note("no rule: no call after a termination", af.terminated)
		}
	}
}
