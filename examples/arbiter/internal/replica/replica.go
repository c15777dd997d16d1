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
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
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
	// Replaces is the consent to replace another network. See [journal.Journal.Consent].
	Replaces string
	// SnapshotEvery is in bytes of the log.
	SnapshotEvery int64
	// Compact says to compact the whole of etcd after each snapshot.
	Compact bool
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
	// served counts the batches that were answered. Starved tells the loop that a job
	// has waited in vain, while there was none.
	served             atomic.Int64
	starved, neglected atomic.Bool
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
	background.Go(func() { r.upkeep(ctx) })
	l := loop{Replica: r, clock: clock{wall: r.cfg.Wall}, stopWatch: func() {}}
	l.watch = func() {
		l.stopWatch()
		var watching context.Context
		watching, l.stopWatch = context.WithCancel(ctx)
		background.Go(func() { r.cfg.Journal.Watch(watching, r.noteChange) })
	}
	l.watch()
	return l.run(ctx)
}

func (r *Replica) noteChange(c journal.Change) {
	select {
	case r.changes <- c:
		r.nudge()
	default: // the loop is busy, and will have to read
	}
}

// Started is closed once the replica decides, or knows why it cannot yet.
func (r *Replica) Started() <-chan struct{} { return r.started }

// Health does not wait for etcd.
func (r *Replica) Health() Health {
	h := *r.health.Load()
	h.Neglected = r.neglected.Load()
	return h
}

// Call is a look at the state, an input to decide, or both.
type Call struct {
	Caller Caller
	// Look sees a state that was the latest at some time during the call, and the log's
	// time. Its error refuses the call. It may run more than once, and then the last counts.
	// All decisions wait for it.
	Look  func(*book.Book, time.Time) error
	Input arbitration.Input
}

// maxWait is how long a job waits to be decided.
const maxWait = 5 * time.Second

// Do returns the decision for a call's input once it is in the log. Callers take
// turns. An error is Look's, the arbitrator's, [ErrUnavailable] or [ErrInDoubt].
func (r *Replica) Do(ctx context.Context, call Call) (arbitration.Decision, error) {
	if err := r.Health().Err; err != nil {
		return arbitration.Decision{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	j, served := &job{Call: call, ctx: ctx, done: make(chan error, 1)}, r.served.Load()
	r.queue.push(j)
	r.nudge()
	stop := context.AfterFunc(ctx, func() { r.queue.withdraw(j) })
	defer stop()
	err := <-j.done
	if errors.Is(err, errBusy) && errors.Is(ctx.Err(), context.DeadlineExceeded) && r.served.Load() == served {
		r.starved.Store(true)
	}
	if err != nil {
		return arbitration.Decision{}, err
	}
	return j.decision, nil
}

// Since returns what has happened for a server after a position. An error is
// [ErrTooOld] or [ErrUnavailable].
func (r *Replica) Since(server arbitration.ServerID, after book.Position) (News, error) {
	news, err := r.history.since(server, after)
	if down := r.Health().Err; down != nil { // read second, so that no change is missed
		return News{}, down
	}
	return news, err
}

// awaitSequence gives the replica some time to decide again, from a decision on.
func (r *Replica) awaitSequence(ctx context.Context, s arbitration.Sequence) {
	r.nudge()
	for start := time.Now(); ctx.Err() == nil && time.Since(start) < maxWait; time.Sleep(recent) {
		if h := r.Health(); h.Err == nil && h.Sequence >= s {
			return
		}
	}
}

func (r *Replica) nudge() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}
