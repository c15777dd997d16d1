package session_test

import (
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// The pools are small, so that events often hit the same rule or group.
var (
	afPool      = []session.AFID{"a", "b", "c", "d", "\xff"}
	ownPool     = []session.RuleID{"web", "sip"}
	defaultPool = []arp.QoS{subscribed, testkit.QoS(8, "11"), {QCI: 9, ARP: subscribed.ARP, PriorityLevel: 50}}
)

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "") }

func flip(t *rapid.T) bool { return rapid.Bool().Draw(t, "") }

// delta is mostly a value, at times omitted and seldom cleared.
func delta[T comparable](t *rapid.T, values ...T) session.Field[T] {
	set := session.Set(oneOf(t, values...))
	return oneOf(t, set, set, set, set, session.Field[T]{}, session.Field[T]{}, session.Clear[T]())
}

func drawConfig(t *rapid.T) session.Config {
	profile := func(text string, qci arp.QCI) *mps.Profile {
		p := &mps.Profile{ARP: arp.MustParse(text), Levels: map[mps.UserLevel]arp.Level{1: 1}}
		mapped := *p
		mapped.QCIMap, mapped.PriorityLevel = map[arp.QCI]arp.QCI{9: qci, 65: 66}, arp.QCIPriority(qci)
		return oneOf(t, p, &mapped, nil)
	}
	cfg := baseConfig()
	cfg.Sharing.When = oneOf(t, sharing.Always, sharing.OnFailure, sharing.Always, sharing.Never)
	cfg.Preemption.Mode = oneOf(t, preempt.ControlInfo, preempt.VulnerabilityIndicator, preempt.ControlInfo, preempt.Off)
	cfg.Preemption.SameQCIOnly, cfg.Preemption.MaxVictims = flip(t), oneOf(t, 0, 1)
	cfg.MPS = mps.Config{
		PDUConnectivity: profile("7", 8), IMS: profile("4//NOT_PREEMPTABLE", 5),
		DTS: profile("3/MAY_PREEMPT", 6), Messaging: profile("5", 7),
	}
	cfg.MCS = mps.MCSConfig{PDUConnectivity: profile("6", 70), IMS: profile("5/MAY_PREEMPT", 69)}
	cfg.Emergency.DefaultQoS = oneOf(t, arp.QoS{}, testkit.QoS(5, "9//NOT_PREEMPTABLE"))
	return cfg
}

func drawSubscription(t *rapid.T) mps.Subscription {
	return mps.Subscription{
		MPSPriority: flip(t), IMSSignallingPrio: flip(t), MPSPriorityLevel: oneOf[mps.UserLevel](t, 0, 1),
		MCSPriority: flip(t), MCSPriorityLevel: oneOf[mps.UserLevel](t, 0, 1),
	}
}

func drawComponent(t *rapid.T, number session.Ordinal) session.Component {
	c := session.Component{
		Number: number, Remove: oneOf(t, false, false, false, false, false, true),
		MediaType: delta(t, arp.Audio, arp.Audio, arp.Audio, arp.Message), ResPrio: delta(t, arp.Prio2, arp.Prio8, arp.Prio16),
		PrioSharing: delta(t, true), PreemptVuln: delta(t, arp.Preemptable), Uplink: delta(t, 24*arp.Kbps, 48*arp.Kbps),
	}
	switch oneOf(t, 0, 0, 3, 0, 3, 1, 2) {
	case 1:
		c.PrioSharingClass = delta[sharing.Class](t, "high")
	case 2:
		c.SubComponents = []session.SubComponent{{Signalling: delta(t, true), Downlink: delta(t, 8*arp.Kbps)}}
	case 3:
		c.Status, c.MinUplink = delta(t, session.FlowDisabled, session.FlowEnabled), delta(t, 12*arp.Kbps)
		c.SubComponents = []session.SubComponent{{
			Number: oneOf[session.Ordinal](t, 0, 1), Remove: oneOf(t, false, false, true), RTCP: delta(t, false, true),
			Descriptions: delta(t, session.NewFlowDescriptions("a"), session.NewFlowDescriptions("b", "\xff")),
		}}
	}
	return c
}

func drawAuthorize(t *rapid.T) session.Authorize {
	a := session.Authorize{AF: oneOf(t, afPool...), MCPTTID: delta(t, "mcpttp")}
	switch oneOf(t, 0, 4, 0, 1, 2, 3) {
	case 1:
		a.MPSAction = mps.Action(rapid.IntRange(1, 6).Draw(t, ""))
	case 2:
		a.MPSID, a.ResPrio = delta(t, "gets"), delta(t, arp.Prio8)
	case 3:
		a.PreemptControlInfo = delta(t, preempt.LeastRecent, preempt.HighestBW)
	case 4:
		a.SeveralDialogues = delta(t, true, false)
	}
	for n := range oneOf[session.Ordinal](t, 1, 1, 2, 0) {
		a.Components = append(a.Components, drawComponent(t, n))
	}
	return a
}

// drawEvent draws any event but a report and the end.
func drawEvent(t *rapid.T) session.Event {
	switch oneOf(t, 7, 0, 7, 0, 7, 0, 0, 0, 1, 2, 3, 4, 5, 6) {
	case 1:
		return session.Release{AF: oneOf(t, afPool...)}
	case 2:
		return session.SetRule{ID: oneOf(t, ownPool...), QoS: oneOf(t, defaultPool...), Signalling: flip(t), DefQoSFlowIndication: flip(t)}
	case 3:
		return session.RemoveRule{ID: oneOf(t, ownPool...)}
	case 4:
		return session.SetSubscription{Subscription: drawSubscription(t)}
	case 5:
		return session.SetDefaultQoS{QoS: oneOf(t, defaultPool...)}
	case 6:
		return session.Resync{}
	case 7:
		call := ptt(oneOf(t, afPool...), oneOf(t, arp.Prio2, arp.Prio16, arp.Prio8))
		call.Components[0].PreemptVuln = session.Set(arp.Preemptable)
		return call
	}
	return drawAuthorize(t)
}
