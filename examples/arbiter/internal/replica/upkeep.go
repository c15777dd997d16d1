package replica

import (
	"context"
	"errors"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

const (
	// neglect is how many replaced snapshots etcd may keep without a warning. With their
	// log they are 128 MiB or more by default, of the 2 GiB at which etcd stops.
	neglect      = 32
	inspectEvery = time.Minute

	uncompacted = "nobody compacts etcd, or too seldom, and it will fill up: set its --auto-compaction-retention, or give the arbiter -compact"
)

// upkeep takes the snapshots, and sees to it that etcd does not fill up unnoticed.
func (r *Replica) upkeep(ctx context.Context) {
	var warned time.Time
	for {
		n, err := r.cfg.Journal.Uncompacted(ctx, neglect)
		if err == nil {
			r.metrics.uncompacted.Set(float64(n))
			r.neglected.Store(n >= neglect)
		}
		if n >= neglect && time.Since(warned) >= inspectEvery {
			r.cfg.Log.Warn(uncompacted)
			warned = time.Now()
		}
		select {
		case <-ctx.Done():
			return
		case upTo := <-r.snapshots:
			r.shorten(ctx, upTo)
		case <-time.After(inspectEvery):
		}
	}
}

func (r *Replica) shorten(ctx context.Context, upTo arbitration.Sequence) {
	switch err := r.cfg.Journal.Shorten(ctx, upTo); {
	case err == nil:
		r.metrics.snapshots.WithLabelValues("done").Inc()
	case ctx.Err() == nil && !errors.Is(err, journal.ErrGap): // a gap is another replica's later snapshot
		r.metrics.snapshots.WithLabelValues("failed").Inc()
		r.cfg.Log.Warn("no snapshot was taken", "sequence", upTo, "error", err)
	}
	if !r.cfg.Compact {
		return
	}
	if err := r.cfg.Journal.Compact(ctx); err != nil && ctx.Err() == nil {
		r.cfg.Log.Warn("etcd was not compacted", "error", err)
	}
}
