package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/session"
)

// findings asserts the lines of the output. Each has the start and a later part of one.
func findings(t *testing.T, stdout string, want ...string) {
	t.Helper()
	got := strings.Split(strings.TrimSpace(stdout), "\n")
	require.Len(t, got, len(want), stdout)
	for i, w := range want {
		start, part, _ := strings.Cut(w, " ... ")
		_, line, _ := strings.Cut(strings.TrimPrefix(got[i], filepath.VolumeName(got[i])), ":")
		assert.True(t, strings.HasPrefix(line, start) && strings.Contains(line, part), "want %s\n got %s", w, line)
	}
}

func TestTheExamplePoliciesCheckClean(t *testing.T) {
	files, err := filepath.Glob(policies + "*.[yj]*")
	require.NoError(t, err)
	s, stdout, _ := pccprio("", append([]string{"check"}, files...)...)
	assert.Equal(t, success, s, stdout)
	assert.Equal(t, len(files), strings.Count(stdout, "ok   "))
	_, stdout, _ = pccprio("", "check", "-json", volte)
	assert.Empty(t, stdout)
}

func TestCheckReportsAllFaultsAtOnce(t *testing.T) {
	s, stdout, _ := pccprio(`derivation:
  default: {5qi: null, arp: 12}
  rows:
    - mtach: {mpsId: ["police*"], medType: [AUDOI]}
      qci: 300
      priorityLevel: 50
    - {mpsId: [x], arp: 16}
    - {match: {mcpttId: fire}, arp: 3, arp: 4}
    - {match: {roaming: yes}, arp: 9}
    - {match: {roaming: no}, arp: 10}
    - {match: {medType: [AUDIO]}, arp: 11}
    - hello
preemtion:
  maxVictims: -1
  sameQciOnly:
mps: {ims: {levels: {1: 22}}}
`, "check", "-")
	assert.Equal(t, badInput, s)
	findings(t, stdout,
		"2:13: error: derivation.default.5qi: the value is missing",
		`4:7: error: derivation.rows[0].mtach ... did you mean "match"?`,
		"4:23: warning: ... no pattern",
		"4:45: error: ... did you mean AUDIO?",
		`5:7: error: ... did you mean "5qi"?`,
		"5:12: error: ... 300",
		"7:8: error: ... belongs inside match",
		"7:25: error: derivation.rows[1].arp ... 16 is not a level",
		`8:25: error: ... write ["fire"]`,
		"8:40: error: derivation.rows[2].arp: is given twice",
		"11:7: warning: ... rows[3] and rows[4] together",
		"12:7: error: derivation.rows[6]: want an object",
		`13:1: error: ... did you mean "preemption"?`,
		"14:15: error: ... negative",
		"15:3: warning: ... has no value",
		"16:7: error: mps.ims.arp: is required",
		"16:25: error: mps.ims.levels.1 ... 22",
	)
}

func TestCheckPlacesFaultsInJSON(t *testing.T) {
	_, stdout, _ := pccprio(`{"derivation": {"default": {"5qi": 1, "arp": "12"},
  "rows": [{"name": "é", "a\"b" : 1, "arp": {"priorityLevel": 0}}]},
 "Sharing": {"when": null}}`, "check", "-json", "-")
	var got []string
	for _, f := range lines[check.Finding](t, stdout) {
		got = append(got, fmt.Sprint(f.Position, " ", f.Severity, " ", f.Code, " ", f.Path))
	}
	assert.Equal(t, []string{
		"standard input:1:36 warning GBR_DEFAULT derivation.default.5qi",
		`standard input:2:26 error  derivation.rows[0]."a\"b"`,
		"standard input:2:63 error  derivation.rows[0].arp.priorityLevel",
		"standard input:3:14 warning BLANK_VALUE Sharing.when",
	}, got)
}

func TestTheWorstFileGivesTheStatus(t *testing.T) {
	warned := write(t, "p.yml", withRows("{}"))
	s, _, _ := pccprio("", "check", warned, volte)
	assert.Equal(t, objection, s)
	s, stdout, _ := pccprio("", "check", "no-such-file", warned)
	assert.Equal(t, badInput, s)
	assert.Contains(t, stdout, "p.yml:4:5: warning")
}

