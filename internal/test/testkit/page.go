package testkit

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// PageQuotes checks that a page has Go code, and that all of it is from a source file,
// whatever its indentation.
func PageQuotes(t *testing.T, page, source string) {
	t.Helper()
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	code, err := os.ReadFile(source)
	require.NoError(t, err)
	words := func(s []byte) string { return strings.Join(strings.Fields(string(s)), " ") }
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllSubmatch(text, -1)
	require.NotEmpty(t, blocks)
	for _, block := range blocks {
		assert.Contains(t, words(code), words(block[1]))
	}
}
