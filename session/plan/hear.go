package plan

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/ledger"
)

// Hear says what follows from one message of the gateway (TS 29.212 4.5.12 and 4.5.27).
// A component is in force once all of its rules are. If one of them fails while the
// request is outstanding, the component joins its sharing group or pre-empts another, and
// all its rules are sent again. Failing that it is dropped, or keeps its earlier values.
//
// A failure from a rule that had not reported when a retry left belongs to the round
// before. It takes no victim, and that rule is sent again. A success from such a rule
// also has it sent again, unless another rule of the component has reported on the retry.
//
// The session must still hold the rules that the report is about, and no Change, New or
// MPSAction: those are for [Want]. Hear does not change it. After an error there is
// nothing to do.
func Hear[R, A comparable](policy *session.Policy, s Session[R, A], report Report[R]) (*Decision[R, A], error) {
	d := &Decision[R, A]{}
	err := cmp.Or(checkNoRequest(&s), d.load(policy, &s))
	if err == nil {
		err = d.loadReport(&report)
	}
	if err == nil {
		err = d.work.hear(report.DefaultQoS)
	}
	if err != nil {
		return d.none(err)
	}
	return d.finish()
}

// checkNoRequest catches a host that keeps its marks. Each report would start the request
// anew, so that nothing would limit its victims.
func checkNoRequest[R, A comparable](s *Session[R, A]) error {
	forWant := func(field string) error { return fault.At(fault.Invalid("is for the one Want after a request"), field) }
	check := func(rules []Rule[R]) error {
		if i := slices.IndexFunc(rules, func(r Rule[R]) bool { return r.Change != 0 }); i >= 0 {
			return ruleError(forWant("change"), rules[i].ID)
		}
		return nil
	}
	err := check(s.Rules)
	for i := 0; i < len(s.AFs) && err == nil; i++ {
		switch af := &s.AFs[i]; {
		case af.New:
			err = afError(forWant("new"), af.ID)
		case af.MPSAction != 0:
			err = afError(forWant("mpsAction"), af.ID)
		default:
			err = check(af.Rules)
		}
	}
	return err
}

// finding is a rule report, without its ids.
type finding struct {
	session.RuleReport
	answer ledger.Answer
}

func (f *finding) coded() bool { return f.FailureCode != "" }

// worseOf is the same in either order. Of two failures it prefers the lack of resources,
// since only that can be recovered from.
func worseOf(a, b *finding) *finding {
	if a == nil {
		return b
	}
	rank := func(f *finding) int {
		if f.FailureCode.LacksResources() {
			return 1
		}
		return 0
	}
	order := cmp.Or(cmp.Compare(a.answer, b.answer), cmp.Compare(rank(a), rank(b)), cmp.Compare(a.FailureCode, b.FailureCode), slices.Compare(a.Causes, b.Causes))
	if order < 0 {
		return b
	}
	return a
}

func (d *Decision[R, A]) loadReport(report *Report[R]) error {
	otherTrigger, reported := npcf.OtherTrigger(report.Triggers), 0
	for i, r := range report.Rules {
		reported += max(len(r.IDs), 1)
		if err := cmp.Or(fault.Count(reported, npcf.MaxReported, "rule identifiers"), checkRuleReport(&r)); err != nil {
			return fault.At(err, "ruleReports", fault.Index(i))
		}
		f := &finding{
			session.RuleReport{Status: r.Status, FailureCode: r.FailureCode, Causes: r.Causes, OtherTrigger: otherTrigger},
			ledger.AnswerOf(r.Status == session.Active, r.FailureCode != ""),
		}
		for _, id := range r.IDs {
			if at := d.ruleIDs.find(id); at >= 0 && !f.IsIgnored() {
				d.work.flows[at].finding = worseOf(d.work.flows[at].finding, f)
			}
		}
	}
	_, err := report.DefaultQoS.MarshalText()
	return fault.At(err, "defaultQos")
}

