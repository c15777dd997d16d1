package replica

import (
	"context"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

const (
	// patience is how long the others wait for a replica whose turn it is, and so
	// what its death costs them.
	patience     = 250 * time.Millisecond
	maxDoublings = 6
	// linger is how long a replica that is alone in the line keeps its ticket for
	// more jobs.
	linger = 5 * time.Millisecond
)

// place is how a replica stands in the line.
type place struct {
	// losses counts its attempts that failed in a row.
	losses int
	// joined is set from taking a ticket until an attempt.
	joined bool
	// first has been the first ticket since then.
	first journal.Ticket
	since time.Time
}

// patienceAfter is for a new ticket. It doubles with each loss, so that a step
// of any size gets through, and has room for the round trips of a turn.
func patienceAfter(losses int, roundTrip time.Duration) time.Duration {
	const trips, slowest = 3, time.Second
	return patience<<min(max(losses-1, 0), maxDoublings) + trips*min(roundTrip, slowest)
}

// takeTurn decides the chore, which may be nil, and the jobs. If it is another
// replica's turn, it takes a step towards its own.
func (l *loop) takeTurn(ctx context.Context, chore arbitration.Input) (idle time.Duration, err error) {
	line, j := l.view.Line, l.cfg.Journal
	at := slices.IndexFunc(line, func(t journal.Ticket) bool { return t.Replica == j.Replica })
	if len(line) > 0 && line[0] != l.line.first {
		l.line.first, l.line.since = line[0], time.Now()
	}
	wanted := !l.queue.isEmpty() || l.mustAppend() // any replica can do the other chores
	held := time.Since(l.line.since)
	switch {
	case wanted && at < 0 && (len(line) > 0 || l.line.losses > 0):
		if l.line.joined { // the others did not wait for it
			l.line.losses++
		}
		l.line.joined = true
		err = j.Join(ctx, patienceAfter(l.line.losses, j.RoundTrip()))
	case at != 0 && len(line) > 0 && held < line[0].Patience:
		return line[0].Patience - held, nil
	case at != 0 && len(line) > 0:
		err = j.Remove(ctx, line[0])
	case wanted || chore != nil:
		l.line.joined = false
		return 0, l.decide(ctx, chore, at == 0)
	case at < 0:
		return l.untilTick(), nil
	case len(line) == 1 && held < linger:
		return linger - held, nil
	default:
		l.line.joined = false
		err = j.Remove(ctx, line[0])
	}
	l.contact = time.Time{}
	return 0, err
}
