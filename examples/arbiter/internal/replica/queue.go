package replica

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/pccprio/pccprio/arbitration"
)

// job is a call on its way.
type job struct {
	Call
	ctx context.Context

	// decision and refusal count only once done has been sent to, which happens once.
	decision arbitration.Decision
	refusal  error
	done     chan error
}

var errBusy = fmt.Errorf("%w: the call's turn did not come in time", ErrUnavailable)

// queue hands out one job of each caller in turn, so that none waits behind
// another's backlog.
type queue struct {
	mu      sync.Mutex
	jobs    map[arbitration.ServerID][]*job
	callers []arbitration.ServerID // those with jobs, the next first
}

func (q *queue) isEmpty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.callers) == 0
}

func (q *queue) push(j *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.jobs == nil {
		q.jobs = map[arbitration.ServerID][]*job{}
	}
	if len(q.jobs[j.Caller.Server]) == 0 {
		q.callers = append(q.callers, j.Caller.Server)
	}
	q.jobs[j.Caller.Server] = append(q.jobs[j.Caller.Server], j)
}

// pop returns nil if there is no job.
func (q *queue) pop() *job {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.callers) == 0 {
		return nil
	}
	caller := q.callers[0]
	j := q.jobs[caller][0]
	q.callers, q.jobs[caller] = q.callers[1:], slices.Delete(q.jobs[caller], 0, 1)
	if len(q.jobs[caller]) > 0 {
		q.callers = append(q.callers, caller)
	}
	return j
}

// putBack undoes the pops of jobs, but fails those whose callers have given up.
func (q *queue) putBack(jobs []*job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, j := range slices.Backward(jobs) {
		if j.ctx.Err() != nil {
			j.done <- errBusy
			continue
		}
		q.callers = slices.Insert(q.callersBut(j.Caller.Server), 0, j.Caller.Server)
		q.jobs[j.Caller.Server] = slices.Insert(q.jobs[j.Caller.Server], 0, j)
	}
}

// withdraw fails a job, unless it has been popped.
func (q *queue) withdraw(j *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	at := slices.Index(q.jobs[j.Caller.Server], j)
	if at < 0 {
		return
	}
	if q.jobs[j.Caller.Server] = slices.Delete(q.jobs[j.Caller.Server], at, at+1); len(q.jobs[j.Caller.Server]) == 0 {
		q.callers = q.callersBut(j.Caller.Server)
	}
	j.done <- errBusy
}

func (q *queue) callersBut(caller arbitration.ServerID) []arbitration.ServerID {
	return slices.DeleteFunc(q.callers, func(c arbitration.ServerID) bool { return c == caller })
}
