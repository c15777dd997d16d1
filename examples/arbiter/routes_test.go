package main

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

const (
	inNorth = `{"priority": 9, "cells": ["n"]}`
	inWest  = `{"priority": 9, "cells": ["w"]}`
)

func TestAnIncidentAcrossTwoReplicas(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t)}
	a, b := u.start(t, flags(t, town)), u.start(t, flags(t, town))
	ptt, video, data := a.follow(t, "ptt", ""), b.follow(t, "video", ""), b.follow(t, "data", "")

	drone := a.put(t, "video", "drone", `{"priority": 9, "cells": ["n"], "capacity": 2, "lease": "1h", "service": "MCVIDEO"}`)
	assert.Equal(t, "GRANTED video/drone FITS", drone.String())
	assert.Equal(t, drone.At.Add(time.Hour), drone.Deadline)
	renewed := b.call(t, "video", "POST /v1/requests/drone/renew", "")
	assert.Equal(t, "RENEWED video/drone LEASE_RENEWED", renewed.String())
	assert.Equal(t, renewed.At.Add(time.Hour), b.list(t, "video").Grants[0].Deadline)
	assert.Equal(t, "REJECTED ptt/crew NO_ROOM", b.put(t, "ptt", "crew", inNorth).String())
	assert.Equal(t, "GRANTED ptt/fire PREEMPTS", a.put(t, "ptt", "fire", `{"priority": 15, "cells": ["n"], "capacity": 2, "preempt": true}`).String())
	assert.Equal(t, "QUEUED video/drone NO_ROOM", b.put(t, "video", "drone", `{"priority": 9, "cells": ["n"], "queue": true}`).String())
	assert.Equal(t, []string{"drone"}, ids(a.list(t, "video").Waits))
	assert.Equal(t, "RELEASED ptt/fire GRANT_RELEASED", b.call(t, "ptt", "DELETE /v1/requests/fire", "").String())
	assert.Equal(t, "NOT_NEEDED video/drone BELOW_THRESHOLD", a.put(t, "video", "drone", `{"priority": 7, "cells": ["n"]}`).String())
	a.put(t, "data", "last", `{"priority": 9, "cells": ["s"]}`)

	assert.Equal(t, []string{
		"message GRANTED video/drone FITS", "message RENEWED video/drone LEASE_RENEWED", "message REVOKED video/drone OUTRANKED",
		"notice GRANTED ptt/fire PREEMPTS", "message QUEUED video/drone NO_ROOM", "notice RELEASED ptt/fire GRANT_RELEASED",
		"message GRANTED video/drone SERVED", "message RELEASED video/drone BELOW_THRESHOLD", "message NOT_NEEDED video/drone BELOW_THRESHOLD",
	}, video.take(t, 9))
	assert.Equal(t, []string{"notice GRANTED video/drone FITS", "message REJECTED ptt/crew NO_ROOM", "notice REVOKED video/drone OUTRANKED"}, ptt.take(t, 3))
	assert.Equal(t, []string{"message GRANTED data/last FITS"}, data.take(t, 1), "it serves none of the others' cells")

	// The stream of ptt stopped in the middle of a decision.
	assert.Equal(t, []string{"message GRANTED ptt/fire PREEMPTS"}, b.follow(t, "ptt", ptt.last).take(t, 1))
	assert.Equal(t, 1.0, a.metric(t, `arbiter_events_total{kind="REVOKED"}`))
	assert.Equal(t, 1.0, a.metric(t, "arbiter_ready"))
}

func TestALeaseEndsWithoutTraffic(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t)}
	a, b := u.start(t, flags(t, town)), u.start(t, flags(t, town))
	granted := a.put(t, "ptt", "brief", `{"priority": 9, "cells": ["n"], "lease": "300ms"}`)
	require.NoError(t, a.stop())
	stream := b.follow(t, "ptt", granted.EventID)
	var ended reply
	for ended.Name == "" {
		var err error
		ended, err = stream.next()
		require.NoError(t, err)
	}
	assert.Equal(t, "EXPIRED ptt/brief LEASE_ENDED", ended.String())
	assert.False(t, ended.At.Before(granted.Deadline))
}

func TestTokens(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	n.put(t, "ptt", "a", inNorth)
	for _, call := range []string{
		"PUT /v1/requests/a", "DELETE /v1/requests/a", "POST /v1/requests/a/renew", "GET /v1/requests", "GET /v1/events", "POST /v1/rebase",
	} {
		for _, header := range []string{"", "Bearer", "Bearer ", "Bearer pt", "Bearer PTT", "Basic ptt", "ptt"} {
			r := n.call(t, "", call, inNorth, "Authorization", header)
			requireProblem(t, r, http.StatusUnauthorized, "TOKEN", "")
			assert.Equal(t, "Bearer", r.Header.Get("WWW-Authenticate"))
		}
		other := "operator"
		if call == "POST /v1/rebase" {
			other = "ptt"
		}
		requireProblem(t, n.call(t, other, call, inNorth), http.StatusForbidden, "ROLE", "token")
	}
	assert.Equal(t, http.StatusOK, n.call(t, "", "GET /v1/requests", "", "Authorization", "bearer  ptt").Status)

	for _, call := range []string{"DELETE /v1/requests/a", "POST /v1/requests/a/renew", "DELETE /v1/requests/ptt%2Fa"} {
		requireProblem(t, n.call(t, "video", call, ""), http.StatusNotFound, "UNKNOWN", "video/")
	}
	requireProblem(t, n.call(t, "video", "PUT /v1/requests/a", `{"server": "ptt", "priority": 1, "cells": ["n"]}`), http.StatusBadRequest, "INVALID", "server")
	assert.Contains(t, n.list(t, "video").Body, `"grants":[],"waits":[]`)
	assert.Equal(t, "GRANTED video/a FITS", n.put(t, "video", "a", inNorth).String())
	assert.Equal(t, []string{"a"}, ids(n.list(t, "ptt").Grants))
}

