package main

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

func TestThreeReplicasThroughFailures(t *testing.T) {
	t.Parallel()
	etcd := newCluster(t, 3)
	replicas := startProcesses(t, etcd, modelNetwork, "-snapshot-bytes", "200000")
	var rec recorder
	var followers []*follower
	for i, server := range modelServers {
		followers = append(followers, startFollower(t, replicas, i, server))
	}
	stopLoad := startLoad(t, replicas, &rec)
	carryOn := func() {
		target := rec.count() + 200
		eventually(t, "200 more calls are answered", func() bool { return rec.count() >= target })
	}

	carryOn()
	for _, p := range replicas {
		p.kill()
		carryOn()
		p.start(t)
	}
	leader := etcd.leader(t)
	leader.stop()
	carryOn()
	leader.start(t)
	carryOn()
	replicas[0].route.setCut(true)
	replicas[0].endpoint().awaitHealth(t, http.StatusServiceUnavailable)
	carryOn()
	replicas[0].route.setCut(false)
	replicas[0].endpoint().awaitHealth(t, http.StatusOK)
	carryOn()
	stopLoad()

	// What stands at the end is read from a replica that has only etcd to go by.
	for _, p := range replicas {
		p.kill()
	}
	replicas[1].start(t)
	last := replicas[1].endpoint()
	eventually(t, "the short leases are over", func() bool {
		list := last.list(t, "data")
		return !slices.ContainsFunc(ids(append(list.Grants, list.Waits...)), func(id string) bool { return strings.HasPrefix(id, "short") })
	})
	var standing []string
	var end reply
	for _, server := range modelServers {
		for _, cell := range modelCells {
			eventually(t, "it lists", func() bool { return rec.do(last, operation{"list", claim{server, cell, 0}}) })
		}
		end = last.list(t, server)
		for _, id := range ids(end.Grants) {
			standing = append(standing, server+"/"+id)
		}
	}

	result, stuck := rec.check()
	assert.Equal(t, porcupine.Ok, result, stuck)
	var first []string
	for _, f := range followers {
		events := f.upTo(t, end.LastEventID)
		requireInOrder(t, events)
		requireAnswersIn(t, events, f.server, rec.answers)
		changes, granted := replay(t, events)
		assert.ElementsMatch(t, standing, granted)
		if first == nil {
			first = changes
		}
		require.Equal(t, first, changes, "each server is told of every grant that starts or ends")
		assert.Greater(t, f.connections.Load(), int32(2))
	}
	for _, kind := range []string{"GRANTED", "SERVED", "REVOKED", "RELEASED", "EXPIRED"} {
		assert.Contains(t, strings.Join(first, " "), kind)
	}
	t.Logf("%d calls, %d of them in doubt; %d grants started or ended; %s decisions", len(rec.history), rec.doubts, len(first), end.LastEventID)
}

// Two replicas decide on the last unit of a cell at once.
func TestTheCheckFailsWithoutTheTransactionsCondition(t *testing.T) {
	t.Parallel()
	for unconditional, want := range map[bool]porcupine.CheckResult{false: porcupine.Ok, true: porcupine.Illegal} {
		store := newStore(t)
		kv := &meddler{KV: store, unconditional: unconditional}
		a, b := setUp{store: store}.start(t, flags(t, modelNetwork)), setUp{store: store, kv: kv}.start(t, flags(t, modelNetwork))
		var rec recorder
		put := func(n *node, server string, number int) {
			eventually(t, "it is answered", func() bool { return rec.do(n.endpoint, operation{"put", claim{server, "a", number}}) })
		}
		put(a, "ptt", 1)
		put(a, "ptt", 3)
		kv.once(`"server":"data"`, func(c commit) (*clientv3.TxnResponse, error) {
			put(a, "video", 5)
			return c()
		})
		put(b, "data", 5)
		result, stuck := rec.check()
		assert.Equal(t, want, result, stuck)
	}
}

