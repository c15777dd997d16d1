package arp_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestIsEmergency(t *testing.T) {
	for _, urn := range []string{"sos", "SOS.fire", "urn:service:sos", " URN:Service:Sos.police\r\n", "sos.country-specific.xy.112"} {
		assert.True(t, arp.IsEmergency(urn), urn)
	}
	for _, urn := range []string{"", "sosa", "sos-fire", "counseling.sos", "urn:service:", "urn:service:test.sos", "urn:sos", "ſos"} {
		assert.False(t, arp.IsEmergency(urn), urn)
	}
}

func TestRowsWithTheKeysOfPriorityServicesAreChecked(t *testing.T) {
	for row, want := range map[string]string{
		`{"priorityLevel": 5, "arp": "5"}`:                                          "rows[0].priorityLevel: belongs to a 5qi",
		`{"priorityLevel": 0, "5qi": 5}`:                                            "rows[0].priorityLevel: 0 is not",
		`{"priorityLevel": 128, "5qi": 5}`:                                          "rows[0].priorityLevel: 128 is not",
		`{"match": {"minSessionResPrio": "PRIO_9", "maxSessionResPrio": "PRIO_8"}}`: "match.minSessionResPrio: PRIO_9 is above maxSessionResPrio PRIO_8",
		`{"match": {"maxSessionResPrio": 3}}`:                                       "match.maxSessionResPrio",
		`{"match": {"emergency": null}}`:                                            "match.emergency: has no value",
	} {
		var cfg arp.Config
		err := json.Unmarshal([]byte(`{"default": {"5qi": 9, "arp": "12"}, "rows": [`+row+`]}`), &cfg)
		if err == nil {
			_, err = arp.Compile(cfg)
		}
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
	var row arp.Row
	require.NoError(t, json.Unmarshal([]byte(`{"5qi": 254, "priorityLevel": 127}`), &row))
	compile(t, config(row))
	_, err := compile(t, config()).Derive(arp.Service{SessionResPrio: 17})
	testkit.Refused(t, err, arp.ErrInvalid, "sessionResPrio: 17")
}

func TestTheLimitTakesAwayOnlyWhatItMust(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := arp.QoS{QCI: oneOf[arp.QCI](t, 5, 6, 69), ARP: testkit.ARP().Draw(t, ""), PriorityLevel: oneOf[arp.QCIPriority](t, 0, 5, 50)}
		v := arp.VPLMNQoS{
			QCI: oneOf[arp.QCI](t, 0, 5, 9), AdditionalQCIs: oneOf(t, arp.QCISet{}, arp.NewQCISet(8, 6)),
			ARP: oneOf(t, arp.ARP{}, testkit.ARP().Draw(t, "")), PriorityLevel: oneOf[arp.QCIPriority](t, 0, 20),
		}
		got := v.Limit(q)
		within := func(a arp.ARP) bool {
			return testkit.AtLeast(q.ARP, a) && (v.ARP.IsZero() || testkit.AtLeast(v.ARP, a))
		}
		require.True(t, within(got.ARP))
		for _, other := range testkit.AllARPs() {
			require.True(t, !within(other) || testkit.AtLeast(got.ARP, other), "%v would do", other)
		}
		want := arp.QoS{QCI: v.QCI, ARP: got.ARP, PriorityLevel: q.PriorityLevel}
		if v.QCI == 0 || q.QCI == 6 && !v.AdditionalQCIs.IsZero() {
			want.QCI = q.QCI
		}
		if q.PriorityLevel == 5 && v.PriorityLevel == 20 {
			want.PriorityLevel = 20
		}
		require.Equal(t, want, got)
	})
}

