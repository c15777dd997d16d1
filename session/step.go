package session

import (
	"slices"

	"github.com/pccprio/pccprio/internal/fault"
)

// few sizes the buffers that keep a usual session's work off the heap.
const few = 12

// Step returns the state after an event, and what the host must do. It changes
// neither s nor the event, and keeps no reference to the event's slices.
//
// The policy may differ from the last step's. Rules are then derived anew.
//
// On an error Step returns s itself and a decision with nothing to do. For
// [ErrNotAuthorized] the decision has the typed reason.
func (s State) Step(policy *Policy, event Event) (State, Decision, error) {
	st := step{State: s}
	if err := st.run(policy, event); err != nil {
		return s, Decision{Default: s.Default(), Unsettled: s.unsettled(), Reasons: st.refusal}, err
	}
	return st.State, st.decision(), nil
}

// step is a State on its way to the next one. It owns rules from begin on. The
// other slices are still shared, and must be replaced to change them.
type step struct {
	State
	out     Decision
	reasons reasonBuffer
	refusal []Reason
}

func (st *step) decision() Decision {
	st.out.Default, st.out.Unsettled, st.out.Reasons = st.Default(), st.unsettled(), st.reasons.list()
	return st.out
}

func (st *step) run(policy *Policy, event Event) error {
	switch {
	case !st.started():
		return fault.At(fault.Invalid("is not from New"), "state")
	case st.ended:
		return ErrEnded
	}
	if err := policy.validate(); err != nil {
		return err
	}
	if _, ok := event.(End); ok {
		st.end()
		return nil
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
	room := len(st.rules)
	switch e := event.(type) {
	case Authorize:
		room += min(len(e.Components), maxComponents)
	case SetRule:
		room++
	}
	st.rules = append(make([]rule, 0, room), st.rules...)
	if policy == st.policy {
		return nil
	}
	st.policy = policy
	for i := range st.rules {
		if err := st.use(&st.rules[i], st.rules[i].using); err != nil {
			return err
		}
	}
	return nil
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
		st.setup.Subscription = e.Subscription
	case SetDefaultQoS:
		st.setup.DefaultQoS = e.QoS
		return fault.At(e.QoS.Validate(), "defaultQos")
	case Resync:
	default:
		return fault.At(fault.Invalid("is nil, a pointer or a foreign type; pass an event of this package by value"), "event")
	}
	return nil
}

func (st *step) forgetRefusals() {
	st.defaultFlow.forgetRefusals()
	for i := range st.rules {
		st.rules[i].forgetRefusals()
	}
}

func (st *step) end() {
	for i := range st.afs {
		af := st.afs[i].id
		st.out.Notify = append(st.out.Notify, Notification{Kind: Terminate, AF: af, SessionEnded: true})
		st.noteAF(af, SessionOver)
	}
	last := st.defaultFlow.present()
	st.State = State{setup: st.setup, ended: true, defaultFlow: ledger{held: *last, latest: *last}}
}

// note gives a reason about a rule, or about the default flow if id is empty.
func (st *step) note(id RuleID, why Why) {
	st.reasons.add(Reason{Rule: id, Why: why})
}

func (st *step) noteAF(af AFID, why Why) {
	st.reasons.add(Reason{AF: af, Why: why})
}

// notify tells a rule's AF, if it has one.
func (st *step) notify(kind NotificationKind, r *request, causes []ReleaseCause) {
	if r.af != "" {
		st.out.Notify = append(st.out.Notify, Notification{
			Kind: kind, AF: r.af, Rule: r.id, Component: r.key(), Number: r.number, Causes: slices.Clone(causes),
		})
	}
}
