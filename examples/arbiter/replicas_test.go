package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

func TestALoserDecidesAgain(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	winner, loser := setUp{store: store}.start(t, flags(t, town)), setUp{store: store, kv: kv}.start(t, flags(t, town))
	const whole = `{"priority": 9, "cells": ["n"], "capacity": 2}`
	kv.once(`"id":"late"`, func(c commit) (*clientv3.TxnResponse, error) {
		_, _ = winner.try("video", "PUT /v1/requests/early", whole)
		return c()
	})
	assert.Equal(t, "REJECTED ptt/late NO_ROOM", loser.put(t, "ptt", "late", whole).String())
	assert.Positive(t, loser.metric(t, "arbiter_conflicts_total"))
}

func TestALostBatchIsUndone(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	winner, loser := setUp{store: store}.start(t, flags(t, town)), setUp{store: store, kv: kv}.start(t, flags(t, town))
	kv.once(`(?s)"events".*"events"`, func(c commit) (*clientv3.TxnResponse, error) {
		_, _ = winner.try("video", "PUT /v1/requests/early", inWest) // once its patience is over
		return c()
	})
	var granted []string
	for round := 0; loser.metric(t, "arbiter_loads_total") < 2; round++ {
		require.Less(t, round, 1000)
		var calls sync.WaitGroup
		var answers [16]reply
		for i := range answers {
			calls.Go(func() { answers[i], _ = loser.try("ptt", fmt.Sprintf("PUT /v1/requests/%d-%d", round, i), inWest) })
		}
		calls.Wait()
		for _, r := range answers {
			if r.Code != "UNAVAILABLE" {
				require.Equal(t, "FITS", r.Reason, r.Body)
				granted = append(granted, r.Request.ID)
			}
		}
	}
	assert.ElementsMatch(t, granted, ids(winner.list(t, "ptt").Grants))
	assert.Equal(t, []string{"early"}, ids(loser.list(t, "video").Grants))
}

func TestALostAnswerOfEtcdDecidesNothingTwice(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	n := setUp{store: store, kv: kv}.start(t, flags(t, town))
	granted := n.put(t, "ptt", "a", inNorth)
	kv.once(`"id":"a"`, func(c commit) (*clientv3.TxnResponse, error) {
		_, _ = c()
		return nil, context.DeadlineExceeded
	})
	assert.Equal(t, "RELEASED", n.call(t, "ptt", "DELETE /v1/requests/a", "").Kind)
	n.put(t, "ptt", "b", inNorth)
	assert.Equal(t, []string{"message RELEASED ptt/a GRANT_RELEASED", "message GRANTED ptt/b FITS"}, n.follow(t, "ptt", granted.EventID).take(t, 2))
}

func TestADecisionInDoubtIsSaidToBe(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	n := setUp{store: store, kv: kv}.start(t, flags(t, town))
	var calls atomic.Int32
	kv.set(`"id":"a"`, func(c commit) (*clientv3.TxnResponse, error) {
		if calls.Add(1) == 1 {
			_, _ = c()
		}
		return nil, context.DeadlineExceeded
	})
	requireProblem(t, n.call(t, "ptt", "PUT /v1/requests/a", inNorth), http.StatusServiceUnavailable, "IN_DOUBT", "etcd")
	kv.set("", nil)
	assert.Equal(t, "GRANTED ptt/a REPEATED", n.put(t, "ptt", "a", inNorth).String())
}

func TestAnEtcdThatCanOnlyBeReadIsNotHealthy(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	kv := &meddler{KV: store}
	n := setUp{store: store, kv: kv}.start(t, flags(t, town))
	var attempts atomic.Int32
	kv.set("", func(commit) (*clientv3.TxnResponse, error) {
		attempts.Add(1)
		return nil, rpctypes.ErrNoSpace
	})
	n.awaitHealth(t, http.StatusServiceUnavailable)
	before := attempts.Load()
	eventually(t, "it has read, and tries again", func() bool { return attempts.Load() > before })
	requireProblem(t, n.once(t, "", "GET /healthz", ""), http.StatusServiceUnavailable, "UNAVAILABLE", "space exceeded")
	kv.set("", nil)
	n.awaitHealth(t, http.StatusOK)
}

func TestTheTicketOfADeadReplicaIsRemoved(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	n := setUp{store: store}.start(t, flags(t, town))
	_, err := store.Put(t.Context(), "pccprio/arbiter/default/live/line/dead", "250ms")
	require.NoError(t, err)
	assert.Equal(t, "GRANTED", n.put(t, "ptt", "a", inNorth).Kind)
	eventually(t, "the line is empty", func() bool { keys, _ := usage(t, store, "pccprio/arbiter/default/live/line/"); return keys == 0 })
}

