package replica

import (
	"context"
	"fmt"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

// A batch is closed at either limit, so that a new job does not wait long.
const (
	batchJobs = 128
	batchTime = 10 * time.Millisecond
)

// batch is the jobs that share one transaction.
type batch struct {
	journal.Record
	state   journal.State
	jobs    []*job
	askedBy map[arbitration.Sequence]*job
	// committed counts the decisions that the arbitrator has, ahead of the log.
	committed int
}

// decide appends one batch and answers its jobs, or leaves them to be decided again.
func (l *loop) decide(ctx context.Context, chore arbitration.Input, first bool) error {
	b := &batch{state: l.state, askedBy: map[arbitration.Sequence]*job{}}
	if !l.admitted {
		var err error
		if b.state, err = l.state.Under(l.cfg.Network); err != nil {
			return fmt.Errorf("%w: release this first: %w", ErrConfiguration, err)
		}
		b.Network = l.cfg.Network
	}
	if err := l.fill(b, chore, first); err != nil {
		l.lose(b)
		return err
	}
	if len(b.Decisions) == 0 {
		return l.confirm(ctx, b, first)
	}
	turn := journal.Turn{First: first}
	if len(b.jobs) > 1 || len(l.view.Line) > 1 || !l.queue.isEmpty() { // in busy times, joining would cost a write
		turn.Again = patienceAfter(0, l.cfg.Journal.RoundTrip())
	}
	view, added, err := l.cfg.Journal.Append(ctx, l.state, &b.Record, turn)
	switch {
	case err != nil:
		l.audit(ctx, b, "decision in doubt")
		b.doubt(err)
		l.lose(b)
		return err
	case !added:
		l.metrics.conflicts.Inc()
		l.lose(b)
		return nil
	}
	if _, rebased := chore.(arbitration.Rebase); rebased {
		l.cfg.Log.Warn("the last decision is far from this machine's clock, after an outage or a wrong clock: every lease keeps the time that it had left",
			"last", l.state.At, "now", b.At)
	}
	l.audit(ctx, b, "decision")
	return l.win(b, view)
}

// fill decides the chore, and jobs until the batch is full. Each decision has to be
// committed before the next, and undoing that means loading the state anew. So only
// the first in the line, which hardly ever loses, takes more than one.
func (l *loop) fill(b *batch, chore arbitration.Input, first bool) error {
	now, _ := l.clock.read()
	if deadline, ok := b.state.Arbitrator.NextDeadline(); chore == nil && ok && !deadline.After(now) {
		chore = arbitration.Tick{} // no job may be refused for an expiry that the log lacks
	}
	if chore != nil {
		if _, err := l.add(b, now, chore); err != nil {
			return err
		}
	}
	for start := time.Now(); len(b.jobs) == 0 || len(b.jobs) < batchJobs && time.Since(start) < batchTime; {
		if n := len(b.Decisions); n > 0 && (!first || b.Network != nil || b.Decisions[n-1].Rebased) {
			break
		}
		j := l.queue.pop()
		if j == nil {
			break
		}
		b.jobs = append(b.jobs, j)
		if err := b.commit(); err != nil {
			return err
		}
		l.serve(b, now, j)
	}
	return nil
}

func (l *loop) serve(b *batch, now time.Time, j *job) {
	if j.refusal = nil; j.Look != nil {
		j.refusal = j.Look(b.state.Book, now)
	}
	if j.refusal == nil && j.Input != nil {
		j.decision, j.refusal = l.add(b, now, j.Input)
		b.askedBy[j.decision.Sequence] = j
	}
}

func (l *loop) add(b *batch, now time.Time, input arbitration.Input) (arbitration.Decision, error) {
	if _, rebased := input.(arbitration.Rebase); rebased {
		now = l.cfg.Wall()
	}
	d, err := b.state.Arbitrator.Decide(now, input)
	if err == nil {
		b.Decisions = append(b.Decisions, d)
	}
	return d, err
}

func (b *batch) commit() error {
	for ; b.committed < len(b.Decisions); b.committed++ {
		if err := b.state.Commit(&b.Decisions[b.committed]); err != nil {
			return err
		}
	}
	return nil
}

func (l *loop) answer(b *batch) {
	l.served.Add(1)
	l.starved.Store(false)
	for _, j := range b.jobs {
		j.done <- j.refusal
	}
}

// doubt fails the jobs of a batch that may yet be appended.
func (b *batch) doubt(cause error) {
	for _, j := range b.jobs {
		kind := ErrInDoubt
		if j.Input == nil || j.refusal != nil {
			kind = ErrUnavailable
		}
		j.done <- because(kind, cause)
	}
	b.jobs = nil
}

// confirm answers a batch that changes nothing, if its state is still the latest.
func (l *loop) confirm(ctx context.Context, b *batch, first bool) error {
	before := l.state.Writer
	if err := l.catchUp(ctx); err != nil || l.state.Writer != before {
		l.lose(b)
		return err
	}
	l.line.losses = 0
	l.answer(b)
	if first && len(l.view.Line) > 1 { // the turn is over
		l.contact = time.Time{}
		return l.cfg.Journal.Remove(ctx, l.line.first)
	}
	return nil
}

func (l *loop) lose(b *batch) {
	if len(b.jobs) > 0 || l.mustAppend() {
		l.line.losses++
	}
	l.queue.putBack(b.jobs)
	l.contact, l.loaded = time.Time{}, l.loaded && b.committed == 0
}

// win puts an appended batch in force. The view is zero if etcd's answer was lost.
func (l *loop) win(b *batch, view journal.View) error {
	defer l.answer(b)
	if err := b.commit(); err != nil {
		l.loaded = false
		return err
	}
	if every := l.cfg.SnapshotEvery; b.End/every > l.state.End/every {
		select {
		case <-l.snapshots: // this one makes it needless
		default:
		}
		l.snapshots <- b.Last
	}
	b.state.Header = b.Header
	l.state, l.seen, l.view, l.line.losses, l.failed = b.state, b.Header, view, 0, false
	l.contact, l.heard, l.quiet = time.Now(), time.Now(), time.Now()
	if !view.IsAt(b.Header) {
		l.contact = time.Time{}
	}
	l.clock.observe(b.Header, true)
	l.history.add(&b.Record)
	l.metrics.appended(&b.Record)
	return nil
}
