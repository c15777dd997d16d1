package escape_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/internal/text/escape"
)

func TestOnlyGraphicCharactersAreLeft(t *testing.T) {
	hidden := func(r rune) bool { return !unicode.IsGraphic(r) }
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + "\x7f\u009b\u202e\U000e0041\né"
		require.False(t, strings.ContainsFunc(escape.Text(text), hidden))

		encoded, err := json.Marshal(text)
		require.NoError(t, err)
		escaped := escape.JSON(encoded)
		require.False(t, strings.ContainsFunc(string(escaped), hidden))
		var back string
		require.NoError(t, json.Unmarshal(escaped, &back))
		require.Equal(t, text, back)
	})
}
