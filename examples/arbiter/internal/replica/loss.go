package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

var errLost = errors.New("etcd has lost decisions, so a cell may be in use that looks free: was etcd emptied, or restored from a backup? " +
	"To go on from what is left, POST /v1/accept-loss with the operator's token")

// checkSeen fails if a record has taken the place of the latest that was seen.
func (l *loop) checkSeen(h journal.Header) error {
	if h.First <= l.seen.Last && l.seen.Last <= h.Last && h.Writer != l.seen.Writer {
		return fmt.Errorf("%w: decision %d has been replaced", journal.ErrGap, l.seen.Last)
	}
	return nil
}

// declareLoss stops all replicas, because of a gap that was found after loading a snapshot.
func (l *loop) declareLoss(ctx context.Context, loaded journal.Edition, gap error) error {
	marked, err := l.cfg.Journal.MarkLost(ctx, loaded)
	if !marked {
		return errors.Join(gap, err)
	}
	l.cfg.Log.Error("etcd has lost decisions", "seen", l.seen.Last, "seenAt", l.seen.At, "left", l.state.Last, "leftAt", l.state.At)
	l.lost = true
	return errLost
}

// AcceptLoss has the log go on from what etcd has left, and returns where and when.
// Force is for a loss that no replica has seen. An error is [journal.ErrNoLoss] or
// [ErrInDoubt].
func (r *Replica) AcceptLoss(ctx context.Context, by Caller, force bool) (book.Position, time.Time, error) {
	s, err := r.cfg.Journal.StartOver(ctx, journal.Restart{Now: r.cfg.Wall(), Seen: r.Health().Sequence, Network: r.cfg.Network, Force: force})
	if errors.Is(err, journal.ErrNoLoss) {
		return book.Position{}, time.Time{}, err
	} else if err != nil {
		return book.Position{}, time.Time{}, because(ErrInDoubt, err)
	}
	grants, waiters := s.Book.Count()
	r.cfg.Log.Warn("the loss is accepted", by.attr(), "sequence", s.Last, "grants", grants, "waiters", waiters)
	r.awaitSequence(ctx, s.Last)
	return s.Book.End(), s.At, nil
}
