package plan

import (
	"slices"

	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// recovery is the work on one report.
type recovery struct {
	*work
	flows  map[*component][]*flow
	failed map[*component]*finding
	// losers holds the AF sessions that lose a component, in the order of their first.
	losers []*afSession
}

// recoverAll retries or gives up each component that has failed.
func (r *recovery) recoverAll() (err error) {
	if len(r.failed) == 0 {
		return nil
	}
	r.byAge = slices.DeleteFunc(r.byAge, func(c *component) bool { return c.dropped })
	rc := target.Recovery{Policy: r.policy, Setup: r.setup, Control: r.control, Rules: r.targetRules()}
	if rc.Holds, err = r.holds(); err != nil {
		return err
	}
	var failures []target.Failure
	for at, c := range r.byAge {
		if f := r.failed[c]; f != nil {
			failures = append(failures, target.Failure{At: at, Code: f.FailureCode, Victims: int(c.memo.victims), Ousted: c.af != nil && c.af.Ousted})
		}
	}
	err = rc.Start(failures, func(at int) bool { return !r.byAge[at].memo.unconfirmed && r.failed[r.byAge[at]] == nil })
	for i := 0; i < len(failures) && err == nil; i++ {
		err = r.recoverOne(&rc, failures[i])
	}
	return err
}

func (r *recovery) recoverOne(rc *target.Recovery, f target.Failure) error {
	c := r.byAge[f.At]
	a, err := rc.Try(f)
	if err != nil {
		return err
	}
	if a.Join != 0 {
		c.why = append(c.why, a.Join)
	}
	switch {
	case a.Retry():
		r.retry(c, &a.Decision)
		return nil
	case a.Outside:
		c.why = append(c.why, session.CannotPreempt)
	case a.Ousted:
		c.why = append(c.why, session.CrossedAbort)
	default:
		c.why = append(c.why, a.Reason)
	}
	if !r.stands(c) {
		r.drop(c, session.Failed, session.InstallFailed, r.failed[c])
		return nil
	}
	return r.fallBack(rc, c)
}

// retry drops the victims, and sends all the rules of a component again.
func (r *recovery) retry(c *component, d *preempt.Decision) {
	for _, v := range d.Victims {
		victim := r.byAge[v.Order]
		if r.drop(victim, session.Preempted, d.Reason, r.failed[c]); d.TieBreak != 0 {
			victim.why = append(victim.why, d.TieBreak)
		}
	}
	c.change, c.why = FlowsChanged, append(c.why, session.Retried)
	c.memo.victims += uint32(len(d.Victims))
	for _, f := range r.flows[c] {
		f.behind = f.owed
	}
	r.def.ForgetRefusals()
	for i := range r.work.flows { // the rest of its group failed with it
		r.work.flows[i].ForgetRefusals()
	}
}

// stands reports whether the gateway still has all that it had before the request.
func (r *recovery) stands(c *component) bool {
	old := func(f *flow) bool { return !f.added }
	gone := func(f *flow) bool { return old(f) && (f.replaced || !f.Held.Exists()) }
	return slices.ContainsFunc(r.flows[c], old) && !slices.ContainsFunc(r.flows[c], gone)
}

// fallBack undoes the request at each rule that may have taken it.
func (r *recovery) fallBack(rc *target.Recovery, c *component) error {
	for _, f := range r.flows[c] {
		f.behind, f.force = f.owed, f.force || f.owed > 0 // it may yet take the request
		f.Settle()
		if c.memo.newFlows { // so the QoS alone was not refused, and the same QoS may need sending
			f.ForgetRefusals()
			f.force = f.force || f.finding == nil || f.finding.answer != ledger.Declined
		}
		if f.added {
			f.remove()
		}
	}
	c.why = append(c.why, session.ModificationFailed)
	r.notify(c, session.ModifyFailed, session.ModificationFailed, r.failed[c].Causes)
	return rc.FallBack(&c.Rule, func() error {
		r.recall(c, c.described.Class)
		r.useAccepted(c)
		return nil
	})
}

// remove needs no message for a rule that the gateway has just reported inactive, unless
// a later sending may bring it back.
func (f *flow) remove() {
	if f.action = Remove; f.finding != nil && f.finding.Status == session.Inactive && f.owed == 0 {
		f.action = Forget
	}
}

// drop takes a component away. For a victim, the finding is on the one that it makes
// room for.
func (r *recovery) drop(c *component, kind session.NotificationKind, why session.Why, on *finding) {
	for _, f := range r.flows[c] {
		f.remove()
	}
	c.dropped, c.Place, c.why = true, target.Outside, append(c.why, why)
	if af := c.af; af != nil {
		if af.loss == (record.Loss{}) {
			r.losers = append(r.losers, af)
		}
		af.Lose(&af.loss, on.FailureCode, c.described.Signalling, kind == session.Preempted)
		af.causes = append(af.causes, on.Causes...)
	}
	r.notify(c, kind, why, on.Causes)
}

func (w *work) notify(c *component, kind session.NotificationKind, why session.Why, causes []session.ReleaseCause) {
	if c.af != nil {
		w.notices = append(w.notices, notice{c.af.at, session.Notification{Kind: kind, Number: c.number, Causes: slices.Clone(causes)}, why})
	}
}

// terminate tells the AF sessions that have just lost their last component.
func (r *recovery) terminate() {
	for i := range r.notices {
		n, af := &r.notices[i].What, &r.afs[r.notices[i].AF]
		n.Superseded = af.EndsWith(&af.loss) && (n.Kind == session.Failed || n.Kind == session.Lost || n.Kind == session.Preempted)
	}
	for _, af := range r.losers {
		if af.EndsWith(&af.loss) {
			af.Terminate(&af.loss)
			what := session.Notification{Kind: session.Terminate, Cause: session.TerminationCause(af.loss.Cause), Causes: record.Distinct(af.causes)}
			r.notices = append(r.notices, notice{af.at, what, session.LastRuleGone})
		}
	}
}