func checkRuleReport[R comparable](r *RuleReport[R]) error {
	if r.Status != session.Active && r.Status != session.Inactive {
		return fault.At(fault.Invalid("%d is neither Active nor Inactive", r.Status), "ruleStatus")
	}
	return cmp.Or(
		fault.At(fault.OptionalID(string(r.FailureCode)), "failureCode"),
		fault.At(fault.Count(len(r.Causes), npcf.MaxCauses, "causes"), "ranNasRelCauses"),
	)
}

func (w *work) hear(outcome session.DefaultOutcome) error {
	w.hearDefault(outcome)
	flows := map[*component][]*flow{}
	for i := range w.flows {
		f := &w.flows[i]
		f.recallRefusal()
		flows[f.of] = append(flows[f.of], f)
	}
	r := recovery{work: w, flows: flows, failed: map[*component]*finding{}}
	for _, c := range w.byAge {
		r.settle(c)
	}
	if err := r.recoverAll(); err != nil {
		return err
	}
	w.byAge = slices.DeleteFunc(w.byAge, func(c *component) bool { return c.dropped })
	r.terminate()
	return nil
}

func (w *work) hearDefault(outcome session.DefaultOutcome) {
	if w.def.recallRefusal(); outcome == 0 || !w.def.Phase.InFlight() {
		return
	}
	if w.def.Hear(0, ledger.AnswerOf(true, outcome == session.Failure)) == ledger.Confirmed {
		w.def.why = session.DefaultConfirmed
		w.answerDTS(session.QoSUpdated, session.DTSInForce)
	} else {
		w.def.why = session.DefaultRefused
		w.answerDTS(session.QoSUpdateFailed, session.DTSFailed)
	}
}

// settle takes in what the report says of the rules of a component.
func (r *recovery) settle(c *component) {
	flows := r.flows[c]
	outstanding := func(f *flow) bool { return f.Phase.Outstanding() }
	requested := slices.ContainsFunc(flows, outstanding)
	// A gateway may report once on two rounds, and does not go back to an earlier one.
	current := slices.ContainsFunc(flows, func(f *flow) bool { return f.behind == 0 && (f.finding != nil || !outstanding(f)) })
	var failed, lost *finding
	for _, f := range flows {
		switch f.hear(requested, current) {
		case ledger.Failed:
			failed = worseOf(failed, f.finding)
		case ledger.Lost:
			lost = worseOf(lost, f.finding)
		default:
		}
	}
	switch {
	case failed != nil:
		r.failed[c] = failed
	case lost != nil:
		r.drop(c, session.Lost, session.BearerLost, lost)
	case requested && !slices.ContainsFunc(flows, outstanding):
		r.notify(c, session.Allocated, session.Confirmed, nil)
		if c.memo.unconfirmed = false; c.af != nil {
			c.af.Ousted = false
		}
	}
}

// hear takes in the flow's finding. Requested says that its component is outstanding, and
// current that the gateway has begun to report on the latest round.
func (f *flow) hear(requested, current bool) ledger.Verdict {
	if f.finding == nil {
		return ledger.Noted
	}
	answer := f.finding.answer
	stale := f.behind > 0 && (f.finding.coded() || answer == ledger.Accepted && !current)
	if f.owed, f.behind = max(f.owed, 1)-1, max(f.behind, 1)-1; stale {
		if answer == ledger.Rejected {
			f.Held.QoS = arp.QoS{}
		}
		// It is sent again in case this was the only report on both rounds.
		f.force, f.why = true, session.OtherVersion
		return ledger.Noted
	}
	verdict := f.Hear(0, answer)
	switch {
	case requested && f.finding.coded(): // also if this rule had succeeded
		return ledger.Failed
	case verdict == ledger.Confirmed:
		f.why, f.behind = session.Confirmed, 0
	case verdict == ledger.Kept:
		f.why = session.EarlierQoSStands
	}
	return verdict
}
