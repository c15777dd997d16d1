package session

import (
	"cmp"

	"github.com/pccprio/pccprio/session/internal/ledger"
)

func (st *step) report(r *Report) error {
	if err := r.validate(); err != nil {
		return err
	}
	st.settleDefault(r.DefaultQoS, cmp.Or(ledger.Version(r.DefaultVersion), st.Default.Latest.Version))
	failed := map[int]*finding{}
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
			failed[f.at] = f
		}
		findings = findings[n:]
	}
	if err := st.recoverAll(failed); err != nil {
		return err
	}
	st.Sweep()
	st.bookLosses()
	return nil
}

func (st *step) confirm() {
	if st.Default.Phase.InFlight() {
		st.settleDefault(Success, st.Default.Latest.Version)
	}
	for i, r := range st.Rules {
		if r.Phase.InFlight() {
			st.hear(&finding{id: r.Asked.ID, at: i, version: r.Latest.Version, answer: ledger.Accepted})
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

// settle takes in the findings on one rule. It returns the one on which the
// rule needs recovery, if any.
func (st *step) settle(findings []finding) (*finding, error) {
	i := findings[0].at
	if i < 0 {
		st.note(findings[0].id, UnknownRule)
		return nil, nil
	}
	for j := range findings {
		switch st.hear(&findings[j]) {
		case ledger.Noted:
		case ledger.Failed:
			return &findings[j], nil
		default:
			return nil, nil
		}
	}
	r := st.ChangeRule(i)
	st.note(r.Asked.ID, OtherVersion)
	if !r.Phase.InFlight() && !r.Using.Same(r.Asked) {
		// It has fallen back, and the report may have changed what stands.
		return nil, st.use(r, r.Standing().Content, false)
	}
	return nil, nil
}

// hear acts on the ledger's verdict, but for a failure.
func (st *step) hear(f *finding) ledger.Verdict {
	r := st.ChangeRule(f.at)
	outstanding := r.Phase.Outstanding()
	verdict := r.Hear(f.version, f.answer)
	if r.Confirmed {
		st.reinstate(r.Asked.AF())
	}
	switch verdict {
	case ledger.Confirmed:
		st.note(f.id, Confirmed)
	case ledger.Kept:
		st.noteCode(f, EarlierQoSStands)
	case ledger.Lost:
		st.noteCode(f, BearerLost)
		st.drop(f.at, Lost, f)
		return verdict
	default:
		return verdict
	}
	if r.Victims = 0; outstanding {
		st.notify(Allocated, r.Asked, nil)
	}
	return verdict
}
