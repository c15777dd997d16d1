package arbitration

import (
	"slices"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Arbitrator holds the grants and the queue of one network. Get one from [New].
//
// Only Commit and UnmarshalJSON change it. It has no lock: any number of
// goroutines may call the other methods at once, but none while those two run.
type Arbitrator struct {
	policy *Policy
	// sequence, digest and clock are those of the last committed decision.
	sequence Sequence
	digest   Digest
	clock    time.Time

	entries   map[Key]*entry
	cells     []cellState
	queue     []*entry
	deadlines deadlines
	nextAge   uint64
	// restored is set until the first commit after a snapshot. Under a changed
	// policy, any waiter might have room.
	restored bool
}

type cellState struct {
	granted Capacity
	// grants and waiters are in queue order.
	grants, waiters []*entry
}

// New returns an arbitrator with no grants.
func New(policy *Policy) (*Arbitrator, error) {
	if policy == nil || policy.index == nil {
		return nil, fault.At(fault.Invalid("is not from Compile"), "policy")
	}
	return empty(policy), nil
}

func empty(policy *Policy) *Arbitrator {
	return &Arbitrator{policy: policy, entries: map[Key]*entry{}, cells: make([]cellState, len(policy.cells))}
}

func (a *Arbitrator) validate() error {
	if a == nil || a.policy == nil {
		return fault.At(fault.Invalid("is not from New"), "arbitrator")
	}
	return nil
}

// Standing is a request that is granted or waits.
type Standing struct {
	Request Request `json:"request"`
	// Deadline is when its lease or wait ends, or zero.
	Deadline time.Time `json:"deadline,omitzero"`
}

// Grants returns the grants as of the last commit, the oldest first.
func (a *Arbitrator) Grants() []Standing {
	if a == nil {
		return nil
	}
	var grants []*entry
	for _, e := range a.entries {
		if !e.waiting {
			grants = append(grants, e)
		}
	}
	slices.SortFunc(grants, compareAge)
	return standings(grants)
}

// Queue returns the waiters as of the last commit, in their order.
func (a *Arbitrator) Queue() []Standing {
	if a == nil {
		return nil
	}
	return standings(a.queue)
}

func standings(entries []*entry) (all []Standing) {
	for _, e := range entries {
		all = append(all, Standing{e.clone(), e.deadline})
	}
	return all
}

// NextDeadline returns when the next lease or wait ends, if any does. Decide and
// commit a [Tick] then, unless another input comes first.
func (a *Arbitrator) NextDeadline() (deadline time.Time, ok bool) {
	if a == nil || len(a.deadlines) == 0 {
		return time.Time{}, false
	}
	return a.deadlines[0].deadline, true
}

// Sequence returns the number of the last committed decision, or 0. A standby
// goes on from the next one in the log.
func (a *Arbitrator) Sequence() Sequence {
	if a == nil {
		return 0
	}
	return a.sequence
}
