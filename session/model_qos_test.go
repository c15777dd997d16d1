package session_test

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// The model's arithmetic: the QoS that each flow ought to have.

func modelARP(level arp.Level, capable, vulnerable bool) arp.ARP {
	capability, vulnerability := arp.NotPreempt, arp.NotPreemptable
	if capable {
		capability = arp.MayPreempt
	}
	if vulnerable {
		vulnerability = arp.Preemptable
	}
	a, err := arp.New(level, capability, vulnerability)
	if err != nil {
		panic(err)
	}
	return a
}

func modelCapable(a arp.ARP) bool    { return a.Capability() == arp.MayPreempt }
func modelVulnerable(a arp.ARP) bool { return a.Vulnerability() == arp.Preemptable }

// modelMerge gives q the better of each part of the ARP, and of the override.
func modelMerge(q arp.QoS, a arp.ARP, override arp.QCIPriority) arp.QoS {
	q.ARP = modelARP(min(q.ARP.Level(), a.Level()),
		modelCapable(q.ARP) || modelCapable(a),
		modelVulnerable(q.ARP) && modelVulnerable(a))
	if override != 0 && (q.PriorityLevel == 0 || override < q.PriorityLevel) {
		q.PriorityLevel = override
	}
	return q
}

func modelPasses[T comparable](list []T, wildcard, value T) bool {
	var absent T
	return list == nil || value != absent && (slices.Contains(list, wildcard) || slices.Contains(list, value))
}

func modelMatches(m arp.Match, s arp.Service) bool {
	return !slices.Contains([]bool{
		modelPasses(m.MPSID, "*", s.MPSID),
		modelPasses(m.MCSID, "*", s.MCSID),
		modelPasses(m.MCPTTID, "*", s.MCPTTID),
		modelPasses(m.MCVideoID, "*", s.MCVideoID),
		modelPasses(m.GCSID, "*", s.GCSID),
		modelPasses(m.AFAppID, "*", s.AFAppID),
		modelPasses(m.QoSReference, "*", s.QoSReference),
		modelPasses(m.MediaType, arp.AnyMedia, s.MediaType),
		s.ResPrio >= m.MinResPrio && s.ResPrio <= cmp.Or(m.MaxResPrio, arp.Prio16),
		s.SessionResPrio >= m.MinSessionResPrio && s.SessionResPrio <= cmp.Or(m.MaxSessionResPrio, arp.Prio16),
		m.Emergency == nil || *m.Emergency == s.Emergency,
		m.Signalling == nil || *m.Signalling == s.Signalling,
		m.Roaming == nil || *m.Roaming == s.Roaming,
		modelPasses(m.DNN, "*", s.Facts.DNN),
		modelPasses(m.Slice, "*", s.Facts.Slice),
		modelPasses(m.PLMN, "*", s.Facts.PLMN),
		modelPasses(m.RATType, "*", s.Facts.RATType),
		modelPasses(m.Category, "*", s.Facts.Category),
		modelPasses(m.Peer, "*", s.Peer),
		m.MPSPriority == nil || *m.MPSPriority == s.Facts.MPSPriority,
		m.MCSPriority == nil || *m.MCSPriority == s.Facts.MCSPriority,
	}, false)
}

func modelTestsMC(m arp.Match) bool {
	return m.MCSID != nil || m.MCPTTID != nil || m.MCVideoID != nil
}

func modelTestsSessionPrio(m arp.Match) bool {
	return m.MinSessionResPrio != 0 || m.MaxSessionResPrio != 0
}

// modelRank is lower for a stronger row.
func modelRank(row arp.Row) int {
	m := row.Match
	return slices.Index([]bool{
		row.Override,
		m.MPSID != nil,
		modelTestsMC(m) || m.GCSID != nil,
		m.Emergency != nil && *m.Emergency,
		m.AFAppID != nil,
		m.MinResPrio != 0 || m.MaxResPrio != 0 || modelTestsSessionPrio(m),
		m.QoSReference != nil,
		true,
	}, true)
}