func TestCheckAnArbitratorWithItsAreas(t *testing.T) {
	const place = "position: {lat: 1, lon: 2}, radius: 5"
	network := write(t, "network.yaml", "cells: {0000101: 1, b: 2}\nservers: {s: }\n")
	s, stdout, _ := pccprio("cells:\n- {id: 0000101, "+place+"}", "check", write(t, "n.json", `{"cells": {"0000101": 1}, "servers": {"s": {}}}`), "-areas", "-")
	assert.Equal(t, success, s, stdout)

	s, stdout, _ = pccprio("cells:\n- {id: 101, "+place+"}\n- {id: b, radius: 1}\n- {id: b, "+place+"}\n- {id: c, "+place+"}", "check", "-areas", "-", network)
	assert.Equal(t, badInput, s)
	findings(t, stdout, "2:11: warning: servers.s: has no value", `2:8: error: cells[0].id: "101" is not in arbitrator`,
		"3:3: error: cells[1].position: is required", "4:8: error: cells[2].id ... twice", `5:8: error: cells[3].id: "c" is not in`)

	s, _, stderr := pccprio("", "check", "-areas", "-", volte)
	assert.Equal(t, badInput, s)
	assert.Contains(t, stderr, "needs one arbitrator")

	_, stdout, _ = pccprio(`{treshold: 1, cells: {a: x, "b\u00a0": 1}, servers: {s: {cells: [a, y, z]}}}`, "check", "-")
	findings(t, stdout, `1:2: error: ... "threshold"`, "1:26: error: cells.a", "1:40: warning: ... no-break",
		"1:69: error: servers.s.cells[1]", "1:72: error: servers.s.cells[2]")
}

func TestCheckWire(t *testing.T) {
	s, stdout, _ := pccprio("answerTimeout: 2s\nhomePlmns: [00101]", "check", "-")
	assert.Equal(t, success, s)
	assert.Contains(t, stdout, "wire")
	_, stdout, _ = pccprio("linger: 5\nhomePLMN: [1]\nnoticeTries:\ndefaultQos: {5qi: 1, arp: 3}", "check", "-")
	findings(t, stdout, "1:9: error: linger", `2:1: error: ... "homePlmns"`, "2:12: error", "3:1: warning", "4:19: error: ... GBR")
	s, _, _ = pccprio("{}", "check", "-as", "wire", "-")
	assert.Equal(t, success, s)
}

func TestCheckAScenarioThatHasNoConfiguration(t *testing.T) {
	s, stdout, _ := pccprio("steps: [{at: 0s, tick: {}}]", "check", "-")
	assert.Equal(t, success, s, stdout)
	_, stdout, _ = pccprio("steps: [{confrim: {}}, {end: {}, expect: {rule: {}}}]", "check", "-")
	findings(t, stdout, "1:1: error: session: is required", `1:10: error: ... "confirm"`, `1:43: error: ... "rules"`)
}

