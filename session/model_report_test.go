package session_test

import (
	"cmp"
	"slices"
	"strings"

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

// modelLoss is a rule that a failure or pre-emption took in this step.
type modelLoss struct {
	rule   *modelRule
	kind   session.NotificationKind
	code   preempt.FailureCode // empty for a victim
	causes []session.ReleaseCause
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
	for id := range m.afs {
		m.tellOfLosses(id)
	}
}

// settle takes the report on one rule. It returns false if the rule needs to
// recover.
func (m *model) settle(r *modelRule, report session.RuleReport) bool {
	switch failed := report.FailureCode != ""; {
	case report.Status == session.Active && strings.HasPrefix(string(report.FailureCode), "CM_"):
		m.seen.note("credit report ignored", r.outstanding)
	case report.Status == session.Active && !failed && report.OtherTrigger:
		m.seen.note("other trigger ignored", r.outstanding)
	case failed && r.outstanding:
		if report.Status == session.Inactive {
			r.accepted = modelValues{}
		}
		return false
	case report.Status == session.Inactive:
		m.lose(session.Lost, r, report)
	case failed:
		r.refuse()
	default:
		m.succeed(r)
	}
	return true
}

func (m *model) succeed(r *modelRule) {
	if r.outstanding {
		m.notify(session.Notification{Kind: session.Allocated, AF: r.af, Rule: r.id})
	}
	if af := m.afs[r.af]; af != nil {
		m.seen.note("victim is in force again", af.victim)
		af.victim = false
	}
	r.accept()
	r.acceptedRequest, r.outstanding, r.confirmed = r.request, false, true
}

func (m *model) giveUp(r *modelRule, report session.RuleReport) {
	if report.Status == session.Inactive {
		m.lose(session.Failed, r, report)
		return
	}
	m.seen.note("flows fall back", r.sent.flows != r.accepted.flows)
	r.refuse()
	r.request, r.joined, r.outstanding = r.acceptedRequest, r.acceptedJoined, false
	m.notify(session.Notification{Kind: session.ModifyFailed, AF: r.af, Rule: r.id, Causes: report.Causes})
}

func (m *model) lose(kind session.NotificationKind, r *modelRule, report session.RuleReport) {
	m.forget(r)
	m.losses = append(m.losses, modelLoss{r, kind, report.FailureCode, report.Causes})
}

func (m *model) hasRule(af session.AFID) bool {
	return slices.ContainsFunc(m.rules, func(r *modelRule) bool { return r.af == af })
}

// tellOfLosses notifies an AF of all that it has lost in this step.
func (m *model) tellOfLosses(id session.AFID) {
	lost := slices.DeleteFunc(slices.Clone(m.losses), func(l modelLoss) bool { return l.rule.af != id })
	media := slices.ContainsFunc(lost, func(l modelLoss) bool { return !l.rule.request.service.Signalling })
	terminate := media && !m.hasRule(id)
	m.seen.note("only signalling lost", len(lost) > 0 && !media && !m.hasRule(id))
	for _, l := range lost {
		m.notify(session.Notification{Kind: l.kind, AF: id, Rule: l.rule.id, Causes: l.causes, Superseded: terminate})
	}
	if !terminate {
		return
	}
	af, cause := m.afs[id], modelTerminationCause(lost)
	af.terminated, af.everTerminated = true, true
	af.victim = af.victim || slices.ContainsFunc(lost, func(l modelLoss) bool { return l.kind == session.Preempted })
	m.seen["terminate: "+cause.String()]++
	m.notify(session.Notification{Kind: session.Terminate, AF: id, Cause: cause})
}

func modelTerminationCause(lost []modelLoss) session.TerminationCause {
	codes := map[preempt.FailureCode]int{}
	for _, l := range lost {
		codes[l.code]++
	}
	switch {
	case codes["PS_TO_CS_HAN"] == len(lost):
		return session.PSToCSHandover
	case codes[preempt.MaxNrQoSFlow]+codes[preempt.ResLim] > 0:
		return session.InsufficientQoSFlowResources
	}
	return session.AllSDFDeactivation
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
	if m.afs[f.rule.af].victim {
		m.seen.note("victim pre-empts nobody", len(victims) > 0)
		return false
	}
	for _, victim := range victims {
		m.remove(victim.rule)
		m.seen.note("victim of another code", failure.FailureCode != preempt.ResAlloFail && !m.hasRule(victim.rule.af))
		m.losses = append(m.losses, modelLoss{rule: victim.rule, kind: session.Preempted, causes: failure.Causes})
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

func (f *modelFlow) bandwidth() arp.BitRate {
	return f.rule.request.up.maximum + f.rule.request.down.maximum
}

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
			m.notify(session.Notification{Kind: session.QoSUpdateFailed, AF: id})
			af.dts = af.dts && !af.dtsNew
			af.dtsOwed, af.dtsNew = false, false
		}
	}
}

// answerDTS confirms the DTS actions, once no default QoS is in flight.
func (m *model) answerDTS() {
	for id, af := range m.afs {
		if af.dtsOwed && !m.defaultFlow.inFlight {
			m.notify(session.Notification{Kind: session.QoSUpdated, AF: id})
			af.dtsOwed, af.dtsNew = false, false
		}
	}
}
