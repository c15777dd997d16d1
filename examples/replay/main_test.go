package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

const emergencyCall = "../conformance/session/emergency-call.json"

func replay(stdin string, args ...string) (s status, stdout, stderr string) {
	var out, errs strings.Builder
	s = run(args, strings.NewReader(stdin), &out, &errs)
	return s, out.String(), errs.String()
}

// withSteps is a scenario whose steps start on line 3.
func withSteps(steps string) string {
	return `{"policy": {"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [{"match": {"medType": ["AUDIO"]}, "5qi": 1}]}},
"session": {"defaultQos": {"5qi": 9, "arp": "12"}}, "steps": [
` + steps + `]}`
}

func results(t *testing.T, stdout string) (all []map[string]any) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var result map[string]any
		require.NoError(t, json.Unmarshal([]byte(line), &result), line)
		all = append(all, result)
	}
	return all
}

func TestJSONHasOneResultAStep(t *testing.T) {
	s, stdout, stderr := replay("", emergencyCall, "-json")
	assert.Equal(t, held, s)
	assert.Empty(t, stderr)
	all := results(t, stdout)
	require.Len(t, all, 8)
	assert.NotContains(t, all[5], "error")
	assert.Subset(t, all[5], map[string]any{
		"remove": []any{"logistics/1"}, "install": []any{"dispatch/1", "emergency/1"}, "sendDefault": false,
		"notify": []any{"PREEMPTED logistics/1", "TERMINATE logistics"}, "unsettled": []any{}, "bearers": 2.0,
		"defaultQos": map[string]any{"5qi": 69.0, "arp": map[string]any{"priorityLevel": 2.0, "preemptCap": "MAY_PREEMPT", "preemptVuln": "NOT_PREEMPTABLE"}},
	})
}

func TestSavedFormsReadLikeTheCleanFile(t *testing.T) {
	clean, err := os.ReadFile(emergencyCall)
	require.NoError(t, err)
	_, want, _ := replay(string(clean), "-")
	for name, data := range testkit.Saved(string(clean)) {
		s, got, _ := replay(string(data), "-")
		assert.Equal(t, held, s, name)
		assert.Equal(t, want, got, name)
	}
}

func TestEachExpectationCanFail(t *testing.T) {
	for expect, want := range map[string]string{
		`"install": []`:                         `install: wanted [], got ["a/1"]`,
		`"install": ["a/1", "a/1"]`:             `install: wanted ["a/1", "a/1"], got ["a/1"]`,
		`"remove": ["x"]`:                       `remove: wanted ["x"], got []`,
		`"notify": ["LOST x"]`:                  `notify: wanted ["LOST x"], got []`,
		`"unsettled": ["default"]`:              `unsettled: wanted ["default"], got []`,
		`"sendDefault": true`:                   "sendDefault: wanted true, got false",
		`"bearers": 0`:                          "bearers: wanted 0, got 2",
		`"error": "LIMIT"`:                      "error: wanted LIMIT, got none",
		`"message": "x"`:                        "message: wanted x, got",
		`"reasons": []`:                         "reasons: wanted [], got [",
		`"rules": {}`:                           `rules["a/1"]: wanted none, got 1 12/NOT_PREEMPT/PREEMPTABLE`,
		`"rules": {"b": {"5qi": 1, "arp": 12}}`: `rules["b"]: wanted 1 12/NOT_PREEMPT/PREEMPTABLE, got none`,
		`"defaultQos": {"5qi": 9, "arp": "12", "priorityLevel": 3}`: "defaultQos: wanted 9 12/NOT_PREEMPT/PREEMPTABLE pl=3, got",
	} {
		file := withSteps(`{"authorize": {"af": "a", "ascReqData": {"medComponents": {"1": {"medType": "AUDIO"}}}}, "expect": {` + expect + `}}`)
		s, stdout, _ := replay(file, "-")
		assert.Equal(t, mismatch, s, expect)
		assert.Contains(t, stdout, want)
		s, stdout, stderr := replay(file, "-json", "-")
		assert.Equal(t, mismatch, s, expect)
		assert.Len(t, results(t, stdout), 1)
		assert.Contains(t, stderr, "step 1: "+want)
	}
}

