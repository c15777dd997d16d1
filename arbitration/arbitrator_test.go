package arbitration_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	arb "github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

var start = time.Date(2026, time.March, 1, 12, 0, 0, 0, time.UTC)

func ptr[T any](v T) *T { return &v }

func seconds(n int) arb.Duration { return arb.Duration(time.Duration(n) * time.Second) }

func at(n int) time.Time { return start.Add(time.Duration(seconds(n))) }

func town() arb.Config {
	return arb.Config{
		Threshold: 7, MaxLease: seconds(100), MaxWait: seconds(60), QueueDepth: ptr(2),
		Cells: map[arb.CellID]arb.Capacity{"n": 10, "c": 10, "s": 10},
		Servers: map[arb.ServerID]arb.Server{
			"ptt": {}, "video": {Cells: []arb.CellID{"n", "c", "n"}}, "data": {Cells: []arb.CellID{"s"}, MaxPriority: ptr[arb.Priority](9)},
		},
	}
}

func compile(t require.TestingT, cfg arb.Config) *arb.Policy {
	p, err := arb.Compile(cfg)
	require.NoError(t, err)
	return p
}

func fresh(t require.TestingT, cfg arb.Config) *arb.Arbitrator {
	a, err := arb.New(compile(t, cfg))
	require.NoError(t, err)
	return a
}

// request reads "server/id" and cells such as "n c".
func request(key string, priority arb.Priority, capacity arb.Capacity, cells string) arb.Request {
	server, id, _ := strings.Cut(key, "/")
	r := arb.Request{Server: arb.ServerID(server), ID: arb.RequestID(id), Priority: priority, Capacity: capacity}
	for _, c := range strings.Fields(cells) {
		r.Cells = append(r.Cells, arb.CellID(c))
	}
	return r
}

func queueing(r arb.Request) arb.Request   { r.Queue = true; return r }
func preempting(r arb.Request) arb.Request { r.Preempt = true; return r }

func step(t require.TestingT, a *arb.Arbitrator, now time.Time, in arb.Input) arb.Decision {
	d, err := a.Decide(now, in)
	require.NoError(t, err)
	require.NoError(t, a.Commit(d))
	return d
}

func happened(d arb.Decision) (all []string) {
	for _, e := range d.Events {
		why, _ := e.Reason.MarshalText()
		all = append(all, strings.TrimSpace(fmt.Sprintf("%s %s %s %s", e.Kind, e.Request.Key(), why, e.Cell)))
	}
	return all
}

func snapshot(t require.TestingT, a *arb.Arbitrator) string {
	data, err := a.MarshalJSON()
	require.NoError(t, err)
	return string(data)
}

func TestEachEventHasItsReason(t *testing.T) {
	a := fresh(t, town())
	for i, c := range []struct {
		now  int
		in   arb.Input
		want string
	}{
		{0, request("nobody/a", 7, 1, "x"), "NOT_NEEDED nobody/a BELOW_THRESHOLD"},
		{0, request("nobody/a", 10, 11, "x n"), "REJECTED nobody/a UNKNOWN_SERVER"},
		{0, request("data/a", 10, 11, "x n"), "REJECTED data/a PRIORITY_TOO_HIGH"},
		{0, request("data/a", 9, 11, "x n"), "REJECTED data/a UNKNOWN_CELL x"},
		{0, request("data/a", 9, 11, "s n"), "REJECTED data/a CELL_NOT_SERVED n"},
		{0, request("data/a", 9, 11, "s"), "REJECTED data/a EXCEEDS_CELL s"},
		{0, request("data/a", 9, 10, "s"), "GRANTED data/a FITS"},
		{0, request("data/a", 9, 10, "s s"), "GRANTED data/a REPEATED"},
		{0, request("data/a", 9, 9, "s"), "GRANTED data/a MODIFIED"},
		{0, request("ptt/b", 9, 2, "c s"), "REJECTED ptt/b NO_ROOM s"},
		{1, queueing(preempting(request("ptt/b", 9, 2, "c s"))), "QUEUED ptt/b TOO_FEW_LOWER s"},
		{1, queueing(request("ptt/c", 8, 1, "s")), "QUEUED ptt/c NO_ROOM s"},
		{1, queueing(request("ptt/c", 8, 1, "s")), "QUEUED ptt/c REPEATED"},
		{1, queueing(request("ptt/d", 8, 1, "s")), "REJECTED ptt/d QUEUE_FULL s"},
		{2, queueing(request("ptt/d", 9, 9, "s")), "REJECTED ptt/c DISPLACED; QUEUED ptt/d NO_ROOM s"},
		{2, preempting(request("ptt/e", 9, 9, "c")), "REJECTED ptt/e TOO_FEW_LOWER c"},
		{3, preempting(request("ptt/e", 10, 2, "s")), "REVOKED data/a OUTRANKED; GRANTED ptt/e PREEMPTS; GRANTED ptt/b SERVED"},
		{50, arb.Renew{Server: "ptt", ID: "b"}, "RENEWED ptt/b LEASE_RENEWED"},
		{103, arb.Tick{}, "EXPIRED ptt/d WAIT_ENDED; EXPIRED ptt/e LEASE_ENDED"},
		{104, queueing(request("ptt/f", 9, 9, "s")), "QUEUED ptt/f NO_ROOM s"},
		{104, arb.Release{Server: "ptt", ID: "f"}, "RELEASED ptt/f WAIT_CANCELLED"},
		{104, arb.Release{Server: "ptt", ID: "b"}, "RELEASED ptt/b GRANT_RELEASED"},
	} {
		assert.Equal(t, c.want, strings.Join(happened(step(t, a, at(c.now), c.in)), "; "), "step %d", i)
	}
}

