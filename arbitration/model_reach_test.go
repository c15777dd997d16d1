package arbitration_test

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

// TestModelInputsReachEveryRule guards the generator: a comparison proves little
// about a rule that the inputs seldom reach. Its seeds are fixed, and -v shows
// the counts.
func TestModelInputsReachEveryRule(t *testing.T) {
	const runs, atLeast = 200, 15
	tally := modelTally{"hand-back": 0, "not for a waiter": 0, "demand above uint64": 0, "time backwards": 0, "rebase backwards": 0, "invalid": 0, "unknown": 0}
	for reason := arbitration.Fits; reason <= arbitration.WaitEnded; reason++ {
		tally[modelReasonName(reason)] = 0
	}
	run := rapid.Custom(func(t *rapid.T) modelTally {
		counts := modelTally{}
		counts.run(modelNewSource(t))
		return counts
	})
	for seed := range runs {
		for name, n := range run.Example(seed) {
			tally[name] += n
		}
	}
	for _, name := range slices.Sorted(maps.Keys(tally)) {
		t.Logf("%5d in %d steps: %s", tally[name], runs*modelSteps, name)
		assert.GreaterOrEqual(t, tally[name], atLeast, name)
	}
}

// modelTally counts how often each thing happens.
type modelTally map[string]int

func (c modelTally) run(source *modelSource) {
	m := modelNew(source.config())
	for range modelSteps {
		now, before := source.tick(), m.now
		err := m.step(now, source.input(m.modelBooks))
		c.count("invalid", errors.Is(err, arbitration.ErrInvalid))
		c.count("unknown", errors.Is(err, arbitration.ErrUnknown))
		if err != nil {
			continue
		}
		c.count("time backwards", now.Before(m.now))
		c.count("rebase backwards", m.now.Before(before))
		c.count("demand above uint64", !modelLoad("b", m.grants, m.queue).IsUint64())
		for _, event := range m.events {
			c[modelReasonName(event.Reason)]++
			c.count("queued", event.Kind == arbitration.Queued && event.Reason != arbitration.Repeated)
		}
	}
	c["not for a waiter"] += m.leftToWaiters
	c["hand-back"] += m.handedBack
}

func (c modelTally) count(name string, happened bool) {
	if happened {
		c[name]++
	}
}

func modelReasonName(reason arbitration.Reason) string {
	name, err := reason.MarshalText()
	if err != nil {
		return err.Error()
	}
	return string(name)
}
