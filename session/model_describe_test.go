package session_test

import (
	"cmp"
	"maps"
	"reflect"
	"regexp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// What the model's AFs have described: deltas and forking.

type modelAF struct {
	described  arp.Service // the members that components inherit
	service    arp.Service // the same, and what early dialogues keep
	components map[string]*modelComponent
	forked     bool

	control   preempt.Control
	controlAt int

	dts, messaging bool
	dtsOwed        bool // a DTS action awaits its answer
	dtsNew         bool // the hold falls if that answer is a failure

	acted, signalled bool // it has ever given an action, or described signalling
	terminated       bool // it was told to, and has had no rule since
	victim           bool // it was told to as a victim, and has had no rule in force since

	// For the counts and the generator only.
	everTerminated bool
	seen           modelSeen
}

// modelComponent is a component as its AF has described it.
type modelComponent struct {
	number                         session.Ordinal
	own                            modelRequest // without rates and flows
	uplink, downlink               arp.BitRate
	minUplink, minDownlink, rs, rr modelRate
	status                         session.FlowStatus
	subs                           map[string]modelSub

	// These are the description, and what early dialogues keep.
	asked   modelMedia
	resPrio arp.ResPrio // its own, or else its AF session's
	afAppID string      // its own
}

type modelSub struct {
	signalling, rtcp bool
	uplink, downlink modelRate
	status           session.FlowStatus
	descriptions     session.FlowDescriptions
}

// clone is for a request that may yet be refused.
func (af *modelAF) clone() *modelAF {
	next := *af
	next.components = map[string]*modelComponent{}
	for key, c := range af.components {
		copied := *c
		copied.subs, next.components[key] = maps.Clone(c.subs), &copied
	}
	return &next
}

// modelPatch applies one member of a delta. A cleared member becomes zero.
func modelPatch[T comparable](value *T, field session.Field[T]) {
	if field != (session.Field[T]{}) {
		*value, _ = field.Get()
	}
}

func modelPatchRate(rate *modelRate, field modelRate) { *rate = cmp.Or(field, *rate) }

var modelSOS = regexp.MustCompile(`(?i)^(urn:service:)?sos($|\.)`)

func modelIsEmergency(urn session.Field[string]) bool {
	text, _ := urn.Get()
	return modelSOS.MatchString(text)
}

// patch applies a request, and returns the keys that count as named.
func (af *modelAF) patch(e session.Authorize, now int) (named []string) {
	af.patchOwn(e, now)
	wasForked := af.forked
	modelPatch(&af.forked, e.SeveralDialogues)
	final := wasForked && !af.forked
	af.seen.note("final answer", final)
	af.askService(final)
	if af.forked {
		e = af.withoutRemovals(e)
	}
	if e.RemoveComponents {
		clear(af.components)
	}
	for _, delta := range e.Components {
		named = append(named, delta.Key)
		af.patchComponent(delta, final)
	}
	if final {
		af.seen.note("final answer drops a component", modelKeepNamed(af.components, named))
	}
	for _, c := range af.components {
		af.askMedia(c, final)
		af.askPriority(c)
		af.signalled = af.signalled || c.signalling()
	}
	return named
}

func (af *modelAF) patchOwn(e session.Authorize, now int) {
	modelPatch(&af.described.MPSID, e.MPSID)
	modelPatch(&af.described.MCSID, e.MCSID)
	modelPatch(&af.described.MCPTTID, e.MCPTTID)
	modelPatch(&af.described.MCVideoID, e.MCVideoID)
	modelPatch(&af.described.GCSID, e.GCSID)
	modelPatch(&af.described.AFAppID, e.AFAppID)
	modelPatch(&af.described.ResPrio, e.ResPrio)
	af.described.Peer = cmp.Or(af.described.Peer, e.Peer)
	if e.ServiceURN != (session.Field[string]{}) {
		af.described.Emergency = modelIsEmergency(e.ServiceURN)
	}
	modelPatch(&af.control, e.PreemptControlInfo)
	if _, given := e.PreemptControlInfo.Get(); given {
		af.controlAt = now
	}
}

// askService brings up to date what the AF session gives its components.
func (af *modelAF) askService(final bool) {
	was, now := af.service, af.described
	if af.forked {
		now.MPSID, now.MCSID, now.GCSID = cmp.Or(now.MPSID, was.MPSID), cmp.Or(now.MCSID, was.MCSID), cmp.Or(now.GCSID, was.GCSID)
		now.MCPTTID, now.MCVideoID = cmp.Or(now.MCPTTID, was.MCPTTID), cmp.Or(now.MCVideoID, was.MCVideoID)
		now.AFAppID, now.Emergency = cmp.Or(now.AFAppID, was.AFAppID), now.Emergency || was.Emergency
		now.ResPrio = max(now.ResPrio, was.ResPrio)
	}
	af.seen.note("fork keeps what is inherited", now != af.described)
	af.seen.note("final answer changes what is inherited", final && now != was)
	af.service = now
}

// askPriority does the same for a component.
func (af *modelAF) askPriority(c *modelComponent) {
	resPrio, afAppID := cmp.Or(c.own.service.ResPrio, af.service.ResPrio), c.own.service.AFAppID
	if af.forked {
		af.seen.note("fork keeps a component's priority", c.resPrio > resPrio)
		resPrio, afAppID = max(resPrio, c.resPrio), cmp.Or(afAppID, c.afAppID)
	}
	c.resPrio, c.afAppID = resPrio, afAppID
}

// withoutRemovals returns the request as an early dialogue's is read.
func (af *modelAF) withoutRemovals(e session.Authorize) session.Authorize {
	var kept []session.Component
	for _, delta := range e.Components {
		if delta.Remove || af.components[delta.Key] == nil && modelOnlyRemoves(delta) {
			af.seen.note("fork ignores a removal", af.components[delta.Key] != nil)
			continue
		}
		delta.RemoveSubComponents = false
		delta.SubComponents = slices.DeleteFunc(slices.Clone(delta.SubComponents), func(d session.SubComponent) bool { return d.Remove })
		kept = append(kept, delta)
	}
	e.Components, e.RemoveComponents = kept, false
	return e
}

// modelKeepNamed removes what a final answer does not name, if it names
// anything. It reports whether there was any.
func modelKeepNamed[T any](described map[string]T, named []string) bool {
	before := len(described)
	maps.DeleteFunc(described, func(key string, _ T) bool { return len(named) > 0 && !slices.Contains(named, key) })
	return len(described) < before
}

// modelOnlyRemoves reports whether delta is no reason to create its component.
func modelOnlyRemoves(delta session.Component) bool {
	if len(delta.SubComponents) > 0 {
		return !slices.ContainsFunc(delta.SubComponents, func(d session.SubComponent) bool { return !d.Remove })
	}
	return reflect.DeepEqual(delta, session.Component{Key: delta.Key, Number: delta.Number, RemoveSubComponents: true})
}

func (af *modelAF) patchComponent(delta session.Component, final bool) {
	c := af.components[delta.Key]
	switch {
	case delta.Remove:
		delete(af.components, delta.Key)
		return
	case c == nil && modelOnlyRemoves(delta):
		af.seen["removals create nothing"]++
		return
	case c == nil:
		c = &modelComponent{subs: map[string]modelSub{}}
		af.components[delta.Key] = c
	}
	hadFlows := len(c.subs) > 0
	c.patch(delta)
	if delta.RemoveSubComponents {
		clear(c.subs)
	}
	var named []string
	for _, d := range delta.SubComponents {
		named = append(named, d.Key)
		c.patchSub(d)
	}
	if final {
		af.seen.note("final answer drops a flow", modelKeepNamed(c.subs, named))
	}
	af.seen.note("all flows replaced", hadFlows && delta.RemoveSubComponents && len(c.subs) > 0)
	if hadFlows && len(c.subs) == 0 {
		af.seen["last flow removed"]++
		delete(af.components, delta.Key)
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
	modelPatch(&c.uplink, delta.Uplink)
	modelPatch(&c.downlink, delta.Downlink)
	modelPatch(&c.status, delta.Status)
	modelPatchRate(&c.minUplink, delta.MinUplink)
	modelPatchRate(&c.minDownlink, delta.MinDownlink)
	modelPatchRate(&c.rs, delta.RSBandwidth)
	modelPatchRate(&c.rr, delta.RRBandwidth)
}

func (c *modelComponent) patchSub(d session.SubComponent) {
	if d.Remove {
		delete(c.subs, d.Key)
		return
	}
	sub := c.subs[d.Key]
	modelPatch(&sub.signalling, d.Signalling)
	modelPatch(&sub.rtcp, d.RTCP)
	modelPatch(&sub.status, d.Status)
	modelPatch(&sub.descriptions, d.Descriptions)
	modelPatchRate(&sub.uplink, d.Uplink)
	modelPatchRate(&sub.downlink, d.Downlink)
	c.subs[d.Key] = sub
}

// askMedia brings up to date the rates and flows that a component asks for.
func (af *modelAF) askMedia(c *modelComponent, final bool) {
	earlier := c.asked
	c.asked = c.media()
	if af.forked {
		c.asked.keep(earlier)
	}
	af.seen.noteMedia(c, earlier, final)
}

func (c *modelComponent) signalling() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(c.subs)), func(s modelSub) bool { return s.signalling })
}

// request fills in what the component takes from its AF session and from its
// sub-components.
func (c *modelComponent) request(af arp.Service) modelRequest {
	r := c.own
	s := &r.service
	s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID = af.MPSID, af.MCSID, af.MCPTTID, af.MCVideoID, af.GCSID
	s.AFAppID = cmp.Or(c.afAppID, af.AFAppID)
	s.SessionResPrio = cmp.Or(af.ResPrio, arp.Prio1)
	s.ResPrio = cmp.Or(c.resPrio, s.SessionResPrio)
	s.Emergency, s.Peer, s.Signalling = af.Emergency, af.Peer, c.signalling()
	r.up, r.down, r.flows = c.asked.up, c.asked.down, c.asked.flows()
	return r
}

// requests returns what each component asks for.
func (af *modelAF) requests() map[string]modelRequest {
	all := map[string]modelRequest{}
	for key, c := range af.components {
		all[key] = c.request(af.service)
	}
	return all
}

// keys returns those of the components, in the order in which new ones age.
func (af *modelAF) keys() []string {
	return slices.SortedFunc(maps.Keys(af.components), func(a, b string) int {
		return cmp.Or(cmp.Compare(af.components[a].number, af.components[b].number), cmp.Compare(a, b))
	})
}
