package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
)

// finding is what a report says of one version of one rule.
type finding struct {
	id      description.RuleID
	version ledger.Version
	answer  ledger.Answer
	*RuleReport
}

func (st *step) report(r *Report) error {
	if err := r.validate(); err != nil {
		return err
	}
	st.settleDefault(r.DefaultQoS, cmp.Or(ledger.Version(r.DefaultVersion), st.Default.Latest.Version))
	var failures []failure
	for findings := st.findings(r.Rules); len(findings) > 0; {
		n := 1
		for n < len(findings) && findings[n].id == findings[0].id {
			n++
		}
		f, err := st.settle(findings[:n])
		if err != nil {
			return err
		}
		if f != nil {
			failures = append(failures, st.newFailure(f))
		}
		findings = findings[n:]
	}
	if err := st.recoverAll(failures); err != nil {
		return err
	}
	st.terminateBereft()
	return nil
}

func (st *step) confirm() {
	if st.Default.Phase.InFlight() {
		st.settleDefault(Success, st.Default.Latest.Version)
	}
	for i := range st.Rules {
		if r := &st.Rules[i]; r.Phase.InFlight() {
			st.hear(i, &finding{id: r.Asked.ID, version: r.Latest.Version, answer: ledger.Accepted})
		}
	}
}

func (st *step) settleDefault(outcome DefaultOutcome, v ledger.Version) {
	if outcome == 0 {
		return
	}
	answer := ledger.Declined
	if outcome == Success {
		answer = ledger.Accepted
	}
	switch st.Default.Hear(v, answer) {
	case ledger.Noted:
		st.note("", OtherVersion)
	case ledger.Confirmed:
		st.note("", DefaultConfirmed)
		st.answerDTS(QoSUpdated, DTSInForce)
	default:
		st.note("", DefaultRefused)
		st.answerDTS(QoSUpdateFailed, DTSFailed)
	}
}

// findings sorts by rule, then version, then the worst answer first, so that
// the order of a report's parts cannot matter.
func (st *step) findings(reports []RuleReport) []finding {
	var all []finding
	for i := range reports {
		rr := &reports[i]
		for _, id := range rr.IDs {
			id := description.RuleID(id)
			for _, v := range rr.Versions {
				all = append(all, finding{id, ledger.Version(v), rr.answer(), rr})
			}
			if len(rr.Versions) == 0 {
				all = append(all, finding{id, st.latestVersion(id), rr.answer(), rr})
			}
		}
	}
	slices.SortFunc(all, func(a, b finding) int {
		return cmp.Or(
			cmp.Compare(a.id, b.id), cmp.Compare(a.version, b.version), cmp.Compare(b.answer, a.answer),
			cmp.Compare(b.FailureCode, a.FailureCode), slices.Compare(b.Causes, a.Causes),
		)
	})
	return all
}

func (st *step) latestVersion(id description.RuleID) ledger.Version {
	if i := st.FindRule(id); i >= 0 {
		return st.Rules[i].Latest.Version
	}
	return 0
}

// settle takes in the findings on one rule. It returns the one on which the
// rule needs recovery, if any.
func (st *step) settle(findings []finding) (*finding, error) {
	i := st.FindRule(findings[0].id)
	if i < 0 {
		st.note(findings[0].id, UnknownRule)
		return nil, nil
	}
	for j := range findings {
		switch st.hear(i, &findings[j]) {
		case ledger.Noted:
		case ledger.Failed:
			return &findings[j], nil
		default:
			return nil, nil
		}
	}
	r := &st.Rules[i]
	st.note(r.Asked.ID, OtherVersion)
	if !r.Phase.InFlight() && !r.Using.Same(r.Asked) {
		// It has fallen back, and the report may have changed what stands.
		return nil, st.use(r, r.Standing().Content)
	}
	return nil, nil
}

// hear acts on the ledger's verdict, but for a failure.
func (st *step) hear(i int, f *finding) ledger.Verdict {
	r := &st.Rules[i]
	outstanding := r.Phase.Outstanding()
	verdict := r.Hear(f.version, f.answer)
	switch verdict {
	case ledger.Confirmed:
		st.note(f.id, Confirmed)
	case ledger.Kept:
		st.noteCode(f, EarlierQoSStands)
	case ledger.Lost:
		st.noteCode(f, BearerLost)
		st.drop(i, Lost, f.Status == Active, f.Causes)
		return verdict
	default:
		return verdict
	}
	if r.Victims = 0; outstanding {
		st.notify(Allocated, r.Asked, nil)
	}
	return verdict
}

func (st *step) noteCode(f *finding, why Why) {
	r := Reason{Rule: RuleID(f.id), Why: why}
	if f.FailureCode != "" {
		r.form, r.name = withCode, string(f.FailureCode)
	}
	st.reasons.add(r)
}
