package session_test

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// Random policies and events. The pools are small, so that values collide, and
// a value that is listed twice is drawn more often.

var (
	modelPercent = rapid.Custom(func(t *rapid.T) int {
		// Coins are fair, while rapid's integers lean towards the ends.
		n := 0
		for range 7 {
			n *= 2
			if rapid.Bool().Draw(t, "bit") {
				n++
			}
		}
		return n * 100 / 128
	})
	modelAFIDs    = []session.AFID{"a", "b", "c"}
	modelHostIDs  = []session.RuleID{"own1", "own2"}
	modelControls = []preempt.Control{preempt.MostRecent, preempt.LeastRecent, preempt.HighestBW}
	modelPlainQoS = arp.QoS{QCI: 9, ARP: modelARP(12, false, true)}
	modelCallQoS  = arp.QoS{QCI: 1, ARP: modelARP(9, true, true)}
)

func modelChance(t *rapid.T, percent int) bool {
	return modelPercent.Draw(t, "chance") >= 100-percent
}

func modelPick[T any](t *rapid.T, pool ...T) T {
	return pool[modelPercent.Draw(t, "pick")*len(pool)/100]
}

// modelMaybe draws from the pool percent times in 100, and is otherwise zero.
func modelMaybe[T any](t *rapid.T, percent int, pool ...T) (value T) {
	if modelChance(t, percent) {
		value = modelPick(t, pool...)
	}
	return value
}

// modelField draws a member of a delta, which now and then is a null.
func modelField[T comparable](t *rapid.T, percent int, pool ...T) session.Field[T] {
	switch {
	case !modelChance(t, percent):
		return session.Field[T]{}
	case modelChance(t, 10):
		return session.Clear[T]()
	}
	return session.Set(modelPick(t, pool...))
}

func modelDrawARP(t *rapid.T) arp.ARP {
	return modelARP(modelPick[arp.Level](t, 2, 5, 9, 12), modelChance(t, 70), modelChance(t, 75))
}

func modelDrawQoS(t *rapid.T) arp.QoS {
	if modelChance(t, 60) {
		return modelPlainQoS
	}
	return arp.QoS{QCI: modelPick[arp.QCI](t, 9, 5), ARP: modelDrawARP(t), PriorityLevel: modelMaybe[arp.QCIPriority](t, 20, 15)}
}

func modelDrawTable(t *rapid.T) arp.Config {
	yes, no := true, false
	table := arp.Config{Default: modelPick(t, modelPlainQoS, modelCallQoS, modelCallQoS, arp.QoS{QCI: 1, ARP: modelDrawARP(t)})}
	for _, match := range []arp.Match{
		{Signalling: &yes},
		{MediaType: []arp.MediaType{arp.Audio}},
		{MediaType: []arp.MediaType{arp.AnyMedia}, Roaming: &yes},
		{QoSReference: []string{"gold"}},
		{MinResPrio: arp.Prio9},
		{MinResPrio: arp.Prio2, MaxResPrio: arp.Prio9, Signalling: &no},
		{AFAppID: []string{"x"}},
		{GCSID: []string{"*"}},
		modelPick(t, arp.Match{MCSID: []string{"*"}}, arp.Match{MCVideoID: []string{"known"}}),
		{MCPTTID: []string{"known"}},
		{MPSID: []string{modelPick(t, "known", "*")}},
	} {
		if modelChance(t, 80) {
			table.Rows = append(table.Rows, modelDrawRow(t, match))
		}
	}
	return table
}

func modelDrawRow(t *rapid.T, match arp.Match) arp.Row {
	row := arp.Row{Match: match, Override: modelChance(t, 5), QCI: modelMaybe[arp.QCI](t, 50, 1, 1, 1, 65, 5, 9)}
	if modelChance(t, 85) {
		row.ARP, row.AcceptSuggestions = modelDrawARP(t), modelChance(t, 40)
	}
	return row
}

func modelDrawProfile(t *rapid.T) *mps.Profile {
	if modelChance(t, 20) {
		return nil
	}
	return &mps.Profile{
		ARP:           modelDrawARP(t),
		Levels:        modelMaybe(t, 40, map[mps.UserLevel]arp.Level{1: 1, 2: 9}),
		QCIMap:        modelMaybe(t, 40, map[arp.QCI]arp.QCI{9: 5, 1: 65}, map[arp.QCI]arp.QCI{9: 6, 5: 69}),
		PriorityLevel: modelMaybe[arp.QCIPriority](t, 30, 10, 20),
	}
}

func modelDrawConfig(t *rapid.T) session.Config {
	c := session.Config{
		Derivation: modelDrawTable(t),
		Sharing:    sharing.Config{When: modelMaybe(t, 90, sharing.Always, sharing.Always, sharing.OnFailure, sharing.OnFailure, sharing.OnFailure, sharing.Never)},
		Preemption: preempt.Config{
			Mode:           modelMaybe(t, 50, preempt.ControlInfo, preempt.VulnerabilityIndicator, preempt.VulnerabilityIndicator, preempt.VulnerabilityIndicator, preempt.Off),
			DefaultControl: modelMaybe(t, 60, modelControls...),
			SameQCIOnly:    modelChance(t, 25),
			SpareEquals:    modelChance(t, 25),
			MaxVictims:     modelMaybe(t, 40, 1, 1, 2),
			FailureCodes:   modelMaybe(t, 30, []preempt.FailureCode{preempt.ResAlloFail, preempt.ResLim}, []preempt.FailureCode{preempt.MaxNrQoSFlow}),
		},
		MPS: mps.Config{PDUConnectivity: modelDrawProfile(t), IMS: modelDrawProfile(t), DTS: modelDrawProfile(t), Messaging: modelDrawProfile(t)},
	}
	if c.MPS.DTS != nil {
		c.MPS.DTS.AFAppIDs = modelMaybe(t, 70, []string{"x"}, []string{"*"})
	}
	return c
}

