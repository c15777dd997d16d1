package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

// refresh takes in what the watch has brought, and reads the log if that is not enough.
func (l *loop) refresh(ctx context.Context) error {
	for range len(l.changes) {
		if change := <-l.changes; !l.isStale() && !l.advance(ctx, change) {
			l.contact = time.Time{}
		}
	}
	// A new record shows a quorum as well as a read does.
	if l.isStale() || min(time.Since(l.contact), time.Since(l.quiet)) > recent && l.mayAppend() {
		return l.catchUp(ctx)
	}
	return nil
}

func (l *loop) isStale() bool { return !l.loaded || time.Since(l.contact) >= poll }

func (l *loop) mayAppend() bool {
	line := l.view.Line
	return (len(line) == 0 || line[0].Replica == l.cfg.Journal.Replica) && (!l.queue.isEmpty() || l.untilTick() <= 0)
}

// advance reports whether the change led on from the state. If not, a read finds out why.
func (l *loop) advance(ctx context.Context, change journal.Change) bool {
	defer l.noteNews(l.state.Header)
	var err error
	l.view, err = l.cfg.Journal.Advance(ctx, l.view, change, func(r *journal.Record) error {
		if r.First != l.state.Last+1 {
			return journal.ErrGap
		}
		return l.apply(r)
	})
	return err == nil && l.view.IsAt(l.state.Header)
}

// catchUp brings the state up to the end of the log.
func (l *loop) catchUp(ctx context.Context) error {
	before := l.state.Header
	err := l.follow(ctx)
	if errors.Is(err, journal.ErrGap) {
		err = l.follow(ctx) // from the snapshot
	}
	if err != nil {
		l.contact, l.quiet = time.Time{}, time.Time{}
		return err
	}
	l.noteNews(before)
	l.contact, l.heard = time.Now(), time.Now()
	if l.quiet.IsZero() {
		l.quiet = l.contact
	}
	return nil
}

func (l *loop) follow(ctx context.Context) (err error) {
	after := l.state.Last
	if !l.loaded {
		l.metrics.loads.Inc()
		if l.state, err = l.cfg.Journal.Snapshot(ctx); err != nil {
			return err
		}
		after, l.loaded = 0, true // streams resume from before the snapshot too
	}
	l.view, err = l.cfg.Journal.Read(ctx, after, l.apply)
	switch {
	case errors.Is(err, journal.ErrGap):
		l.loaded = false
	case errors.Is(err, arbitration.ErrStale), err == nil && !l.view.IsAt(l.state.Header):
		l.loaded = false
		l.history.clear()
		return fmt.Errorf("the log no longer leads to decision %d: was etcd emptied, or restored from a backup?", l.state.Last)
	}
	return err
}

// apply only remembers a record that the snapshot covers.
func (l *loop) apply(r *journal.Record) error {
	if r.Last > l.state.Last {
		if err := l.state.Apply(r); err != nil {
			l.loaded = false
			return err
		}
	}
	l.history.add(r)
	return nil
}

// noteNews takes the time of the last record, if that is no longer before.
func (l *loop) noteNews(before journal.Header) {
	if l.state.Writer != before.Writer && l.state.Last > 0 {
		l.clock.observe(l.state.Header, time.Since(l.heard) < heartbeat)
		l.quiet = time.Now()
	}
}
