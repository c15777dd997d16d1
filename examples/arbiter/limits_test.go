package main

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

func TestEachServerHasItsOwnRate(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town, "-rate", "2"))
	var r reply
	eventually(t, "the rate is used up", func() bool {
		r = n.call(t, "video", "PUT /v1/requests/a", "")
		return r.Status != http.StatusBadRequest
	})
	requireProblem(t, r, http.StatusTooManyRequests, "RATE", "more than 2 calls a second")
	assert.Equal(t, "1", r.Header.Get("Retry-After"))
	assert.Equal(t, "GRANTED", n.put(t, "ptt", "a", inNorth).Kind)
}

func TestEachServerHasItsOwnStreams(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	var last *events
	for range 8 {
		last = n.follow(t, "video", "")
	}
	requireProblem(t, n.call(t, "video", "GET /v1/events", ""), http.StatusTooManyRequests, "RATE", "more than 8 streams")
	n.follow(t, "ptt", "")
	require.NoError(t, last.Close())
	eventually(t, "the stream has gone", func() bool { return n.metric(t, "arbiter_streams") == 8 })
	n.follow(t, "video", "")
	require.NoError(t, n.stop(), "streams do not hold it up")
}

func sequence(r reply) int {
	text, _, _ := strings.Cut(r.EventID, ".")
	n, _ := strconv.Atoi(text)
	return n
}

// flood keeps calls under way until the test ends.
func flood(t testing.TB, e endpoint, server string, calls int) {
	var all sync.WaitGroup
	t.Cleanup(all.Wait)
	for i := range calls {
		all.Go(func() {
			for n := 0; n < 100_000 && t.Context().Err() == nil; n++ {
				_, _ = e.try(server, fmt.Sprint("PUT /v1/requests/", i), inWest)
			}
		})
	}
}

func TestAFloodIsCutOffAtItsCallsUnderWay(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	n := setUp{store: store, kv: kv}.start(t, flags(t, town))
	held := make(chan struct{})
	kv.set("", func(c commit) (*clientv3.TxnResponse, error) { <-held; return c() })
	flood(t, n.endpoint, "video", 65)
	eventually(t, "a call is one too many", func() bool { return n.metric(t, `arbiter_calls_total{server="video",status="429"}`) > 0 })
	requireProblem(t, n.once(t, "ptt", "PUT /v1/requests/a", ""), http.StatusBadRequest, "INVALID", "empty")
	close(held)
	assert.Equal(t, "GRANTED", n.put(t, "ptt", "a", inNorth).Kind)
}

// The flood's replica gets a decision in ahead of each of the other's attempts, for as
// long as it is let.
func TestAFloodOnOneReplicaDoesNotStarveAnother(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	busy, slow := setUp{store: store}.start(t, flags(t, town)), setUp{store: store, kv: kv}.start(t, flags(t, town))
	flood(t, busy.endpoint, "video", 8)
	kv.set("", func(c commit) (*clientv3.TxnResponse, error) {
		line, err := store.Get(t.Context(), "pccprio/arbiter/default/live/line/", clientv3.WithFirstRev()...)
		if err != nil || len(line.Kvs) == 0 {
			_, _ = busy.try("video", "PUT /v1/requests/ahead", inWest)
		}
		return c()
	})
	for i := range 20 {
		assert.Equal(t, "GRANTED", slow.put(t, "ptt", fmt.Sprint(i), inWest).Kind)
	}
}