func TestEventsCarryWhatServersAndClientsNeed(t *testing.T) {
	a := fresh(t, town())
	drone := request("video/drone", 9, 0, "n c n")
	drone.Service = arb.MCVideo
	booked := arb.Request{Server: "video", ID: "drone", Priority: 9, Cells: []arb.CellID{"c", "n"}, Capacity: 1, Service: arb.MCVideo, Lease: seconds(100)}
	assert.Equal(t, []arb.Event{{
		Kind: arb.Granted, Request: booked, Reason: arb.Fits, Deadline: at(100), Area: booked.Cells, Informed: []arb.ServerID{"ptt"},
	}}, step(t, a, start.In(time.FixedZone("", 3600)), drone).Events)
	assert.Equal(t, []arb.CellID{"n", "c", "n"}, drone.Cells)
	assert.Equal(t, []arb.Standing{{Request: booked, Deadline: at(100)}}, a.Grants())

	assert.Equal(t, arb.Event{
		Kind: arb.Revoked, Request: booked, Reason: arb.Outranked, Winner: arb.Key{Server: "ptt", ID: "sos"},
		Area: booked.Cells, Informed: []arb.ServerID{"ptt"},
	}, step(t, a, at(1), preempting(request("ptt/sos", 15, 10, "c"))).Events[0])

	moved := step(t, a, at(2), request("ptt/sos", 15, 10, "s")).Events[0]
	assert.Equal(t, []arb.CellID{"c", "s"}, moved.Area)
	assert.Equal(t, []arb.ServerID{"data", "video"}, moved.Informed)
}

func TestNothingIsSharedWithTheCaller(t *testing.T) {
	cfg := town()
	a := fresh(t, cfg)
	cfg.Cells["n"], *cfg.QueueDepth = 0, 0
	r := request("ptt/a", 9, 10, "n")
	d := step(t, a, start, r)
	before := snapshot(t, a)
	r.Cells[0], d.Events[0].Request.Cells[0], a.Grants()[0].Request.Cells[0] = "x", "x", "x"
	assert.Equal(t, before, snapshot(t, a))
	assert.Equal(t, arb.Queued, step(t, a, start, queueing(request("ptt/b", 9, 1, "n"))).Events[0].Kind)
}

func TestBadInputIsNoStep(t *testing.T) {
	a := fresh(t, town())
	step(t, a, start, request("ptt/a", 9, 10, "n"))
	step(t, a, start, queueing(request("ptt/waiter", 9, 10, "n")))
	before, long := snapshot(t, a), strings.Repeat("x", 257)
	refused := func(now time.Time, in arb.Input, sentinel error, want string) {
		d, err := a.Decide(now, in)
		testkit.Refused(t, err, sentinel, want)
		require.Error(t, a.Commit(d))
	}
	refused(start, request("/a", 9, 1, "n"), arb.ErrInvalid, "server: is required")
	refused(start, request("ptt/", 9, 1, "n"), arb.ErrInvalid, "id: is required")
	refused(start, request("ptt/\xff", 9, 1, "n"), arb.ErrInvalid, `id: "\xff" is not UTF-8`)
	refused(start, request("ptt/b", 1, 1, ""), arb.ErrInvalid, "cells: the area is empty")
	refused(start, request("ptt/b", 9, 1, "n \x00"), arb.ErrInvalid, "cells[1]")
	refused(start, arb.Request{Server: "ptt", ID: "b", Cells: []arb.CellID{"n"}, Lease: -1}, arb.ErrInvalid, "lease")
	refused(start, arb.Request{Server: "ptt", ID: "b", Cells: []arb.CellID{"n"}, Service: arb.Service(long)}, arb.ErrLimit, "service")
	refused(start, request("ptt/"+long, 9, 1, "n"), arb.ErrLimit, "id: 257 bytes")
	refused(start, arb.Release{}, arb.ErrInvalid, "server")
	refused(start, arb.Renew{Server: "ptt"}, arb.ErrInvalid, "id")
	refused(start, arb.Release{Server: "video", ID: "a"}, arb.ErrUnknown, `"video/a"`)
	refused(start, arb.Renew{Server: "ptt", ID: "waiter"}, arb.ErrUnknown, `"ptt/waiter"`)
	refused(at(100), arb.Renew{Server: "ptt", ID: "a"}, arb.ErrUnknown, `"ptt/a"`)
	refused(start, nil, arb.ErrInvalid, "input")
	refused(start, (*arb.Tick)(nil), arb.ErrInvalid, "input")
	refused(start, request("ptt/\xff"+long[2:], 9, 1, "n"), arb.ErrInvalid, "is not UTF-8")
	first, past := time.Time{}, time.Date(9001, time.January, 1, 0, 0, 0, 0, time.UTC)
	refused(first.Add(-1), arb.Tick{}, arb.ErrInvalid, "now: the year 0")
	refused(past, arb.Tick{}, arb.ErrInvalid, "now: the year 9001")
	for _, now := range []time.Time{first, past.Add(-1)} {
		step(t, fresh(t, town()), now, arb.Tick{})
	}
	assert.Equal(t, before, snapshot(t, a))
}

