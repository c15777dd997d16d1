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

const (
	allOfNorth = `{"priority": 9, "cells": ["n"], "capacity": 2}`
	acceptLoss = "POST /v1/accept-loss"
)

func backUp(t testing.TB, store clientv3.KV) map[string]string {
	resp, err := store.Get(t.Context(), "pccprio/", clientv3.WithPrefix())
	require.NoError(t, err)
	keys := map[string]string{}
	for _, kv := range resp.Kvs {
		keys[string(kv.Key)] = string(kv.Value)
	}
	return keys
}

// restored returns another etcd with the keys of a backup, and so with earlier revisions.
func restored(t testing.TB, backup map[string]string) *member {
	m := newMember(t)
	for key, value := range backup {
		_, err := m.store(t).Put(t.Context(), key, value)
		require.NoError(t, err)
	}
	return m
}

func (n *node) awaitLoss(t testing.TB) {
	t.Helper()
	eventually(t, "it knows of the loss", func() bool { return n.metric(t, "arbiter_log_lost") == 1 })
	for _, call := range []string{"GET /healthz", "PUT /v1/requests/twice", "GET /v1/requests"} {
		eventually(t, "it says so", func() bool {
			r := n.once(t, "video", call, allOfNorth)
			requireProblem(t, r, http.StatusServiceUnavailable, "UNAVAILABLE", "")
			return strings.Contains(r.Detail, acceptLoss)
		})
	}
}

func (n *node) accept(t testing.TB, query string) {
	t.Helper()
	r := n.call(t, "operator", acceptLoss+query, "")
	require.Equal(t, http.StatusOK, r.Status, r.Body)
}

// requireVoid first has the log grow past the ids, as far as their numbers go.
func (n *node) requireVoid(t *testing.T, old ...reply) {
	t.Helper()
	for _, r := range old {
		eventually(t, "the log is longer", func() bool { return sequence(n.put(t, "data", "filler", inWest)) > sequence(r) })
		requireProblem(t, n.call(t, "ptt", "GET /v1/events", "", "Last-Event-ID", r.EventID), http.StatusGone, "TOO_OLD", "/v1/requests")
		requireStale(t, n.call(t, "ptt", "DELETE /v1/requests/"+r.Request.ID, "", ifMatch(r.EventID)...))
	}
}

func TestALostLogStopsAllReplicasUntilItIsAccepted(t *testing.T) {
	t.Parallel()
	for name, left := range map[string][]string{"emptied": nil, "restored": {"early"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMember(t)
			way := newSwitch(t, m)
			args := flags(t, town, "-etcd", way.url())
			a, b := command(t, args...), command(t, args...)
			early := a.put(t, "ptt", "early", forAHour)
			var backup map[string]string
			if left != nil {
				backup = backUp(t, m.store(t))
			}
			held := a.put(t, "ptt", "held", allOfNorth)
			requireProblem(t, a.call(t, "operator", acceptLoss, ""), http.StatusConflict, "NO_LOSS", "")
			stream := b.follow(t, "ptt", "")

			way.turnTo(restored(t, backup))
			m.stop()
			stream.awaitEnd(t)
			a.awaitLoss(t)
			b.awaitLoss(t)
			require.NoError(t, a.stop())
			a = command(t, args...)
			a.awaitLoss(t) // though it has seen nothing itself

			a.accept(t, "")
			requireProblem(t, b.call(t, "operator", acceptLoss, ""), http.StatusConflict, "NO_LOSS", "")
			for _, n := range []*node{a, b, command(t, args...)} {
				list := n.list(t, "ptt")
				assert.Equal(t, left, ids(list.Grants))
				assert.Zero(t, n.metric(t, "arbiter_log_lost"))
				n.requireVoid(t, early, held)
				n.put(t, "video", "next", allOfNorth)
				n.call(t, "video", "DELETE /v1/requests/next", "")
				assert.Equal(t, []string{"notice GRANTED video/next FITS"}, n.follow(t, "ptt", list.LastEventID).take(t, 1))
			}
		})
	}
}

// While the only replica that knows better is cut off, a new one takes the restored log further than the old had got.
func TestALogThatWentAnotherWayIsALoss(t *testing.T) {
	t.Parallel()
	m := newMember(t)
	way := newSwitch(t, m)
	witness := command(t, flags(t, town, "-etcd", way.url())...)
	witness.list(t, "ptt")
	backup := backUp(t, m.store(t))
	witness.put(t, "ptt", "held", allOfNorth)
	way.turnTo(nil)
	m.stop()
	seen := int(witness.metric(t, "arbiter_sequence"))

	next := restored(t, backup)
	fresh := setUp{store: next.store(t)}.start(t, flags(t, town))
	eventually(t, "the log is longer", func() bool { return sequence(fresh.put(t, "data", "filler", inWest)) > seen+5 })
	way.turnTo(next)
	witness.awaitLoss(t)
	fresh.awaitLoss(t)
}

func TestALossThatNoReplicaSaw(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	n := setUp{store: store}.start(t, flags(t, town))
	n.put(t, "ptt", "early", forAHour)
	backup := backUp(t, store)
	var held reply
	for range 10 {
		held = n.put(t, "ptt", "held", allOfNorth)
	}
	require.NoError(t, n.stop())

	n = setUp{store: restored(t, backup).store(t)}.start(t, flags(t, town))
	requireProblem(t, n.call(t, "operator", acceptLoss+"?force=perhaps", ""), http.StatusBadRequest, "INVALID", "force")
	n.accept(t, "?force=true")
	n.requireVoid(t, held)
	assert.Equal(t, []string{"early"}, ids(n.list(t, "ptt").Grants))
	assert.Regexp(t, `msg="the loss is accepted" by.role=operator .* grants=1`, n.out.String())
}

// A lease may have been renewed in the part of the log that is lost.
func TestLeasesOutliveALoss(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t), alone: true}
	n := u.start(t, flags(t, town))
	n.put(t, "ptt", "a", forAHour)
	_, err := u.store.Put(t.Context(), "pccprio/arbiter/default/live/head", fmt.Sprint(1000, " GONE"))
	require.NoError(t, err)
	n.awaitLoss(t)
	n.skew.Store(int64(2 * time.Hour))
	n.accept(t, "")
	list := n.list(t, "ptt")
	require.Len(t, list.Grants, 1)
	assert.InDelta(t, time.Hour, list.Grants[0].Deadline.Sub(list.At), float64(slack))
}

// moved is an etcd that another takes the place of.
type moved struct {
	*clientv3.Client
	now     atomic.Pointer[clientv3.Client]
	watches atomic.Int32
}

func (m *moved) Txn(ctx context.Context) clientv3.Txn { return m.now.Load().Txn(ctx) }

func (m *moved) Watch(ctx context.Context, key string, opts ...clientv3.OpOption) clientv3.WatchChan {
	m.watches.Add(1)
	return m.now.Load().Watch(ctx, key, opts...)
}

// etcd's client would resume the watch at a revision that lies far ahead.
func TestTheWatchStartsAnewInARestoredEtcd(t *testing.T) {
	t.Parallel()
	m := &moved{Client: newStore(t)}
	m.now.Store(m.Client)
	n := setUp{store: m.Client, kv: m, watcher: m}.start(t, flags(t, town))
	n.put(t, "ptt", "a", inNorth)
	eventually(t, "it watches", func() bool { return m.watches.Load() > 0 })
	before := m.watches.Load()
	m.now.Store(newStore(t))
	n.awaitLoss(t)
	eventually(t, "it watches anew", func() bool { return m.watches.Load() > before })
}
