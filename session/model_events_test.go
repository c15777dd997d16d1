package session_test

import (
	"cmp"
	"maps"
	"slices"

	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// Random events. They read the model, so as to hit what the session has.

var modelStatuses = []session.FlowStatus{session.FlowEnabled, session.FlowEnabledUplink, session.FlowEnabledDownlink, session.FlowDisabled}

func modelDrawSub(t *rapid.T, key string) session.SubComponent {
	if modelChance(t, 18) {
		return session.SubComponent{Key: key, Remove: true}
	}
	return session.SubComponent{
		Key:        key,
		Signalling: modelField(t, 20, true, true, false),
		RTCP:       modelField(t, 35, true, true, false),
		Uplink:     modelField[arp.BitRate](t, 25, 0, 10, 20),
		Downlink:   modelField[arp.BitRate](t, 25, 0, 10, 20),
		Status:     modelField(t, 35, modelStatuses...),
		Descriptions: modelField(t, 50, session.NewFlowDescriptions("in"), session.NewFlowDescriptions("out"),
			session.NewFlowDescriptions("out", "in"), session.NewFlowDescriptions("other")),
	}
}

// modelDrawMedia adds rates and flows to a component.
func modelDrawMedia(t *rapid.T, c *session.Component) {
	c.Uplink = modelField[arp.BitRate](t, 40, 10, 30, 100)
	c.Downlink = modelField[arp.BitRate](t, 25, 10, 30, 101)
	c.MinUplink = modelField[arp.BitRate](t, 20, 0, 5, 20)
	c.MinDownlink = modelField[arp.BitRate](t, 20, 0, 5, 20)
	c.RSBandwidth = modelField[arp.BitRate](t, 25, 0, 1, 8)
	c.RRBandwidth = modelField[arp.BitRate](t, 25, 0, 1, 9)
	c.Status = modelField(t, 20, modelStatuses...)
	c.RemoveSubComponents = modelChance(t, 12)
	for _, key := range modelPick(t, nil, nil, []string{"1"}, []string{"1"}, []string{"1", "2"}, []string{"2"}, []string{"2", "1"}) {
		c.SubComponents = append(c.SubComponents, modelDrawSub(t, key))
	}
}

func modelDrawComponent(t *rapid.T, key string) session.Component {
	if modelChance(t, 7) {
		return session.Component{Key: key, Remove: true}
	}
	c := session.Component{
		Key:              key,
		Number:           modelMaybe[session.Ordinal](t, 50, 1, 2),
		AFAppID:          modelField(t, 10, "x", "y"),
		QoSReference:     modelField(t, 10, "gold", "tin"),
		MediaType:        modelField(t, 50, arp.Audio, arp.Audio, arp.Message),
		ResPrio:          modelField(t, 30, arp.Prio1, arp.Prio2, arp.Prio9, arp.Prio16),
		PreemptCap:       modelField(t, 20, arp.MayPreempt, arp.NotPreempt),
		PreemptVuln:      modelField(t, 50, arp.Preemptable, arp.Preemptable, arp.Preemptable, arp.NotPreemptable),
		PrioSharing:      modelField(t, 85, !modelChance(t, 8)),
		PrioSharingClass: modelField[sharing.Class](t, 8, "high"),
	}
	if modelChance(t, 70) {
		modelDrawMedia(t, &c)
	}
	return c
}

func modelDrawURN(t *rapid.T, m *model) session.Field[string] {
	percent := 8
	if m.setup.Emergency {
		percent = 75
	}
	return modelField(t, percent, "sos", "urn:service:sos", "SOS.fire", "URN:Service:sos.police", "sosa", "urn:service:counseling")
}

func modelDrawAuthorize(t *rapid.T, m *model) session.Authorize {
	e := session.Authorize{
		AF:                 modelMaybe(t, 99, modelAFIDs...),
		Peer:               modelMaybe(t, 25, "mc", "mc", "mc", "ims"),
		MPSID:              modelField(t, 12, "known", "known", "other"),
		MCSID:              modelField(t, 3, "known"),
		MCPTTID:            modelField(t, 10, "known", "known", "other"),
		MCVideoID:          modelField(t, 3, "known"),
		GCSID:              modelField(t, 3, "known"),
		AFAppID:            modelField(t, 10, "x", "y"),
		ResPrio:            modelField(t, 15, arp.Prio1, arp.Prio2, arp.Prio16),
		PreemptControlInfo: modelField(t, 30, modelControls...),
		MPSAction: modelMaybe(t, 25, mps.EnableDTS, mps.AuthorizeAndEnableDTS, mps.DisableDTS,
			mps.AuthorizeAndEnableAFSignalling, mps.EnableMessaging, mps.DisableMessaging),
		ServiceURN:       modelDrawURN(t, m),
		SeveralDialogues: modelField(t, 15, true, false),
		RemoveComponents: modelChance(t, 3),
	}
	for _, key := range []string{"2", "1", "3"} {
		if modelChance(t, 45) {
			e.Components = append(e.Components, modelDrawComponent(t, key))
		}
	}
	return e
}

// modelDrawAF prefers an AF session that is in a rare state, if there is one.
func modelDrawAF(t *rapid.T, m *model, rare func(*modelAF) bool) session.AFID {
	found := slices.DeleteFunc(slices.Sorted(maps.Keys(m.afs)), func(id session.AFID) bool { return !rare(m.afs[id]) })
	if len(found) > 0 && modelChance(t, 80) {
		return modelPick(t, found...)
	}
	return modelPick(t, modelAFIDs...)
}

func (af *modelAF) isVictim() bool { return af.victim }

func (af *modelAF) hasDialogue() bool {
	return af.forked || slices.ContainsFunc(af.keys(), func(key string) bool { return len(af.components[key].subs) > 0 })
}

// modelDrawOffer changes only rates and flows, mostly of components that exist,
// as the dialogues of a call do.
func modelDrawOffer(t *rapid.T, m *model) session.Authorize {
	e := session.Authorize{AF: modelDrawAF(t, m, (*modelAF).hasDialogue), SeveralDialogues: modelField(t, 60, true, false)}
	keys := []string{"1"}
	if af := m.afs[e.AF]; af != nil && len(af.components) > 0 {
		keys = af.keys()
	}
	for _, key := range keys {
		c := session.Component{Key: key}
		switch n := modelPercent.Draw(t, "change"); {
		case n < 35:
			continue
		case n < 42:
			c.Remove = true
		case n < 48:
			c.RemoveSubComponents = true
		case n < 54:
			c.Status = session.Set(modelPick(t, modelStatuses...))
		case n < 60:
			c.MinUplink = modelField[arp.BitRate](t, 100, 5, 15)
		default:
			modelDrawMedia(t, &c)
		}
		e.Components = append(e.Components, c)
	}
	return e
}

// avoidDisputed keeps off a delta that sets a member and takes a component's last
// flows by RemoveSubComponents alone. The documentation has the rule go, while Step
// removes it and installs a new one without flows.
func (m *model) avoidDisputed(e session.Authorize) session.Authorize {
	for i, delta := range e.Components {
		if m.disputed(e.AF, delta) {
			e.Components[i] = session.Component{Key: delta.Key, RemoveSubComponents: true}
		}
	}
	return e
}

func (m *model) disputed(id session.AFID, delta session.Component) bool {
	af := m.afs[id]
	hasFlows := af != nil && af.components[delta.Key] != nil && len(af.components[delta.Key].subs) > 0
	return hasFlows && delta.RemoveSubComponents && len(delta.SubComponents) == 0
}

// modelDrawBare is a request without media, which can make a call all the same.
func modelDrawBare(t *rapid.T, m *model) session.Authorize {
	if modelChance(t, 30) {
		af := modelDrawAF(t, m, func(af *modelAF) bool { return af.everTerminated && !af.terminated })
		return session.Authorize{AF: af, MPSID: session.Set("known"), RemoveComponents: true}
	}
	return session.Authorize{
		AF:         modelPick[session.AFID](t, "a", "d", "d"),
		MPSID:      modelField(t, 50, "known"),
		MCPTTID:    modelField(t, 50, "known"),
		ResPrio:    modelField(t, 30, arp.Prio1, arp.Prio2),
		ServiceURN: modelField(t, 20, "sos"),
		MPSAction:  modelMaybe(t, 30, mps.EnableDTS, mps.EnableDTS, mps.DisableDTS),
		Components: modelMaybe(t, 15, []session.Component{{Key: "1", Number: 1, RemoveSubComponents: true}},
			[]session.Component{{Key: "1", SubComponents: []session.SubComponent{{Key: "1", Signalling: session.Set(true)}}}},
			[]session.Component{{Key: "1", Remove: true}}),
	}
}

// modelDrawCalls asks for calls that are much alike, so that victims tie.
func modelDrawCalls(t *rapid.T, m *model) session.Authorize {
	e := session.Authorize{AF: modelDrawAF(t, m, (*modelAF).isVictim), ServiceURN: modelDrawURN(t, m), PreemptControlInfo: modelField(t, 60, modelControls...)}
	for _, key := range modelPick(t, []string{"4"}, []string{"4"}, []string{"5", "6"}, []string{"4", "5", "6"}) {
		e.Components = append(e.Components, session.Component{
			Key:         key,
			ResPrio:     modelField(t, 20, arp.Prio16),
			PreemptVuln: session.Set(arp.Preemptable),
			PrioSharing: session.Set(true),
			Uplink:      session.Set(modelPick[arp.BitRate](t, 10, 20, 30)),
		})
	}
	return e
}

func modelDrawSetRule(t *rapid.T, m *model) session.SetRule {
	if r := m.rule(modelPick(t, modelHostIDs...)); r != nil && modelChance(t, 70) {
		s := r.request.service
		return session.SetRule{ID: r.id, QoS: r.request.hostQoS, AFAppID: s.AFAppID, Signalling: s.Signalling, DefQoSFlowIndication: !r.request.onDefault}
	}
	return session.SetRule{
		ID:                   modelPick(t, modelHostIDs...),
		QoS:                  modelMaybe(t, 85, modelDrawQoS(t)),
		AFAppID:              modelMaybe(t, 40, "x", "y"),
		Signalling:           modelChance(t, 40),
		DefQoSFlowIndication: modelChance(t, 30),
	}
}

// modelDrawRuleReport fails a rule and leaves it active only if the gateway has
// it, as a real one would.
func modelDrawRuleReport(t *rapid.T, id session.RuleID, installed bool) session.RuleReport {
	report := session.RuleReport{IDs: []session.RuleID{id}, Status: session.Active, OtherTrigger: modelChance(t, 25)}
	if modelChance(t, 25) {
		return report
	}
	if modelChance(t, 8) {
		report.FailureCode = modelPick[preempt.FailureCode](t, "CM_END_USER_SER_DENIED", "CM_RATING_FAILED")
		report.Status = modelPick(t, session.Active, session.Active, session.Inactive)
		return report
	}
	report.FailureCode = modelMaybe(t, 95, preempt.ResAlloFail, preempt.ResAlloFail, preempt.ResAlloFail, preempt.ResAlloFail,
		preempt.ResAlloFail, preempt.ResLim, preempt.MaxNrQoSFlow, "PS_TO_CS_HAN", "UNK_RULE_ID")
	report.Causes = modelMaybe(t, 50, []session.ReleaseCause{session.ReleaseCause("about " + id)})
	if !installed || report.FailureCode == "" || modelChance(t, 25) {
		report.Status = session.Inactive
	}
	return report
}

// modelDrawReport is mostly about what is in flight, and names no rule twice.
func modelDrawReport(t *rapid.T, m *model) session.Report {
	e := session.Report{DefaultQoS: modelMaybe(t, 50, session.Success, session.Failure)}
	for _, r := range m.rules {
		if named := r.inFlight && modelChance(t, 65) || modelChance(t, 4); !named {
			continue
		}
		report := modelDrawRuleReport(t, r.id, r.active())
		e.Rules = slices.Insert(e.Rules, modelPick(t, 0, len(e.Rules)), report)
	}
	if modelChance(t, 5) {
		e.Rules = append(e.Rules, modelDrawRuleReport(t, "stranger", false))
	}
	return e
}

// modelDrawOutage has the gateway lose all the rules of one AF session.
func modelDrawOutage(t *rapid.T, m *model) (e session.Report) {
	af := modelPick[session.AFID](t, "a", "b", "c", "d")
	for _, r := range m.rules {
		if r.af == af {
			code := modelMaybe(t, 90, "PS_TO_CS_HAN", "PS_TO_CS_HAN", "PS_TO_CS_HAN", preempt.ResLim, preempt.ResAlloFail)
			e.Rules = append(e.Rules, session.RuleReport{IDs: []session.RuleID{r.id}, Status: session.Inactive, FailureCode: code})
		}
	}
	return e
}

func modelDrawResend(t *rapid.T) session.Resend {
	return session.Resend{Remove: modelMaybe(t, 60, []session.RuleID{"a/4"}, []session.RuleID{"own1", "b/1", "c/5"})}
}

// modelDrawEvent favours the gateway's answer while it owes one.
func modelDrawEvent(t *rapid.T, m *model) session.Event {
	inFlight := m.defaultFlow.inFlight || slices.ContainsFunc(m.rules, func(r *modelRule) bool { return r.inFlight })
	if inFlight && modelChance(t, 65) || modelChance(t, 5) {
		return modelDrawAnswer(t, m)
	}
	if len(m.config.Derivation.Rows) == 0 && modelChance(t, 75) {
		// With one call each, a victim is told to terminate.
		e := modelDrawCalls(t, m)
		e.Components = e.Components[:1]
		e.Components[0].Key = "4"
		return e
	}
	switch n := modelPercent.Draw(t, "event"); {
	case n < 22:
		return modelDrawCalls(t, m)
	case n < 48:
		return m.avoidDisputed(modelDrawAuthorize(t, m))
	case n < 70:
		return m.avoidDisputed(modelDrawOffer(t, m))
	case n < 76:
		return modelDrawBare(t, m)
	case n < 77:
		return session.Authorize{AF: modelPick(t, modelAFIDs...)}
	}
	return modelDrawHostEvent(t, m)
}

func modelDrawAnswer(t *rapid.T, m *model) session.Event {
	switch n := modelPercent.Draw(t, "answer"); {
	case n < 32:
		return session.Confirm{}
	case n < 88:
		return modelDrawReport(t, m)
	case n < 93:
		return modelDrawOutage(t, m)
	}
	return modelDrawResend(t)
}

func modelDrawHostEvent(t *rapid.T, m *model) session.Event {
	switch n := modelPercent.Draw(t, "event"); {
	case n < 28:
		return modelDrawSetRule(t, m)
	case n < 33:
		return session.RemoveRule{ID: modelPick(t, modelHostIDs...)}
	case n < 44:
		return session.Release{AF: modelPick[session.AFID](t, "a", "b", "c", "d")}
	case n < 57:
		return session.SetSubscription{Subscription: modelDrawSubscription(t)}
	case n < 66:
		return session.SetDefaultQoS{QoS: modelMaybe(t, 90, modelDrawQoS(t))}
	case n < 75:
		return session.SetRoaming{Roaming: modelChance(t, 60), VPLMNQoS: modelMaybe(t, 50, modelDrawVPLMN(t))}
	case n < 80:
		return modelDrawResend(t)
	case n < 82:
		return session.End{Cause: modelPick[session.EndCause](t, "", "PS_TO_CS_HO", "PS_TO_CS_HO", "RULE_ERROR")}
	case n < 88:
		return modelDrawAccess(t)
	}
	return session.Resync{}
}

// joinAtStake reports whether a joined rule has a modification outstanding. The
// policy is then kept, since nothing says whether that rule is still joined if
// a new table moves its QCI and the modification fails.
func (m *model) joinAtStake() bool {
	return slices.ContainsFunc(m.rules, func(r *modelRule) bool {
		return r.outstanding && cmp.Or(r.joined, r.acceptedJoined) != modelGroup{}
	})
}

// modelDrawSteps draws an event and takes the model through it. A new policy
// comes with a Resync, or with a Resend that leaves it to the Resync after it.
func modelDrawSteps(t *rapid.T, m *model) []modelStep {
	event := rapid.Custom(func(t *rapid.T) session.Event { return modelDrawEvent(t, m) }).Draw(t, "event")
	_, resync := event.(session.Resync)
	_, resend := event.(session.Resend)
	if renew := !m.joinAtStake() && (resync && modelChance(t, 50) || resend && modelChance(t, 20)); !renew {
		return []modelStep{{event: event, want: m.step(event)}}
	}
	config := rapid.Custom(modelDrawConfig).Draw(t, "policy")
	m.config = config
	steps := []modelStep{{event, &config, m.step(event)}}
	if resend {
		m.seen.note("resend: not a new policy", !m.ended)
		steps = append(steps, modelStep{event: session.Resync{}, want: m.step(session.Resync{})})
	}
	return steps
}
