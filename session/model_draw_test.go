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

// Random policies and setups. The pools are small, so that values collide, and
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
		modelPick(t, arp.Match{MinSessionResPrio: arp.Prio2}, arp.Match{MinResPrio: arp.Prio2, MaxSessionResPrio: arp.Prio1},
			arp.Match{MinSessionResPrio: arp.Prio2, MaxSessionResPrio: arp.Prio2}),
		{AFAppID: []string{"x"}},
		modelPick(t, arp.Match{Emergency: &yes}, arp.Match{Emergency: &yes}, arp.Match{Emergency: &no, Roaming: &yes}),
		{GCSID: []string{"*"}},
		modelPick(t, arp.Match{MCSID: []string{"*"}}, arp.Match{MCVideoID: []string{"known"}}),
		{MCPTTID: []string{"known"}},
		{MPSID: []string{modelPick(t, "known", "*")}, MinResPrio: modelMaybe(t, 15, arp.Prio2), MediaType: modelMaybe(t, 10, []arp.MediaType{arp.AnyMedia})},
	} {
		if modelChance(t, 80) {
			table.Rows = slices.Insert(table.Rows, modelPick(t, len(table.Rows), 0), modelDrawRow(t, match))
		}
	}
	for range modelPick(t, 0, 0, 1, 2) {
		row := modelDrawRow(t, modelDrawFactMatch(t))
		if modelChance(t, 50) {
			row = arp.Row{Match: row.Match, Override: modelChance(t, 50), Refuse: true}
		}
		table.Rows = slices.Insert(table.Rows, modelPick(t, len(table.Rows), 0), row)
	}
	return table
}

// modelDrawFactMatch tests who asks, or where.
func modelDrawFactMatch(t *rapid.T) arp.Match {
	yes, no := true, false
	match := modelPick(t, arp.Match{DNN: []string{"ims"}}, arp.Match{Slice: []string{"*"}}, arp.Match{PLMN: []string{"00102"}},
		arp.Match{RATType: []string{"WLAN"}}, arp.Match{Category: []string{"police"}}, arp.Match{Peer: []string{"mc"}},
		arp.Match{MPSPriority: &no}, arp.Match{MCSPriority: &yes})
	match.MPSID, match.MCPTTID = modelMaybe(t, 30, []string{"*"}), modelMaybe(t, 20, []string{"*"})
	return match
}

func modelDrawAccess(t *rapid.T) session.SetAccess {
	return session.SetAccess{
		DNN: modelMaybe(t, 40, "ims", "internet"), Slice: modelMaybe(t, 30, "1"),
		PLMN: modelMaybe(t, 70, "00101", "00102"), RATType: modelMaybe(t, 70, "NR", "WLAN"),
	}
}

func modelDrawRow(t *rapid.T, match arp.Match) arp.Row {
	row := arp.Row{Match: match, Override: modelChance(t, 5), QCI: modelMaybe[arp.QCI](t, 50, 1, 1, 1, 65, 5, 9)}
	if row.QCI != 0 {
		row.PriorityLevel = modelMaybe[arp.QCIPriority](t, 20, 5, 15)
	}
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

// modelDrawConfig now and then gives a table without rows, under which any call
// can pre-empt any other.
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
			FailureCodes: modelMaybe(t, 40, []preempt.FailureCode{preempt.ResAlloFail, preempt.ResLim, preempt.MaxNrQoSFlow},
				[]preempt.FailureCode{preempt.ResAlloFail, preempt.ResLim}, []preempt.FailureCode{preempt.MaxNrQoSFlow}),
		},
		MPS:       mps.Config{PDUConnectivity: modelDrawProfile(t), IMS: modelDrawProfile(t), DTS: modelDrawProfile(t), Messaging: modelDrawProfile(t)},
		MCS:       mps.MCSConfig{PDUConnectivity: modelDrawProfile(t), IMS: modelDrawProfile(t)},
		Emergency: session.EmergencyConfig{DefaultQoS: modelMaybe(t, 70, modelDrawQoS(t), arp.QoS{QCI: 5, ARP: modelDrawARP(t)})},
	}
	c.Emergency.Floor = modelChance(t, 40)
	for _, level := range []arp.Level{1, 2, 5, 8, 11, 15} {
		if modelChance(t, 50) {
			c.MessagePriority = append(c.MessagePriority, arp.MessagePriorityRow{UpToLevel: level, SBI: arp.SBIPriority(2*level - 2), DRMP: arp.DRMP(level - 1)})
		}
	}
	if modelChance(t, 15) {
		c.Derivation, c.Sharing = arp.Config{Default: modelCallQoS}, sharing.Config{}
		c.Preemption = preempt.Config{
			DefaultControl: modelPick(t, modelControls...),
			FailureCodes:   []preempt.FailureCode{preempt.ResAlloFail, preempt.ResLim, preempt.MaxNrQoSFlow, "PS_TO_CS_HAN"},
		}
	}
	if c.MPS.DTS != nil {
		c.MPS.DTS.AFAppIDs = modelMaybe(t, 70, []string{"x"}, []string{"*"})
		c.MPS.DTS.Peers = modelMaybe(t, 15, []string{"mc"}, []string{"*"})
	}
	return c
}

func modelDrawSubscription(t *rapid.T) mps.Subscription {
	return mps.Subscription{
		MPSPriority:       modelChance(t, 25),
		MPSPriorityLevel:  modelMaybe[mps.UserLevel](t, 60, 1, 2, 3),
		MCSPriority:       modelChance(t, 20),
		MCSPriorityLevel:  modelMaybe[mps.UserLevel](t, 40, 1, 2, 3),
		IMSSignallingPrio: modelChance(t, 35),
		MPSOnDemand:       modelChance(t, 50),
		Category:          modelMaybe(t, 40, "police", "fire"),
	}
}

func modelDrawVPLMN(t *rapid.T) arp.VPLMNQoS {
	return arp.VPLMNQoS{
		QCI:            modelMaybe[arp.QCI](t, 60, 9, 6),
		AdditionalQCIs: modelMaybe(t, 40, arp.NewQCISet(5), arp.NewQCISet(9, 69)),
		ARP:            modelMaybe(t, 75, modelDrawARP(t)),
		PriorityLevel:  modelMaybe[arp.QCIPriority](t, 60, 12, 30),
	}
}

func modelDrawSetup(t *rapid.T) session.Setup {
	access := modelDrawAccess(t)
	return session.Setup{
		DNN: access.DNN, Slice: access.Slice, PLMN: access.PLMN, RATType: access.RATType,
		DefaultQoS:   modelDrawQoS(t),
		IMS:          modelChance(t, 50),
		Roaming:      modelChance(t, 20),
		Subscription: modelDrawSubscription(t),
		Emergency:    modelChance(t, 15),
		VPLMNQoS:     modelMaybe(t, 20, modelDrawVPLMN(t)),
	}
}

func modelDrawModel(t *rapid.T, seen modelSeen) *model {
	return modelNew(rapid.Custom(modelDrawConfig).Draw(t, "policy"), rapid.Custom(modelDrawSetup).Draw(t, "setup"), seen)
}
