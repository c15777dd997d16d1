package arbitration_test

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	arb "github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func deadlinesOf(a *arb.Arbitrator) (all []time.Time) {
	for _, s := range append(a.Grants(), a.Queue()...) {
		all = append(all, s.Deadline)
	}
	return all
}

func TestRebaseKeepsTheTimeLeft(t *testing.T) {
	first, last := time.Time{}, time.Date(9000, time.December, 31, 0, 0, 0, 0, time.UTC)
	for _, c := range [][2]time.Time{{start, at(-1)}, {start, at(1000)}, {last, first}, {first, last}} {
		wrong, right := c[0], c[1]
		cfg := town()
		cfg.MaxLease = 0
		a, longest := fresh(t, cfg), request("ptt/longest", 9, 1, "c")
		longest.Lease = math.MaxInt64
		step(t, a, wrong, request("ptt/endless", 9, 10, "n"))
		step(t, a, wrong, longest)
		step(t, a, wrong, queueing(request("ptt/waiter", 9, 1, "n")))
		step(t, a, wrong.Add(10*time.Second), arb.Tick{})

		d := step(t, a, right, arb.Rebase{})
		assert.Equal(t, right, d.At)
		assert.True(t, d.Rebased)
		assert.Empty(t, d.Events)
		assert.Equal(t, []time.Time{{}, right.Add(math.MaxInt64 - 10*time.Second), right.Add(50 * time.Second)}, deadlinesOf(a))
		assert.Empty(t, step(t, a, right.Add(50*time.Second-1), arb.Tick{}).Events)
		assert.Equal(t, []string{"EXPIRED ptt/waiter WAIT_ENDED"}, happened(step(t, a, right.Add(50*time.Second), arb.Tick{})))
	}
}

func TestALeaseThatStartsInARebaseIsNotMoved(t *testing.T) {
	old, larger := fresh(t, town()), town()
	step(t, old, at(1000), request("ptt/a", 9, 10, "n"))
	step(t, old, at(1030), queueing(request("ptt/b", 9, 1, "n")))
	larger.Cells["n"] = 11
	a, err := restore(t, compile(t, larger), []byte(snapshot(t, old)))
	require.NoError(t, err)
	assert.Equal(t, []string{"GRANTED ptt/b SERVED"}, happened(step(t, a, start, arb.Rebase{})))
	assert.Equal(t, []time.Time{at(70), at(100)}, deadlinesOf(a))
}

// The log has a grant for 100 s a year ahead, a tick 40 s later, and a rebase to the
// start. It must never be changed or regenerated.
func TestVersion2OpensForGood(t *testing.T) {
	a := fresh(t, town())
	var d arb.Decision
	for line := range bytes.Lines(read(t, "decisions-v2.jsonl")) {
		require.NoError(t, json.Unmarshal(line, &d))
		require.NoError(t, a.Commit(d))
	}
	assert.Equal(t, []time.Time{at(60)}, deadlinesOf(a))

	line, err := json.Marshal(d)
	require.NoError(t, err)
	newer := bytes.Replace(line, []byte(`"version":2`), []byte(`"version":3`), 1)
	testkit.Refused(t, json.Unmarshal(newer, &d), arb.ErrInvalid, "version: 3 is newer")
}

// A standby of an older release depends on this.
func TestOnlyARebaseIsWrittenAsVersion2(t *testing.T) {
	for _, name := range []string{"decisions-v1.jsonl", "decisions-v2.jsonl"} {
		for line := range bytes.Lines(read(t, name)) {
			var d arb.Decision
			require.NoError(t, json.Unmarshal(line, &d))
			again, err := json.Marshal(d)
			require.NoError(t, err)
			assert.Equal(t, string(bytes.TrimSpace(line)), string(again))
			assert.Equal(t, d.Rebased, bytes.Contains(again, []byte(`"version":2`)))
		}
	}
}
