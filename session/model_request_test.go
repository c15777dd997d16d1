package session_test

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

// How the model takes the requests of AFs and of the host.

func modelRuleID(af session.AFID, key string) session.RuleID {
	return session.RuleID(string(af) + "/" + key)
}

func (m *model) authorize(e session.Authorize) error {
	if e.AF == "" || e.RemoveComponents && len(e.Components) > 0 {
		return session.ErrInvalid
	}
	if m.afs[e.AF] == nil && m.setup.Emergency && !modelIsEmergency(e.ServiceURN) {
		return session.ErrNonEmergency
	}
	old := cmp.Or(m.afs[e.AF], &modelAF{seen: m.seen})
	peer := cmp.Or(old.service.Peer, e.Peer)
	if e.Peer != "" && e.Peer != peer {
		m.seen["peer: another"]++
		return session.ErrNotAuthorized
	}
	if !m.allows(e.MPSAction, peer) {
		return session.ErrNotAuthorized
	}
	m.seen.note("empty request", m.afs[e.AF] != nil && reflect.DeepEqual(e, session.Authorize{AF: e.AF}))
	af := old.clone()
	m.clock++
	named := af.patch(e, m.clock)
	af.act(e.MPSAction)
	before, after := old.requests(), af.requests()
	if m.bars(e.AF, named, before, after) {
		spared := af.service.Emergency || old.forked && !af.forked
		if m.seen.note("barred: spared", spared); !spared {
			m.seen["barred: refused"]++
			return session.ErrNotAuthorized
		}
	}

	m.afs[e.AF] = af
	m.removeRulesOf(e.AF, af.keys())
	for _, key := range af.keys() {
		id := modelRuleID(e.AF, key)
		if slices.Contains(named, key) || before[key] != after[key] && m.rule(id) != nil {
			m.ask(id, e.AF, after[key])
			af.terminated = false
		}
	}
	return nil
}

// bars reports whether a request makes a rule that is barred, or changes what rows read
// of one. No row tests a suggestion, and a peer that is named late is a fact that changes.
func (m *model) bars(af session.AFID, named []string, before, after map[string]modelRequest) bool {
	for key, request := range after {
		asks := slices.Contains(named, key)
		if m.rule(modelRuleID(af, key)) != nil {
			was, now := before[key].service, request.service
			was.PreemptCap, was.PreemptVuln, was.Peer = now.PreemptCap, now.PreemptVuln, now.Peer
			asks = was != now
		}
		if asks && m.derive(&modelRule{af: af, request: request}).barred {
			return true
		}
	}
	return false
}

func (m *model) allows(action mps.Action, peer string) bool {
	subscribed := m.subscription().MPSPriority || m.subscription().MPSOnDemand
	open := func(p *mps.Profile) bool { return p != nil && modelPasses(p.Peers, "*", peer) }
	dts := open(m.config.MPS.DTS) && !m.setup.IMS
	allowed, enables := map[mps.Action]bool{
		mps.EnableDTS:                      dts,
		mps.AuthorizeAndEnableDTS:          dts && subscribed,
		mps.AuthorizeAndEnableAFSignalling: subscribed,
		mps.EnableMessaging:                open(m.config.MPS.Messaging) && m.setup.IMS,
	}[action]
	return allowed || !enables
}

func (af *modelAF) act(action mps.Action) {
	af.acted = af.acted || action != 0
	switch action {
	case mps.EnableDTS, mps.AuthorizeAndEnableDTS:
		af.dtsNew = af.dtsNew || !af.dts
		af.dts, af.dtsOwed = true, true
	case mps.DisableDTS:
		af.dts, af.dtsOwed, af.dtsNew = false, true, false
	case mps.EnableMessaging, mps.DisableMessaging:
		af.messaging = action == mps.EnableMessaging
	default:
	}
}

// ask creates a rule, or gives it another request.
func (m *model) ask(id session.RuleID, af session.AFID, request modelRequest) {
	r := m.rule(id)
	if r == nil {
		r = &modelRule{id: id, af: af}
		m.rules = append(m.rules, r)
	}
	r.changed = r.request != request
	r.request = request
}

// removeRulesOf removes an AF session's rules, but for the components to keep.
func (m *model) removeRulesOf(af session.AFID, keep []string) {
	for _, r := range slices.Clone(m.rules) {
		kept := slices.ContainsFunc(keep, func(key string) bool { return modelRuleID(af, key) == r.id })
		if r.af == af && !kept {
			m.remove(r)
		}
	}
}

func (m *model) release(af session.AFID) error {
	if m.afs[af] == nil {
		return session.ErrUnknown
	}
	delete(m.afs, af)
	m.removeRulesOf(af, nil)
	return nil
}

func (m *model) setRule(e session.SetRule) error {
	if e.QoS == (arp.QoS{}) && !e.DefQoSFlowIndication {
		return session.ErrInvalid
	}
	m.ask(e.ID, "", modelRequest{
		service:   arp.Service{AFAppID: e.AFAppID, Signalling: e.Signalling},
		hostQoS:   e.QoS,
		onDefault: e.DefQoSFlowIndication,
	})
	return nil
}

func (m *model) removeRule(id session.RuleID) error {
	r := m.rule(id)
	if r == nil {
		return session.ErrUnknown
	}
	m.remove(r)
	return nil
}

func (m *model) setDefaultQoS(q arp.QoS) error {
	if q == (arp.QoS{}) {
		return session.ErrInvalid
	}
	m.setup.DefaultQoS = q
	return nil
}

func (m *model) end(e session.End) {
	cause := session.PDUSessionTermination
	if e.Cause == "PS_TO_CS_HO" {
		cause = session.PSToCSHandover
	}
	for id := range m.afs {
		m.seen["end: "+cause.String()]++
		m.notify(session.Notification{Kind: session.Terminate, AF: id, Cause: cause, SessionEnded: true})
	}
	m.rules, m.ended = nil, true
}

func (m *model) resend(e session.Resend) {
	for _, r := range m.rules {
		if r.inFlight {
			m.install(r)
		}
		m.seen.note("resend: a rule", r.inFlight)
		m.seen.note("resend: not what is unsettled", r.unsettled)
	}
	for _, id := range e.Remove {
		if m.rule(id) == nil {
			m.out.Remove = append(m.out.Remove, id)
		}
		m.seen.note("resend: a removal", m.rule(id) == nil)
		m.seen.note("resend: no removal of a rule", m.rule(id) != nil)
	}
	m.out.SendDefault = m.defaultFlow.inFlight
	m.seen.note("resend: the default QoS", m.out.SendDefault)
}
