package session_test

import (
	"maps"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// installed is a rule at the gateway.
type installed struct {
	qos              arp.QoS
	uplink, downlink arp.BitRate
	version          session.Version
	guaranteed       arp.BitRate
	flows            session.Flows
	pinned           bool
}

func asInstalled(r session.Rule) installed {
	return installed{r.QoS, r.Uplink, r.Downlink, r.Version, r.GuaranteedUplink, r.Flows, r.DefQoSFlowIndication}
}

// gateway simulates a PCEF with a limit on bearers and on guaranteed rate. It
// carries out decisions in order, and its reports wait in the outbox.
type gateway struct {
	maxBearers    int
	capacity      arp.BitRate
	refuseDefault bool

	def    arp.QoS
	rules  map[session.RuleID]installed
	outbox []session.Report
}

func (g *gateway) carryOut(d session.Decision) {
	for _, id := range d.Remove {
		delete(g.rules, id)
	}
	var r session.Report
	if d.SendDefault {
		r.DefaultQoS, r.DefaultVersion = session.Failure, d.Default.Version
		if !g.refuseDefault {
			r.DefaultQoS, g.def = session.Success, d.Default.QoS
		}
	}
	// Rules with one QoS are one bearer operation, which fails as a whole.
	done := map[arp.QoS]bool{}
	for _, first := range d.Install {
		if !done[first.QoS] {
			done[first.QoS] = true
			r.Rules = append(r.Rules, g.install(d.Install, first.QoS)...)
		}
	}
	if r.DefaultQoS != 0 || len(r.Rules) > 0 {
		g.outbox = append(g.outbox, r)
	}
}

func (g *gateway) install(rules []session.Rule, qos arp.QoS) (reports []session.RuleReport) {
	after := maps.Clone(g.rules)
	for _, r := range rules {
		if r.QoS == qos {
			after[r.ID] = asInstalled(r)
		}
	}
	code := g.admit(after)
	if code == "" {
		g.rules = after
	}
	for _, r := range rules {
		if r.QoS != qos {
			continue
		}
		status := session.Inactive
		if _, has := g.rules[r.ID]; has {
			status = session.Active
		}
		reports = append(reports, ruleReport(r.ID, status, code, r.Version))
	}
	return reports
}

func (g *gateway) admit(rules map[session.RuleID]installed) preempt.FailureCode {
	bearers, rate := map[arp.QoS]bool{g.def: true}, arp.BitRate(0)
	for _, r := range rules {
		bearers[r.qos] = true
		if r.qos.QCI.ResourceType() == arp.GBR {
			rate += r.uplink + r.downlink
		}
	}
	switch {
	case len(bearers) > g.maxBearers:
		return preempt.MaxNrQoSFlow
	case rate > g.capacity:
		return preempt.ResAlloFail
	}
	return ""
}

func (g *gateway) lose(id session.RuleID) {
	g.outbox = append(g.outbox, inactive(id, g.rules[id].version))
	delete(g.rules, id)
}
