package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// usage counts the keys below a prefix, and the bytes of their values.
func usage(t testing.TB, store clientv3.KV, prefix string) (keys, bytes int) {
	resp, err := store.Get(t.Context(), prefix, clientv3.WithPrefix())
	require.NoError(t, err)
	for _, kv := range resp.Kvs {
		bytes += len(kv.Value)
	}
	return len(resp.Kvs), bytes
}

func TestEtcdStaysBounded(t *testing.T) {
	t.Parallel()
	const every = 4096
	u, args := setUp{store: newStore(t)}, flags(t, town, "-snapshot-bytes", fmt.Sprint(every), "-compact")
	n := u.start(t, args)
	first := n.put(t, "ptt", "kept", inNorth)
	for range 200 { // some 90 KB
		n.put(t, "video", "again", inNorth)
	}
	eventually(t, "the log is short", func() bool { _, bytes := usage(t, u.store, "pccprio/"); return bytes < 5*every })
	eventually(t, "etcd is compacted", func() bool {
		_, err := u.store.Get(t.Context(), "any", clientv3.WithRev(150))
		return err != nil && assert.ErrorIs(t, err, rpctypes.ErrCompacted)
	})
	recent := n.put(t, "ptt", "recent", inWest)
	n.put(t, "ptt", "last", inWest)

	for _, n := range []*node{n, u.start(t, args)} {
		assert.Equal(t, []string{"kept", "recent", "last"}, ids(n.list(t, "ptt").Grants))
		requireProblem(t, n.call(t, "ptt", "GET /v1/events", "", "Last-Event-ID", first.EventID), http.StatusGone, "TOO_OLD", "/v1/requests")
		assert.Equal(t, []string{"message GRANTED ptt/last FITS"}, n.follow(t, "ptt", recent.EventID).take(t, 1))
	}
}

func TestAReplicaThatFellBehindTheLogLoadsTheSnapshot(t *testing.T) {
	t.Parallel()
	etcd := newCluster(t, 1, noFsync)
	way, args := etcd.newRoute(t), flags(t, town, "-snapshot-bytes", "1024")
	behind, ahead := command(t, append(args, "-etcd", way.urls())...), command(t, flags(t, town, "-snapshot-bytes", "1024", "-etcd", etcd.newRoute(t).urls())...)
	want := []string{behind.put(t, "ptt", "first", inWest).Request.ID}
	way.setCut(true)
	eventually(t, "there are three snapshots", func() bool {
		want = append(want, ahead.put(t, "ptt", fmt.Sprint(len(want)), inWest).Request.ID)
		return ahead.metric(t, `arbiter_snapshots_total{result="done"}`) >= 4
	})
	way.setCut(false)
	assert.Equal(t, want, ids(behind.list(t, "ptt").Grants))
	assert.GreaterOrEqual(t, behind.metric(t, "arbiter_loads_total"), 2.0)
}

// The configuration, the decision and the snapshot are each more than the 1.5 MiB that
// this etcd takes in a request.
func TestTheLargestArea(t *testing.T) {
	t.Parallel()
	cells, capacities := make([]string, 100_000), map[string]int{}
	for i := range cells {
		cells[i] = fmt.Sprintf("001-01-%09d", i)
		capacities[cells[i]] = 1
	}
	config, err := json.Marshal(map[string]any{"cells": capacities, "servers": map[string]struct{}{"ptt": {}, "video": {}, "data": {}}})
	require.NoError(t, err)
	body, err := json.Marshal(map[string]any{"priority": 9, "cells": cells})
	require.NoError(t, err)
	args := flags(t, string(config), "-etcd", newCluster(t, 1, noFsync).newRoute(t).urls())

	n := command(t, args...)
	granted := n.put(t, "ptt", "country", string(body))
	assert.Equal(t, "GRANTED", granted.Kind)
	eventually(t, "there is a snapshot", func() bool { return n.metric(t, `arbiter_snapshots_total{result="done"}`) > 0 })
	require.NoError(t, n.stop())

	n = command(t, args...)
	require.Len(t, n.list(t, "ptt").Grants[0].Request.Cells, len(cells))
	assert.Equal(t, "REJECTED", n.put(t, "video", "one", `{"priority": 9, "cells": ["001-01-000099999"]}`).Kind)
	assert.Equal(t, []string{"notice GRANTED ptt/country FITS"}, n.follow(t, "video", fmt.Sprint(sequence(granted)-1)).take(t, 1))
}