// startLoad has 9 callers in the model's cells, and one with short leases in two others.
func startLoad(t *testing.T, replicas []*process, rec *recorder) (stop func()) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	var callers sync.WaitGroup
	repeat := func(seed int, pause time.Duration, call func(*rand.Rand, endpoint)) {
		callers.Go(func() {
			for random := rand.New(rand.NewPCG(uint64(seed), 1)); ctx.Err() == nil; time.Sleep(pause) {
				if e := replicas[seed%len(replicas)].endpoint(); e.url != "" {
					call(random, e)
				}
			}
		})
	}
	verbs := []string{"put", "put", "put", "release", "release", "release", "renew", "list"}
	for i := range 9 {
		repeat(i, 15*time.Millisecond, func(random *rand.Rand, e endpoint) {
			rec.do(e, operation{verbs[random.IntN(len(verbs))], claim{modelServers[random.IntN(3)], modelCells[i/3], random.IntN(6)}})
		})
	}
	repeat(10, 40*time.Millisecond, func(random *rand.Rand, e endpoint) {
		body := fmt.Sprintf(`{"priority": %d, "cells": %s, "capacity": %d, "lease": "80ms", "preempt": true, "queue": %t}`,
			8+random.IntN(3), []string{`["x"]`, `["y"]`, `["x", "y"]`}[random.IntN(3)], 1+random.IntN(2), random.IntN(4) == 0)
		_, _ = e.try("data", fmt.Sprint("PUT /v1/requests/short", random.Uint64()), body)
	})
	stop = func() { cancel(); callers.Wait() }
	t.Cleanup(stop)
	return stop
}

// follower is one server's stream, which moves to the next replica whenever it ends.
type follower struct {
	server      string
	connections atomic.Int32

	mu     sync.Mutex
	last   string
	events []reply
}

func startFollower(t *testing.T, replicas []*process, at int, server string) *follower {
	f := &follower{server: server, last: "0"}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		for ; t.Context().Err() == nil; at++ {
			if e := replicas[at%len(replicas)].endpoint(); e.url != "" {
				f.read(t.Context(), e)
			}
			time.Sleep(20 * time.Millisecond)
		}
	})
	return f
}

// read also leaves after 100 events, wherever in a decision that is.
func (f *follower) read(ctx context.Context, e endpoint) {
	resp, err := e.open(ctx, f.server, "GET /v1/events", "", "Last-Event-ID", f.last)
	if err != nil {
		return
	}
	stream := newEvents(resp)
	defer func() { _ = stream.Close() }()
	if resp.StatusCode != http.StatusOK {
		return
	}
	f.connections.Add(1)
	for range 100 {
		r, err := stream.next()
		if err != nil {
			return
		}
		f.mu.Lock()
		if f.last = stream.last; r.Name != "" {
			f.events = append(f.events, r)
		}
		f.mu.Unlock()
	}
}

func (f *follower) upTo(t *testing.T, id string) (events []reply) {
	eventually(t, "the stream of "+f.server+" is at "+id, func() bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		events = slices.Clone(f.events)
		return sequence(reply{EventID: f.last}) > sequence(reply{EventID: id})
	})
	return slices.DeleteFunc(events, func(r reply) bool { return r.Name == "rebase" })
}

func requireInOrder(t *testing.T, events []reply) {
	var before []int
	for _, e := range events {
		_, text, _ := strings.Cut(e.EventID, ".")
		index, err := strconv.Atoi(text)
		require.NoError(t, err)
		at := []int{sequence(e), index}
		require.Positive(t, slices.Compare(at, before), "%v follows %v", at, before)
		before = at
	}
}

func requireAnswersIn(t *testing.T, events []reply, server string, answers []reply) {
	bodies := map[string]string{}
	for _, e := range events {
		bodies[e.EventID] = e.Body
	}
	for _, r := range answers {
		if r.Request.Server == server {
			require.Equal(t, strings.TrimSpace(r.Body), bodies[r.EventID])
			delete(bodies, r.EventID) // no two calls share a decision
		}
	}
}

// replay returns the grants' starts and ends, and those that stand after them. No cell
// may be over its capacity at any point.
func replay(t *testing.T, events []reply) (changes, standing []string) {
	used, granted := map[string]int{}, map[string]bool{}
	for _, e := range events {
		key, sign := e.Request.Server+"/"+e.Request.ID, 1
		switch e.Reason {
		case "FITS", "SERVED", "PREEMPTS":
			require.False(t, granted[key], e.Body)
			granted[key] = true
		case "OUTRANKED", "GRANT_RELEASED", "LEASE_ENDED":
			require.True(t, granted[key], e.Body)
			delete(granted, key)
			sign = -1
		default:
			continue
		}
		for _, cell := range e.Request.Cells {
			used[cell] += sign * e.Request.Capacity
			require.LessOrEqual(t, used[cell], modelCapacity, e.Body)
		}
		changes = append(changes, e.EventID+" "+e.String())
	}
	return changes, slices.Collect(maps.Keys(granted))
}
