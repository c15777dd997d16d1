package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
)

func (st *step) setRule(e *SetRule) error {
	c := &description.Component{
		ID: description.RuleID(e.ID), QoS: e.QoS, AFAppID: e.AFAppID, Signalling: e.Signalling, Pinned: e.DefQoSFlowIndication,
	}
	if err := c.CheckOwn(); err != nil {
		return err
	}
	if i := st.FindRule(c.ID); i >= 0 && st.Rules[i].Asked.IsOwn() {
		return st.ask(st.ChangeRule(i), c, false)
	}
	return fault.At(st.add(c, false), "id")
}

func (st *step) removeRule(id RuleID) error {
	if err := fault.ID(string(id)); err != nil {
		return fault.At(err, "id")
	}
	i := st.FindRule(description.RuleID(id))
	if i < 0 || !st.Rules[i].Asked.IsOwn() {
		return fault.At(fault.New(ErrUnknown, "%s is no rule that the host has set", fault.Quote(string(id))), "id")
	}
	st.remove(i, RemovedOnRequest)
	st.Sweep()
	return nil
}

// add makes the youngest rule. Refusable says that a row may refuse it.
func (st *step) add(c *description.Component, refusable bool) error {
	if st.FindRule(c.ID) >= 0 {
		return fault.Invalid("the rule %s belongs to another AF session or to the host", fault.Quote(string(c.ID)))
	}
	if err := fault.Count(len(st.Rules)+1, record.MaxRules, "rules"); err != nil {
		return err
	}
	r := &record.Rule{Asked: c, Ledger: ledger.New[*description.Component](st.Retired), Requested: true}
	st.AddRule(r)
	st.noteSignalling(c)
	return st.use(r, c, refusable)
}

// ask gives a rule a new description, which ends a fallback to earlier values.
func (st *step) ask(r *record.Rule, c *description.Component, refusable bool) error {
	refusable = refusable && !c.MatchesAs(r.Asked) // a call that stands can still be held
	r.Asked = c
	st.noteSignalling(c)
	if c.Same(r.Using) {
		r.Using = c
		return nil
	}
	r.Requested, r.Victims = true, 0
	return st.use(r, c, refusable)
}

// noteSignalling remembers that an AF session has described signalling.
func (st *step) noteSignalling(c *description.Component) {
	if c.Signalling && !c.IsOwn() {
		st.changeAF(c.AF()).Service = true
	}
}

// use derives a rule from a description.
func (st *step) use(r *record.Rule, c *description.Component, refusable bool) error {
	before := r.Derived
	var d arp.Derivation
	service := st.Setup.Service()
	if err := st.policy.parts().Derive(&r.Rule, &d, &service, c, r.Requested); err != nil {
		return err
	}
	if refusable {
		if err := record.Barred(&d, c.IsEmergency()); err != nil {
			st.refusal = []Reason{barredReason(c, &d, Barred)}
			return err
		}
	}
	if r.Requested || d.QoS != before {
		st.explainDerivation(c, &d)
	}
	return nil
}

func (st *step) deriveAll() error {
	for i, r := range st.Rules {
		next := *r
		if err := st.use(&next, r.Using, false); err != nil {
			return err
		}
		if next.Rule != r.Rule {
			st.ChangeRule(i).Rule = next.Rule
		}
	}
	return nil
}

// remove takes away a rule that is no longer wanted. The caller sweeps.
func (st *step) remove(i int, why Basis) {
	id := st.Rules[i].Asked.ID
	st.note(id, why)
	st.out.Remove = append(st.out.Remove, RuleID(id))
	st.Retire(i)
}

// drop takes away a rule that is still wanted, and keeps its description for a
// later request to build on. For a victim, f is on the rule that it makes room
// for. The caller says why, and sweeps.
func (st *step) drop(i int, kind NotificationKind, f *finding) {
	r := st.Rules[i]
	c := r.Asked
	if kind == Preempted || f.Status == Active {
		st.out.Remove = append(st.out.Remove, RuleID(c.ID))
	}
	if !c.IsOwn() {
		st.notify(kind, c, f.Causes)
		st.noteLoss(r, kind, f)
	}
	st.Retire(i)
}
