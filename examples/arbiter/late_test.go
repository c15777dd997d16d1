package main

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func ifMatch(id string) []string { return []string{"If-Match", `"` + id + `"`} }

func requireStale(t testing.TB, r reply) {
	t.Helper()
	requireProblem(t, r, http.StatusPreconditionFailed, "STALE", "If-Match")
}

func TestALateCallChangesNothing(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t)}
	a, b := u.start(t, flags(t, town)), u.start(t, flags(t, town))
	const put, release, renew = "PUT /v1/requests/a", "DELETE /v1/requests/a", "POST /v1/requests/a/renew"

	granted := a.call(t, "ptt", put, inNorth, ifMatch("0")...)
	assert.Equal(t, `"`+granted.EventID+`"`, granted.Header.Get("ETag"))
	released := a.call(t, "ptt", release, "", ifMatch(granted.EventID)...)
	require.Equal(t, "RELEASED", released.Kind, released.Body)
	for _, id := range []string{"0", granted.EventID} {
		requireStale(t, b.call(t, "ptt", put, inNorth, ifMatch(id)...))
	}
	assert.Empty(t, b.list(t, "ptt").Grants, "a late PUT, the first too, revives nothing")

	anew := a.call(t, "ptt", put, inNorth, ifMatch(released.EventID)...)
	var refused reply
	for _, call := range []string{put, release, renew} {
		refused = b.call(t, "ptt", call, inWest, ifMatch(granted.EventID)...)
		requireStale(t, refused)
	}
	requireStale(t, b.call(t, "operator", "DELETE /v1/servers/ptt/requests/a", "", ifMatch(granted.EventID)...))

	b.put(t, "video", "a", inNorth)
	b.put(t, "ptt", "other", inWest)
	assert.Equal(t, "RENEWED", b.call(t, "ptt", renew, "", "If-Match", refused.Header.Get("ETag")).Kind, "events of other requests do not count")
	assert.Equal(t, []string{"notice GRANTED video/a FITS", "message GRANTED ptt/other FITS", "message RENEWED ptt/a LEASE_RENEWED"},
		a.follow(t, "ptt", anew.EventID).take(t, 3))
}

func TestAnEventThatNobodyAskedForMakesACallStale(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	const whole = `{"priority": %d, "cells": ["n"], "capacity": 2, "preempt": true}`
	granted := n.put(t, "video", "a", fmt.Sprintf(whole, 9))
	n.put(t, "ptt", "fire", fmt.Sprintf(whole, 15))
	n.call(t, "ptt", "DELETE /v1/requests/fire", "")
	requireStale(t, n.call(t, "video", "PUT /v1/requests/a", fmt.Sprintf(whole, 9), ifMatch(granted.EventID)...))
}

func TestTheFormsOfIfMatch(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	const put = "PUT /v1/requests/a"
	requireStale(t, n.call(t, "ptt", put, inNorth, "If-Match", "*"))
	requireStale(t, n.call(t, "ptt", put, inNorth, ifMatch("99999999")...))
	for _, bad := range []string{"", `""`, `"1.x"`, `"1", "2"`} {
		requireProblem(t, n.call(t, "ptt", put, inNorth, "If-Match", bad), http.StatusBadRequest, "INVALID", "If-Match")
	}
	list := n.list(t, "ptt")
	require.Empty(t, list.Grants)
	id := list.LastEventID
	for _, form := range []string{`"%s"`, `%s`, `W/"%s"`, `*%.0s`} {
		r := n.call(t, "ptt", put, inNorth, "If-Match", fmt.Sprintf(form, id))
		require.Equal(t, "GRANTED", r.Kind, r.Body)
		id = r.EventID
	}
}

// outlast makes decisions until all earlier ones are gone from the log.
func outlast(t *testing.T, n *node) {
	const done = `arbiter_snapshots_total{result="done"}`
	target := n.metric(t, done) + 3
	eventually(t, "there are three more snapshots", func() bool {
		n.put(t, "data", "filler", inWest) // rejected, so nobody else is told
		return n.metric(t, done) >= target
	})
}

func TestAReplicaWithOnlyTheSnapshotKnowsALateCall(t *testing.T) {
	t.Parallel()
	u, args := setUp{store: newStore(t)}, flags(t, town, "-snapshot-bytes", "1024")
	n := u.start(t, args)
	first, latest, ended := n.put(t, "ptt", "a", inWest), n.put(t, "ptt", "a", inWest), n.put(t, "ptt", "b", inWest)
	released := n.call(t, "ptt", "DELETE /v1/requests/b", "")
	outlast(t, n)

	n = u.start(t, args)
	requireStale(t, n.call(t, "ptt", "DELETE /v1/requests/a", "", ifMatch(first.EventID)...))
	requireStale(t, n.call(t, "ptt", "PUT /v1/requests/b", inWest, ifMatch(ended.EventID)...))
	assert.Equal(t, "RELEASED", n.call(t, "ptt", "DELETE /v1/requests/a", "", ifMatch(latest.EventID)...).Kind)
	assert.Equal(t, "GRANTED", n.call(t, "ptt", "PUT /v1/requests/b", inWest, ifMatch(released.EventID)...).Kind)
}

// In a rolling upgrade, a replica of the release before may take the next snapshot.
func TestABookOlderThanItsSnapshotIsPassedOver(t *testing.T) {
	t.Parallel()
	const snapshot, book = "pccprio/arbiter/default/snapshot", "pccprio/arbiter/default/snapshot-book"
	u, args := setUp{store: newStore(t)}, flags(t, town, "-snapshot-bytes", "1024")
	n := u.start(t, args)
	outlast(t, n)
	early := backUp(t, u.store)
	granted := n.put(t, "ptt", "a", inWest)
	n.call(t, "ptt", "DELETE /v1/requests/a", "")
	outlast(t, n)
	require.NoError(t, n.stop())
	for _, kv := range [][2]string{{book, early[book]}, {snapshot, backUp(t, u.store)[snapshot]}} {
		_, err := u.store.Put(t.Context(), kv[0], kv[1])
		require.NoError(t, err)
	}
	requireStale(t, u.start(t, args).call(t, "ptt", "PUT /v1/requests/a", inWest, ifMatch(granted.EventID)...))
}