// storeOf returns an etcd with the keys of a fixture, after a replacement in them.
func storeOf(t *testing.T, name string, replace ...string) *clientv3.Client {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	var keys map[string]string
	require.NoError(t, json.Unmarshal(data, &keys))
	store := newStore(t)
	for key, value := range keys {
		_, err := store.Put(t.Context(), key, strings.NewReplacer(replace...).Replace(value))
		require.NoError(t, err)
	}
	return store
}

// The fixture has two configurations, a snapshot and a record in parts, a rebase and a
// ticket. It must never be changed or regenerated.
func TestVersion1OpensForGood(t *testing.T) {
	t.Parallel()
	args := flags(t, town, "-areas", "testdata/areas-v1.json")
	at := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	n := setUp{store: storeOf(t, "etcd-v1.json"), skew: time.Until(at), alone: true}.start(t, args)
	list := n.list(t, "ptt")
	assert.Equal(t, []string{"first", "second"}, ids(list.Grants))
	assert.Equal(t, []string{"waits"}, ids(list.Waits))
	assert.WithinDuration(t, at.Add(time.Hour), list.Grants[0].Deadline, slack)
	assert.Equal(t, []string{
		"message GRANTED ptt/first FITS", "message GRANTED ptt/second FITS", "message QUEUED ptt/waits NO_ROOM", "rebase",
	}, n.follow(t, "ptt", "0").take(t, 4))
	requireStale(t, n.call(t, "ptt", "POST /v1/requests/second/renew", "", ifMatch("3")...))
	for id, etag := range map[string]string{"first": "2.1", "second": "4.1"} { // one is in the snapshot, and one in the log
		assert.Equal(t, "RENEWED", n.call(t, "ptt", "POST /v1/requests/"+id+"/renew", "", ifMatch(etag)...).Kind)
	}
}

func TestWhatIsDamagedOrNewerIsRefused(t *testing.T) {
	t.Parallel()
	for says, replace := range map[string][]string{
		"2 is newer than this release": {`arbiter.record","version":1`, `arbiter.record","version":2`},
		"does not match its checksum":  {`"id":"waits"`, `"id":"waitz"`},
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			store := storeOf(t, "etcd-v1.json", replace...)
			keys, bytes := usage(t, store, "")
			n := setUp{store: store}.launch(t, flags(t, town, "-areas", "testdata/areas-v1.json"))
			eventually(t, "it says why", func() bool { return strings.Contains(n.out.String(), says) })
			requireProblem(t, n.once(t, "ptt", "PUT /v1/requests/a", inWest), http.StatusServiceUnavailable, "UNAVAILABLE", says)
			keysAfter, bytesAfter := usage(t, store, "")
			assert.Equal(t, []int{keys, bytes}, []int{keysAfter, bytesAfter})
		})
	}
}

// The fixture has a book, an accepted loss and a replaced configuration. It must never be
// changed or regenerated.
func TestTheBookOfVersion1OpensForGood(t *testing.T) {
	t.Parallel()
	first, latest, ended, released := "1767225600037633.1", "1767225600037634.1", "1767225600037635.1", "1767225600037636.1"
	at := time.Date(2026, time.January, 1, 0, 0, 1, 0, time.UTC)
	n := setUp{store: storeOf(t, "etcd-book-v1.json"), skew: time.Until(at), alone: true}.start(t, flags(t, town))
	assert.Equal(t, []string{"old", "a"}, ids(n.list(t, "ptt").Grants))
	n.follow(t, "ptt", released)
	for _, c := range [][3]string{{"old", "3.1", first}, {"a", first, latest}, {"b", ended, released}} {
		requireStale(t, n.call(t, "ptt", "PUT /v1/requests/"+c[0], inWest, ifMatch(c[1])...))
		assert.Equal(t, "GRANTED", n.call(t, "ptt", "PUT /v1/requests/"+c[0], inWest, ifMatch(c[2])...).Kind)
	}
}
