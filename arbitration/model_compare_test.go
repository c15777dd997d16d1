package arbitration_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

func TestModelAgreesWithTheArbitrator(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := modelNewSource(t)
		cfg := source.config()
		m, a := modelNew(cfg), modelArbitrator(t, cfg)
		for range modelSteps {
			now, input := source.tick(), source.input(m.modelBooks)
			t.Logf("at %v: %T%+v", now.Sub(modelStart), input, input)
			wantErr := m.step(now, input)
			decision, err := a.Decide(now, input)
			require.ErrorIs(t, err, wantErr)
			if err == nil {
				require.NoError(t, a.Commit(decision))
				require.Equal(t, m.now, decision.At)
				require.Equal(t, m.normalize(m.events), m.normalize(decision.Events))
			}
			modelRequireSameState(t, m, a)
		}
	})
}

func modelArbitrator(t *rapid.T, cfg arbitration.Config) *arbitration.Arbitrator {
	policy, err := arbitration.Compile(cfg)
	require.NoError(t, err)
	a, err := arbitration.New(policy)
	require.NoError(t, err)
	return a
}

func modelRequireSameState(t *rapid.T, m *model, a *arbitration.Arbitrator) {
	require.Equal(t, modelNilIfEmpty(m.grants), modelNilIfEmpty(a.Grants()), "grants")
	require.Equal(t, modelNilIfEmpty(m.queue), modelNilIfEmpty(a.Queue()), "queue")
	deadline, ok := a.NextDeadline()
	require.Equal(t, m.nextDeadline(), deadline, "next deadline")
	require.Equal(t, !deadline.IsZero(), ok)
}

// normalize removes the two things that the rules leave open: the order of the
// expiries that begin a step, and which of its obstacles a pre-emptor is told of.
func (m *model) normalize(events []arbitration.Event) []arbitration.Event {
	events = slices.Clone(events)
	n := 0
	for n < len(events) && events[n].Kind == arbitration.Expired {
		n++
	}
	slices.SortFunc(events[:n], func(a, b arbitration.Event) int {
		return strings.Compare(a.Request.Key().String(), b.Request.Key().String())
	})
	for i := range events {
		if slices.Contains(m.obstacles, events[i].Cell) {
			events[i].Cell = m.obstacles[0]
		}
	}
	return modelNilIfEmpty(events)
}

func modelNilIfEmpty[T any](list []T) []T {
	if len(list) == 0 {
		return nil
	}
	return list
}
