package main

import (
	"bytes"
	"encoding/xml"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const hostile = "<script>]]>&\x1b[2J\u009b\u202e\nPASS "

// One run has a pass, a failure and a skip, at a target whose rule names would take
// over a terminal or a page.
func TestReports(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	for _, format := range []string{"-json=false", "-json"} {
		all.onBoth(format, func(t *testing.T, g generation) {
			target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
				wrongTieBreak(m)
				m.renameRules(func(name string) string {
					if m.kind == gatewayReport {
						return strings.TrimPrefix(name, hostile)
					}
					return hostile + name
				})
			})
			junit, html := filepath.Join(t.TempDir(), "r.xml"), filepath.Join(t.TempDir(), "r.html")
			profile := file(t, `{"mcResPrios": ["PRIO_1", "PRIO_16"], "services": ["mcptt", "sharing", "preemption"]}`)
			got := execute(t.Context(), arguments(g, target.address, format, "-junit", junit, "-html", html, "-profile", profile,
				"-timeout", patience, "-run", "call/rule|most-recent|dts/enable")...)
			assert.Equal(t, exitFailure, got.status)
			assertIsText(t, got.stdout)
			if format == "-json" {
				assert.Equal(t, totals{Passed: 1, Failed: 1, Skipped: 1}, decoded(t, got).Totals)
				return
			}
			assert.Regexp(t, `(?m)^PASS +call/rule +A call gets a rule.*\(TS 29.*\)
FAIL +preempt/most-recent .*
 +wanted: C has no rule
 +got: +there are rules for B, C, D
 +\d+ ms  gateway -> target `, got.stdout)
			assert.Regexp(t, `(?m)^SKIP +dts/enable .*\n +the profile does not claim dts

What failed, with the widest cause first:
preempt/most-recent
 +wanted: C has no rule
 +got: +there are rules for B, C, D

.*: 1 passed, 0 with a remark, 1 failed, 1 skipped\n\z`, got.stdout)
			assert.Equal(t, 1, strings.Count(got.stdout, "\nPASS"))
			assertJUnit(t, contents(t, junit))
			assertPage(t, contents(t, html))
		})
	}
}

func assertIsText(t *testing.T, output string) {
	assert.Contains(t, output, "script")
	assert.True(t, utf8.ValidString(output))
	assert.False(t, strings.ContainsAny(output, "\x1b\u009b\u202e"))
}

func assertJUnit(t *testing.T, text string) {
	assertIsText(t, text)
	require.NoError(t, xml.Unmarshal([]byte(text), new(struct{})))
	assert.Contains(t, text, `tests="3" failures="1" errors="0" skipped="1"`)
	assert.Contains(t, text, `<failure message="wanted C has no rule; got there are rules for B, C, D">`)
	assert.Contains(t, text, "&lt;script&gt;]]&gt;&amp;")
	assert.Contains(t, text, `<skipped message="the profile does not claim dts">`)
}

func assertPage(t *testing.T, text string) {
	assertIsText(t, text)
	assert.NotContains(t, text, "<script")
	assert.NotContains(t, text, "ZgotmplZ")
	assert.Contains(t, text, "&lt;script&gt;")
	assert.Equal(t, 1, strings.Count(text, "<svg"))
	assert.Contains(t, text, `<a href="#preempt-most-recent">`)
	assert.Contains(t, text, `<section id="preempt-most-recent">`)
}

func TestJUnitOfARunThatCouldNotTest(t *testing.T) {
	var out bytes.Buffer
	all := results{Error: "no session"}
	all.add(result{Case: "a/b", Verdict: notRun})
	require.NoError(t, writeJUnit(&out, all))
	assert.Contains(t, out.String(), `tests="2" failures="0" errors="1" skipped="1"`)
	assert.Contains(t, out.String(), `<error message="no session">`)
}

func TestCut(t *testing.T) {
	assert.Equal(t, "a...", cut("aéb", 2))
}

func FuzzWrap(f *testing.F) {
	f.Add(strings.Repeat("é", 200))
	f.Add("a " + strings.Repeat("b", 100) + strings.Repeat(" word", 30))
	f.Fuzz(func(t *testing.T, text string) {
		text = plainLine(text)
		parts := wrap(text)
		for _, part := range parts {
			require.LessOrEqual(t, utf8.RuneCountInString(part), lineLength)
		}
		require.Equal(t, strings.ReplaceAll(text, " ", ""), strings.ReplaceAll(strings.Join(parts, ""), " ", ""))
	})
}
