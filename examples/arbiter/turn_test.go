package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const lineKeys = "pccprio/arbiter/default/live/line/"

func TestAReplicaFarFromEtcdGetsItsTurn(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	busy, far := setUp{store: store}.start(t, flags(t, town)), setUp{store: store, kv: kv}.start(t, flags(t, town))
	kv.distance.Store(int64(300 * time.Millisecond))
	before := kv.calls.Load()
	eventually(t, "it has measured the distance", func() bool { return kv.calls.Load() > before+3 })

	// Behind a ticket that stays, its own can be seen.
	succeeds(store.Put(t.Context(), lineKeys+"other", "1h"))
	go func() { _, _ = far.try("ptt", "GET /v1/requests", "") }()
	eventually(t, "it has a ticket", func() bool { keys, _ := usage(t, store, lineKeys); return keys > 1 })
	ticket, err := store.Get(t.Context(), lineKeys, clientv3.WithLastRev()...)
	require.NoError(t, err)
	patience, err := time.ParseDuration(string(ticket.Kvs[0].Value))
	require.NoError(t, err)
	assert.Greater(t, patience, 600*time.Millisecond, "a turn takes two round trips")
	succeeds(store.Delete(t.Context(), lineKeys+"other"))

	flood(t, busy.endpoint, 2)
	refused := 0
	for granted := 0; granted < 2; {
		if r := far.once(t, "ptt", fmt.Sprint("PUT /v1/requests/", granted), inWest); r.Kind == "GRANTED" {
			granted++
		} else {
			refused++
			require.Less(t, refused, 3, r.Body) // a loaded machine may cost it one
			far.awaitHealth(t, http.StatusOK)
		}
	}
}

func TestAReplicaThatGetsNoTurnSaysSo(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	n := setUp{store: store}.start(t, flags(t, town))
	_, err := store.Put(t.Context(), lineKeys+"slow", "1h")
	require.NoError(t, err)
	requireProblem(t, n.once(t, "ptt", "PUT /v1/requests/a", inNorth), http.StatusServiceUnavailable, "UNAVAILABLE", "turn did not come in time")
	assert.Contains(t, n.awaitHealth(t, http.StatusServiceUnavailable).Detail, "no turn")

	_, err = store.Delete(t.Context(), lineKeys+"slow")
	require.NoError(t, err)
	assert.Empty(t, n.list(t, "ptt").Grants)
}

// Each attempt takes longer than the others' first patience.
func TestASlowStepGetsThrough(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	busy, slow := setUp{store: store}.start(t, flags(t, town)), setUp{store: store, kv: kv}.start(t, flags(t, town))
	var attempts atomic.Int32
	kv.set(`"id":"slow"`, func(c commit) (*clientv3.TxnResponse, error) {
		attempts.Add(1)
		line, err := store.Get(context.Background(), lineKeys, clientv3.WithFirstRev()...)
		if err != nil {
			return nil, err
		}
		var patience time.Duration
		if len(line.Kvs) > 0 {
			patience, _ = time.ParseDuration(string(line.Kvs[0].Value))
		}
		if patience < time.Second { // it is over, and another replica goes ahead
			_, _ = store.Delete(context.Background(), lineKeys, clientv3.WithPrefix())
			_, _ = busy.try("video", "PUT /v1/requests/ahead", inWest)
		}
		return c()
	})
	eventually(t, "it is granted", func() bool {
		require.Less(t, attempts.Load(), int32(20))
		return slow.once(t, "ptt", "PUT /v1/requests/slow", inWest).Kind == "GRANTED"
	})
}

// The first attempt is held up on its way to etcd. Another replica's ticket is in the line
// during the second, and gone when the first arrives.
func TestALateAttemptDecidesNothingTwice(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store, detached: true}
	n := setUp{store: store, kv: kv}.start(t, flags(t, town))
	eventually(t, "an attempt has been held up", func() bool {
		n.put(t, "ptt", "a", inNorth)
		eventually(t, "the line is empty", func() bool { keys, _ := usage(t, store, lineKeys); return keys == 0 })
		late := make(chan commit, 1)
		kv.once(`"kind":"RELEASED"`, func(c commit) (*clientv3.TxnResponse, error) {
			late <- c
			_, _ = store.Put(context.Background(), lineKeys+"other", "1h")
			return nil, context.DeadlineExceeded
		})
		r := n.once(t, "ptt", "DELETE /v1/requests/a", "")
		_, err := store.Delete(t.Context(), lineKeys, clientv3.WithPrefix())
		require.NoError(t, err)
		if len(late) == 0 {
			return false
		}
		resp, err := (<-late)()
		require.NoError(t, err)
		assert.False(t, resp.Succeeded, "it came into force after the answer %s", strings.TrimSpace(r.Body))
		assert.Equal(t, "RELEASED", r.Kind, r.Body)
		return true
	})
}
