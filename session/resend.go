package session

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
)

// resend repeats what is in flight, and changes nothing.
func (st *step) resend(e Resend) error {
	if err := cmp.Or(fault.Count(len(e.Remove), maxReported, "rule identifiers"), validateRuleIDs(e.Remove)); err != nil {
		return fault.At(err, "remove")
	}
	seen := map[RuleID]bool{}
	for _, id := range e.Remove {
		if !seen[id] && st.FindRule(description.RuleID(id)) < 0 {
			seen[id], st.out.Remove = true, append(st.out.Remove, id)
			st.note(description.RuleID(id), Repeated)
		}
	}
	if st.out.SendDefault = st.Default.Phase.InFlight(); st.out.SendDefault {
		st.note("", Repeated)
	}
	for i, r := range st.Rules {
		if r.Phase.InFlight() {
			st.install(r, len(st.Rules)-i)
			st.note(r.Asked.ID, Repeated)
		}
	}
	return nil
}
