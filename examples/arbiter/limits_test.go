package main

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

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

func TestLargeCallsCountForMore(t *testing.T) {
	t.Parallel()
	var cells []string
	for i := range 1500 {
		cells = append(cells, fmt.Sprintf(`"%d"`, i))
	}
	wide := `{"priority": 9, "cells": [` + strings.Join(cells, ",") + `]}`
	config := `{"cells": {` + strings.Join(cells, ": 9,") + `: 9}, "servers": {"ptt": {}, "video": {}, "data": {}}}`
	store := newStore(t)
	n := setUp{store: store}.start(t, flags(t, config))
	for i := range 6 {
		n.put(t, "ptt", fmt.Sprint(i), wide)
	}
	// A burst is two calls, and each of these counts for three.
	for name, c := range map[string][2]string{
		"body": {"PUT /v1/requests/a", strings.Repeat(" ", 32<<10)}, "answer": {"PUT /v1/requests/0", wide}, "list": {"GET /v1/requests", ""},
	} {
		eventually(t, "the call after a large "+name+" is refused", func() bool {
			n := setUp{store: store}.start(t, flags(t, config, "-rate", "1"))
			defer func() { require.NoError(t, n.stop()) }()
			start := time.Now()
			first, _ := n.try("ptt", c[0], c[1])
			next, _ := n.try("ptt", "PUT /v1/requests/a", "")
			inTime := time.Since(start) < time.Second && first.Code != "UNAVAILABLE"
			require.True(t, next.Code == "RATE" || !inTime, name)
			return inTime
		})
	}
}

// Rejections are of no concern to another server.
func TestNoServerUsesUpAnothersEvents(t *testing.T) {
	t.Parallel()
	u, args := setUp{store: newStore(t)}, flags(t, town, "-snapshot-bytes", "4096")
	n := u.start(t, args)
	before := n.put(t, "ptt", "before", inNorth)
	missed := n.put(t, "ptt", "missed", inNorth)
	var cells []string
	for i := range 20 {
		cells = append(cells, fmt.Sprintf(`"%0200d"`, i))
	}
	first := n.put(t, "video", "a", inNorth)
	for range 20 {
		require.Equal(t, "REJECTED", n.put(t, "video", "a", `{"priority": 9, "cells": [`+strings.Join(cells, ",")+`]}`).Kind)
	}
	assert.Equal(t, []string{"message GRANTED ptt/missed FITS"}, n.follow(t, "ptt", before.EventID).take(t, 1))
	requireProblem(t, n.call(t, "video", "GET /v1/events", "", "Last-Event-ID", first.EventID), http.StatusGone, "TOO_OLD", "")

	outlast(t, n)
	n = u.start(t, args)
	requireProblem(t, n.call(t, "ptt", "GET /v1/events", "", "Last-Event-ID", before.EventID), http.StatusGone, "TOO_OLD", "")
	stream := n.follow(t, "ptt", missed.EventID)
	n.put(t, "ptt", "next", inWest)
	assert.Equal(t, []string{"message GRANTED ptt/next FITS"}, stream.take(t, 1), "a new replica can tell that it has missed nothing")
}

func sequence(r reply) int {
	text, _, _ := strings.Cut(r.EventID, ".")
	n, _ := strconv.Atoi(text)
	return n
}

// flood keeps calls of video under way until the test ends.
func flood(t testing.TB, e endpoint, calls int) {
	var all sync.WaitGroup
	t.Cleanup(all.Wait)
	for i := range calls {
		all.Go(func() {
			for n := 0; n < 100_000 && t.Context().Err() == nil; n++ {
				_, _ = e.try("video", fmt.Sprint("PUT /v1/requests/", i), inWest)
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
	flood(t, n.endpoint, 65)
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
	flood(t, busy.endpoint, 8)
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
