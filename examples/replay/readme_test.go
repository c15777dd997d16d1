package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// block returns the first fenced block of a language in a page.
func block(t *testing.T, page, language string) string {
	t.Helper()
	text, err := os.ReadFile("../../" + page)
	require.NoError(t, err)
	found := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"))
	require.NotNil(t, found, "%s has no %s block", page, language)
	return found[1]
}

func TestTheREADMEIsCurrent(t *testing.T) {
	_, diagram, _ := replay("", "-mermaid", emergencyCall)
	assert.Equal(t, diagram, block(t, "docs/scenarios.md", "mermaid"))
	_, text, _ := replay("", emergencyCall)
	assert.Contains(t, text, block(t, "README.md", "text"))

	examples, err := os.ReadFile("../../session/example_test.go")
	require.NoError(t, err)
	assert.Contains(t, strings.Join(strings.Fields(string(examples)), " "), strings.Join(strings.Fields(block(t, "README.md", "go")), " "))
}

func TestTheScenariosInTheDocsPass(t *testing.T) {
	for _, page := range []string{"docs/scenarios.md", "docs/mps.md", "docs/arbitration.md"} {
		s, _, stderr := replay(block(t, page, "json"), "-json", "-")
		assert.Equal(t, held, s, page)
		assert.Empty(t, stderr, page)
	}
}
