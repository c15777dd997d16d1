package arbitration_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

// TestModelInvariants checks the arbitrator's own results, and not against the
// model, so a misreading that both share would still show.
func TestModelInvariants(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := modelNewSource(t)
		cfg := source.config()
		a := modelArbitrator(t, cfg)
		for range modelSteps {
			audit := modelAudit{t: t, modelBooks: modelBooksOf(cfg, a)}
			now, input := source.tick(), source.input(audit.modelBooks)
			t.Logf("at %v: %T%+v", now.Sub(modelStart), input, input)
			decision, err := modelDecidePurely(t, a, now, input)
			if err != nil {
				continue
			}
			modelRequireCellOrderIgnored(t, a, now, input, decision)
			tick, err := a.Decide(now, arbitration.Tick{})
			require.NoError(t, err)
			require.NoError(t, a.Commit(decision))
			if decision.Rebased {
				require.Empty(t, decision.Events)
				tick.Events = nil
			}

			audit.followStep(decision.Events, len(tick.Events), input)
			audit.requireState(modelBooksOf(cfg, a))
			audit.requireNoWaiterFits()
		}
	})
}

func modelBooksOf(cfg arbitration.Config, a *arbitration.Arbitrator) modelBooks {
	return modelBooks{cfg: cfg, grants: a.Grants(), queue: a.Queue()}
}

// modelDecidePurely calls Decide and requires that the snapshot stays the same.
func modelDecidePurely(t *rapid.T, a *arbitration.Arbitrator, now time.Time, input arbitration.Input) (arbitration.Decision, error) {
	snapshot := func() []byte {
		data, err := a.MarshalJSON()
		require.NoError(t, err)
		return data
	}
	before := snapshot()
	decision, err := a.Decide(now, input)
	require.Equal(t, before, snapshot(), "Decide changed the state")
	return decision, err
}

func modelRequireCellOrderIgnored(t *rapid.T, a *arbitration.Arbitrator, now time.Time, input arbitration.Input, want arbitration.Decision) {
	r, ok := input.(arbitration.Request)
	if !ok {
		return
	}
	r.Cells = rapid.Permutation(slices.Concat(r.Cells, r.Cells[:1])).Draw(t, "shuffled cells")
	got, err := a.Decide(now, r)
	require.NoError(t, err)
	require.Equal(t, want, got, "with the cells %v", r.Cells)
}

// modelAudit follows the events of one step, and checks each grant against the
// books as they are at that moment.
type modelAudit struct {
	modelBooks
	t       *rapid.T
	revoked []arbitration.Event // those whose winner is yet to be granted
}

// followStep takes a step's events, of which the first few are due to time alone.
func (a *modelAudit) followStep(events []arbitration.Event, timed int, input arbitration.Input) {
	a.follow(events[:timed])
	if r, ok := input.(arbitration.Request); ok && events[timed].Reason != arbitration.Repeated {
		a.queue = modelWithout(a.queue, r.Key()) // a changed waiter leaves with no event
	}
	a.follow(events[timed:])
}

func (a *modelAudit) follow(events []arbitration.Event) {
	for _, event := range events {
		key := event.Request.Key()
		switch {
		case event.Reason == arbitration.Repeated:
		case event.Kind == arbitration.Granted:
			a.grant(event.Request)
		case event.Kind == arbitration.Queued:
			a.addWaiter(arbitration.Standing{Request: event.Request})
		case event.Kind == arbitration.Revoked:
			a.revoked = append(a.revoked, event)
			a.remove(key)
		case event.Kind == arbitration.Released, event.Kind == arbitration.Expired, event.Reason == arbitration.Displaced:
			a.remove(key)
		}
	}
	require.Empty(a.t, a.revoked, "revoked for a winner that was not granted")
}

func (a *modelAudit) grant(r arbitration.Request) {
	grown, ahead := a.growsIn(r), slices.Clone(a.ahead(r))
	held, _ := modelFind(a.grants, r.Key())
	var victims []arbitration.Standing
	for _, event := range a.revoked {
		victims = append(victims, arbitration.Standing{Request: event.Request})
	}
	// A cell may be left overbooked by waiters only if r has freed all that it adds.
	unpaid := func(freed []arbitration.Standing) []arbitration.CellID {
		return slices.DeleteFunc(slices.Clone(grown), func(cell arbitration.CellID) bool {
			return modelLoad(cell, freed, []arbitration.Standing{held}).Cmp(modelBig(r.Capacity)) >= 0
		})
	}
	a.addGrant(arbitration.Standing{Request: r})
	require.False(a.t, a.overflows(r.Cells, a.grants), "%v puts a cell over capacity", r.Key())
	require.False(a.t, a.overflows(unpaid(victims), a.grants, ahead), "%v takes what a waiter reserves", r.Key())
	notLower := slices.DeleteFunc(slices.Clone(a.grants), func(g arbitration.Standing) bool { return g.Request.Priority < r.Priority })
	require.False(a.t, a.overflows(grown, notLower, ahead), "%v takes what a waiter can count on", r.Key())
	for _, event := range a.revoked {
		victim := event.Request
		require.Equal(a.t, r.Key(), event.Winner)
		require.True(a.t, r.Preempt, "%v may not pre-empt", r.Key())
		require.Less(a.t, victim.Priority, r.Priority)
		spared := []arbitration.Standing{{Request: victim}}
		require.True(a.t, a.overflows(unpaid(modelWithout(victims, victim.Key())), a.grants, ahead, spared), "%v could have been spared", victim.Key())
	}
	a.revoked = nil
}

// requireState requires that the events account for the whole change of state,
// and so that no waiter has lost its place.
func (a *modelAudit) requireState(got modelBooks) {
	require.Equal(a.t, modelRequests(a.grants), modelRequests(got.grants), "grants")
	require.Equal(a.t, modelRequests(a.queue), modelRequests(got.queue), "queue")
}

func (a *modelAudit) requireNoWaiterFits() {
	for i, waiter := range a.queue {
		r := waiter.Request
		safe := slices.DeleteFunc(slices.Clone(a.grants), func(grant arbitration.Standing) bool {
			return r.Preempt && grant.Request.Priority < r.Priority
		})
		require.True(a.t, a.overflows(r.Cells, safe, a.queue[:i+1]), "%v waits but could be granted", r.Key())
	}
}

// overflows reports whether the lists together take more than one of the cells has.
func (a *modelAudit) overflows(cells []arbitration.CellID, lists ...[]arbitration.Standing) bool {
	return slices.ContainsFunc(cells, func(cell arbitration.CellID) bool {
		return modelLoad(cell, lists...).Cmp(modelBig(a.cfg.Cells[cell])) > 0
	})
}

func modelRequests(list []arbitration.Standing) []arbitration.Request {
	var requests []arbitration.Request
	for _, s := range list {
		requests = append(requests, s.Request)
	}
	return requests
}
