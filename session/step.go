package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// few sizes the buffers that keep a usual session's work off the heap.
const few = target.Few

// Step returns the state after an event, and what the host must do. It changes
// neither s nor the event, and keeps no reference to the event's slices.
//
// The policy may differ from the last step's. Rules are then derived anew.
//
// On an error Step returns s itself and a decision with nothing to do. For
// [ErrNotAuthorized] the decision has the typed reason.
func (s State) Step(policy *Policy, event Event) (State, Decision, error) {
	var st step // a literal would be built aside and copied
	st.Session, st.policy = s.record, s.policy
	err := s.takes(policy)
	if err == nil {
		err = st.run(policy, event)
	}
	if err != nil {
		return s, Decision{Default: s.Default(), Unsettled: unsettled(&s.record), Reasons: st.refusal}, err
	}
	st.out.MessagePriority = policy.messagePriority(&s.record, &st.Session)
	st.finish()
	return State{st.Session, st.policy}, st.out, nil
}

func (s *State) takes(policy *Policy) error {
	switch {
	case !s.started():
		return fault.At(fault.Invalid("is not from New"), "state")
	case s.Ended():
		return ErrEnded
	}
	return policy.validate()
}

// step is a session on its way to the next state.
type step struct {
	record.Draft
	policy  *Policy
	out     Decision
	reasons reasonBuffer
	refusal []Reason
	losses  losses
	lookup  lookup
}

// finish completes the decision.
func (st *step) finish() {
	st.Commit()
	st.out.Default, st.out.Unsettled, st.out.Reasons = viewDefault(&st.Session), unsettled(&st.Session), st.reasons.list()
}

// run is the order of a step: the event changes what is asked for or what the
// gateway has, and provision closes the gap between the two.
func (st *step) run(policy *Policy, event Event) error {
	switch e := event.(type) {
	case End:
		return st.end(e)
	case Resend:
		return st.resend(e)
	}
	if err := st.begin(policy, event); err != nil {
		return err
	}
	if err := st.handle(event); err != nil {
		return err
	}
	return st.provision()
}

func (st *step) begin(policy *Policy, event Event) error {
	switch e := event.(type) {
	case Authorize:
		st.Begin(min(len(e.Components), description.MaxComponents))
	case SetRule:
		st.Begin(1)
	default:
		st.Begin(0)
	}
	if policy == st.policy {
		return nil
	}
	st.policy = policy
	return st.deriveAll()
}

func (st *step) handle(event Event) error {
	switch e := event.(type) {
	case Report:
		return st.report(&e)
	case Confirm:
		st.confirm()
		return nil
	}
	st.forgetRefusals()
	switch e := event.(type) {
	case Authorize:
		return st.authorize(&e)
	case Release:
		return st.release(e.AF)
	case SetRule:
		return st.setRule(&e)
	case RemoveRule:
		return st.removeRule(e.ID)
	case SetSubscription:
		st.Setup.Subscription = e.Subscription
		return st.deriveAnew()
	case SetAccess:
		s := &st.Setup
		s.PLMN, s.RATType, s.DNN, s.Slice = e.PLMN, e.RATType, cmp.Or(e.DNN, s.DNN), cmp.Or(e.Slice, s.Slice)
		return st.deriveAnew()
	case SetDefaultQoS:
		st.Setup.DefaultQoS = e.QoS
		return fault.At(e.QoS.Validate(), "defaultQos")
	case SetRoaming:
		st.Setup.Roaming, st.Setup.VPLMNQoS = e.Roaming, e.VPLMNQoS
		return st.deriveAnew()
	case Resync:
	default:
		return fault.At(fault.Invalid("is nil, a pointer or a foreign type; pass an event of this package by value"), "event")
	}
	return nil
}

// deriveAnew follows a change of the setup.
func (st *step) deriveAnew() error {
	if err := st.Setup.Validate(); err != nil {
		return err
	}
	return st.deriveAll()
}

func (st *step) forgetRefusals() {
	st.Default.ForgetRefusals()
	for i, r := range st.Rules {
		if len(r.Refusals()) > 0 {
			st.ChangeRule(i).ForgetRefusals()
		}
	}
}

// notify tells a rule's AF, if it has one.
func (st *step) notify(kind NotificationKind, c *description.Component, causes []ReleaseCause) {
	if !c.IsOwn() {
		st.out.Notify = append(st.out.Notify, Notification{
			Kind: kind, AF: AFID(c.AF()), Rule: RuleID(c.ID), Component: c.Key(), Number: Ordinal(c.Number), Causes: slices.Clone(causes),
		})
	}
}
