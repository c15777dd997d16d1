package decode_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// asJSON keeps the JSON that YAML is read as.
type asJSON string

func (j *asJSON) UnmarshalJSON(data []byte) error {
	*j = asJSON(data)
	return nil
}

func (j *asJSON) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, j) }

func TestYAMLAliasesAndMerges(t *testing.T) {
	var got asJSON
	require.NoError(t, yaml.Unmarshal([]byte(`{a: &a {x: 1, y: [~, "q\"é", [], {}]}, b: {<<: *a, x: 2}, c: [*a, z, *a]}`), &got))
	const y = `"y": [null, "q\"é", [], {}]`
	assert.JSONEq(t, fmt.Sprintf(`{"a": {"x": "1", %s}, "b": {"x": "2", %[1]s}, "c": [{"x": "1", %[1]s}, "z", {"x": "1", %[1]s}]}`, y), string(got))
}

func TestYAMLPastItsLimitsIsRefused(t *testing.T) {
	var keys strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&keys, "%d: ,", i)
	}
	for want, text := range map[string]string{
		"16 MiB":            "a: &a " + strings.Repeat("x", 300_000) + "\nb: [" + strings.Repeat("*a,", 10_000) + "]",
		"contains itself":   "a: &a [*a]",
		"nests deeper":      strings.Repeat("[", 102) + strings.Repeat("]", 102),
		"thousands of keys": "a: &a {" + keys.String() + "}\nb: [" + strings.Repeat("*a,", 40) + "]",
	} {
		testkit.Refused(t, yaml.Unmarshal([]byte(text), new(asJSON)), fault.ErrLimit, want)
	}
}

func TestTheWordsForTrueAndFalse(t *testing.T) {
	for want, words := range map[bool][]string{true: {"true", "yes", " Yes ", "Y", "ON"}, false: {"false", "no", "N", "Off"}} {
		for _, word := range words {
			got, err := decode.Strict[bool](decode.Value(`"` + word + `"`))
			require.NoError(t, err)
			assert.Equal(t, want, got, word)
		}
	}
	_, err := decode.Strict[bool](decode.Value("1"))
	testkit.Refused(t, err, fault.ErrInvalid, "true or false")
}
