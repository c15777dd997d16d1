package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiterclient"
)

func TestThreeReplicasThroughFailures(t *testing.T) {
	t.Parallel()
	etcd := newCluster(t, 3)
	replicas := startProcesses(t, etcd, modelNetwork, "-snapshot-bytes", "200000")
	var rec recorder
	net := &carrier{replicas: replicas, rec: &rec}
	var followers []*follower
	for i, server := range modelServers {
		followers = append(followers, startFollower(t, net, i, server))
	}
	stopLoad := startLoad(t, net)
	carryOn := func() {
		target := rec.count() + 200
		eventually(t, "200 more calls are answered", func() bool { return rec.count() >= target })
	}

	carryOn()
	for i := 0; i < len(replicas) || net.late.Load() == 0; i++ {
		require.Less(t, i, 30, "no call came late")
		p := replicas[i%len(replicas)]
		require.NoError(t, p.cmd.Process.Signal(syscall.SIGSTOP))
		carryOn()
		require.NoError(t, p.cmd.Process.Signal(syscall.SIGCONT))
	}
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
	for _, server := range modelServers {
		for _, cell := range modelCells {
			eventually(t, "it lists", func() bool { return rec.do(last, operation{verb: "list", claim: claim{server, cell, 0}}) })
		}
		for _, id := range ids(last.list(t, server).Grants) {
			standing = append(standing, server+"/"+id)
		}
	}

	end := last.put(t, "data", "end", `{"priority": 9, "cells": ["x"]}`)
	standing = append(standing, "data/end")

	result, stuck := rec.check()
	assert.Equal(t, porcupine.Ok, result, stuck)
	var first []string
	for _, f := range followers {
		events := f.upTo(t, end.EventID)
		requireInOrder(t, events)
		requireAnswersIn(t, events, f.server, rec.answers)
		changes, granted := replay(t, events)
		assert.ElementsMatch(t, standing, granted)
		if first == nil {
			first = changes
		}
		require.Equal(t, first, changes, "each server is told of every grant that starts or ends")
		assert.Equal(t, int32(1), f.lists.Load())
	}
	assert.Greater(t, net.streams.Load(), int32(20))
	for _, kind := range []string{"GRANTED", "SERVED", "REVOKED", "RELEASED", "EXPIRED"} {
		assert.Contains(t, strings.Join(first, " "), kind)
	}
	t.Logf("%d calls, %d in doubt and %d late; %d grants started or ended; %d decisions", len(rec.history), rec.doubts, net.late.Load(), len(first), sequence(end))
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
			eventually(t, "it is answered", func() bool { return rec.do(n.endpoint, operation{verb: "put", claim: claim{server, "a", number}}) })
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

func TestTheCheckFailsForALateCallThatHasAnEffect(t *testing.T) {
	t.Parallel()
	for answer, want := range map[outcome]porcupine.CheckResult{{"STALE", 0}: porcupine.Ok, {"RELEASED GRANT_RELEASED", 5}: porcupine.Illegal} {
		c := claim{"ptt", "a", 1}
		rec := recorder{history: []porcupine.Operation{
			{Call: 1, Return: 2, Input: operation{"put", c, "1"}, Output: outcome{"GRANTED FITS", 2}},
			{Call: 3, Return: 9, Input: operation{"release", c, "2.1"}, Output: answer},
			{Call: 4, Return: 5, Input: operation{"release", c, "2.1"}, Output: outcome{"RELEASED GRANT_RELEASED", 3}},
			{Call: 6, Return: 7, Input: operation{"put", c, "3.1"}, Output: outcome{"GRANTED FITS", 4}},
		}}
		result, stuck := rec.check()
		assert.Equal(t, want, result, stuck)
	}
}

// startLoad has 9 plain callers and 3 clients in the model's cells, and a caller with short leases in two others.
func startLoad(t *testing.T, net *carrier) (stop func()) {
	replicas, rec := net.replicas, net.rec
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
			rec.do(e, operation{verb: verbs[random.IntN(len(verbs))], claim: claim{modelServers[random.IntN(3)], modelCells[i/3], random.IntN(6)}})
		})
	}
	for i, server := range modelServers {
		client := net.open(t, i, arbiterclient.Config{Token: server})
		repeat(20+i, 15*time.Millisecond, func(random *rand.Rand, _ endpoint) {
			c := claim{server, modelCells[i], random.IntN(6)}
			id, as := arbitration.RequestID(c.id()), func(verb string) context.Context {
				return context.WithValue(t.Context(), operationKey{}, operation{verb: verb, claim: c})
			}
			_, err := client.Request(as("put"), id, arbiterclient.Request{}) // the carrier has the body
			if err = cmp.Or(err, client.Release(as("release"), id)); t.Context().Err() == nil {
				assert.NoError(t, err)
			}
		})
	}
	repeat(10, 40*time.Millisecond, func(random *rand.Rand, e endpoint) {
		body := fmt.Sprintf(`{"priority": %d, "cells": %s, "capacity": %d, "lease": "80ms", "preempt": true, "queue": %t}`,
			8+random.IntN(3), []string{`["x"]`, `["y"]`, `["x", "y"]`}[random.IntN(3)], 1+random.IntN(2), random.IntN(4) == 0)
		_, _ = e.try("data", fmt.Sprint("PUT /v1/requests/short", random.Uint64()), body)
	})
	stop = func() { cancel(); callers.Wait(); net.underWay.Wait() }
	t.Cleanup(stop)
	return stop
}

// follower is one server's stream, as the client gives it.
type follower struct {
	server string
	lists  atomic.Int32

	mu     sync.Mutex
	events []reply
}

func asReply(e arbiterclient.Event) reply {
	data, err := json.Marshal(e)
	r := reply{Body: string(data)}
	must(cmp.Or(err, json.Unmarshal(data, &r)))
	return r
}

func startFollower(t *testing.T, net *carrier, at int, server string) *follower {
	f := &follower{server: server}
	net.open(t, at, arbiterclient.Config{
		Token:  server,
		OnList: func(*arbiterclient.Client, arbiterclient.List) { f.lists.Add(1) },
		OnEvent: func(_ *arbiterclient.Client, e arbiterclient.Event) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.events = append(f.events, asReply(e))
		},
	})
	return f
}

func (f *follower) upTo(t *testing.T, id string) (events []reply) {
	eventually(t, "the stream of "+f.server+" is at "+id, func() bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		events = slices.Clone(f.events)
		return len(events) > 0 && events[len(events)-1].EventID == id
	})
	return events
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
			var answer arbiterclient.Event
			require.NoError(t, json.Unmarshal([]byte(r.Body), &answer))
			require.Equal(t, asReply(answer).Body, bodies[r.EventID])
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
