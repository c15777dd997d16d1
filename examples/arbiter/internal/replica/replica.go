// Package replica runs one copy of the arbitrator. One goroutine owns the state: it
// follows the journal, decides, appends, and only then answers.
package replica

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

var (
	// ErrUnavailable says that nothing was decided.
	ErrUnavailable = errors.New("this replica cannot decide")
	// ErrInDoubt says that a decision went to etcd, which did not answer.
	ErrInDoubt = errors.New("the outcome is not known")
	// ErrTooOld says that the decisions after a sequence number are not all kept.
	ErrTooOld = errors.New("the gap is too old")
	// ErrConfiguration ends a replica whose configuration cannot come into force.
	ErrConfiguration = errors.New("the configuration cannot be used")
)

var (
	errStarting = fmt.Errorf("%w: it is starting", ErrUnavailable)
	errStopped  = fmt.Errorf("%w: it has stopped", ErrUnavailable)
)

// because keeps only the text of the cause, which is no fault of a caller's input.
func because(kind, cause error) error { return fmt.Errorf("%w: %s", kind, cause.Error()) }

// Config is what a replica needs.
type Config struct {
	Journal *journal.Journal
	Network *journal.Network
	// Replaces is the fingerprint of a network that this one may replace.
	Replaces string
	// SnapshotEvery is in bytes of the log.
	SnapshotEvery int64
	// Alone says that there can be no other replica.
	Alone bool
	// Wall reads the machine's clock.
	Wall    func() time.Time
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Replica is safe for concurrent use. It answers while Run runs.
type Replica struct {
	cfg     Config
	queue   queue
	history history
	metrics *metrics
	health  atomic.Pointer[Health]
	started chan struct{}
	// wake tells the loop of a job, or of one of the changes.
	wake    chan struct{}
	changes chan journal.Change
	// snapshots holds the record up to which the log is to be shortened.
	snapshots chan arbitration.Sequence
}

// New returns a replica that has not started.
func New(cfg Config) *Replica {
	r := &Replica{
		cfg: cfg, metrics: newMetrics(cfg.Metrics), started: make(chan struct{}),
		wake: make(chan struct{}, 1), changes: make(chan journal.Change, 64), snapshots: make(chan arbitration.Sequence, 1),
	}
	r.history.limit = historySnapshots * cfg.SnapshotEvery
	r.health.Store(&Health{Err: errStarting})
	return r
}

// historySnapshots is for how many snapshots a running replica remembers events.
const historySnapshots = 8

// Run works until ctx ends, or returns [ErrConfiguration]. It outlasts any failure
// of etcd.
func (r *Replica) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	background.Go(func() { r.keepShort(ctx) })
	background.Go(func() {
		r.cfg.Journal.Watch(ctx, func(c journal.Change) {
			select {
			case r.changes <- c:
				r.nudge()
			default: // the loop is busy, and will have to read
			}
		})
	})
	l := loop{Replica: r, clock: clock{wall: r.cfg.Wall}}
	return l.run(ctx)
}

// Started is closed once the replica decides, or knows why it cannot yet.
func (r *Replica) Started() <-chan struct{} { return r.started }

// Health does not wait for etcd.
func (r *Replica) Health() Health { return *r.health.Load() }

// Decide returns the decision for an input once it is in the log. Callers take
// turns. An error is the arbitrator's, [ErrUnavailable] or [ErrInDoubt].
func (r *Replica) Decide(ctx context.Context, caller arbitration.ServerID, input arbitration.Input) (arbitration.Decision, error) {
	j := &job{caller: caller, input: input}
	if err := r.submit(ctx, j); err != nil {
		return arbitration.Decision{}, err
	}
	return j.decision, nil
}

// Read calls look on a state that was the latest at some time during the call. It
// may call it more than once, and then the last counts.
func (r *Replica) Read(ctx context.Context, caller arbitration.ServerID, look func(*arbitration.Arbitrator)) error {
	return r.submit(ctx, &job{caller: caller, look: look})
}

// Since returns the decisions after a sequence number, which must not be changed,
// and a channel that is closed when it is worth asking again. An error is
// [ErrTooOld] or [ErrUnavailable].
func (r *Replica) Since(after arbitration.Sequence) ([]arbitration.Decision, <-chan struct{}, error) {
	decisions, more, err := r.history.since(after)
	if down := r.Health().Err; down != nil { // read second, so that no change is missed
		return nil, nil, down
	}
	return decisions, more, err
}

// maxWait is how long a job waits to be decided.
const maxWait = 5 * time.Second

func (r *Replica) submit(ctx context.Context, j *job) error {
	if err := r.Health().Err; err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	j.ctx, j.done = ctx, make(chan error, 1)
	r.queue.push(j)
	r.nudge()
	select {
	case err := <-j.done:
		return err
	case <-ctx.Done():
		r.queue.withdraw(j)
		return <-j.done
	}
}

func (r *Replica) nudge() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Replica) keepShort(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case upTo := <-r.snapshots:
			switch err := r.cfg.Journal.Shorten(ctx, upTo); {
			case err == nil:
				r.metrics.snapshots.WithLabelValues("done").Inc()
			case ctx.Err() == nil && !errors.Is(err, journal.ErrGap): // a gap is another replica's later snapshot
				r.metrics.snapshots.WithLabelValues("failed").Inc()
				r.cfg.Log.Warn("no snapshot was taken", "sequence", upTo, "error", err)
			}
		}
	}
}
