package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// failure is an outstanding rule that failed, as it was when the report came.
type failure struct {
	*finding
	level  arp.Level
	joined bool
}

func (st *step) newFailure(f *finding) failure {
	r := &st.rules[st.findRule(f.id)]
	return failure{f, r.derived.ARP.Level(), r.joined}
}

// recoverAll retries or gives up each failed rule, the best level first and
// then the oldest.
func (st *step) recoverAll(failures []failure) error {
	slices.SortFunc(failures, func(a, b failure) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(st.findRule(a.id), st.findRule(b.id)))
	})
	anyRetry := false
	for _, f := range failures {
		retry, err := st.recoverOne(f, failures)
		if err != nil {
			return err
		}
		if retry {
			st.rules[st.findRule(f.id)].retry, anyRetry = true, true
			st.note(f.id, Retried)
		}
	}
	if anyRetry {
		st.forgetRefusals() // the rest of its group failed with it
	}
	return nil
}

func (st *step) recoverOne(f failure, all []failure) (retry bool, err error) {
	// What the report has dropped or rolled back so far can change a rule's QCI,
	// and so its group.
	if _, err := st.raise(nil); err != nil {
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
	i := st.findRule(f.id)
	if !f.FailureCode.LacksResources() || !st.rules[i].inGroup {
		return false, nil
	}
	rules := st.sharingRules(nil)
	rules[i].Joined = f.joined // another failure of this report may have joined it since
	members, why, err := st.policy.sharing.Join(nil, rules, i)
	for _, m := range members {
		st.rules[m].joined = true
	}
	if why != sharing.AlreadySharing || f.joined { // under Always there was nothing to try
		st.noteCode(f.finding, why)
	}
	return why == sharing.Joined, err
}

func (st *step) preempt(f failure, all []failure) (retry bool, err error) {
	i := st.findRule(f.id)
	r := &st.rules[i]
	if !r.inGroup {
		st.noteCode(f.finding, CannotPreempt)
		return false, nil
	}
	failed := preempt.Failure{Rule: r.forPreemption(i), Code: f.FailureCode, Control: st.control(), Removed: int(r.victims)}
	d, err := st.policy.preempt.Select(nil, failed, st.candidates(all))
	if err != nil || len(d.Victims) == 0 {
		st.noteCode(f.finding, d.Reason)
		return false, err
	}
	r.victims += int32(len(d.Victims))
	for _, v := range d.Victims {
		id := RuleID(v.ID)
		st.reasons.add(Reason{Rule: id, Why: d.Reason, form: victim, name: string(f.id)})
		if d.TieBreak != 0 {
			st.note(id, d.TieBreak)
		}
		st.drop(st.findRule(id), Preempted, true, f.Causes)
	}
	return true, nil
}

func (s *State) candidates(failures []failure) (active []preempt.Rule) {
	for i := range s.rules {
		r := &s.rules[i]
		if r.inGroup && r.confirmed && !slices.ContainsFunc(failures, func(f failure) bool { return f.id == r.asked.id }) {
			active = append(active, r.forPreemption(i))
		}
	}
	return active
}

// giveUp drops the rule, or falls back to what the gateway still has.
func (st *step) giveUp(f failure) error {
	i := st.findRule(f.id)
	r := &st.rules[i]
	if !r.standing().exists() {
		st.note(f.id, InstallFailed)
		st.drop(i, Failed, f.Status == Active, f.Causes)
		return nil
	}
	st.note(f.id, ModificationFailed)
	st.notify(ModifyFailed, r.asked, f.Causes)
	left := r.left
	err := st.use(r, r.standing().request)
	r.since, r.victims, r.joined = 0, 0, r.joined || left && r.inGroup
	return err
}
