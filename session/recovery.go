package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/plan"
	"github.com/pccprio/pccprio/sharing"
)

// failure is an outstanding rule that failed, as it was when the report came.
type failure struct {
	*finding
	level arp.Level
	place plan.Place
}

func (st *step) newFailure(f *finding) failure {
	r := &st.Rules[st.FindRule(f.id)]
	return failure{f, r.Derived.ARP.Level(), r.Place}
}

// recoverAll retries or gives up each failed rule, the best level first and
// then the oldest. A rule that is still Recovering afterwards is sent again.
func (st *step) recoverAll(failures []failure) error {
	slices.SortFunc(failures, func(a, b failure) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(st.FindRule(a.id), st.FindRule(b.id)))
	})
	anyRetry := false
	for _, f := range failures {
		retry, err := st.recoverOne(f, failures)
		if err != nil {
			return err
		}
		anyRetry = anyRetry || retry
	}
	if anyRetry {
		st.forgetRefusals() // the rest of its group failed with it
	}
	return nil
}

func (st *step) recoverOne(f failure, all []failure) (retry bool, err error) {
	// What the report has dropped or rolled back so far can change a rule's QCI,
	// and so its group.
	holds, err := st.Holds(&st.policy.plan)
	if err = cmp.Or(err, st.policy.plan.Raise(&st.Setup, holds, st.Planned(nil))); err != nil {
		return false, err
	}
	if retry, err = st.join(f); retry || err != nil {
		return retry, err
	}
	if retry, err = st.preempt(f, all); retry || err != nil {
		return retry, err
	}
	return false, st.giveUp(f)
}

func (st *step) join(f failure) (retry bool, err error) {
	i := st.FindRule(f.id)
	if !f.FailureCode.LacksResources() || !st.Rules[i].InGroup() {
		return false, nil
	}
	// Another failure of this report may have joined the rule since it was sent.
	why, err := st.policy.plan.Join(st.Planned(nil), i, f.place)
	if why != sharing.AlreadySharing || f.place == plan.Joined { // under Always there was nothing to try
		st.noteCode(f.finding, why)
	}
	if why == sharing.Joined {
		st.noteRetry(f.id, true)
	}
	return why == sharing.Joined, err
}

func (st *step) preempt(f failure, all []failure) (retry bool, err error) {
	i := st.FindRule(f.id)
	r := &st.Rules[i]
	if !r.InGroup() {
		st.noteCode(f.finding, CannotPreempt)
		return false, nil
	}
	if st.ousted(r.Asked.AF) {
		st.noteCode(f.finding, CrossedAbort)
		return false, nil
	}
	failed := preempt.Failure{Rule: r.ForPreemption(preempt.Order(i)), Code: f.FailureCode, Control: st.Control(), Removed: int(r.Victims)}
	d, err := st.policy.plan.Preempt.Select(nil, failed, st.candidates(all))
	if err != nil || len(d.Victims) == 0 {
		st.noteCode(f.finding, d.Reason)
		return false, err
	}
	r.Victims += int32(len(d.Victims))
	for _, v := range d.Victims {
		id := description.RuleID(v.ID)
		st.reasons.add(Reason{Rule: RuleID(id), Why: d.Reason, form: victim, name: string(f.id)})
		if d.TieBreak != 0 {
			st.note(id, d.TieBreak)
		}
		st.drop(st.FindRule(id), Preempted, f.finding)
	}
	st.noteRetry(f.id, d.Reason == preempt.EqualLevel)
	return true, nil
}

// noteRetry says if the retry is our choice. TS 29.212 4.5.27 has one only after
// a victim of lower priority.
func (st *step) noteRetry(id description.RuleID, ours bool) {
	r := Reason{Rule: RuleID(id), Why: Retried}
	if ours {
		r.form = ourChoice
	}
	st.reasons.add(r)
}

// ousted reports whether an AF session was told to terminate as a victim. Its
// request may have crossed that notice, and if it then took a victim of its own,
// both calls would be lost.
func (st *step) ousted(af description.AFID) bool {
	at := st.FindAF(af)
	return at >= 0 && st.AFs[at].Ousted
}

// reinstate is for an AF session that has a rule in force.
func (st *step) reinstate(af description.AFID) {
	if st.ousted(af) {
		st.changeAF(af).Ousted = false
	}
}

func (st *step) candidates(failures []failure) (active []preempt.Rule) {
	for i := range st.Rules {
		r := &st.Rules[i]
		if r.InGroup() && r.Confirmed && !slices.ContainsFunc(failures, func(f failure) bool { return f.id == r.Asked.ID }) {
			active = append(active, r.ForPreemption(preempt.Order(i)))
		}
	}
	return active
}

// giveUp drops the rule, or falls back to what the gateway still has.
func (st *step) giveUp(f failure) error {
	i := st.FindRule(f.id)
	r := &st.Rules[i]
	if !r.Standing().Exists() {
		st.note(f.id, InstallFailed)
		st.drop(i, Failed, f.finding)
		return nil
	}
	st.note(f.id, ModificationFailed)
	st.notify(ModifyFailed, r.Asked, f.Causes)
	r.Settle()
	r.Victims = 0
	left := r.Left
	err := st.use(r, r.Standing().Content)
	if left {
		r.Rejoin()
	}
	return err
}
