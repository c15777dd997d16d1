package arp_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestConfigFromYAML(t *testing.T) {
	var cfg arp.Config
	require.NoError(t, yaml.Unmarshal([]byte(`
default: {5qi: 9, arp: 12/NOT_PREEMPT/PREEMPTABLE}
rows:
  - name: emergency
    match: &ptt
      mcpttId: ["*"]
      medType: [audio]
    arp: {priorityLevel: 2, preemptCap: MAY_PREEMPT}
    acceptSuggestions: true
  - override: true
    match: {<<: *ptt, minResPrio: PRIO_14, roaming: false}
    5qi: 65
`), &cfg))
	ptt := arp.Match{MCPTTID: []string{"*"}, MediaType: []arp.MediaType{arp.Audio}}
	narrow := ptt
	narrow.MinResPrio, narrow.Roaming = arp.Prio14, ptr(false)
	assert.Equal(t, arp.Config{Default: testkit.QoS(9, "12"), Rows: []arp.Row{
		{Name: "emergency", Match: ptt, ARP: arp.MustParse("2/MAY_PREEMPT"), AcceptSuggestions: true},
		{Override: true, Match: narrow, QCI: 65},
	}}, cfg)
}

func TestConfigRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawConfig(t, 1, 4)
		var fromJSON, fromYAML arp.Config
		data, err := json.Marshal(want)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &fromJSON))
		require.Equal(t, want, fromJSON)
		data, err = yaml.Marshal(want)
		require.NoError(t, err)
		require.NoError(t, yaml.Unmarshal(data, &fromYAML))
		require.Equal(t, want, fromYAML)
	})
}

func TestMisspeltKeyIsRefusedByPlainDecoders(t *testing.T) {
	for text, want := range map[string]string{
		`{"rows": [{}, {"match": {"mcptId": ["*"]}}]}`:  "rows[1].match.mcptId: unknown member",
		`{"rows": [{"match": {"medType": ["AUDOI"]}}]}`: `rows[0].match.medType[0]: "AUDOI"`,
		`{"rows": [{"match": {"mpsId": null}}]}`:        "rows[0].match.mpsId: has no value",
		`{"rows": [{"match": {"minResPrio": ""}}]}`:     "rows[0].match.minResPrio: has no value",
		`{"rows": [{"match": null}]}`:                   "rows[0].match: has no value",
		`{"default": {"qci": 9}}`:                       "default.qci: unknown member",
	} {
		testkit.Refused(t, json.Unmarshal([]byte(text), new(arp.Config)), arp.ErrInvalid, want)
		testkit.Refused(t, yaml.Unmarshal([]byte(text), new(arp.Config)), arp.ErrInvalid, want)
	}
	for _, unmarshal := range []func([]byte, any) error{json.Unmarshal, yaml.Unmarshal} {
		testkit.Refused(t, unmarshal([]byte(`[{"match": {"mps_id": ["x"]}}]`), new([]arp.Row)), arp.ErrInvalid, "match.mps_id: unknown member")
	}
	testkit.Refused(t, yaml.Unmarshal([]byte("qci: 9"), new(arp.QoS)), arp.ErrInvalid, "qci: unknown member")
}

func TestCompileRefuses(t *testing.T) {
	for want, row := range map[string]arp.Row{
		"rows[1].5qi: 255":                        {QCI: 255},
		"rows[1].match.mpsId: is empty":           {QCI: 254, Match: arp.Match{MPSID: []string{}}},
		"rows[1].match.gcsId[1]: is required":     {Match: arp.Match{GCSID: []string{"a", " "}}},
		"rows[1].match.medType[0]: is required":   {Match: arp.Match{MediaType: []arp.MediaType{0}}},
		"rows[1].match.medType[0]: 10":            {Match: arp.Match{MediaType: []arp.MediaType{10}}},
		"rows[1].match.minResPrio: 17":            {Match: arp.Match{MinResPrio: 17}},
		"rows[1].match.maxResPrio: 17":            {Match: arp.Match{MaxResPrio: 17}},
		"minResPrio: PRIO_3 is above maxResPrio ": {Match: arp.Match{MinResPrio: arp.Prio3, MaxResPrio: arp.Prio2}},
	} {
		_, err := arp.Compile(config(arp.Row{QCI: 254}, row))
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
	_, err := arp.Compile(arp.Config{})
	testkit.Refused(t, err, arp.ErrInvalid, "default.5qi")
	_, err = arp.Compile(arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("9"), PriorityLevel: 1}})
	testkit.Refused(t, err, arp.ErrInvalid, "default.priorityLevel")
}

func TestLimits(t *testing.T) {
	table := compile(t, manyRows(10_000))
	d, err := table.Derive(arp.Service{AFAppID: "app-9999"})
	require.NoError(t, err)
	assert.Equal(t, 9999, d.ARPFrom.Row)

	_, err = arp.Compile(manyRows(10_001))
	testkit.Refused(t, err, arp.ErrLimit, "rows: 10001 rows; the limit is 10000")
	err = json.Unmarshal([]byte(`{"rows": [{}`+strings.Repeat(",{}", 10_000)+`]}`), new(arp.Config))
	testkit.Refused(t, err, arp.ErrLimit, "rows")

	long := strings.Repeat("x", 257)
	_, err = arp.Compile(config(arp.Row{Match: arp.Match{AFAppID: []string{long}}}))
	testkit.Refused(t, err, arp.ErrLimit, "afAppId[0]: 257 bytes")
	_, err = arp.Compile(config(arp.Row{Name: long}))
	testkit.Refused(t, err, arp.ErrLimit, "name")
	_, err = table.Derive(arp.Service{MCVideoID: long})
	testkit.Refused(t, err, arp.ErrLimit, "mcVideoId")
	require.NoError(t, arp.Service{MCVideoID: long[1:]}.Validate())
}