func TestMisuseIsAnErrorAndNoPanic(t *testing.T) {
	for _, p := range []*arb.Policy{nil, {}} {
		_, err := arb.New(p)
		testkit.Refused(t, err, arb.ErrInvalid, "policy")
	}
	for _, a := range []*arb.Arbitrator{nil, {}} {
		_, err := a.Decide(start, arb.Tick{})
		testkit.Refused(t, err, arb.ErrInvalid, "arbitrator")
		testkit.Refused(t, a.Commit(arb.Decision{}), arb.ErrInvalid, "arbitrator")
		_, err = a.MarshalJSON()
		testkit.Refused(t, err, arb.ErrInvalid, "arbitrator")
		testkit.Refused(t, a.UnmarshalJSON(nil), arb.ErrInvalid, "arbitrator")
		_, due := a.NextDeadline()
		assert.False(t, due)
		assert.Empty(t, append(a.Grants(), a.Queue()...))
		assert.Zero(t, a.Sequence())
	}
}

func numberedCells(n int) []arb.CellID {
	cells := make([]arb.CellID, n)
	for i := range cells {
		cells[i] = arb.CellID(fmt.Sprintf("cell-%07d", i))
	}
	return cells
}

func network(cells []arb.CellID) arb.Config {
	cfg := arb.Config{Cells: make(map[arb.CellID]arb.Capacity, len(cells)), Servers: map[arb.ServerID]arb.Server{"ptt": {}, "video": {}}}
	for _, c := range cells {
		cfg.Cells[c] = 10
	}
	return cfg
}

func TestLimits(t *testing.T) {
	cells := numberedCells(1_000_001)
	_, err := arb.Compile(network(cells))
	testkit.Refused(t, err, arb.ErrLimit, "cells: 1000001 cells")

	a := fresh(t, network(cells[:100_001]))
	r := arb.Request{Server: "ptt", ID: "a", Priority: 1, Cells: cells}
	_, err = a.Decide(start, r)
	testkit.Refused(t, err, arb.ErrLimit, "cells: more than 100000")
	r.Cells = slices.Concat(cells[:100_000], cells[:1])
	assert.Len(t, step(t, a, start, r).Events[0].Area, 100_000, "a repeated cell counts once")
}

// With -race this shows that deciding writes nothing.
func TestDecideInManyGoroutines(t *testing.T) {
	a, _ := history(t)
	in := preempting(request("ptt/top", 200, 10, "n c s"))
	want, err := a.Decide(at(70), in)
	require.NoError(t, err)
	var wg sync.WaitGroup
	for range 16 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			got, _ := a.Decide(at(70), in)
			assert.Equal(t, want, got)
		}()
	}
	wg.Wait()
}

// BenchmarkRequest decides and commits a request over 10 neighbouring cells,
// anywhere in the network, and its release. There is a standing grant for every
// two cells, and 100 waiters in cells of their own.
func BenchmarkRequest(b *testing.B) {
	for _, n := range []int{1000, 100_000} {
		cells := numberedCells(n)
		cfg := network(cells)
		cfg.MaxLease, cfg.MaxWait = seconds(3600), seconds(3600)
		a := fresh(b, cfg)
		for i := 0; i < n; i += 2 {
			step(b, a, start, arb.Request{Server: "video", ID: arb.RequestID(cells[i]), Priority: 5, Cells: cells[i : i+2], Capacity: 4})
		}
		for i := range 100 {
			step(b, a, start, arb.Request{Server: "ptt", ID: arb.RequestID(cells[i]), Priority: 5, Cells: cells[i : i+1], Capacity: 8, Queue: true})
		}
		require.Len(b, a.Queue(), 100)
		random := rand.New(rand.NewPCG(1, 2))
		b.Run(fmt.Sprint("cells=", n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				from := 100 + random.IntN(n-110)
				for _, in := range []arb.Input{
					arb.Request{Server: "ptt", ID: "call", Priority: 9, Cells: cells[from : from+10], Capacity: 2},
					arb.Release{Server: "ptt", ID: "call"}, // an error unless it was granted
				} {
					d, err := a.Decide(start, in)
					if err != nil || a.Commit(d) != nil {
						b.Fatal(d, err)
					}
				}
			}
		})
	}
}
