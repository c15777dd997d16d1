package session

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
)

// finding is what a report says of one version of one rule.
type finding struct {
	id      description.RuleID
	at      int // the rule's index, or -1
	version ledger.Version
	answer  ledger.Answer
	*RuleReport
}

// findings sorts by rule, then version, then the worst answer first, so that
// the order of a report's parts cannot matter.
func (st *step) findings(reports []RuleReport) []finding {
	named := 0
	for i := range reports {
		named += len(reports[i].IDs)
	}
	if named > few {
		st.index()
	}
	all := make([]finding, 0, named)
	var ignored []Reason
	for i := range reports {
		rr := &reports[i]
		for _, id := range rr.IDs {
			if why := rr.whyIgnored(); why != 0 {
				ignored = append(ignored, Reason{Rule: id, Why: why})
			} else {
				all = appendFindings(all, st.findingOn(description.RuleID(id), rr))
			}
		}
	}
	slices.SortFunc(ignored, func(a, b Reason) int { return cmp.Or(cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Clause(), b.Clause())) })
	for _, why := range slices.Compact(ignored) {
		st.reasons.add(why)
	}
	slices.SortFunc(all, func(a, b finding) int {
		if a.id != b.id {
			return strings.Compare(string(a.id), string(b.id))
		}
		return cmp.Or(
			cmp.Compare(a.version, b.version), cmp.Compare(b.answer, a.answer),
			cmp.Compare(b.FailureCode, a.FailureCode), slices.Compare(b.Causes, a.Causes),
		)
	})
	return all
}

// findingOn is about the rule's latest version.
func (st *step) findingOn(id description.RuleID, r *RuleReport) finding {
	f := finding{id: id, at: st.findRule(id), answer: ledger.AnswerOf(r.Status == Active, r.FailureCode != ""), RuleReport: r}
	if f.at >= 0 {
		f.version = st.Rules[f.at].Latest.Version
	}
	return f
}

// IsIgnored reports whether r tells nothing of resources, so that a step ignores it.
func (r RuleReport) IsIgnored() bool { return r.whyIgnored() != 0 }

// whyIgnored returns zero for a report that tells of resources.
func (r *RuleReport) whyIgnored() Basis {
	switch {
	case r.Status != Active:
	case r.FailureCode == "" && r.OtherTrigger:
		return NoAllocationReport
	case strings.HasPrefix(strings.ToUpper(enum.Normalize(string(r.FailureCode))), "CM_"):
		return CreditReport
	}
	return 0
}

// appendFindings gives the status to the newest version, as it is the rule's
// final one (TS 29.512 4.2.6.2.14). If the gateway declined that, it has the
// ones before.
func appendFindings(all []finding, latest finding) []finding {
	if len(latest.Versions) == 0 {
		return append(all, latest)
	}
	newest := slices.Max(latest.Versions)
	for _, v := range latest.Versions {
		f := latest
		if f.version = ledger.Version(v); f.answer == ledger.Declined && v != newest {
			f.answer = ledger.Accepted
		}
		all = append(all, f)
	}
	return all
}
