package replica

import (
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

const (
	// heartbeat is the longest that the log goes without a decision, so that its
	// time is there to check a clock against.
	heartbeat = 2 * time.Second
	// tolerance is how far the machine's clock may be from the log's time.
	tolerance = 5 * time.Second
	// listening is how long a silent log takes to show that nobody is deciding.
	listening = 2 * heartbeat
	// shortOutage is the longest silence that is believed on a clock's word alone.
	shortOutage = time.Minute
)

// clock gives the time for decisions. That is the machine's while it agrees with the
// log's time, which is that of the latest decision, carried forward on the
// monotonic clock. Otherwise it is the log's, so a wrong clock changes no lease.
type clock struct {
	wall func() time.Time
	// The log's time was at when the monotonic clock read seen.
	at, seen time.Time
	epoch    arbitration.Sequence
	// sure is unset while at may have been old when it was seen.
	sure bool
}

// observe takes the time of the last record, which is fresh if it was written
// moments ago. A record is never seen before its time, so the latest estimate is
// the best, until a rebase.
func (c *clock) observe(h journal.Header, fresh bool) {
	if c.seen.IsZero() || h.Epoch != c.epoch {
		c.at, c.seen, c.epoch, c.sure = h.At, time.Now(), h.Epoch, false
	} else if h.At.After(c.logTime()) {
		c.at, c.seen = h.At, time.Now()
	}
	c.sure = c.sure || fresh
}

func (c *clock) logTime() time.Time { return c.at.Add(time.Since(c.seen)) }

// read returns the time to decide with, and how far the machine's clock is ahead
// if that is not its time.
func (c *clock) read() (now time.Time, offset time.Duration) {
	wall, log := c.wall().Round(0), c.logTime()
	if offset = wall.Sub(log); c.seen.IsZero() || offset.Abs() <= tolerance {
		return wall, 0
	}
	return log, offset
}

// settle reports whether the time is known. Silent says that nobody else is
// deciding, so that the last record may be of any age. If the time is not known
// even then, nothing can tell a long outage from a wrong clock.
func (c *clock) settle(silent bool) bool {
	if c.sure || c.seen.IsZero() {
		return true
	}
	_, offset := c.read()
	if c.sure = offset == 0 || silent && offset > 0 && offset <= shortOutage; c.sure && offset > 0 {
		c.at = c.at.Add(offset)
	}
	return c.sure
}
