package session_test

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// How the model takes the gateway's reports, and recovers from failures.

// modelFailure is the refusal of an outstanding rule.
type modelFailure struct {
	session.RuleReport
	flow   *modelFlow
	joined bool // when it failed, and so before others in the report recover
}

func (m *model) confirm() {
	for _, r := range m.rules {
		m.succeed(r)
	}
	m.reportDefault(session.Success)
}

func (m *model) report(e session.Report) {
	m.reportDefault(e.DefaultQoS)
	var failures []modelFailure
	for _, f := range m.ownFlows() {
		for _, report := range e.Rules {
			if slices.Contains(report.IDs, f.rule.id) && !m.settle(f.rule, report) {
				failures = append(failures, modelFailure{report, f, f.joined()})
			}
		}
	}
	slices.SortStableFunc(failures, func(a, b modelFailure) int {
		return cmp.Compare(a.flow.derived.ARP.Level(), b.flow.derived.ARP.Level())
	})
	for _, failure := range failures {
		r := failure.flow.rule
		r.retry = m.join(failure) || m.preempt(failure, m.candidates(failure.flow, failures))
		if !r.retry {
			m.giveUp(r, failure.RuleReport)
		}
	}
}

// settle takes the report on one rule. It returns false if the rule needs to
// recover.
func (m *model) settle(r *modelRule, report session.RuleReport) bool {
	switch failed := report.FailureCode != ""; {
	case failed && r.outstanding:
		if report.Status == session.Inactive {
			r.accepted = modelValues{}
		}
		return false
	case report.Status == session.Inactive:
		m.forget(r)
		m.tellOfLoss(session.Lost, r, report.Causes)
	case failed:
		r.refuse()
	default:
		m.succeed(r)
	}
	return true
}

func (m *model) succeed(r *modelRule) {
	if r.outstanding {
		m.notify(session.Allocated, r.af, r.id, nil)
	}
	r.accept()
	r.acceptedRequest, r.outstanding, r.confirmed = r.request, false, true
}

func (m *model) giveUp(r *modelRule, report session.RuleReport) {
	if report.Status == session.Inactive {
		m.forget(r)
		m.tellOfLoss(session.Failed, r, report.Causes)
		return
	}
	r.refuse()
	r.request, r.joined, r.outstanding = r.acceptedRequest, r.acceptedJoined, false
	m.notify(session.ModifyFailed, r.af, r.id, report.Causes)
}

// tellOfLoss notifies the AF of a rule that has just gone.
func (m *model) tellOfLoss(kind session.NotificationKind, r *modelRule, causes []session.ReleaseCause) {
	m.notify(kind, r.af, r.id, causes)
	if !slices.ContainsFunc(m.rules, func(other *modelRule) bool { return other.af == r.af }) {
		m.notify(session.Terminate, r.af, "", nil)
	}
}

func (m *model) join(failure modelFailure) bool {
	resources := []preempt.FailureCode{preempt.ResAlloFail, preempt.ResLim, preempt.MaxNrQoSFlow}
	f := failure.flow
	if m.config.Sharing.When != sharing.OnFailure || !slices.Contains(resources, failure.FailureCode) || !f.inGroup || failure.joined {
		return false
	}
	members := m.flowsWhere(func(other *modelFlow) bool { return other.group() == f.group() })
	if len(members) < 2 {
		return false
	}
	for _, member := range members {
		r := member.rule
		r.joined = member.membership()
		if m.deriveAccepted(r).membership() == r.joined {
			r.acceptedJoined = r.joined // the join outlasts a failed modification
		}
	}
	m.seen["join"]++
	return true
}

