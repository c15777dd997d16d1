package arbitration_test

import (
	"math"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

const (
	modelSteps   = 50
	modelSecond  = arbitration.Duration(time.Second)
	modelLargest = arbitration.Capacity(math.MaxUint64)
)

var modelStart = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

// modelScale holds the capacities of cells and of requests that go together.
type modelScale struct {
	cells, requests, challengers []arbitration.Capacity
}

var (
	modelSmall = modelScale{
		cells:       []arbitration.Capacity{6, 5, 8, 4},
		requests:    []arbitration.Capacity{1, 3, 2, 4, 0, 1, 2, 5},
		challengers: []arbitration.Capacity{3, 4, 2},
	}
	modelHuge = modelScale{
		cells: []arbitration.Capacity{modelLargest, modelLargest, modelLargest - 1},
		requests: []arbitration.Capacity{
			1, modelLargest / 2, modelLargest / 3, modelLargest/2 + 1,
			0, modelLargest / 4, modelLargest - 1, modelLargest,
		},
		challengers: []arbitration.Capacity{modelLargest / 2, modelLargest/2 + 1},
	}
)

// modelSource draws a network and inputs for it. Its pools are small, so that
// requests meet often.
type modelSource struct {
	t     *rapid.T
	scale modelScale
	now   time.Time
}

func modelNewSource(t *rapid.T) *modelSource {
	return &modelSource{t: t, scale: modelPick(t, "scale", modelSmall, modelHuge, modelSmall), now: modelStart}
}

func modelPick[T any](t *rapid.T, label string, pool ...T) T {
	return rapid.SampledFrom(pool).Draw(t, label)
}

// oneIn is true about once in n draws. It scrambles the number that it draws,
// since rapid prefers small ones.
func (s *modelSource) oneIn(n uint32, label string) bool {
	return rapid.Uint32().Draw(s.t, label)*2654435761>>16%n == n-1
}

func (s *modelSource) config() arbitration.Config {
	ceiling := arbitration.Priority(4)
	cfg := arbitration.Config{
		Threshold: 1,
		Cells:     map[arbitration.CellID]arbitration.Capacity{},
		Servers: map[arbitration.ServerID]arbitration.Server{
			"ptt":   {},
			"video": {Cells: []arbitration.CellID{"b", "a"}},
			"data":  {Cells: []arbitration.CellID{"b", "c"}, MaxPriority: &ceiling},
		},
		DefaultCapacity: modelPick[arbitration.Capacity](s.t, "default capacity", 0, 2),
		MaxLease:        modelPick(s.t, "max lease", 0, 20*modelSecond, 8*modelSecond),
		MaxWait:         modelPick(s.t, "max wait", 0, 10*modelSecond, 3*modelSecond),
	}
	for _, cell := range []arbitration.CellID{"a", "b", "c"} {
		cfg.Cells[cell] = modelPick(s.t, "cell capacity", s.scale.cells...)
	}
	if depth := modelPick(s.t, "queue depth", 2, 1, -1, 3, 0); depth >= 0 {
		cfg.QueueDepth = &depth
	}
	return cfg
}

// tick moves the clock, sometimes backwards, and returns the new time.
func (s *modelSource) tick() time.Time {
	s.now = s.now.Add(modelPick(s.t, "elapsed",
		0, time.Second, 0, time.Second, 0, 0, 2*time.Second, -time.Second, 4*time.Second, 1, -1))
	return s.now
}

// input draws the next input, which often refers to something that stands.
func (s *modelSource) input(books modelBooks) arbitration.Input {
	standing := slices.Concat(books.grants, books.queue)
	if len(books.grants) >= 3 && s.oneIn(4, "challenge") {
		return s.challenger()
	}
	if len(books.queue) > 0 && !books.queue[0].Request.Preempt && s.oneIn(2, "follow a waiter") {
		return s.follower(books.queue[0].Request)
	}
	if len(standing) == 0 || !s.oneIn(4, "follow-up") {
		return s.unrelated()
	}
	if len(books.queue) > 0 && s.oneIn(3, "about a waiter") {
		standing = books.queue
	}
	old := modelPick(s.t, "standing", standing...).Request
	switch modelPick(s.t, "action", "change", "repeat", "release", "change", "renew") {
	case "repeat":
		return old
	case "release":
		return arbitration.Release(old.Key())
	case "renew":
		return arbitration.Renew(old.Key())
	default:
		return s.changed(old)
	}
}

func (s *modelSource) unrelated() arbitration.Input {
	r := s.request()
	switch {
	case s.oneIn(25, "tick"):
		return arbitration.Tick{}
	case s.oneIn(25, "rebase"):
		return arbitration.Rebase{}
	case s.oneIn(40, "stray release"):
		return arbitration.Release(r.Key())
	case s.oneIn(8, "spoil"):
		return s.spoiled(r)
	default:
		return r
	}
}

// request draws a request for cells that its server serves.
func (s *modelSource) request() arbitration.Request {
	r := arbitration.Request{
		Server:   modelPick[arbitration.ServerID](s.t, "server", "ptt", "video", "ptt", "data"),
		ID:       modelPick[arbitration.RequestID](s.t, "id", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"),
		Priority: modelPick[arbitration.Priority](s.t, "priority", 2, 4, 3, 5, 2, 255),
		Capacity: modelPick(s.t, "capacity", s.scale.requests...),
		Service:  modelPick(s.t, "service", "", arbitration.MCPTT),
		Preempt:  s.oneIn(2, "preempt"),
		Queue:    !s.oneIn(4, "queue"),
		Lease:    modelPick(s.t, "lease", 0, 30*modelSecond, 6*modelSecond, 2*modelSecond),
	}
	served := map[arbitration.ServerID][]arbitration.CellID{
		"ptt": {"a", "b", "c"}, "video": {"a", "b"}, "data": {"b", "c"},
	}
	r.Cells = rapid.SliceOfN(rapid.SampledFrom(served[r.Server]), 1, 3).Draw(s.t, "cells")
	return r
}

// challenger draws a wide request. Mostly it pre-empts, and has several victims to
// choose from. Otherwise it waits ahead of others.
func (s *modelSource) challenger() arbitration.Request {
	r := s.request()
	r.Server, r.Cells = "ptt", []arbitration.CellID{"c", "a", "b"}
	r.Priority = max(r.Priority, 5)
	r.Capacity = modelPick(s.t, "large capacity", s.scale.challengers...)
	r.Preempt = !s.oneIn(3, "patient")
	return r
}

// follower draws a small pre-emptor just behind a waiter, in one of its cells.
func (s *modelSource) follower(waiter arbitration.Request) arbitration.Request {
	r := s.request()
	r.Server, r.Priority, r.Preempt, r.Queue, r.Capacity = "ptt", waiter.Priority, true, false, 1
	r.Cells = []arbitration.CellID{modelPick(s.t, "the waiter's cell", waiter.Cells...)}
	return r
}

// changed draws one member of r anew, or all but its key.
func (s *modelSource) changed(r arbitration.Request) arbitration.Request {
	other := s.request()
	switch modelPick(s.t, "member", "capacity", "cells", "priority", "all", "lease", "service", "flags", "spoil") {
	case "capacity":
		r.Capacity = other.Capacity
	case "cells":
		r.Cells = other.Cells
	case "priority":
		r.Priority = other.Priority
	case "lease":
		r.Lease = other.Lease
	case "service":
		r.Service = other.Service
	case "flags":
		r.Preempt, r.Queue = other.Preempt, other.Queue
	case "spoil":
		return s.spoiled(r)
	default:
		other.Server, other.ID = r.Server, r.ID
		return other
	}
	return r
}

// spoiled gives r up to three flaws, so that the order of the checks shows.
func (s *modelSource) spoiled(r arbitration.Request) arbitration.Request {
	flaws := []func(){
		func() { r.Priority = 1 },
		func() { r.Cells = append(slices.Clone(r.Cells), "a", "c") },
		func() { r.Cells = append(slices.Clone(r.Cells), "nowhere") },
		func() { r.Server = "stranger" },
		func() { r.Capacity = modelLargest },
		func() { r.Priority = 0 },
		func() { r.Cells = nil },
		func() { r.ID = "" },
		func() { r.Lease = -modelSecond },
	}
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(flaws)-1), 1, 3).Draw(s.t, "flaws") {
		flaws[i]()
	}
	return r
}
