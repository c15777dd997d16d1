package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// failure is an outstanding rule that failed, as it was when the report came.
type failure struct {
	*finding
	level arp.Level
	place target.Place
}

func (st *step) newFailure(f *finding) failure {
	r := st.Rules[f.at]
	return failure{f, r.Derived.ARP.Level(), r.Place}
}

// recovery is what the failures of one report draw on. It is worked out once, and
// kept up to date as rules are dropped or fall back.
type recovery struct {
	holds   mps.Holds
	control preempt.Control
	groups  target.Groups
	// candidates holds the rules that may be victims, the oldest first.
	candidates []preempt.Rule
}

// recoverAll retries or gives up each failed rule, the best level first and
// then the oldest. A rule that is still Recovering afterwards is sent again.
func (st *step) recoverAll(failures []failure) error {
	if len(failures) == 0 {
		return nil
	}
	rc, err := st.newRecovery()
	if err != nil {
		return err
	}
	slices.SortFunc(failures, func(a, b failure) int { return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.at, b.at)) })
	anyRetry := false
	for _, f := range failures {
		retry, err := st.recoverOne(f, &rc)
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

func (st *step) newRecovery() (rc recovery, err error) {
	var grouped []*target.Rule
	for i, r := range st.Rules {
		if r.InGroup() {
			grouped = append(grouped, &st.ChangeRule(i).Rule)
		}
	}
	// The report may have ended a hold, which can change a rule's QCI and so its group.
	rc.holds, err = st.Holds(&st.policy.plan)
	if err = cmp.Or(err, st.policy.plan.Raise(&st.Setup, rc.holds, grouped...)); err != nil {
		return rc, err
	}
	rc.control, rc.groups, rc.candidates = st.Control(), target.Groups{}, make([]preempt.Rule, 0, len(grouped))
	for i, r := range st.Rules {
		if rc.groups.Add(&r.Rule); r.InGroup() && r.Confirmed && r.Phase != ledger.Recovering {
			rc.candidates = append(rc.candidates, r.ForPreemption(preempt.Order(i)))
		}
	}
	return rc, nil
}

func (st *step) recoverOne(f failure, rc *recovery) (retry bool, err error) {
	if retry, err = st.join(f, rc); retry || err != nil {
		return retry, err
	}
	if retry, err = st.preempt(f, rc); retry || err != nil {
		return retry, err
	}
	return false, st.giveUp(f, rc)
}

func (st *step) join(f failure, rc *recovery) (retry bool, err error) {
	r := st.Rules[f.at]
	if !r.InGroup() || !f.FailureCode.LacksResources() {
		return false, nil
	}
	// Another failure of this report may have joined the rule since it was sent.
	why, err := st.policy.plan.Join(rc.groups, &r.Rule, f.place)
	if why != sharing.AlreadySharing || f.place == target.Joined { // under Always there was nothing to try
		st.noteCode(f.finding, why)
	}
	if why == sharing.Joined {
		st.noteRetry(f.id, true)
	}
	return why == sharing.Joined, err
}

func (st *step) preempt(f failure, rc *recovery) (retry bool, err error) {
	r := st.ChangeRule(f.at)
	if !r.InGroup() {
		st.noteCode(f.finding, CannotPreempt)
		return false, nil
	}
	if st.ousted(r.Asked.AF()) {
		st.noteCode(f.finding, CrossedAbort)
		return false, nil
	}
	failed := preempt.Failure{Rule: r.ForPreemption(preempt.Order(f.at)), Code: f.FailureCode, Control: rc.control, Removed: int(r.Victims)}
	d, err := st.policy.plan.Preempt.Select(make([]preempt.Rule, 0, 1), failed, rc.candidates)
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
		st.drop(int(v.Order), Preempted, f.finding)
	}
	rc.candidates = slices.DeleteFunc(rc.candidates, func(c preempt.Rule) bool { return !st.Rules[c.Order].InGroup() })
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
func (st *step) giveUp(f failure, rc *recovery) error {
	r := st.ChangeRule(f.at)
	if !r.Standing().Exists() {
		st.note(f.id, InstallFailed)
		st.drop(f.at, Failed, f.finding)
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
	if err == nil && r.InGroup() { // perhaps in another one than before
		err = st.policy.plan.Raise(&st.Setup, rc.holds, &r.Rule)
		rc.groups.Add(&r.Rule)
	}
	return err
}