// modelFlow is a rule on its way from its request to its wanted QoS.
type modelFlow struct {
	rule                 *modelRule
	arpFrom              arp.Match // of the row that gave the ARP
	mps, mc, barred      bool
	inGroup, rides       bool
	derived, own, wanted arp.QoS
}

func (f *modelFlow) signalling() bool { return f.rule.request.service.Signalling }

func (m *model) derive(r *modelRule) *modelFlow {
	f := &modelFlow{rule: r}
	if r.af == "" {
		f.derived = r.request.hostQoS
		return f
	}
	s, table := r.request.service, m.config.Derivation
	s.Roaming, s.Facts = m.setup.Roaming, m.facts()
	rows := slices.Clone(table.Rows)
	slices.SortStableFunc(rows, func(a, b arp.Row) int { return modelRank(a) - modelRank(b) })
	best := slices.IndexFunc(rows, func(row arp.Row) bool { return (row.Refuse || !row.ARP.IsZero()) && modelMatches(row.Match, s) })
	if f.barred = best >= 0 && rows[best].Refuse; f.barred {
		s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID = "", "", "", "", ""
	}
	for _, row := range rows {
		if row.Refuse || !modelMatches(row.Match, s) {
			continue
		}
		f.mps = f.mps || row.Match.MPSID != nil
		f.mc = f.mc || modelTestsMC(row.Match)
		if f.derived.QCI == 0 {
			f.derived.QCI, f.derived.PriorityLevel = row.QCI, row.PriorityLevel
		}
		if f.derived.ARP.IsZero() && !row.ARP.IsZero() {
			f.derived.ARP, f.arpFrom = modelRowARP(row, s), row.Match
		}
	}
	f.derived.QCI = cmp.Or(f.derived.QCI, table.Default.QCI)
	f.derived.ARP = cmp.Or(f.derived.ARP, table.Default.ARP)
	return f
}

// deriveAccepted derives the rule as it would be after a failed modification.
func (m *model) deriveAccepted(r *modelRule) *modelFlow {
	return m.derive(&modelRule{af: r.af, request: r.acceptedRequest})
}

func modelRowARP(row arp.Row, s arp.Service) arp.ARP {
	if !row.AcceptSuggestions {
		return row.ARP
	}
	return modelARP(row.ARP.Level(),
		cmp.Or(s.PreemptCap, row.ARP.Capability()) == arp.MayPreempt,
		cmp.Or(s.PreemptVuln, row.ARP.Vulnerability()) == arp.Preemptable)
}

func (m *model) subscription() mps.Subscription {
	if m.setup.Emergency {
		return mps.Subscription{}
	}
	return m.setup.Subscription
}

func (m *model) facts() arp.Facts {
	s, user := m.setup, m.subscription()
	return arp.Facts{
		DNN: s.DNN, Slice: s.Slice, PLMN: s.PLMN, RATType: s.RATType,
		Category: user.Category, MPSPriority: user.MPSPriority, MCSPriority: user.MCSPriority,
	}
}

// baseQoS is that of the default flow.
func (m *model) baseQoS() arp.QoS {
	if m.setup.Emergency {
		return cmp.Or(m.config.Emergency.DefaultQoS, m.setup.DefaultQoS)
	}
	return m.setup.DefaultQoS
}

// ownValues derives an AF session as a component that sets nothing.
func (m *model) ownValues(id session.AFID) *modelFlow {
	var nothing modelComponent
	return m.derive(&modelRule{af: id, request: nothing.request(m.afs[id].service)})
}

// callsWithoutRule returns the own values of the AF sessions that can be a call
// by those alone.
func (m *model) callsWithoutRule() (calls []*modelFlow) {
	for id, af := range m.afs {
		if !m.hasRule(id) && !af.acted && !af.signalled && !af.terminated {
			calls = append(calls, m.ownValues(id))
		}
	}
	return calls
}

