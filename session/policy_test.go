package session_test

import (
	"encoding/json"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func TestConfigLoadsAsPeopleSaveIt(t *testing.T) {
	want := baseConfig()
	want.Sharing.When = sharing.OnFailure
	data, err := json.MarshalIndent(want, "", " ")
	require.NoError(t, err)
	for name, saved := range testkit.Saved(string(data)) {
		got, err := session.ParseConfig(saved)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
	data, err = yaml.Marshal(want)
	require.NoError(t, err)
	var got session.Config
	require.NoError(t, yaml.Unmarshal(data, &got))
	assert.Equal(t, want, got)
}

func TestConfigFaultsHaveTheirPlace(t *testing.T) {
	const start = "{\"derivation\": {\"default\": {\"5qi\": 9, \"arp\": \"12\"}},\n"
	for text, want := range map[string]string{
		start + `"preemption": {"maxVictim": 1}}`:             "line 2, column 29: preemption.maxVictim: unknown member",
		start + `"preemption": {"maxVictims": -1}}`:           "line 2, column 30: preemption.maxVictims: -1",
		start + `"mps": {"dts": {"5qiMap": {"1": 9}}}}`:       "line 2, column 16: mps.dts.arp: is required",
		start + `"shareing": {}}`:                             "line 2, column 13: shareing: unknown member",
		start + `"sharing": {"when": "ALWAYS"}, "sharing":0}`: "sharing: is given twice",
		start: "not JSON",
		`{}`:  "derivation.default.5qi",
	} {
		_, err := session.ParseConfig([]byte(text))
		testkit.Refused(t, err, session.ErrInvalid, want)
	}
	testkit.Refused(t, yaml.Unmarshal([]byte("subscription: {mpsPrio: true}"), new(session.Setup)), session.ErrInvalid, "subscription.mpsPrio")
	cfg := baseConfig()
	cfg.Sharing.When = 9
	_, err := session.Compile(cfg)
	testkit.Refused(t, err, session.ErrInvalid, "sharing.when")
	testkit.Refused(t, yaml.Unmarshal([]byte("sharing:\n  wen: NEVER"), &cfg), session.ErrInvalid, "sharing.wen")
}

func TestWarningsAreTheTables(t *testing.T) {
	cfg := baseConfig()
	assert.Empty(t, newHost(t, cfg).policy.Warnings())
	cfg.Derivation.Default = testkit.QoS(9, "8")
	assert.Equal(t, arp.PriorityForAll, newHost(t, cfg).policy.Warnings()[0].Kind)
}

// With -race this shows that a step writes to neither the policy nor its state.
func TestOnePolicyAndStateInManyGoroutines(t *testing.T) {
	shared := sevenCalls(t)
	shared.step(uplink("call-0", 30), uplink("call-0", 40), inactive("call-1/1"))
	run := func() session.Decision {
		h := *shared
		return h.step(
			session.Authorize{AF: "call-2", MPSAction: mps.EnableDTS}, uplink("call-0", 50), ptt("call-1", arp.Prio2), ptt("top", arp.Prio16),
			kept("call-0/1", 3), inactive("top/1"), session.Confirm{}, session.Release{AF: "top"},
		)
	}
	want := run()
	var wg sync.WaitGroup
	for range 16 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for range 20 {
				assert.Equal(t, want, run())
			}
		}()
	}
	wg.Wait()
}

func FuzzParseConfig(f *testing.F) {
	data, err := json.Marshal(baseConfig())
	require.NoError(f, err)
	f.Add(data)
	f.Add([]byte(`{"derivation": {"default": {"5qi": "9", "arp": "8"}}, "mps": {"ims": {"arp": "3", "levels": {"1": 2}, "5qiMap": {"9": 6}}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		cfg, err := session.ParseConfig(data)
		if err != nil {
			checkParsed(t, nil, nil, err)
			return
		}
		require.Len(t, newHost(t, cfg).step(ptt("a", arp.Prio8)).Install, 1)
	})
}
