package arbitration_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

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
			modelRequireSameStep(t, m, a, now, input)
		}
	})
}

// TestModelAgreesOnLongQueues has steps that serve many waiters, in chains of
// revocations, which the small pools of modelSource seldom give.
func TestModelAgreesOnLongQueues(t *testing.T) {
	chains, revoked := 0, func(e arbitration.Event) bool { return e.Kind == arbitration.Revoked }
	for seed := range uint64(40) {
		source := modelThrong{rand.New(rand.NewPCG(seed, 0))}
		cfg := source.config()
		m, a, now := modelNew(cfg), fresh(t, cfg), modelStart
		for range 150 {
			now = now.Add(source.elapsed())
			modelRequireSameStep(t, m, a, now, source.input(m.modelBooks))
			if n := len(m.events); n > 2 && m.events[n-1].Reason == arbitration.Served && slices.ContainsFunc(m.events, revoked) {
				chains++
			}
		}
	}
	require.Greater(t, chains, 30, "steps in which a revocation is followed by a waiter's turn")
}

func modelRequireSameStep(t require.TestingT, m *model, a *arbitration.Arbitrator, now time.Time, input arbitration.Input) {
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

func modelArbitrator(t *rapid.T, cfg arbitration.Config) *arbitration.Arbitrator {
	policy, err := arbitration.Compile(cfg)
	require.NoError(t, err)
	a, err := arbitration.New(policy)
	require.NoError(t, err)
	return a
}

func modelRequireSameState(t require.TestingT, m *model, a *arbitration.Arbitrator) {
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