func modelCalls(flows []*modelFlow) (mpsCall, mcCall bool) {
	for _, f := range flows {
		mpsCall = mpsCall || f.mps && !f.signalling()
		mcCall = mcCall || f.mc && !f.signalling()
	}
	return mpsCall, mcCall
}

// signallingPrio says for which services the subscription's one flag stands.
func (m *model) signallingPrio() (forMPS, forMCS bool) {
	s := m.subscription()
	if !s.IMSSignallingPrio {
		return false, false
	}
	forMCS = (s.MCSPriority || s.MCSPriorityLevel != 0) && m.config.MCS.IMS != nil
	return !forMCS || s.MPSPriority || s.MPSPriorityLevel != 0, forMCS
}

// modelServices has a flag for each service of MPS and MCS.
type modelServices struct{ pdu, ims, dts, messaging, mcsPDU, mcsIMS bool }

func (m *model) held(flows []*modelFlow) modelServices {
	mpsCall, mcCall := modelCalls(slices.Concat(flows, m.callsWithoutRule()))
	forMPS, forMCS := m.signallingPrio()
	held := modelServices{
		pdu:    m.subscription().MPSPriority,
		ims:    m.setup.IMS && (forMPS || mpsCall),
		mcsPDU: m.subscription().MCSPriority,
		mcsIMS: m.setup.IMS && (forMCS || mcCall),
	}
	for _, af := range m.afs {
		held.dts = held.dts || af.dts
		held.messaging = held.messaging || af.messaging
	}
	return held
}

func (m *model) servicesOfRule(held modelServices, f *modelFlow) modelServices {
	s, dts := f.rule.request.service, m.config.MPS.DTS
	listed := dts != nil && (slices.Contains(dts.AFAppIDs, "*") || slices.Contains(dts.AFAppIDs, s.AFAppID))
	return modelServices{
		pdu:       held.pdu && !f.mps,
		ims:       held.ims && s.Signalling,
		dts:       held.dts && !f.mps && listed,
		messaging: held.messaging && (s.Signalling || s.MediaType == arp.Message),
		mcsPDU:    held.mcsPDU && !f.mc,
		mcsIMS:    held.mcsIMS && s.Signalling,
	}
}

func modelServicesOfDefault(held modelServices, flows []*modelFlow) modelServices {
	exists := slices.ContainsFunc(flows, (*modelFlow).signalling)
	rides := slices.ContainsFunc(flows, func(f *modelFlow) bool { return f.signalling() && f.rides })
	held.messaging = held.messaging && (rides || !exists)
	return held
}

func (m *model) raise(base arp.QoS, by modelServices) arp.QoS {
	c, s := m.config, m.subscription()
	q, mappedAt := base, arp.Level(16)
	for _, service := range []struct {
		applies bool
		profile *mps.Profile
		user    mps.UserLevel
	}{
		{by.pdu, c.MPS.PDUConnectivity, s.MPSPriorityLevel},
		{by.ims, c.MPS.IMS, s.MPSPriorityLevel},
		{by.dts, c.MPS.DTS, s.MPSPriorityLevel},
		{by.messaging, c.MPS.Messaging, s.MPSPriorityLevel},
		{by.mcsPDU, c.MCS.PDUConnectivity, s.MCSPriorityLevel},
		{by.mcsIMS, c.MCS.IMS, s.MCSPriorityLevel},
	} {
		p := service.profile
		if p == nil || !service.applies {
			continue
		}
		level := cmp.Or(p.Levels[service.user], p.ARP.Level())
		q = modelMerge(q, modelARP(level, modelCapable(p.ARP), modelVulnerable(p.ARP)), p.PriorityLevel)
		if qci, ok := p.QCIMap[base.QCI]; ok && level < mappedAt {
			q.QCI, mappedAt = qci, level
		}
	}
	return q
}

