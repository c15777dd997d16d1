package arbitration_test

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

// TestModelFirstWaiterDoesNotStarve keeps up a stream of rivals that do not
// outrank the first waiter. With no renewals it is granted within one lease of
// the last revocation. Those end, as each puts a higher grant in place of a lower.
func TestModelFirstWaiterDoesNotStarve(t *testing.T) {
	const leaseSeconds = 8
	rapid.Check(t, func(t *rapid.T) {
		source := modelNewSource(t)
		cfg := source.config()
		cfg.MaxLease, cfg.MaxWait, cfg.QueueDepth = leaseSeconds*modelSecond, 0, nil
		a := modelArbitrator(t, cfg)
		for i := 0; i < modelSteps && len(a.Queue()) < 2; i++ {
			modelArrive(t, a, modelStart, source.request())
		}
		if len(a.Queue()) == 0 {
			t.Skip("nobody waits")
		}
		first := a.Queue()[0].Request
		isGrant := func(e arbitration.Event) bool {
			return e.Kind == arbitration.Granted && e.Request.Key() == first.Key()
		}
		isRevocation := func(e arbitration.Event) bool { return e.Kind == arbitration.Revoked }
		for half, last := 0, 0; half <= last+2*leaseSeconds; half++ {
			require.Less(t, half, 500, "revocations go on")
			rival := source.request()
			rival.Priority = min(rival.Priority, first.Priority)
			now := modelStart.Add(time.Duration(half) * time.Second / 2)
			events := modelArrive(t, a, now, rival)
			if slices.ContainsFunc(events, isGrant) {
				return
			}
			if slices.ContainsFunc(events, isRevocation) {
				last = half
			}
			require.Equal(t, first, a.Queue()[0].Request, "the first waiter lost its place")
		}
		t.Fatalf("%v still waits after a whole lease", first.Key())
	})
}

// modelArrive commits r under a new ID, so that it modifies nothing.
func modelArrive(t *rapid.T, a *arbitration.Arbitrator, now time.Time, r arbitration.Request) []arbitration.Event {
	r.ID = arbitration.RequestID(strconv.FormatUint(uint64(a.Sequence()), 10))
	decision, err := a.Decide(now, r)
	require.NoError(t, err)
	require.NoError(t, a.Commit(decision))
	return decision.Events
}
