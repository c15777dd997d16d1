package scenario

import (
	"cmp"
	"iter"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// SessionStep is a step that has run.
type SessionStep struct {
	Outcome
	// Event is nil if its body could not be read.
	Event session.Event
	// Policy is the one in force after the step. A policy step is a Resync with a new one.
	Policy *session.Policy
	// Warnings are those of a new policy.
	Warnings []arp.Warning
	State    session.State
	Decision session.Decision
	Result   SessionResult
}

// Run yields each step in turn.
func (s *Session) Run() iter.Seq[*SessionStep] {
	return func(yield func(*SessionStep) bool) {
		policy, state := s.Policy, s.Start
		for i, step := range s.steps {
			out := &SessionStep{Outcome: Outcome{Number: i + 1, Name: step.name, Note: step.note, Err: step.err}, State: state}
			next := cmp.Or(step.value.policy, policy)
			if step.err == nil {
				out.Event = step.value.event
				out.State, out.Decision, out.Err = state.Step(next, out.Event)
			}
			if out.Err == nil {
				policy, state, out.Warnings = next, out.State, step.value.policy.Warnings()
			}
			out.Policy = policy
			out.Result = newSessionResult(out)
			out.Mismatches = step.expect.check(&out.Result)
			if !yield(out) {
				return
			}
		}
	}
}