func TestVPLMNQoSInJSONAndYAML(t *testing.T) {
	want := arp.VPLMNQoS{QCI: 5, AdditionalQCIs: arp.NewQCISet(200, 6), ARP: arp.MustParse("9"), PriorityLevel: 20}
	var got arp.VPLMNQoS
	require.NoError(t, json.Unmarshal([]byte(`{"5qi": 5, "add5QiList": [6, "200", 6], "arp": {"priorityLevel": 9}, "5qiPL": 20, "maxFbrDl": "1 Mbps"}`), &got))
	assert.Equal(t, want, got)
	for _, format := range []struct {
		marshal   func(any) ([]byte, error)
		unmarshal func([]byte, any) error
	}{{json.Marshal, json.Unmarshal}, {yaml.Marshal, yaml.Unmarshal}} {
		for _, v := range []arp.VPLMNQoS{want, {}} {
			var back arp.VPLMNQoS
			data, err := format.marshal(v)
			require.NoError(t, err)
			require.NoError(t, format.unmarshal(data, &back))
			assert.Equal(t, v, back, string(data))
		}
	}
	for text, problem := range map[string]string{
		`{"5qi": 0}`: "5qi: 0", `{"5qi": 255}`: "5qi: 255", `{"5qiPL": 0}`: "5qiPL: 0", `{"5qiPL": 128}`: "5qiPL: 128",
		`{"add5QiList": [6, 0]}`: "add5QiList: 0", `{"add5QiList": "6"}`: "add5QiList: want a list", `{"arp": "16"}`: "arp",
	} {
		testkit.Refused(t, json.Unmarshal([]byte(text), &got), arp.ErrInvalid, problem)
		assert.Equal(t, want, got)
	}
}

func TestMessagePriorities(t *testing.T) {
	var rows arp.MessagePriorities
	require.NoError(t, yaml.Unmarshal([]byte("- {upToLevel: 4, sbi: 0, drmp: 0}\n- {upToLevel: 8, sbi: 31, drmp: 15}"), &rows))
	require.NoError(t, rows.Validate())
	for level, want := range map[arp.Level]string{0: "none", 1: "SBI 0, DRMP 0", 4: "SBI 0, DRMP 0", 5: "SBI 31, DRMP 15", 8: "SBI 31, DRMP 15", 9: "none"} {
		p := rows.For(level)
		assert.Equal(t, want, p.String())
		var back arp.MessagePriority
		data, err := json.Marshal(p)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &back))
		assert.Equal(t, p, back)
	}
	drmp, ok := rows.For(8).DRMP()
	assert.Equal(t, []any{arp.DRMP(15), true}, []any{drmp, ok})
	testkit.Refused(t, json.Unmarshal([]byte(`{"sbi": 3}`), new(arp.MessagePriority)), arp.ErrInvalid, "drmp: is required")

	for text, want := range map[string]string{
		`[{"upToLevel": 4, "drmp": 1}]`:                                                  "sbi: is required",
		`[{"upToLevel": 4, "sbi": 32, "drmp": 1}]`:                                       "[0].sbi: 32",
		`[{"upToLevel": 4, "sbi": 1, "drmp": 16}]`:                                       "[0].drmp: 16",
		`[{"upToLevel": 0, "sbi": 1, "drmp": 1}]`:                                        "[0].upToLevel: 0",
		`[{"upToLevel": 4, "sbi": 1, "drmp": 1}, {"upToLevel": 4, "sbi": 2, "drmp": 2}]`: "[1].upToLevel: 4 comes after 4",
	} {
		err := json.Unmarshal([]byte(text), &rows)
		if err == nil {
			err = rows.Validate()
		}
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
}

func TestIsGBR(t *testing.T) {
	for q, want := range map[arp.QCI]bool{1: true, 65: true, 82: true, 5: false, 69: false, 200: false} {
		assert.Equal(t, want, q.IsGBR(), q)
	}
}

func TestQCISetHasItsMembers(t *testing.T) {
	for q, want := range map[arp.QCI]bool{6: true, 8: true, 7: false} {
		assert.Equal(t, want, arp.NewQCISet(8, 6).Has(q), q)
	}
}
