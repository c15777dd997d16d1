package session

import (
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// recoverAll retries or gives up each failed rule, which is given by its index. A rule
// that is still Recovering afterwards is sent again.
func (st *step) recoverAll(failed map[int]*finding) error {
	if len(failed) == 0 {
		return nil
	}
	rc, err := st.newRecovery()
	if err != nil {
		return err
	}
	failures := make([]target.Failure, 0, len(failed))
	for at, f := range failed {
		r := st.Rules[at]
		failures = append(failures, target.Failure{At: at, Code: f.FailureCode, Victims: int(r.Victims), Ousted: st.ousted(r.Asked.AF())})
	}
	active := func(at int) bool { return st.Rules[at].Confirmed && st.Rules[at].Phase != ledger.Recovering }
	if err := rc.Start(failures, active); err != nil {
		return err
	}
	anyRetry := false
	for _, f := range failures {
		attempt, err := rc.Try(f)
		if err == nil {
			err = st.recoverOne(&rc, failed[f.At], &attempt)
		}
		if err != nil {
			return err
		}
		anyRetry = anyRetry || attempt.Retry()
	}
	if anyRetry {
		st.forgetRefusals() // the rest of its group failed with it
	}
	return nil
}

func (st *step) newRecovery() (rc target.Recovery, err error) {
	for i, r := range st.Rules {
		if r.InGroup() {
			st.ChangeRule(i)
		}
	}
	rc = target.Recovery{Policy: st.policy.parts(), Setup: st.Setup, Control: st.Control()}
	rc.Rules = st.Targets(make([]*target.Rule, 0, len(st.Rules)))
	rc.Holds, err = st.Holds(rc.Policy)
	return rc, err
}

func (st *step) recoverOne(rc *target.Recovery, f *finding, a *target.Attempt) error {
	if a.Join != 0 {
		st.noteCode(f, a.Join)
	}
	switch {
	case a.Retry():
		st.retry(f, a)
		return nil
	case a.Outside:
		st.noteCode(f, CannotPreempt)
	case a.Ousted:
		st.noteCode(f, CrossedAbort)
	default:
		st.noteCode(f, a.Reason)
	}
	return st.giveUp(rc, f)
}

// retry drops the victims.
func (st *step) retry(f *finding, a *target.Attempt) {
	st.ChangeRule(f.at).Victims += int32(len(a.Victims))
	for _, v := range a.Victims {
		id := st.Rules[v.Order].Asked.ID
		st.reasons.add(Reason{Rule: RuleID(id), Why: a.Reason, form: victim, name: string(f.id)})
		if a.TieBreak != 0 {
			st.note(id, a.TieBreak)
		}
		st.drop(int(v.Order), Preempted, f)
	}
	why := Reason{Rule: RuleID(f.id), Why: Retried}
	// TS 29.212 4.5.27 has a retry only after a victim of lower priority.
	if a.Join == sharing.Joined || a.Reason == preempt.EqualLevel {
		why.form = ourChoice
	}
	st.reasons.add(why)
}

// ousted reports whether an AF session was told to terminate as a victim.
func (st *step) ousted(af description.AFID) bool {
	at := st.findAF(af)
	return at >= 0 && st.AFs[at].Ousted
}

// reinstate is for an AF session that has a rule in force.
func (st *step) reinstate(af description.AFID) {
	if st.ousted(af) {
		st.changeAF(af).Ousted = false
	}
}

// giveUp drops the rule, or falls back to what the gateway still has.
func (st *step) giveUp(rc *target.Recovery, f *finding) error {
	r := st.ChangeRule(f.at)
	if !r.Standing().Exists() {
		st.note(f.id, InstallFailed)
		st.drop(f.at, Failed, f)
		return nil
	}
	st.note(f.id, ModificationFailed)
	st.notify(ModifyFailed, r.Asked, f.Causes)
	r.Settle()
	r.Victims = 0
	return rc.FallBack(&r.Rule, func() error { return st.use(r, r.Standing().Content, false) })
}
