package record

import (
	"slices"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/preempt"
)

// Cause is a session.TerminationCause.
type Cause uint8

// The causes.
const (
	Deactivated Cause = iota + 1
	SessionEnded
	HandedOver
	NoResources
)

// Loss is what an AF session has lost in one step.
type Loss struct {
	Cause Cause
	// media is set if a rule was not signalling, and victim if one was pre-empted.
	media, victim bool
}

// Lose counts a rule that is dropped. The code is that of the report, which for a
// victim is on another rule.
func (af *AF) Lose(l *Loss, code preempt.FailureCode, signalling, victim bool) {
	af.Rules--
	l.media, l.victim = l.media || !signalling, l.victim || victim
	cause := Deactivated
	if !victim {
		cause = causeOf(code)
	}
	switch { // one shortage is enough, but a handover takes all
	case l.Cause == 0, cause == NoResources:
		l.Cause = cause
	case cause != l.Cause && l.Cause != NoResources:
		l.Cause = Deactivated
	}
}

func causeOf(code preempt.FailureCode) Cause {
	switch name := string(code); {
	case enum.Is(name, "PS_TO_CS_HAN"):
		return HandedOver
	case enum.Is(name, string(preempt.ResLim)), enum.Is(name, string(preempt.MaxNrQoSFlow)):
		return NoResources
	}
	return Deactivated
}

// EndsWith reports whether the AF session is to be terminated after all of a step's loss.
func (af *AF) EndsWith(l *Loss) bool { return af.Rules == 0 && l.media }

// Terminate notes that the AF session is told to terminate.
func (af *AF) Terminate(l *Loss) { af.Terminated, af.Ousted = true, af.Ousted || l.victim }

// Distinct keeps the first of each release cause, in place.
func Distinct[C ~string](causes []C) []C {
	seen := map[C]bool{}
	return slices.DeleteFunc(causes, func(c C) bool {
		repeated := seen[c]
		seen[c] = true
		return repeated
	})
}