func (m *model) preempt(failure modelFailure, candidates []*modelFlow) bool {
	c, f := m.config.Preemption, failure.flow
	codes := c.FailureCodes
	if codes == nil {
		codes = []preempt.FailureCode{preempt.ResAlloFail}
	}
	if !f.inGroup || !slices.Contains(codes, failure.FailureCode) || c.MaxVictims > 0 && f.rule.victims >= c.MaxVictims {
		return false
	}
	var victims []*modelFlow
	switch c.Mode {
	case preempt.Off:
	case preempt.VulnerabilityIndicator:
		victims = modelMarkedVictims(f.derived.ARP, candidates)
	default:
		victims = m.controlledVictim(f.derived.ARP, candidates)
	}
	for _, victim := range victims {
		m.remove(victim.rule)
		m.tellOfLoss(session.Preempted, victim.rule, failure.Causes)
	}
	f.rule.victims += len(victims)
	return len(victims) > 0
}

func (m *model) flowsWhere(keep func(*modelFlow) bool) []*modelFlow {
	return slices.DeleteFunc(m.ownFlows(), func(f *modelFlow) bool { return !keep(f) })
}

func (m *model) candidates(failed *modelFlow, all []modelFailure) []*modelFlow {
	return m.flowsWhere(func(f *modelFlow) bool {
		failedToo := slices.ContainsFunc(all, func(other modelFailure) bool { return other.flow.rule == f.rule })
		otherQCI := m.config.Preemption.SameQCIOnly && f.own.QCI != failed.own.QCI
		return f.inGroup && f.rule.confirmed && !failedToo && !otherQCI
	})
}

// modelWorst returns those of the eligible flows that are at the worst level.
func modelWorst(flows []*modelFlow, eligible func(*modelFlow) bool) []*modelFlow {
	for level := arp.Level(15); level >= 1; level-- {
		found := slices.DeleteFunc(slices.Clone(flows), func(f *modelFlow) bool {
			return !eligible(f) || f.derived.ARP.Level() != level
		})
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

func modelMarkedVictims(failed arp.ARP, candidates []*modelFlow) []*modelFlow {
	return modelWorst(candidates, func(f *modelFlow) bool {
		return f.rule.request.service.PreemptVuln == arp.Preemptable && f.derived.ARP.Level() > failed.Level()
	})
}

func (m *model) controlledVictim(failed arp.ARP, candidates []*modelFlow) []*modelFlow {
	worst := modelWorst(candidates, func(f *modelFlow) bool {
		level := f.derived.ARP.Level()
		return modelVulnerable(f.derived.ARP) &&
			(level > failed.Level() || level == failed.Level() && !m.config.Preemption.SpareEquals)
	})
	control := m.control()
	if control == 0 || !modelCapable(failed) || len(worst) == 0 {
		return nil
	}
	if len(worst) > 1 {
		m.seen["tie-break"]++
	}
	if control == preempt.LeastRecent {
		return worst[:1]
	}
	if control == preempt.HighestBW {
		slices.SortStableFunc(worst, func(a, b *modelFlow) int { return cmp.Compare(a.bandwidth(), b.bandwidth()) })
	}
	return worst[len(worst)-1:]
}

func (f *modelFlow) bandwidth() arp.BitRate { return f.rule.request.uplink + f.rule.request.downlink }

func (m *model) control() preempt.Control {
	control, at := m.config.Preemption.DefaultControl, 0
	for _, af := range m.afs {
		if af.control != 0 && af.controlAt > at {
			control, at = af.control, af.controlAt
		}
	}
	return control
}

func (m *model) reportDefault(outcome session.DefaultOutcome) {
	if outcome == session.Success {
		m.defaultFlow.accept()
		m.answerDTS()
	}
	if outcome != session.Failure {
		return
	}
	m.defaultFlow.refuse()
	for id, af := range m.afs {
		if af.dtsOwed {
			m.notify(session.QoSUpdateFailed, id, "", nil)
			af.dts = af.dts && !af.dtsNew
			af.dtsOwed, af.dtsNew = false, false
		}
	}
}

// answerDTS confirms the DTS actions, once no default QoS is in flight.
func (m *model) answerDTS() {
	for id, af := range m.afs {
		if af.dtsOwed && !m.defaultFlow.inFlight {
			m.notify(session.QoSUpdated, id, "", nil)
			af.dtsOwed, af.dtsNew = false, false
		}
	}
}
