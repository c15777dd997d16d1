package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

const (
	// poll is the longest that a replica goes without reading the log.
	poll = 250 * time.Millisecond
	// recent is how lately a quorum must have answered before anything is proposed.
	// What is proposed without one could come into force when it returns.
	recent = 20 * time.Millisecond
)

// loop is what only the goroutine of Run touches.
type loop struct {
	*Replica
	// state is as of view, if loaded is set.
	state  journal.State
	loaded bool
	view   journal.View
	// seen is the latest record that it has ever had, which a later log must lead through.
	seen journal.Header
	// lost is set while the log is known to be marked as lost.
	lost bool
	// watch starts the watch anew.
	watch, stopWatch func()
	clock            clock
	line             place
	// contact is when etcd last gave the view, or zero if that is known to be old.
	contact time.Time
	// heard is when etcd last answered, and quiet since when it has shown no new record.
	heard, quiet time.Time
	// admitted is set once this replica's network has been the one in force.
	admitted bool
	// failed is set from a failure until the next append. An etcd that is full can
	// still be read.
	failed bool
}

func (l *loop) run(ctx context.Context) error {
	defer l.fail(errStopped)
	for {
		idle, err := l.step(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, ErrConfiguration):
			return err
		case err != nil:
			l.fail(because(ErrUnavailable, err))
			idle, l.failed = poll, true
		}
		if idle > 0 {
			select {
			case <-ctx.Done():
			case <-l.wake:
			case <-time.After(min(idle, poll)):
			}
		}
	}
}

// step does the next thing, or returns how long there is nothing to do.
func (l *loop) step(ctx context.Context) (idle time.Duration, err error) {
	if err := l.refresh(ctx); err != nil {
		return 0, err
	}
	if err := l.checkNetwork(ctx); err != nil {
		return 0, err
	}
	if l.starved.Swap(false) {
		return 0, errors.New("it gets no turn at the log: is it far from etcd?")
	}
	silent := l.cfg.Alone || time.Since(l.quiet) > listening
	switch sure := l.clock.settle(silent); {
	case !sure && !silent:
		return 0, errors.New("its clock is not that of the last decision, and it listens for other replicas")
	case !sure:
		return l.takeTurn(ctx, arbitration.Rebase{})
	case l.mustAppend():
		return l.takeTurn(ctx, arbitration.Tick{})
	}
	l.report(nil)
	if l.untilTick() <= 0 {
		return l.takeTurn(ctx, arbitration.Tick{})
	}
	return l.takeTurn(ctx, nil)
}

// mustAppend reports whether the replica has to append before it takes calls.
func (l *loop) mustAppend() bool { return !l.admitted || l.failed }

// untilTick returns how long it is until a deadline or a heartbeat is due.
func (l *loop) untilTick() time.Duration {
	wait := heartbeat - time.Since(l.quiet)
	if deadline, ok := l.state.Arbitrator.NextDeadline(); ok {
		now, _ := l.clock.read()
		return min(wait, deadline.Sub(now))
	}
	return wait
}

// checkNetwork fails unless this replica's network is in force, or may be put in force.
func (l *loop) checkNetwork(ctx context.Context) error {
	own, inForce := l.cfg.Network.Fingerprint, l.state.Network
	switch {
	case inForce == nil:
		l.admitted = false
	case inForce.Fingerprint == own:
		l.admitted = true
	case l.admitted:
		return fmt.Errorf("its configuration %s has been replaced by %s", own, inForce.Fingerprint)
	default:
		return l.checkConsent(ctx)
	}
	return nil
}

func (l *loop) checkConsent(ctx context.Context) error {
	own, inForce := l.cfg.Network, l.state.Network
	consent, err := l.cfg.Journal.Consent(ctx, inForce, own)
	if err != nil || consent == l.cfg.Replaces {
		return err
	}
	how := "to replace that"
	if consent != inForce.Fingerprint {
		how = "this change has been made before and undone, so to make it again"
	}
	return fmt.Errorf("%w: it is %s, but %s is in force; %s, add -reconfigure %s", ErrConfiguration, own.Fingerprint, inForce.Fingerprint, how, consent)
}
