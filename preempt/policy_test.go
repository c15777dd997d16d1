package preempt_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/preempt"
)

func TestNames(t *testing.T) {
	testkit.Names[preempt.Control](t, "MOST_RECENT", "LEAST_RECENT", "HIGHEST_BW")
	testkit.Names[preempt.Mode](t, "CONTROL_INFO", "VULNERABILITY_INDICATOR", "OFF")
	testkit.Reasons(t, preempt.ByRecencyAtEqualBW)
}

func TestControlOnRx(t *testing.T) {
	for mask, want := range map[uint32]preempt.Control{1: preempt.MostRecent, 2: preempt.LeastRecent, 4: preempt.HighestBW} {
		got, err := preempt.ControlFromRx(mask)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.Equal(t, mask, want.Rx())
	}
	for _, mask := range []uint32{0, 3, 8, 257} {
		_, err := preempt.ControlFromRx(mask)
		testkit.Refused(t, err, arp.ErrInvalid, "Pre-emption-Control-Info")
	}
	assert.Zero(t, preempt.Control(0).Rx())
	assert.Zero(t, preempt.Control(4).Rx())
}

func TestFailureCodes(t *testing.T) {
	for value, want := range map[uint32]preempt.FailureCode{
		10: "RES_ALLO_FAIL", 5: "RES_LIM", 6: "MAX_NR_QoS_FLOW", 11: "UNSUCC_QOS_VAL", 7: "GX_7", 0: "GX_0",
	} {
		got := preempt.FailureCodeFromGx(value)
		assert.Equal(t, want, got)
		assert.Equal(t, value == 10 || value == 5 || value == 6, got.LacksResources())
	}
	for text, want := range map[string]preempt.FailureCode{" max-nr-qos-flow ": preempt.MaxNrQoSFlow, " A": "A", "Z": "Z", "a": "a", "z": "z", " ": ""} {
		var got preempt.FailureCode
		require.NoError(t, got.UnmarshalText([]byte(text)))
		assert.Equal(t, want, got)
	}
	testkit.Refused(t, new(preempt.FailureCode).UnmarshalText([]byte("10")), arp.ErrInvalid, `"10"`)
}

func TestConfigLoads(t *testing.T) {
	for _, unmarshal := range []func([]byte, any) error{json.Unmarshal, yaml.Unmarshal} {
		var cfg preempt.Config
		require.NoError(t, unmarshal([]byte(`{"mode": false, "defaultControl": "highest_bw", "sameQciOnly": true,
			"spareEquals": true, "maxVictims": "2", "failureCodes": ["res_lim"]}`), &cfg))
		assert.Equal(t, preempt.Config{
			Mode: preempt.Off, DefaultControl: preempt.HighestBW, SameQCIOnly: true, SpareEquals: true,
			MaxVictims: 2, FailureCodes: []preempt.FailureCode{preempt.ResLim},
		}, cfg)
		testkit.Refused(t, unmarshal([]byte(`{"maxVictim": 1}`), &cfg), arp.ErrInvalid, "maxVictim: unknown member")
	}
}

func TestCompileRefuses(t *testing.T) {
	for want, cfg := range map[string]preempt.Config{
		"mode: 4":                           {Mode: 4},
		"defaultControl: 4":                 {DefaultControl: 4},
		"maxVictims: -1":                    {MaxVictims: -1},
		"failureCodes: is empty":            {FailureCodes: []preempt.FailureCode{}},
		`failureCodes[1]: "RES_ALLOC_FAIL"`: {FailureCodes: []preempt.FailureCode{preempt.ResLim, "RES_ALLOC_FAIL"}},
	} {
		_, err := preempt.Compile(cfg)
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
}
