package replica

import (
	"errors"
	"fmt"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// Health is how a replica stands.
type Health struct {
	// Err is nil if it can decide.
	Err error
	// Sequence is the latest decision that it has seen.
	Sequence arbitration.Sequence
	// Fingerprint is that of the network in force.
	Fingerprint string
	// ClockOffset is how far the machine's clock is ahead of the log's time, if that
	// is more than is tolerated.
	ClockOffset time.Duration
	// Lost says that etcd has lost decisions, and Neglected that nobody compacts it.
	Lost, Neglected bool
}

// Warnings returns what needs the operator, though the replica can decide.
func (h Health) Warnings() (all []string) {
	if h.ClockOffset != 0 {
		all = append(all, fmt.Sprintf("this machine's clock is off the log's time by %s", h.ClockOffset.Round(time.Second)))
	}
	if h.Neglected {
		all = append(all, uncompacted)
	}
	return all
}

// fail turns all callers away until the next step that works.
func (l *loop) fail(err error) {
	l.report(err)
	l.history.notify()
	for j := l.queue.pop(); j != nil; j = l.queue.pop() {
		j.done <- err
	}
}

// report publishes the replica's health.
func (l *loop) report(err error) {
	was, is := l.Health(), Health{Err: err, Sequence: l.seen.Last, Lost: l.lost}
	_, is.ClockOffset = l.clock.read()
	if l.state.Network != nil {
		is.Fingerprint = l.state.Network.Fingerprint
	}
	if err == nil {
		l.metrics.count(l.state.Book.Count())
	}
	l.metrics.setHealth(is)
	l.health.Store(&is)
	if errors.Is(err, errStopped) {
		return
	}
	l.logChange(was, is)
	if errors.Is(was.Err, errStarting) {
		close(l.started)
	}
}

func (l *loop) logChange(was, is Health) {
	switch {
	case is.Err == nil && was.Err != nil:
		l.cfg.Log.Info("deciding", "sequence", is.Sequence, "configuration", is.Fingerprint)
	case is.Err != nil && (was.Err == nil || was.Err.Error() != is.Err.Error()):
		l.cfg.Log.Warn("not deciding", "error", is.Err)
	}
	if is.Err == nil && is.ClockOffset != 0 && (was.ClockOffset == 0 || was.Err != nil) {
		l.cfg.Log.Error("this machine's clock is not the log's time, which leases go by: set the clock or, if it is right, POST /v1/rebase here",
			"offset", is.ClockOffset.Round(time.Second))
	}
}