func TestBadCallsChangeNothing(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	const put = "PUT /v1/requests/a"
	for _, c := range []struct {
		call, body   string
		status       int
		code, detail string
	}{
		{put, "", 400, "INVALID", "empty"},
		{put, "null", 400, "INVALID", "priority"},
		{put, `{"priority": 9`, 400, "INVALID", "not JSON"},
		{put, `{"cells": ["n"]}`, 400, "INVALID", "priority"},
		{put, `{"priority": 256, "cells": ["n"]}`, 400, "INVALID", "priority"},
		{put, `{"priority": 9}`, 400, "INVALID", "cells"},
		{put, `{"priority": 9, "cells": ["n"], "lease": 30}`, 400, "INVALID", "lease"},
		{put, `{"priority": 9, "cells": ["n"], "premept": true}`, 400, "INVALID", "premept"},
		{put, `{"priority": 9, "area": {}}`, 400, "INVALID", "area: this service has no area table"},
		{put, inNorth + strings.Repeat(" ", 4<<20), 413, "LIMIT", "4194304 bytes"},
		{put + strings.Repeat("a", 256), inNorth, 413, "LIMIT", "id"},
		{put + "%ff", inNorth, 400, "INVALID", "id"},
		{"GET /v1/requests/a", "", 405, "METHOD", "DELETE, PUT"},
		{"POST /healthz", "", 405, "METHOD", "GET"},
		{"PUT /v1/requests/", inNorth, 404, "NO_ROUTE", "/v1/requests/"},
	} {
		requireProblem(t, n.call(t, "ptt", c.call, c.body), c.status, c.code, c.detail)
	}
	requireProblem(t, n.call(t, "ptt", "GET /v1/events", "", "Last-Event-ID", "1.x"), 400, "INVALID", "Last-Event-ID")
	requireProblem(t, n.call(t, "ptt", "GET /v1/events", "", "Last-Event-ID", "9999999"), 410, "TOO_OLD", "not of this log")

	unsized, err := http.NewRequest(http.MethodPut, n.url+"/v1/requests/a", io.MultiReader(strings.NewReader(inNorth+strings.Repeat(" ", 4<<20))))
	require.NoError(t, err)
	unsized.Header.Set("Authorization", "Bearer ptt")
	r, err := readReply(n.client.Do(unsized))
	require.NoError(t, err)
	requireProblem(t, r, 413, "LIMIT", "4194304 bytes")

	for way, body := range testkit.Saved("{\n\"priority\": 9,\n\"cells\": [\"w\"]\n}\n") {
		assert.Equal(t, "GRANTED", n.put(t, "video", "b", string(body)).Kind, way)
	}
	n.put(t, "ptt", "x%0A%0Aid:%201", inNorth)
	assert.Equal(t, []string{"notice GRANTED video/b FITS", "message GRANTED ptt/x\n\nid: 1 FITS"}, n.follow(t, "ptt", "0").take(t, 2))
}

func TestShapes(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town, "-areas", file(t, `{"cells": [
		{"id": "n", "position": {"lat": 58, "lon": 12}, "radius": 800}, {"id": "s", "position": {"lat": 57, "lon": 12}, "radius": 800}]}`)))
	point := func(lat int, more string) string {
		return fmt.Sprintf(`{"priority": 9%s, "area": {"geographicAreas": [{"shape": "POINT", "point": {"lat": %d, "lon": 12}}]}}`, more, lat)
	}
	assert.Equal(t, []string{"n"}, n.put(t, "ptt", "a", point(58, "")).Request.Cells)
	assert.Equal(t, []string{"s", "w"}, n.put(t, "ptt", "b", point(57, `, "cells": ["w"]`)).Request.Cells)
	requireProblem(t, n.call(t, "ptt", "PUT /v1/requests/c", point(10, "")), 400, "INVALID", "area: touches no cell")
	unknown := `{"priority": 9, "area": {"tais": [{"plmnId": {"mcc": "001", "mnc": "01"}, "tac": "0001"}]}}`
	requireProblem(t, n.call(t, "ptt", "PUT /v1/requests/c", unknown), 400, "INVALID", "tais[0]")
}

func TestAQuietStreamKeepsItsIDYoung(t *testing.T) {
	t.Parallel()
	stream := setUp{store: newStore(t)}.start(t, flags(t, town)).follow(t, "ptt", "")
	seen := map[string]bool{}
	for len(seen) < 2 {
		r, err := stream.next()
		require.NoError(t, err)
		require.Empty(t, r.Name)
		seen[stream.last] = true
	}
}