func modelDrawSubscription(t *rapid.T) mps.Subscription {
	return mps.Subscription{
		MPSPriority:       modelChance(t, 25),
		MPSPriorityLevel:  modelMaybe[mps.UserLevel](t, 60, 1, 2, 3),
		IMSSignallingPrio: modelChance(t, 25),
		MPSOnDemand:       modelChance(t, 50),
	}
}

func modelDrawSetup(t *rapid.T) session.Setup {
	return session.Setup{
		DefaultQoS:   modelDrawQoS(t),
		IMS:          modelChance(t, 50),
		Roaming:      modelChance(t, 20),
		Subscription: modelDrawSubscription(t),
	}
}

func modelDrawComponent(t *rapid.T, key string) session.Component {
	if modelChance(t, 7) {
		return session.Component{Key: key, Remove: true}
	}
	c := session.Component{
		Key:                 key,
		Number:              modelMaybe[session.Ordinal](t, 50, 1, 2),
		AFAppID:             modelField(t, 10, "x", "y"),
		QoSReference:        modelField(t, 10, "gold", "tin"),
		MediaType:           modelField(t, 50, arp.Audio, arp.Audio, arp.Message),
		ResPrio:             modelField(t, 30, arp.Prio1, arp.Prio2, arp.Prio9, arp.Prio16),
		PreemptCap:          modelField(t, 20, arp.MayPreempt, arp.NotPreempt),
		PreemptVuln:         modelField(t, 50, arp.Preemptable, arp.Preemptable, arp.Preemptable, arp.NotPreemptable),
		PrioSharing:         modelField(t, 85, !modelChance(t, 8)),
		PrioSharingClass:    modelField[sharing.Class](t, 8, "high"),
		Uplink:              modelField[arp.BitRate](t, 35, 10, 30),
		Downlink:            modelField[arp.BitRate](t, 20, 10, 30),
		RemoveSubComponents: modelChance(t, 5),
	}
	if modelChance(t, 25) {
		c.SubComponents = []session.SubComponent{{
			Key:        modelPick(t, "1", "2"),
			Remove:     modelChance(t, 15),
			Signalling: modelField(t, 50, true, true, false),
			Uplink:     modelField[arp.BitRate](t, 50, 10, 20),
			Downlink:   modelField[arp.BitRate](t, 50, 10, 20),
		}}
	}
	return c
}

func modelDrawAuthorize(t *rapid.T) session.Authorize {
	e := session.Authorize{
		AF:                 modelMaybe(t, 99, modelAFIDs...),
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
		RemoveComponents: modelChance(t, 3),
	}
	for _, key := range []string{"2", "1", "3"} {
		if modelChance(t, 45) {
			e.Components = append(e.Components, modelDrawComponent(t, key))
		}
	}
	return e
}

// modelDrawCalls asks for calls that are much alike, so that victims tie.
func modelDrawCalls(t *rapid.T) session.Authorize {
	e := session.Authorize{AF: modelPick(t, modelAFIDs...), PreemptControlInfo: modelField(t, 60, modelControls...)}
	for _, key := range modelPick(t, []string{"4"}, []string{"5", "6"}, []string{"4", "5", "6"}) {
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

func modelDrawSetRule(t *rapid.T) session.SetRule {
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
	report := session.RuleReport{IDs: []session.RuleID{id}, Status: session.Active}
	if modelChance(t, 25) {
		return report
	}
	report.FailureCode = modelMaybe(t, 95, preempt.ResAlloFail, preempt.ResAlloFail, preempt.ResAlloFail,
		preempt.ResAlloFail, preempt.ResLim, preempt.MaxNrQoSFlow, "UNK_RULE_ID")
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

func modelDrawEvent(t *rapid.T, m *model) session.Event {
	inFlight := m.defaultFlow.inFlight || slices.ContainsFunc(m.rules, func(r *modelRule) bool { return r.inFlight })
	if inFlight && modelChance(t, 65) || modelChance(t, 5) {
		if modelChance(t, 35) {
			return session.Confirm{}
		}
		return modelDrawReport(t, m)
	}
	switch n := modelPercent.Draw(t, "event"); {
	case n < 25:
		return modelDrawCalls(t)
	case n < 68:
		return modelDrawAuthorize(t)
	case n < 75:
		return modelDrawSetRule(t)
	case n < 78:
		return session.RemoveRule{ID: modelPick(t, modelHostIDs...)}
	case n < 83:
		return session.Release{AF: modelPick(t, modelAFIDs...)}
	case n < 88:
		return session.SetSubscription{Subscription: modelDrawSubscription(t)}
	case n < 92:
		return session.SetDefaultQoS{QoS: modelMaybe(t, 90, modelDrawQoS(t))}
	case n == 99 && modelChance(t, 50):
		return session.End{}
	}
	return session.Resync{}
}
