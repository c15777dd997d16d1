package session

import (
	"slices"

	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
)

// terminateBereft tells the AF sessions that have just lost their last rule.
func (st *step) terminateBereft() {
	var terminate []Notification
	for i := range st.out.Notify {
		n := &st.out.Notify[i]
		lost := n.Kind == Failed || n.Kind == Lost || n.Kind == Preempted
		if !lost || st.CountRules(description.AFID(n.AF)) > 0 {
			continue
		}
		n.Superseded = true
		at := slices.IndexFunc(terminate, func(t Notification) bool { return t.AF == n.AF })
		if at < 0 {
			at, terminate = len(terminate), append(terminate, Notification{Kind: Terminate, AF: n.AF})
			st.noteAF(description.AFID(n.AF), LastRuleGone)
		}
		for _, cause := range n.Causes {
			if !slices.Contains(terminate[at].Causes, cause) {
				terminate[at].Causes = append(terminate[at].Causes, cause)
			}
		}
	}
	st.out.Notify = append(st.out.Notify, terminate...)
}

func (st *step) end() {
	for i := range st.AFs {
		af := st.AFs[i].ID
		st.out.Notify = append(st.out.Notify, Notification{Kind: Terminate, AF: AFID(af), SessionEnded: true})
		st.noteAF(af, SessionOver)
	}
	last := *st.Default.Present()
	st.Session = record.Session{Setup: st.Setup, Ended: true, Default: record.Ledger{Held: last, Latest: last, Phase: ledger.InForce}}
}
