// Package conformance runs the scenario files of the folders beside it, and keeps
// docs/conformance.md in step with them.
package conformance

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func files(t *testing.T) []string {
	t.Helper()
	all, err := scenario.Files(".")
	require.NoError(t, err)
	return all
}

// run returns the outcome of each step of a file, and adds its reasons to reached.
func run(t *testing.T, file string, reached map[session.Why]bool) (outcomes []scenario.Outcome) {
	t.Helper()
	s, err := scenario.ReadFile(file)
	require.NoError(t, err)
	assert.NotEmpty(t, s.Title)
	assert.NotEmpty(t, s.Clauses)
	if s.Session != nil {
		for step := range s.Session.Run() {
			outcomes = append(outcomes, step.Outcome)
			for _, r := range step.Decision.Reasons {
				reached[r.Why] = true
			}
		}
		return outcomes
	}
	for step := range s.Arbitration.Run() {
		outcomes = append(outcomes, step.Outcome)
		for _, e := range step.Decision.Events {
			reached[e.Reason] = true
		}
	}
	return outcomes
}

func TestScenarios(t *testing.T) {
	for _, file := range files(t) {
		t.Run(file, func(t *testing.T) {
			for _, step := range run(t, file, map[session.Why]bool{}) {
				assert.Empty(t, step.Mismatches, "step %d", step.Number)
			}
		})
	}
}

func allReached[T testkit.Reason](t *testing.T, reached map[session.Why]bool) {
	t.Helper()
	for _, r := range testkit.AllReasons[T]() {
		assert.True(t, reached[r], "no scenario reaches the %T %q", r, r.String())
	}
}

func TestEveryReasonIsReached(t *testing.T) {
	reached := map[session.Why]bool{}
	for _, file := range files(t) {
		run(t, file, reached)
	}
	allReached[arp.Reason](t, reached)
	allReached[sharing.Reason](t, reached)
	allReached[preempt.Reason](t, reached)
	allReached[mps.Reason](t, reached)
	allReached[session.Basis](t, reached)
	allReached[arbitration.Reason](t, reached)
}

func page(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/conformance.md")
	require.NoError(t, err)
	return string(text)
}

func TestThePageNamesEveryScenarioAndNoOther(t *testing.T) {
	named, present := map[string]bool{}, map[string]bool{}
	for _, m := range regexp.MustCompile("`([a-z]+/[a-z0-9-]+)`").FindAllStringSubmatch(page(t), -1) {
		named[m[1]+".json"] = true
	}
	delete(named, "examples/conformance.json")
	for _, file := range files(t) {
		present[filepath.ToSlash(file)] = true
	}
	assert.Equal(t, present, named)
}

func functions(t *testing.T, pkg string) (names []string) {
	t.Helper()
	sources, err := filepath.Glob("../../" + strings.Replace(pkg, "area", "arbitration/area", 1) + "/*.go")
	require.NoError(t, err)
	for _, source := range sources {
		file, err := parser.ParseFile(token.NewFileSet(), source, nil, 0)
		require.NoError(t, err)
		for _, d := range file.Decls {
			if f, ok := d.(*ast.FuncDecl); ok && !strings.HasSuffix(source, "_test.go") {
				names = append(names, f.Name.Name)
			}
		}
	}
	return names
}

func TestThePageNamesRealFunctions(t *testing.T) {
	named := regexp.MustCompile("`([a-z]+)\\.([A-Z]\\w+)`").FindAllStringSubmatch(page(t), -1)
	require.NotEmpty(t, named)
	byPackage := map[string][]string{}
	for _, m := range named {
		if byPackage[m[1]] == nil {
			byPackage[m[1]] = functions(t, m[1])
		}
		assert.Contains(t, byPackage[m[1]], m[2], m[0])
	}
}
