package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheOperatorFreesADeadServersGrant(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	n.put(t, "video", "dead", allOfNorth)
	queued := n.put(t, "ptt", "fire", `{"priority": 9, "cells": ["n"], "queue": true}`)
	for _, call := range []string{"GET /v1/servers/video/requests", "DELETE /v1/servers/video/requests/dead", "GET /v1/cells", acceptLoss} {
		requireProblem(t, n.call(t, "video", call, ""), http.StatusForbidden, "ROLE", "operator")
		requireProblem(t, n.call(t, "", call, ""), http.StatusUnauthorized, "TOKEN", "")
	}
	for call, says := range map[string]string{
		"GET /v1/servers/vidoe/requests": "vidoe", "DELETE /v1/servers/vidoe/requests/dead": "vidoe", "DELETE /v1/servers/ptt/requests/dead": "ptt/dead",
	} {
		requireProblem(t, n.call(t, "operator", call, ""), http.StatusNotFound, "UNKNOWN", says)
	}

	list := n.call(t, "operator", "GET /v1/servers/video/requests", "")
	assert.Equal(t, []string{"dead"}, ids(list.Grants))
	released := n.call(t, "operator", "DELETE /v1/servers/video/requests/dead", "", ifMatch(list.LastEventID)...)
	assert.Equal(t, "RELEASED video/dead GRANT_RELEASED", released.String())
	assert.Equal(t, []string{"message RELEASED video/dead GRANT_RELEASED", "notice GRANTED ptt/fire SERVED"}, n.follow(t, "video", queued.EventID).take(t, 2))
	assert.Regexp(t, `msg=decision eventId=`+released.EventID+` by.role=operator by.address=127.0.0.1:\d+ kind=RELEASED reason=GRANT_RELEASED request=video/dead `, n.out.String())
}

func TestTheCellsInPages(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	n.put(t, "ptt", "wide", `{"priority": 9, "cells": ["w", "n"]}`)
	n.put(t, "video", "large", `{"priority": 10, "cells": ["w"], "capacity": 40}`)
	n.put(t, "video", "waits", `{"priority": 8, "cells": ["n"], "capacity": 2, "queue": true}`)
	want := []string{"{n 2 1 [{ptt wide 9 1}] [{video waits 8 2}]}", "{s 2 0 [] []}", "{w 100000 41 [{ptt wide 9 1} {video large 10 40}] []}"}
	for limit, pages := range map[string]int{"1": 3, "2": 2, "3": 1, "": 1} {
		var got []string
		for after := ""; ; pages-- {
			var page struct {
				Next  string
				Cells []struct {
					ID               string
					Capacity, Used   int
					Holders, Waiters []struct {
						Server, ID         string
						Priority, Capacity int
					}
				}
			}
			require.NoError(t, json.Unmarshal([]byte(n.call(t, "operator", "GET /v1/cells?limit="+limit+"&after="+after, "").Body), &page))
			for _, cell := range page.Cells {
				got = append(got, fmt.Sprint(cell))
			}
			if after = page.Next; after == "" {
				break
			}
		}
		assert.Equal(t, want, got)
		assert.Equal(t, 1, pages, "pages left at the last, with the limit %s", limit)
	}
	assert.Contains(t, n.call(t, "operator", "GET /v1/cells?after=z", "").Body, `"cells":[]`)
	for _, limit := range []string{"0", "1001", "ten"} {
		requireProblem(t, n.call(t, "operator", "GET /v1/cells?limit="+limit, ""), http.StatusBadRequest, "INVALID", "limit")
	}
}

func TestEachDecisionIsLoggedWithWhoAsked(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	n.put(t, "video", "x%0Alevel=ERROR", allOfNorth)
	n.put(t, "ptt", "fire", `{"priority": 15, "cells": ["n"], "preempt": true, "lease": "1ms"}`)
	n.put(t, "ptt", "wide", `{"priority": 9, "cells": ["1", "2", "3", "4", "5", "6", "7", "8", "9", "n"]}`)
	eventually(t, "the lease is over", func() bool { return strings.Contains(n.out.String(), "EXPIRED") })
	for _, line := range []string{
		`by.role=server by.server=ptt by.address=\S+ kind=REVOKED reason=OUTRANKED request="video/x\\nlevel=ERROR" priority=9 capacity=2 cells=\[n\] winner=ptt/fire\n`,
		`by.role=arbiter kind=EXPIRED reason=LEASE_ENDED request=ptt/fire `,
		`kind=REJECTED .* cells="\[1 2 3 4 5 6 7 8\] and 2 more" cell=1\n`,
	} {
		assert.Regexp(t, line, n.out.String())
	}
}

func TestAListIsEnoughToCarryOnFrom(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t), skew: year}.start(t, flags(t, town))
	n.put(t, "video", "own", forAHour)
	n.put(t, "ptt", "near", `{"priority": 9, "cells": ["n", "s"]}`)
	n.put(t, "data", "far", `{"priority": 9, "cells": ["s"]}`)
	n.put(t, "ptt", "waits", `{"priority": 9, "cells": ["n"], "capacity": 2, "queue": true}`)
	n.skew.Store(0)
	require.Equal(t, http.StatusOK, n.call(t, "operator", "POST /v1/rebase", "").Status)

	list := n.list(t, "video")
	assert.InDelta(t, time.Hour, list.Grants[0].Deadline.Sub(list.At), float64(slack))
	assert.Equal(t, []string{"near"}, ids(list.Others))
	assert.Equal(t, []string{"own", "far"}, ids(n.list(t, "ptt").Others))
}
