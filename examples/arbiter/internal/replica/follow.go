package replica

import (
	"cmp"
	"context"
	"errors"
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
	if err := l.follow(ctx); err != nil {
		l.contact, l.quiet = time.Time{}, time.Time{}
		return err
	}
	l.seen = l.state.Header
	l.history.reach(l.state.Last)
	l.noteNews(before)
	l.contact, l.heard = time.Now(), time.Now()
	if l.quiet.IsZero() {
		l.quiet = l.contact
	}
	return nil
}

// follow reads on from the state or, if the log does not go on from there, from the snapshot.
func (l *loop) follow(ctx context.Context) error {
	if l.loaded {
		if err := l.read(ctx, l.state.Last); !isGap(err) {
			return err
		}
	}
	if l.lost {
		if lost, err := l.cfg.Journal.IsLost(ctx); lost || err != nil {
			return cmp.Or(err, errLost)
		}
		l.lost = false
	}
	if err := l.load(ctx); !isGap(err) {
		return err
	}
	return l.load(ctx) // the snapshot was replaced meanwhile
}

func (l *loop) load(ctx context.Context) error {
	l.metrics.loads.Inc()
	state, edition, err := l.cfg.Journal.Snapshot(ctx)
	if err != nil {
		return err
	}
	l.state, l.loaded = state, true
	if err = l.checkSeen(state.Header); err == nil {
		err = l.read(ctx, 0) // streams resume from before the snapshot too
	}
	if l.loaded = l.loaded && err == nil; isGap(err) {
		return l.declareLoss(ctx, edition, err)
	}
	return err
}

func isGap(err error) bool {
	return errors.Is(err, journal.ErrGap) || errors.Is(err, arbitration.ErrStale)
}

// read fails with a gap unless the log leads to its head, and through all that was seen.
func (l *loop) read(ctx context.Context, after arbitration.Sequence) error {
	view, err := l.cfg.Journal.Read(ctx, after, l.apply)
	if err == nil {
		if view.IsBefore(l.view) { // the watch waits for a revision that a restored etcd is far from
			l.watch()
		}
		l.view = view
		switch {
		case view.IsLost():
			l.lost, l.loaded = true, false
			return errLost
		case !view.IsAt(l.state.Header) || l.state.Last < l.seen.Last:
			err = journal.ErrGap
		}
	}
	l.loaded = l.loaded && !isGap(err)
	return err
}

// apply only remembers a record that the snapshot covers.
func (l *loop) apply(r *journal.Record) error {
	err := l.checkSeen(r.Header)
	if err == nil && r.Last > l.state.Last {
		err = l.state.Apply(r)
	}
	if err != nil {
		l.loaded = false
		return err
	}
	if r.Last > l.seen.Last {
		l.seen = r.Header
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