func TestABadValueIsTheStepsErrorAndTheRunGoesOn(t *testing.T) {
	s, stdout, stderr := replay(withSteps(`
		{"setRule": {"id": "r", "5qi": 9, "arp": "16"}},
		{"authorize": {"af": 7, "ascReqData": {}}, "expect": {"error": "INVALID"}},
		{"report": {"defaultQos": "MAYBE"}, "expect": {"error": "INVALID"}},
		{"policy": {}, "expect": {"error": "INVALID"}},
		{"release": {"af": "`+strings.Repeat("x", 257)+`"}, "expect": {"error": "LIMIT"}},
		{"setRule": {"id": "r", "5qi": 9, "arp": "15"}, "expect": {"install": ["r"]}}`), "-json", "-")
	assert.Equal(t, mismatch, s, "the first error is not expected")
	assert.Len(t, results(t, stdout), 6)
	assert.Equal(t, "standard input: step 1: error: wanted none, got INVALID (arp.priorityLevel: 16 is not a level from 1 to 15)\n", stderr)
}

func TestFaultsOfTheFileHaveTheirPlace(t *testing.T) {
	for file, want := range map[string]string{
		withSteps(`{"confirm": {}, "expect": {"instal": []}}`):            "line 3, column 38: steps[0].expect.instal: unknown member",
		withSteps(`{"confirm": {}}, {"relase": {}}`):                      "steps[1].relase: unknown member",
		withSteps(`{"release": {"af": "a", "cause": 1}}`):                 "steps[0].release.cause: unknown member",
		withSteps(`{"report": {"ruleReport": []}}`):                       "steps[0].report.ruleReport: unknown member",
		withSteps(`{"policy": {"sharing": {"wen": "NEVER"}}}`):            "steps[0].policy.sharing.wen: unknown member",
		withSteps(`{"note": "nothing"}`):                                  "steps[0]: the step has no event",
		withSteps(`{"confirm": {}, "end": {}}`):                           "steps[0].end: a step has one event",
		strings.Replace(withSteps(""), `"5qi": 1`, `"5qi": 255`, 1):       "policy.derivation.rows[0].5qi: 255",
		strings.Replace(withSteps(""), `"medType"`, `"mediaType"`, 1):     "policy.derivation.rows[0].match.mediaType: unknown member",
		strings.Replace(withSteps(""), `Qos": {"5qi": 9, `, `Qos": {`, 1): "line 2, column 27: session.defaultQos.5qi",
		`{"steps": []}`:                             "policy: is required",
		`{"title": "x"}`:                            "steps: is required",
		"steps:\n- confirm: {}":                     "line 1, column 1: not JSON",
		withSteps("") + strings.Repeat(" ", 16<<20): "larger than the limit of 16 MiB",
	} {
		s, stdout, stderr := replay(file, "-json", "-")
		assert.Equal(t, badInput, s, want)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, want)
	}
}

func TestNamesInAFileCannotPassForOutput(t *testing.T) {
	const name = `x\nok   forged\u001b[2J\u202e\t`
	file := withSteps(`{"note": "` + name + `", "authorize": {"af": "` + name + `", "ascReqData": {"medComponents": {"1": {}}}}},
		{"report": {"ruleReports": [{"pccRuleIds": ["` + name + `/1"], "ruleStatus": "INACTIVE", "failureCode": "` + name + `"}]}}`)
	_, stdout, _ := replay(file, "-")
	assert.Contains(t, stdout, `x\nok   forged\x1b[2J\u202e\t/1`)
	assert.NotContains(t, stdout, "\nok   forged")
	assert.False(t, strings.ContainsAny(stdout, "\x1b\u202e\t"))
}

func TestNamesStayTextInADiagram(t *testing.T) {
	const name = `end;%%{init}\n#x<b>:\"$$`
	for _, file := range []string{
		withSteps(`{"note": "` + name + `", "authorize": {"af": "` + name + `", "ascReqData": {"medComponents": {"1": {}}}}}, {"end": {}}`),
		`{"arbitrator": {"cells": {"c": 1}, "servers": {"` + name + `": {}, "other": {}}},
			"steps": [{"at": "0s", "request": {"server": "` + name + `", "id": "r", "priority": 1, "cells": ["c"]}}]}`,
	} {
		s, stdout, _ := replay(file, "-mermaid", "-")
		assert.Equal(t, held, s)
		assert.Contains(t, stdout, "participant P1 as end#59;#37;#37;#123;init#125;#92;n#35;x#60;b#62;#58;#34;#36;#36;\n")
		assert.False(t, strings.ContainsAny(stdout, `%{<"$`), stdout)
	}
}