func TestWithoutAQuorumNothingIsGranted(t *testing.T) {
	t.Parallel()
	etcd := newCluster(t, 3, noFsync)
	n := command(t, flags(t, town, "-etcd", etcd.newRoute(t).urls())...)
	n.put(t, "ptt", "before", inNorth)
	stream := n.follow(t, "ptt", "")

	// The leader stays, and would put a proposal in force later.
	leader := etcd.leader(t)
	var stopped []*member
	for _, m := range etcd {
		if m != leader {
			m.stop()
			stopped = append(stopped, m)
		}
	}
	time.Sleep(250 * time.Millisecond) // a call at the very moment of the loss may be IN_DOUBT
	for _, call := range []string{"PUT /v1/requests/during", "DELETE /v1/requests/before", "GET /v1/requests", "GET /v1/events"} {
		requireProblem(t, n.once(t, "ptt", call, inNorth), http.StatusServiceUnavailable, "UNAVAILABLE", "cannot decide")
	}
	n.awaitHealth(t, http.StatusServiceUnavailable)
	stream.awaitEnd(t)
	assert.Zero(t, n.metric(t, "arbiter_ready"))

	stopped[0].start(t)
	assert.Equal(t, []string{"before"}, ids(n.list(t, "ptt").Grants))
}

func TestChangingTheConfiguration(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t)}
	old := u.start(t, flags(t, town))
	inForce := old.awaitHealth(t, http.StatusOK).Configuration
	old.put(t, "ptt", "gone", `{"priority": 9, "cells": ["s"], "capacity": 2}`)
	old.put(t, "ptt", "whole", `{"priority": 9, "cells": ["n"], "capacity": 2}`)
	old.put(t, "ptt", "waits", `{"priority": 9, "cells": ["n"], "queue": true}`)
	changed := strings.Replace(town, `"n": 2, "s": 2`, `"n": 3, "s": 1`, 1)

	refused := func(args []string, says string) {
		err := u.launch(t, args).stop()
		require.ErrorIs(t, err, replica.ErrConfiguration)
		require.ErrorContains(t, err, says)
	}
	refused(flags(t, changed), "-reconfigure "+inForce)
	refused(flags(t, changed, "-reconfigure", "0123"), "-reconfigure "+inForce)
	refused(flags(t, town, "-areas", file(t, `{"cells": [{"id": "n", "position": {"lat": 58, "lon": 12}, "radius": 800}]}`)), "is in force")
	refused(flags(t, changed, "-reconfigure", inForce), "ptt/gone")
	u.start(t, flags(t, strings.Replace(town, `["n", "w"]`, `["w", "n"]`, 1))) // the same, in another order

	released := old.call(t, "ptt", "DELETE /v1/requests/gone", "")
	stream := old.follow(t, "ptt", "")
	next := u.start(t, flags(t, changed, "-reconfigure", inForce))
	requireProblem(t, old.once(t, "ptt", "PUT /v1/requests/late", inWest), http.StatusServiceUnavailable, "UNAVAILABLE", "has been replaced")
	stream.awaitEnd(t)
	assert.Equal(t, []string{"message GRANTED ptt/waits SERVED"}, next.follow(t, "ptt", released.EventID).take(t, 1))
	for _, args := range [][]string{flags(t, changed), flags(t, changed, "-reconfigure", inForce)} {
		assert.Equal(t, []string{"whole", "waits"}, ids(u.start(t, args).list(t, "ptt").Grants))
	}
	refused(flags(t, town), "is in force")
}

func TestALeftOverFlagDoesNotUndoARollback(t *testing.T) {
	t.Parallel()
	u, bad := setUp{store: newStore(t)}, strings.Replace(town, `"n": 2`, `"n": 20`, 1)
	inForce := func(args []string) string {
		n := u.start(t, args)
		defer func() { require.NoError(t, n.stop()) }()
		return n.awaitHealth(t, http.StatusOK).Configuration
	}
	good := inForce(flags(t, town))
	rollOut := flags(t, bad, "-reconfigure", good)
	rollBack := flags(t, town, "-reconfigure", inForce(rollOut))
	require.Equal(t, good, inForce(rollBack))

	err := u.launch(t, rollOut).stop()
	require.ErrorIs(t, err, replica.ErrConfiguration)
	require.ErrorContains(t, err, "made before and undone")
	require.Equal(t, good, inForce(rollBack))

	_, consent, _ := strings.Cut(err.Error(), "-reconfigure ")
	assert.NotEqual(t, good, inForce(flags(t, bad, "-reconfigure", consent)))
	require.ErrorIs(t, u.launch(t, rollBack).stop(), replica.ErrConfiguration)
}

func TestArbitratorsOnOneEtcdAreIndependent(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t)}
	for i, name := range []string{"north", "north2"} {
		n := u.start(t, flags(t, strings.Replace(town, "7", fmt.Sprint(i), 1), "-name", name))
		assert.Equal(t, "FITS", n.put(t, "ptt", "a", `{"priority": 9, "cells": ["n"], "capacity": 2}`).Reason)
	}
}
