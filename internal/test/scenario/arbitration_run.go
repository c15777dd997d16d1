package scenario

import (
	"iter"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// Epoch is the time at which an arbitration scenario starts.
func Epoch() time.Time { return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC) }

// ArbitrationStep is a step that has run.
type ArbitrationStep struct {
	Outcome
	At time.Duration
	// Input is nil if its body could not be read.
	Input         arbitration.Input
	Decision      arbitration.Decision
	Grants, Queue []arbitration.Standing
	Result        ArbitrationResult
}

// Run yields each step in turn.
func (a *Arbitration) Run() iter.Seq[*ArbitrationStep] {
	return func(yield func(*ArbitrationStep) bool) {
		arb, _ := arbitration.New(a.policy) // the policy is from Compile
		for i, step := range a.steps {
			out := &ArbitrationStep{Outcome: Outcome{Number: i + 1, Name: step.name, Note: step.note, Err: step.err}, At: step.at}
			if step.err == nil {
				out.Input = step.value
				out.Decision, out.Err = arb.Decide(Epoch().Add(step.at), out.Input)
			}
			if out.Err == nil {
				out.Err = arb.Commit(out.Decision)
			}
			if !a.Brief || step.expect.Granted != nil || step.expect.Queue != nil {
				out.Grants, out.Queue = arb.Grants(), arb.Queue()
			}
			out.Result = newArbitrationResult(out)
			out.Mismatches = step.expect.check(&out.Result)
			if !yield(out) {
				return
			}
		}
	}
}

// ArbitrationResult is the result of a step, as the scenario format defines it.
type ArbitrationResult struct {
	Failure
	Events   []string `json:"events"`
	Informed []string `json:"informed"`
	Granted  []string `json:"granted"`
	Queue    []string `json:"queue"`
	Reasons  []Reason `json:"reasons"`
	// Details is not in the format, so expect cannot name it.
	Details []arbitration.Event `json:"details"`
}

func newArbitrationResult(step *ArbitrationStep) ArbitrationResult {
	r := ArbitrationResult{
		Failure: newFailure(step.Err), Events: []string{}, Informed: []string{}, Reasons: []Reason{},
		Granted: keys(step.Grants), Queue: keys(step.Queue), Details: append([]arbitration.Event{}, step.Decision.Events...),
	}
	for i := range r.Details {
		e := &r.Details[i]
		key := e.Request.Key().String()
		r.Events = append(r.Events, e.Kind.String()+" "+key)
		r.Reasons = append(r.Reasons, Reason{Request: key, Code: code(e.Reason), Text: e.Reason.String(), Clause: e.Reason.Clause()})
		for _, server := range e.Informed {
			r.Informed = append(r.Informed, string(server))
		}
	}
	slices.Sort(r.Informed)
	r.Informed = slices.Compact(r.Informed)
	return r
}

func keys(all []arbitration.Standing) []string {
	texts := make([]string, len(all))
	for i := range all {
		texts[i] = all[i].Request.Key().String()
	}
	return texts
}

// arbitrationExpect has nil for each member that the step does not expect.
type arbitrationExpect struct {
	Error    string   `json:"error"`
	Message  *string  `json:"message"`
	Events   []string `json:"events"`
	Informed []string `json:"informed"`
	Granted  []string `json:"granted"`
	Queue    []string `json:"queue"`
	Reasons  []Reason `json:"reasons"`
}

func (e *arbitrationExpect) check(r *ArbitrationResult) []Mismatch {
	return slices.Concat(
		checkError(e.Error, r.Failure),
		checkValue("message", e.Message, r.Message),
		checkSet("events", e.Events, r.Events),
		checkSet("informed", e.Informed, r.Informed),
		checkSet("granted", e.Granted, r.Granted),
		checkOrdered("queue", e.Queue, r.Queue),
		checkSet("reasons", e.Reasons, r.Reasons),
	)
}
