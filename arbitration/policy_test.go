package arbitration_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	arb "github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestConfigLoads(t *testing.T) {
	var fromYAML, fromJSON arb.Config
	require.NoError(t, yaml.Unmarshal([]byte(`
threshold: 7
maxLease: 1m 40s
maxWait: " 60 S "
queueDepth: 2
cells: {"n": 10, c: 10, s: "10"}
servers:
  ptt:
  video: {cells: ["n", c, "n"]}
  data: {cells: [s], maxPriority: 9}
`), &fromYAML))
	assert.Equal(t, town(), fromYAML)
	data, err := json.Marshal(town())
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &fromJSON))
	assert.Equal(t, town(), fromJSON)

	for text, want := range map[string]string{
		`{"servers": {"ptt": {"maxPrio": 1}}}`:  "servers.ptt.maxPrio: unknown member",
		`{"servers": {"ptt": {"cells": null}}}`: "servers.ptt.cells: has no value",
		`{"maxLease": 90}`:                      `maxLease: "90" is not a duration`,
		`{"maxLease": "1 30s"}`:                 `maxLease: "1 30s"`,
		`{"maxLease": "10 9s"}`:                 `maxLease: "10 9s"`,
		`{"threshold": 256}`:                    "threshold",
		`{"cells": {"a": -1}}`:                  "cells.a",
		`{"cells": {"a": 1, "a": 2}}`:           "cells.a: is given twice",
	} {
		testkit.Refused(t, json.Unmarshal([]byte(text), new(arb.Config)), arb.ErrInvalid, want)
	}
}

func TestARequestFromJSON(t *testing.T) {
	var r arb.Request
	require.NoError(t, json.Unmarshal([]byte(`{"server": "ptt", "id": "a", "priority": 0, "cells": ["n"]}`), &r))
	for text, want := range map[string]string{`{"priority": 9, "premept": true}`: "premept: unknown member", `{"id": "b"}`: "priority: is required", `{`: "not JSON"} {
		testkit.Refused(t, r.UnmarshalJSON([]byte(text)), arb.ErrInvalid, want)
	}
	assert.Equal(t, request("ptt/a", 0, 0, "n"), r)
}

func TestCompileRefuses(t *testing.T) {
	for want, change := range map[string]func(*arb.Config){
		"cells: is required":            func(c *arb.Config) { c.Cells = nil },
		`cells."": is required`:         func(c *arb.Config) { c.Cells[""] = 1 },
		"servers: is required":          func(c *arb.Config) { c.Servers = nil },
		`servers." ": is required`:      func(c *arb.Config) { c.Servers[" "] = arb.Server{} },
		"servers.x.cells: is empty":     func(c *arb.Config) { c.Servers["x"] = arb.Server{Cells: []arb.CellID{}} },
		`servers.x.cells[1]: "w" is no`: func(c *arb.Config) { c.Servers["x"] = arb.Server{Cells: []arb.CellID{"n", "w"}} },
		"queueDepth: -1":                func(c *arb.Config) { c.QueueDepth = ptr(-1) },
		"maxLease: -1s":                 func(c *arb.Config) { c.MaxLease = seconds(-1) },
		"maxWait: -1s":                  func(c *arb.Config) { c.MaxWait = seconds(-1) },
	} {
		cfg := town()
		change(&cfg)
		_, err := arb.Compile(cfg)
		testkit.Refused(t, err, arb.ErrInvalid, want)
	}
}

func TestTheDefaultQueueHolds1024(t *testing.T) {
	a := fresh(t, network(numberedCells(1)))
	r := queueing(request("ptt/", 9, 10, "cell-0000000"))
	var last arb.Decision
	for _, id := range numberedCells(1026) {
		r.ID = arb.RequestID(id)
		last = step(t, a, start, r)
	}
	assert.Len(t, a.Queue(), 1024)
	assert.Equal(t, arb.QueueFull, last.Events[0].Reason)
}

func TestNames(t *testing.T) {
	testkit.Names[arb.Kind](t, "GRANTED", "QUEUED", "REJECTED", "NOT_NEEDED", "REVOKED", "RELEASED", "RENEWED", "EXPIRED")
	testkit.Reasons(t, arb.WaitEnded)
	assert.True(t, arb.NeedsArbitration(8, 7))
	assert.False(t, arb.NeedsArbitration(7, 7))
}

func TestResourcePriority(t *testing.T) {
	for header, want := range map[string]arb.ResourcePriority{
		"mcpttp.12":         {Priority: 12, Preempt: true},
		"mcpttq.0":          {Priority: 0, Queue: true},
		"wps.0 , MCPTTQ.15": {Priority: 15, Queue: true},
	} {
		got, err := arb.ParseResourcePriority(header)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, header := range []string{"", "wps.1", "mcpttp", "mcpttp.16", "mcpttp.-1", "mcpttp.1.2", "mcpttp.1, mcpttq.2"} {
		_, err := arb.ParseResourcePriority(header)
		testkit.Refused(t, err, arb.ErrInvalid, "Resource-Priority", header)
	}
}

func FuzzText(f *testing.F) {
	f.Add("wps.0, mcpttp.12")
	f.Add("1h 30 m")
	f.Add(`{"cells": {"a": 1}, "servers": {"s": {"cells": ["a"]}}, "maxLease": "1s"}`)
	f.Fuzz(func(t *testing.T, text string) {
		if rp, err := arb.ParseResourcePriority(text); err == nil {
			require.True(t, rp.Priority <= 15 && rp.Preempt != rp.Queue)
		}
		var d, back arb.Duration
		if d.UnmarshalText([]byte(text)) == nil {
			require.NoError(t, back.UnmarshalText([]byte(d.String())))
			require.Equal(t, d, back)
		}
		var cfg arb.Config
		if cfg.UnmarshalJSON([]byte(text)) != nil {
			return
		}
		if _, err := arb.Compile(cfg); err == nil {
			require.Len(t, step(t, fresh(t, cfg), start, request("s/r", 9, 1, "a")).Events, 1)
		}
	})
}