func TestArbitrationResults(t *testing.T) {
	const file = `{"arbitrator": {"cells": {"c": 1}, "servers": {"s": {}, "other": {}}}, "steps": [
		{"at": "0s", "request": {"server": "s", "id": "a", "priority": 1, "cells": ["c"]}, "expect": {"informed": [], "granted": [], "events": []}},
		{"at": "0s", "request": {"server": "s", "id": "b", "priority": 1, "cells": ["c"], "queue": true}},
		{"at": "0s", "request": {"server": "s", "id": "c", "priority": 2, "cells": ["c"], "queue": true}, "expect": {"queue": ["s/b", "s/c"]}},
		{"at": "0s", "request": {"server": "s", "id": "d", "cells": ["c"]}},
		{"at": "0s", "request": {"server": "s", "id": "d", "priority": 1, "area": {}}}]}`
	s, stdout, stderr := replay(file, "-json", "-")
	assert.Equal(t, mismatch, s)
	assert.Subset(t, results(t, stdout)[3], map[string]any{"error": "INVALID", "events": []any{}, "granted": []any{"s/a"}, "queue": []any{"s/c", "s/b"}})
	for _, want := range []string{
		`informed: wanted [], got ["other"]`, `granted: wanted [], got ["s/a"]`, `events: wanted [], got ["GRANTED s/a"]`,
		`queue: wanted ["s/b", "s/c"], got ["s/c", "s/b"]`, "priority: is required", "area: needs a cellTable",
	} {
		assert.Contains(t, stderr, want)
	}
	for old, c := range map[string]struct{ damaged, want string }{
		`"at": "0s", `: {"", "steps[0].at: is required"},
		`"c": 1}`:      {`"c": 1}, "maxWait": "-1s"`, "arbitrator.maxWait"},
		`"steps"`:      {`"policy": {}, "steps"`, "arbitrator: cannot stand beside"},
		`{"arbitrator`: {`{"cellTable": {"cells": [{"id": "x", "position": {"lat": 0, "lon": 0}}]}, "arbitrator`, `cellTable.cells[0].id: "x"`},
	} {
		s, _, stderr := replay(strings.Replace(file, old, c.damaged, 1), "-")
		assert.Equal(t, badInput, s)
		assert.Contains(t, stderr, c.want)
	}
}

func TestEveryScenarioPrintsInEveryFormat(t *testing.T) {
	for _, format := range []string{"-json", "-mermaid", "-json=false"} {
		s, stdout, _ := replay("", format, "../conformance")
		assert.Equal(t, held, s)
		assert.NotContains(t, stdout, "%!", "a formatting mistake")
		assert.NotContains(t, stdout, "invalid(")
	}
}

