package session_test

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// How the model takes the requests of AFs and of the host.

type modelAF struct {
	service    arp.Service // the members that components inherit
	components map[string]*modelComponent

	control   preempt.Control
	controlAt int

	dts, messaging bool
	dtsOwed        bool // a DTS action awaits its answer
	dtsNew         bool // the hold falls if that answer is a failure
}

// modelComponent is a component as its AF has described it.
type modelComponent struct {
	number session.Ordinal
	own    modelRequest
	subs   map[string]modelSub
}

type modelSub struct {
	signalling       bool
	uplink, downlink arp.BitRate
}

// modelPatch applies one member of a delta. A cleared member becomes zero.
func modelPatch[T comparable](value *T, field session.Field[T]) {
	if field != (session.Field[T]{}) {
		*value, _ = field.Get()
	}
}

func (af *modelAF) patch(e session.Authorize, now int) {
	modelPatch(&af.service.MPSID, e.MPSID)
	modelPatch(&af.service.MCSID, e.MCSID)
	modelPatch(&af.service.MCPTTID, e.MCPTTID)
	modelPatch(&af.service.MCVideoID, e.MCVideoID)
	modelPatch(&af.service.GCSID, e.GCSID)
	modelPatch(&af.service.AFAppID, e.AFAppID)
	modelPatch(&af.service.ResPrio, e.ResPrio)
	modelPatch(&af.control, e.PreemptControlInfo)
	if _, given := e.PreemptControlInfo.Get(); given {
		af.controlAt = now
	}
	if e.RemoveComponents {
		clear(af.components)
	}
	for _, delta := range e.Components {
		if delta.Remove {
			delete(af.components, delta.Key)
			continue
		}
		if af.components[delta.Key] == nil {
			af.components[delta.Key] = &modelComponent{subs: map[string]modelSub{}}
		}
		af.components[delta.Key].patch(delta)
	}
}

func (c *modelComponent) patch(delta session.Component) {
	c.number = cmp.Or(delta.Number, c.number)
	modelPatch(&c.own.service.AFAppID, delta.AFAppID)
	modelPatch(&c.own.service.QoSReference, delta.QoSReference)
	modelPatch(&c.own.service.MediaType, delta.MediaType)
	modelPatch(&c.own.service.ResPrio, delta.ResPrio)
	modelPatch(&c.own.service.PreemptCap, delta.PreemptCap)
	modelPatch(&c.own.service.PreemptVuln, delta.PreemptVuln)
	modelPatch(&c.own.shares, delta.PrioSharing)
	modelPatch(&c.own.class, delta.PrioSharingClass)
	modelPatch(&c.own.uplink, delta.Uplink)
	modelPatch(&c.own.downlink, delta.Downlink)
	if delta.RemoveSubComponents {
		clear(c.subs)
	}
	for _, d := range delta.SubComponents {
		sub := c.subs[d.Key]
		modelPatch(&sub.signalling, d.Signalling)
		modelPatch(&sub.uplink, d.Uplink)
		modelPatch(&sub.downlink, d.Downlink)
		c.subs[d.Key] = sub
		if d.Remove {
			delete(c.subs, d.Key)
		}
	}
}

// request fills in what the component takes from its AF session and from its
// sub-components.
func (c *modelComponent) request(af arp.Service) modelRequest {
	r := c.own
	s := &r.service
	s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID = af.MPSID, af.MCSID, af.MCPTTID, af.MCVideoID, af.GCSID
	s.AFAppID = cmp.Or(s.AFAppID, af.AFAppID)
	s.ResPrio = cmp.Or(s.ResPrio, af.ResPrio, arp.Prio1)
	var uplink, downlink arp.BitRate
	for _, sub := range c.subs {
		s.Signalling = s.Signalling || sub.signalling
		uplink += sub.uplink
		downlink += sub.downlink
	}
	r.uplink, r.downlink = cmp.Or(r.uplink, uplink), cmp.Or(r.downlink, downlink)
	return r
}

// keys returns those of the components, in the order in which new ones age.
func (af *modelAF) keys() []string {
	return slices.SortedFunc(maps.Keys(af.components), func(a, b string) int {
		return cmp.Or(cmp.Compare(af.components[a].number, af.components[b].number), cmp.Compare(a, b))
	})
}

func modelRuleID(af session.AFID, key string) session.RuleID {
	return session.RuleID(string(af) + "/" + key)
}

func (m *model) authorize(e session.Authorize) error {
	if e.AF == "" || e.RemoveComponents && len(e.Components) > 0 {
		return session.ErrInvalid
	}
	if !m.allows(e.MPSAction) {
		return session.ErrNotAuthorized
	}
	if m.afs[e.AF] == nil {
		m.afs[e.AF] = &modelAF{components: map[string]*modelComponent{}}
	}
	af := m.afs[e.AF]
	before := af.service
	m.clock++
	af.patch(e, m.clock)
	af.act(e.MPSAction)

	m.removeRulesOf(e.AF, af.keys())
	for _, key := range af.keys() {
		c, id := af.components[key], modelRuleID(e.AF, key)
		named := slices.ContainsFunc(e.Components, func(d session.Component) bool { return d.Key == key })
		inherits := c.request(before) != c.request(af.service)
		if named || inherits && m.rule(id) != nil {
			m.ask(id, e.AF, c.request(af.service))
		}
	}
	return nil
}

func (m *model) allows(action mps.Action) bool {
	subscribed := m.setup.Subscription.MPSPriority || m.setup.Subscription.MPSOnDemand
	dts := m.config.MPS.DTS != nil && !m.setup.IMS
	allowed, enables := map[mps.Action]bool{
		mps.EnableDTS:                      dts,
		mps.AuthorizeAndEnableDTS:          dts && subscribed,
		mps.AuthorizeAndEnableAFSignalling: subscribed,
		mps.EnableMessaging:                m.config.MPS.Messaging != nil && m.setup.IMS,
	}[action]
	return allowed || !enables
}

func (af *modelAF) act(action mps.Action) {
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

func (m *model) end() {
	for id := range m.afs {
		m.notify(session.Terminate, id, "", nil)
	}
	m.rules, m.ended = nil, true
}
