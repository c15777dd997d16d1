package main

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	year     = 365 * 24 * time.Hour
	forAHour = `{"priority": 9, "cells": ["w"], "lease": "1h"}`
	// slack is more than any of these tests takes.
	slack = 10 * time.Minute
)

func TestAWrongClockNeitherEndsNorFreezesLeases(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ atStart, later time.Duration }{
		"jumps ahead": {0, year}, "jumps back": {0, -year}, "starts ahead": {year, year}, "starts behind": {-year, -year},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			store := newStore(t)
			right := setUp{store: store}.start(t, flags(t, town))
			long := right.put(t, "ptt", "long", forAHour)
			flood(t, right.endpoint, 1) // shows it to be alive, however slow the machine
			wrong := setUp{store: store, skew: c.atStart}.start(t, flags(t, town))
			wrong.skew.Store(int64(c.later))
			require.NoError(t, right.stop())

			brief := wrong.put(t, "data", "brief", `{"priority": 9, "cells": ["s"], "lease": "200ms"}`)
			assert.WithinDuration(t, time.Now(), brief.At, slack)
			assert.Equal(t, []string{"message EXPIRED data/brief LEASE_ENDED"}, wrong.follow(t, "data", brief.EventID).take(t, 1))
			assert.Equal(t, long.Deadline, wrong.list(t, "ptt").Grants[0].Deadline)

			assert.Contains(t, wrong.awaitHealth(t, http.StatusOK).Warning, "clock is off")
			assert.InDelta(t, c.later.Seconds(), wrong.metric(t, "arbiter_clock_offset_seconds"), slack.Seconds())
			assert.Contains(t, wrong.out.String(), "clock is not the log's time")
		})
	}
}

func TestTheOperatorRebases(t *testing.T) {
	t.Parallel()
	u := setUp{store: newStore(t), skew: year}
	a, b := u.start(t, flags(t, town)), u.start(t, flags(t, town))
	granted := a.put(t, "ptt", "a", forAHour)
	a.skew.Store(0)
	b.skew.Store(0)
	assert.WithinDuration(t, time.Now().Add(year), b.put(t, "video", "b", inNorth).At, slack)

	rebased := a.call(t, "operator", "POST /v1/rebase", "")
	require.Equal(t, http.StatusOK, rebased.Status, rebased.Body)
	assert.WithinDuration(t, time.Now(), rebased.At, slack)
	assert.WithinDuration(t, time.Now().Add(time.Hour), b.list(t, "ptt").Grants[0].Deadline, slack)
	assert.Equal(t, []string{"notice GRANTED video/b FITS", "rebase"}, b.follow(t, "ptt", granted.EventID).take(t, 2))
	assert.WithinDuration(t, time.Now(), b.put(t, "video", "c", inNorth).At, slack)
	assert.Empty(t, b.awaitHealth(t, http.StatusOK).Warning)
}

func TestAStartAfterASilence(t *testing.T) {
	t.Parallel()
	for name, u := range map[string]setUp{
		"a year later": {skew: year}, "a year earlier": {skew: -year}, "on the embedded etcd": {skew: year, alone: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u.store = newStore(t)
			before := setUp{store: u.store}.start(t, flags(t, town))
			granted := before.put(t, "ptt", "a", forAHour)
			require.NoError(t, before.stop())

			n := u.start(t, flags(t, town))
			assert.WithinDuration(t, time.Now().Add(u.skew+time.Hour), n.list(t, "ptt").Grants[0].Deadline, slack)
			assert.Equal(t, []string{"rebase"}, n.follow(t, "ptt", granted.EventID).take(t, 1))
			assert.Contains(t, n.out.String(), "every lease keeps the time that it had left")
		})
	}
}
