package main

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/redistest"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

// onEachStore gives test a PCF in memory, and then two replicas on Redis.
func onEachStore(t *testing.T, test func(t *testing.T, pcf string), args ...string) {
	t.Run("memory", func(t *testing.T) { test(t, spawn(t, args...).url) })
	t.Run("redis", func(t *testing.T) { test(t, newPair(t, append(args, "-store", redistest.Start(t).URL)...).url) })
}

func TestAnAddressThatGoesToAnotherUserEndsItsSession(t *testing.T) {
	b := newBSF(t, true)
	onEachStore(t, func(t *testing.T, pcf string) {
		af := listen(t, nil)
		old := attach(t, pcf, "imsi-1", "")
		call(t, pcf, af.URL, "192.0.2.7", 16)
		b.await(t, "imsi-1 192.0.2.7")

		taken := attach(t, pcf, "imsi-2", "")
		assert.Equal(t, "/terminate", af.next(t).path)
		post(t, http2, 404, pcf+old+"/update", "{}")
		b.await(t, "imsi-2 192.0.2.7")
		post(t, http2, 204, pcf+taken+"/delete", "{}")
		b.await(t)
	}, "-bsf", b.url)
}

func TestARestartEndsAllEarlierSessionsOfThatSMFAlone(t *testing.T) {
	onEachStore(t, func(t *testing.T, pcf string) {
		const sessions = 200 // more than a page of the index
		smf, af := serveHTTP2(t, func(http.ResponseWriter, *http.Request) {}), listen(t, nil)
		open := func(id, hour, n int) string {
			_, header := post(t, http2, 201, pcf+peer.Policies, fmt.Sprintf(`{"notificationUri": %q, "ipv4Address": "192.0.2.%d",
				"smfId": "00000000-0000-4000-8000-00000000000%d", "recoveryTime": "2026-01-01T0%d:00:00Z"}`, smf.URL, n, id, hour))
			return header.Get("Location")
		}
		other := open(2, 1, sessions)
		for n := range sessions {
			open(1, 1, n)
			call(t, pcf, fmt.Sprint(af.URL, "/", n), fmt.Sprint("192.0.2.", n), 16)
		}
		require.Empty(t, af.got)

		later := open(1, 2, sessions+1)
		for told := map[string]bool{}; len(told) < sessions; {
			c := af.next(t)
			require.Regexp(t, `^/\d+/terminate$`, c.path)
			told[c.path] = true
		}
		post(t, http2, 200, other+"/update", "{}")
		post(t, http2, 200, later+"/update", "{}")
	})
}
