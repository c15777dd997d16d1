package session

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/enum"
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

// findings sorts by rule, then version, then the worst answer first, so that
// the order of a report's parts cannot matter.
func (st *step) findings(reports []RuleReport) []finding {
	var all []finding
	var ignored []Reason
	for i := range reports {
		rr := &reports[i]
		for _, id := range rr.IDs {
			if why := rr.whyIgnored(); why != 0 {
				ignored = append(ignored, Reason{Rule: id, Why: why})
			} else {
				all = rr.appendFindings(all, description.RuleID(id), st.latestVersion(description.RuleID(id)))
			}
		}
	}
	slices.SortFunc(ignored, func(a, b Reason) int { return cmp.Or(cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Clause(), b.Clause())) })
	for _, why := range slices.Compact(ignored) {
		st.reasons.add(why)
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
func (r *RuleReport) appendFindings(all []finding, id description.RuleID, latest ledger.Version) []finding {
	answer := r.answer()
	if len(r.Versions) == 0 {
		return append(all, finding{id, latest, answer, r})
	}
	newest := slices.Max(r.Versions)
	for _, v := range r.Versions {
		f := finding{id, ledger.Version(v), answer, r}
		if answer == ledger.Declined && v != newest {
			f.answer = ledger.Accepted
		}
		all = append(all, f)
	}
	return all
}

func (r *RuleReport) answer() ledger.Answer {
	switch coded := r.FailureCode != ""; {
	case r.Status == Inactive && coded:
		return ledger.Rejected
	case r.Status == Inactive:
		return ledger.Gone
	case coded:
		return ledger.Declined
	}
	return ledger.Accepted
}