func TestWhatCannotBeRead(t *testing.T) {
	laughs := "a0: &a0 [x, x]\n"
	for i := range 40 {
		laughs += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for text, want := range map[string]string{
		"":                                " error: the input is empty",
		"# nothing\n":                     " error: the input is empty",
		"{}":                              "1:1: error: no key tells",
		`{"derivation": {},}`:             "1:19: error: not JSON ... no comma",
		"derivation:\n\tdefault:":         "2:1: error: not YAML ... tabs",
		"a: 1\nmpsId: [*]":                `2:1: error: not YAML ... "*" in quotes`,
		"a: 1\nmpsId: [*police]":          "2:9: error: not YAML ... needs quotes",
		"a: 1\nb: x\u009b":                "2:5: error: ... U+009B",
		"a: 1\nb: caf\xe9":                "2:7: error: ... UTF-8",
		"a:\u00a01\nb: 2":                 "2:1: error: not YAML ... line 1 has a no-break space",
		"```yaml\na: 1":                   "1:1: error: not YAML ... Markdown",
		"a: 1\n---\nb: 2":                 "3:1: error: a second YAML document",
		"a: {{ template }}":               "1:5: error: a key must be text",
		"a: {<<: 1}":                      "1:9: error: << takes",
		"a: &a {<<: *a}":                  "1:12: error: ... contains itself",
		"a: &a [*a]":                      "1:8: error: ... contains itself",
		laughs:                            "2 ... limit of 16 MiB",
		strings.Repeat("- a\n", 1e6+1):    " error: ... limit of 1000000",
		strings.Repeat("#", (16<<20)+1):   " error: ... limit of 16 MiB",
		withRows("{5qi: !!int notanint}"): "4:11: error",
	} {
		s, stdout, _ := pccprio(text, "check", "-")
		assert.Equal(t, badInput, s)
		findings(t, stdout, want)
	}
}

func TestEveryRowOfALargeTableIsReported(t *testing.T) {
	rows := strings.Split(strings.Repeat(" {5qi:\t0x1}", 10_000), " ")[1:]
	_, stdout, _ := pccprio(withRows(rows...), "check", "-")
	assert.Equal(t, 10_000, strings.Count(stdout, "whole number"))
	_, stdout, _ = pccprio(withRows(append(rows, "{}")...), "check", "-")
	findings(t, stdout, "3:3: error: derivation.rows ... the limit is 10000")
}

// The library reads YAML by other means, and stops at one fault.
func TestCheckRefusesWhatTheLibraryDoes(t *testing.T) {
	clean := strings.Split(read(t, mpsYAML)+"\n", "\n")
	var code []int
	for i, line := range clean {
		if text := strings.TrimSpace(line); text != "" && text[0] != '#' {
			code = append(code, i)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		text := append([]string(nil), clean...)
		for range rapid.IntRange(1, 3).Draw(t, "slips") {
			i := rapid.SampledFrom(code).Draw(t, "line")
			key, _, _ := strings.Cut(text[i], ":")
			text[i] = rapid.SampledFrom([]string{
				"", key + ":", key + ": 0", key + ": []", key + ": {}", key + ": yes", key + ": {<<: {arp: 3}}", key + ": [~]",
				strings.Replace(text[i], ":", "s:", 1), strings.ToUpper(text[i]), text[i] + "\n" + text[i],
			}).Draw(t, "slip")
		}
		var cfg session.Config
		err := yaml.Unmarshal([]byte(strings.Join(text, "\n")), &cfg)
		if err == nil {
			_, err = session.Compile(cfg)
		}
		s, stdout, _ := pccprio(strings.Join(text, "\n"), "check", "-")
		require.Equal(t, err != nil, s == badInput, "%v\n%s", err, stdout)
		require.NotContains(t, stdout, "may be more")
	})
}

func FuzzCheck(f *testing.F) {
	f.Add(withRows("&r {match: {mpsId: [a]}, arp: 3}", "{<<: *r, 5qi: 1}") + "messagePriority: [{upToLevel: 1, sbi: 1, drmp: 1}]")
	f.Add(`{"cells": {"a": 1}, "servers": {"s": {"cells": ["a"]}}}`)
	f.Add(`{"cells": [{"id": "a", "position": {"lat": 1, "lon": 1}, "radius": 1}]}`)
	f.Add("{session: {defaultQos: {5qi: 9, arp: 9}}, policy: {}, steps: [{confirm: {}, expect: {rules: {a: {}}}}]}")
	f.Add("{linger: 1s, defaultRates: {1: 1 Kbps}}")
	f.Fuzz(func(t *testing.T, text string) {
		s, stdout, stderr := pccprio(text, "check", "-json", "-")
		require.Empty(t, stderr)
		require.Equal(t, s == success, len(lines[check.Finding](t, stdout)) == 0)
		require.NotContains(t, stdout, "may be more faults")
	})
}

func TestCheckReportsEveryBrokenGuaranteeBesideOtherFaults(t *testing.T) {
	const guarantees = "guarantees:\n- {atLeast: 11}\n- {atLeast: 12}\n- {for: {mpsId: a}, atLeast: 1}\n- {atMost: 12}\n"
	_, stdout, _ := pccprio(withRows("{match: {afAppId: ['a*']}, arp: 9}")+guarantees, "check", "-")
	findings(t, stdout, "4:24: warning", "6:3: error: guarantees[0]: the guarantee does not hold", "8:17: error", "9:3: error: guarantees[3]")
	_, stdout, _ = pccprio(withRows("{match: {afAppId: a}, arp: 9}")+"guarantees: [{for: {without: [afAppId]}, atMost: 12}]", "check", "-")
	findings(t, stdout, "4:23: error") // the row without its test would break the guarantee
}

func TestTheExampleServersPolicyChecksClean(t *testing.T) {
	s, stdout, _ := pccprio("", "check", "../../examples/interop/pcrf/policy.json")
	assert.Equal(t, success, s, stdout)
}

func TestANoBreakSpaceFarDownAListIsNamed(t *testing.T) {
	_, stdout, _ := pccprio("- a: 1\n  b: 2\n  c: 3\n\u00a0\u00a0d: 4\n", "check", "-")
	assert.Contains(t, stdout, "line 4 has a no-break space")
}