func TestFoldersAndTheWorstStatus(t *testing.T) {
	dir := t.TempDir()
	s, _, stderr := replay("", dir)
	assert.Equal(t, badInput, s)
	assert.Contains(t, stderr, "no .json file")

	for name, content := range map[string]string{
		"sub/good.JSON": withSteps(`{"end": {}}`), "wrong.json": withSteps(`{"release": {"af": "a"}}`),
		"README.md": "text", "._good.json": "junk", ".git/x.json": "junk",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	s, stdout, _ := replay("", dir)
	assert.Equal(t, mismatch, s)
	assert.Contains(t, stdout, "good.JSON: 1 of 1 steps as expected")
	assert.Contains(t, stdout, "wrong.json: 1 of 1 steps not as expected")

	s, stdout, stderr = replay("", filepath.Join(dir, "absent.json"), filepath.Join(dir, "sub"))
	assert.Equal(t, badInput, s)
	assert.Contains(t, stderr, "absent.json")
	assert.Contains(t, stdout, "as expected", "the files after a bad one still run")
}

func TestWarningsStayOffTheJSONOutput(t *testing.T) {
	file := strings.Replace(withSteps(`{"resync": {}}`), `"arp": "12"`, `"arp": "8"`, 1)
	s, stdout, stderr := replay(file, "-json", "-")
	assert.Equal(t, held, s)
	assert.Len(t, results(t, stdout), 1)
	assert.Contains(t, stderr, "warning: the default gives any service a level from 1 to 8")
	_, stdout, _ = replay(file, "-")
	assert.Contains(t, stdout, "warning: the default gives any service a level from 1 to 8")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestUsageAndOutputErrors(t *testing.T) {
	for want, args := range map[status][][]string{badInput: {nil, {"-yaml", emergencyCall}, {"-json", "-mermaid", emergencyCall}}, held: {{"-h"}}} {
		for _, a := range args {
			s, _, stderr := replay("", a...)
			assert.Equal(t, want, s)
			assert.Contains(t, stderr, "usage: replay")
		}
	}
	assert.Equal(t, badInput, run([]string{emergencyCall}, nil, fullDisk{}, io.Discard))
}

func TestThirdPartyBodiesInAStep(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"n5-open5gs-voice.json":  {"a/0": "100800 bps"},
		"n5-free5gc-audio.json":  {"a/1": "400 Mbps"},
		"n5-agartala-video.json": {"a/0": "256 Kbps", "a/1": "2176 Kbps"},
	} {
		body := bytes.Replace(testkit.Sample(t, "../..", name), []byte("{"), []byte(`{"af": "a", `), 1)
		s, stdout, _ := replay(withSteps(`{"authorize": `+string(body)+`}`), "-json", "-")
		require.Equal(t, held, s)
		flows := results(t, stdout)[0]["flows"].(map[string]any)
		require.Len(t, flows, len(want))
		for id, rate := range want {
			assert.Subset(t, flows[id], map[string]any{"marBwUl": rate, "marBwDl": rate})
		}
	}
}

func FuzzReplay(f *testing.F) {
	for _, name := range []string{emergencyCall, "../conformance/mps/data-transport.json", "../conformance/arbitration/polygon.json"} {
		data, err := os.ReadFile(name)
		require.NoError(f, err)
		f.Add(string(data))
	}
	f.Fuzz(func(t *testing.T, file string) {
		forPeople, _, _ := replay(file, "-")
		asJSON, stdout, _ := replay(file, "-json", "-")
		require.Equal(t, forPeople, asJSON)
		results(t, stdout)
	})
}

// longScenarios returns scenarios in which every other step brings a new participant.
func longScenarios(steps int) map[string]string {
	var calls, requests []string
	for i := range steps / 2 {
		calls = append(calls, fmt.Sprintf(`{"authorize": {"af": "af-%d", "ascReqData": {"medComponents": {"1": {"medType": "AUDIO"}}}}}, {"release": {"af": "af-%[1]d"}}`, i))
		requests = append(requests, fmt.Sprintf(`{"at": "0s", "request": {"server": "s", "id": "r%d", "priority": 9, "cells": ["a"]}},
			{"at": "0s", "request": {"server": "s%[1]d", "id": "r", "priority": 9, "cells": ["a"]}}`, i))
	}
	return map[string]string{
		"session":     withSteps(strings.Join(calls, ",")),
		"arbitration": `{"arbitrator": {"cells": {"a": 1000000}, "servers": {"s": {}}}, "steps": [` + strings.Join(requests, ",") + `]}`,
	}
}

// BenchmarkDraw shows growth: ten times the steps should take about ten times as long.
func BenchmarkDraw(b *testing.B) {
	for _, kind := range []string{"session", "arbitration"} {
		for _, steps := range []int{10_000, 100_000} {
			text := longScenarios(steps)[kind]
			b.Run(fmt.Sprint(kind, "/steps=", steps), func(b *testing.B) {
				for b.Loop() {
					require.Equal(b, held, run([]string{"-mermaid", "-"}, strings.NewReader(text), io.Discard, os.Stderr))
				}
			})
		}
	}
}

func TestJSONEscapesWhatCouldPassForOutput(t *testing.T) {
	_, stdout, _ := replay(withSteps(`{"authorize": {"af": "a\u009b\u202eb", "ascReqData": {"medComponents": {"1": {}}}}}`), "-json", "-")
	assert.False(t, strings.ContainsAny(stdout, "\u009b\u202e"))
	assert.Equal(t, []any{"a\u009b\u202eb/1"}, results(t, stdout)[0]["install"])
}

func TestADiagramStillChecksTheGrants(t *testing.T) {
	for expect, want := range map[string]status{`"granted": ["s/r"]`: held, `"granted": []`: mismatch, `"queue": ["s/r"]`: mismatch} {
		s, _, _ := replay(`{"arbitrator": {"cells": {"a": 1}, "servers": {"s": {}}}, "steps": [
			{"at": "0s", "request": {"server": "s", "id": "r", "priority": 9, "cells": ["a"]}, "expect": {`+expect+`}}]}`, "-mermaid", "-")
		assert.Equal(t, want, s, expect)
	}
}
