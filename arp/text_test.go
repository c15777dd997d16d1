package arp_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestJSONAsPeopleWriteIt(t *testing.T) {
	for text, want := range map[string]string{
		`{"priorityLevel": 8}`: "8/NOT_PREEMPT/PREEMPTABLE",
		`{"priorityLevel": 8, "preemptCap": "", "preemptVuln": ""}`: "8/NOT_PREEMPT/PREEMPTABLE",
		`{"priorityLevel": 8, "preemptCap": null}`:                  "8/NOT_PREEMPT/PREEMPTABLE",
		`{"priorityLevel": "8", "preemptCap": "may_preempt"}`:       "8/MAY_PREEMPT/PREEMPTABLE",
		`" 8 / may_preempt / Not Preemptable "`:                     "8/MAY_PREEMPT/NOT_PREEMPTABLE",
		`"8//NOT_PREEMPTABLE"`:                                      "8/NOT_PREEMPT/NOT_PREEMPTABLE",
		`"15"`:                                                      "15/NOT_PREEMPT/PREEMPTABLE",
	} {
		var fromJSON, fromYAML arp.ARP
		require.NoError(t, json.Unmarshal([]byte(text), &fromJSON), text)
		require.NoError(t, yaml.Unmarshal([]byte(text), &fromYAML), text)
		assert.Equal(t, want, fromJSON.String())
		assert.Equal(t, want, fromYAML.String())
	}
}

func TestBadJSONNamesTheFieldAndChangesNothing(t *testing.T) {
	for text, want := range map[string]string{
		`{"priorityLevel": 8, "preemptCap": 1}`:             `preemptCap: "1" is a bare number`,
		`{"priorityLevel": 8, "preemptVuln": 0}`:            `preemptVuln: "0" is a bare number`,
		`{"priorityLevel": 8, "preemptCap": true}`:          `preemptCap: "true"`,
		`{"priorityLevel": 8, "preemptCap": "MAYBE"}`:       `preemptCap: "MAYBE"`,
		`{"priorityLevel": 8, "preemptVul": "PREEMPTABLE"}`: "preemptVul: unknown member",
		`{"priorityLevel": 0}`:                              "priorityLevel: 0",
		`{"priorityLevel": 16}`:                             "priorityLevel: 16",
		`{"priorityLevel": 258}`:                            `priorityLevel: "258"`,
		`{}`:                                                "priorityLevel: is required",
		`"258/MAY_PREEMPT/PREEMPTABLE"`:                     "priorityLevel: 258",
		`"8/1/1"`:                                           "preemptCap",
		`"8/PREEMPTABLE/MAY_PREEMPT"`:                       "preemptCap",
		`"8/MAY_PREEMPT/PREEMPTABLE/"`:                      "preemptVuln",
		`"high"`:                                            `"high" is not an ARP`,
		`""`:                                                `"" is not an ARP`,
	} {
		a := arp.MustParse("3")
		testkit.Refused(t, json.Unmarshal([]byte(text), &a), arp.ErrInvalid, want)
		testkit.Refused(t, yaml.Unmarshal([]byte(text), &a), arp.ErrInvalid, want)
		assert.Equal(t, arp.MustParse("3"), a)
	}
	assert.Panics(t, func() { arp.MustParse("0") })
}

func TestJSONHasAllThreeMembers(t *testing.T) {
	data, err := json.Marshal(arp.MustParse("9"))
	require.NoError(t, err)
	assert.JSONEq(t, `{"priorityLevel": 9, "preemptCap": "NOT_PREEMPT", "preemptVuln": "PREEMPTABLE"}`, string(data))
}

func TestTextFormsRoundTrip(t *testing.T) {
	for _, a := range append(testkit.AllARPs(), arp.ARP{}) {
		var fromText, fromJSON arp.ARP
		text, err := a.MarshalText()
		require.NoError(t, err)
		require.NoError(t, fromText.UnmarshalText(text))
		data, err := json.Marshal(a)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &fromJSON))
		assert.Equal(t, []arp.ARP{a, a}, []arp.ARP{fromText, fromJSON})
	}
}

func FuzzParse(f *testing.F) {
	f.Add("5/MAY_PREEMPT/PREEMPTABLE")
	f.Add(`{"priorityLevel": "8", "preemptCap": ""}`)
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := arp.Parse(text)
		if err != nil {
			require.ErrorIs(t, err, arp.ErrInvalid)
			err = parsed.UnmarshalJSON([]byte(text))
		}
		if err == nil && !parsed.IsZero() {
			require.Contains(t, testkit.AllARPs(), parsed)
		}
	})
}
