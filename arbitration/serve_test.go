package arbitration_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	arb "github.com/pccprio/pccprio/arbitration"
)

func TestAWaiterIsServedInTheStepThatQueuesIt(t *testing.T) {
	a := fresh(t, town())
	step(t, a, start, request("ptt/low", 8, 10, "n c"))
	step(t, a, start, queueing(request("ptt/moves", 12, 10, "n")))
	step(t, a, start, preempting(queueing(request("ptt/behind", 9, 1, "n"))))
	assert.Equal(t, []string{
		"QUEUED ptt/moves NO_ROOM c", "REVOKED ptt/low OUTRANKED", "GRANTED ptt/behind PREEMPTS", "GRANTED ptt/moves SERVED",
	}, happened(step(t, a, start, queueing(request("ptt/moves", 12, 10, "c")))))
}

func TestAModificationRevokesOnlyForWhatItAdds(t *testing.T) {
	a := fresh(t, town())
	step(t, a, start, request("ptt/grows", 9, 2, "n"))
	step(t, a, start, request("ptt/large", 8, 7, "n"))
	step(t, a, start, request("ptt/small", 8, 1, "n"))
	step(t, a, start, queueing(request("ptt/ahead", 12, 4, "n")))
	assert.Equal(t, []string{"REVOKED ptt/small OUTRANKED", "GRANTED ptt/grows PREEMPTS"},
		happened(step(t, a, start, preempting(request("ptt/grows", 9, 3, "n")))))
}

func TestCellsWhereNobodyWaitsAreNotServed(t *testing.T) {
	cells := numberedCells(1000)
	a := fresh(t, network(cells))
	step(t, a, start, ask(9, 1, cells))
	assert.Less(t, testing.AllocsPerRun(1, func() {
		_, err := a.Decide(start, arb.Release{Server: "video", ID: "new"})
		require.NoError(t, err)
	}), 100.0, "a walk takes an allocation a cell")
}

// Events are large, so a step that knows how many will come makes room once.
func TestAStepMakesRoomForItsEvents(t *testing.T) {
	const n = 100
	cells := numberedCells(1)
	for name, c := range map[string]struct {
		*crowd
		room int
	}{
		"leases end":     {newCrowd(cells, n).add(n, ask(9, 1, cells), brief).after(10, n), n},
		"all are let in": {newCrowd(cells, n).add(1, ask(9, n, cells)).add(n, queueing(ask(9, 1, cells))).step(1+n, releaseFirst), 1 + n},
		"doubling":       {newCrowd(cells, n).add(n, ask(9, 1, cells)).step(1+n, preempting(ask(10, n, cells))), 128},
	} {
		a := fresh(t, c.cfg)
		for _, r := range c.before {
			step(t, a, start, r)
		}
		events := step(t, a, c.now, c.input).Events
		assert.Len(t, events, c.events, name)
		assert.Equal(t, c.room, cap(events), name)
	}
}