// modelGroup names a sharing group. The zero value is no group.
type modelGroup struct {
	qci   arp.QCI
	class sharing.Class
}

func (f *modelFlow) group() modelGroup {
	if !f.inGroup {
		return modelGroup{}
	}
	return modelGroup{f.own.QCI, f.rule.request.class}
}

// membership is what must stay the same for a rule to stay joined. A QCI that
// MPS maps to another does not count as leaving the group.
func (f *modelFlow) membership() modelGroup { return modelGroup{f.derived.QCI, f.rule.request.class} }

func (f *modelFlow) joined() bool { return f.inGroup && f.rule.joined == f.membership() }

func (m *model) shared(f *modelFlow, flows []*modelFlow) arp.QoS {
	merges := func(f *modelFlow) bool {
		return f.inGroup && (m.config.Sharing.When != sharing.OnFailure || f.joined())
	}
	q := f.own
	for _, other := range flows {
		if merges(f) && merges(other) && f.group() == other.group() {
			q = modelMerge(q, other.own.ARP, other.own.PriorityLevel)
		}
	}
	return q
}

// modelLift applies the floor that these ARPs set.
func modelLift(q arp.QoS, floor []arp.ARP) arp.QoS {
	for _, a := range floor {
		q = modelMerge(q, a, 0)
	}
	return q
}

// ownFlows derives and raises every rule, the oldest first.
func (m *model) ownFlows() []*modelFlow {
	var flows []*modelFlow
	for _, r := range m.rules {
		f := m.derive(r)
		f.inGroup = r.request.shares && !f.signalling() && m.config.Sharing.When != sharing.Never
		f.rides = r.request.onDefault || !f.inGroup && f.derived == m.baseQoS()
		flows = append(flows, f)
	}
	held := m.held(flows)
	for _, f := range flows {
		f.own = f.derived
		if !f.rides {
			f.own = m.raise(f.derived, m.servicesOfRule(held, f))
		}
	}
	return flows
}

// wanted returns every rule with its wanted QoS, and that of the default flow.
// Riders are left to provision, which knows what becomes of the latter.
func (m *model) wanted() ([]*modelFlow, arp.QoS) {
	flows := m.ownFlows()
	var floor []arp.ARP
	for _, f := range flows {
		f.wanted = m.shared(f, flows)
		emergency := f.rule.request.service.Emergency && m.config.Emergency.Floor
		if a := f.wanted.ARP; f.mps || f.mc || emergency {
			floor = append(floor, modelARP(a.Level(), modelCapable(a), !emergency))
		}
		m.seen.note("emergency: floor", emergency)
		m.seen.note("barred: a rule stands", f.barred)
	}
	raised := m.raise(m.baseQoS(), modelServicesOfDefault(m.held(flows), flows))
	for _, f := range flows {
		if f.signalling() && !f.rides {
			f.wanted = modelLift(f.wanted, floor)
		}
	}
	lifted := modelLift(raised, floor)
	limited := modelLimit(lifted, m.setup.VPLMNQoS)
	m.seen.noteLimit(raised, lifted, limited)
	return flows, limited
}

// modelLimit makes q no better than the visited network takes.
func modelLimit(q arp.QoS, v arp.VPLMNQoS) arp.QoS {
	if !v.ARP.IsZero() {
		q.ARP = modelARP(max(q.ARP.Level(), v.ARP.Level()),
			modelCapable(q.ARP) && modelCapable(v.ARP),
			modelVulnerable(q.ARP) || modelVulnerable(v.ARP))
	}
	if q.PriorityLevel != 0 {
		q.PriorityLevel = max(q.PriorityLevel, v.PriorityLevel)
	}
	if !slices.Contains(v.AdditionalQCIs.List(), q.QCI) {
		q.QCI = cmp.Or(v.QCI, q.QCI)
	}
	return q
}
