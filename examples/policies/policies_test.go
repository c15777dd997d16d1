// Package policies checks the example policies beside it. The scenarios of
// name.yaml are name.json and name-*.json.
package policies

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

// standardLevel is the default priority level of the 5QIs in use here, from
// TS 23.501 table 5.7.4-1.
var standardLevel = map[arp.QCI]arp.QCIPriority{
	1: 20, 2: 40, 5: 10, 6: 60, 8: 80, 9: 90, 65: 7, 67: 15, 69: 5, 70: 55,
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	files, err := filepath.Glob(pattern)
	require.NoError(t, err)
	return files
}

func load(t *testing.T, file string) (cfg session.Config) {
	t.Helper()
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	require.NoError(t, yaml.Unmarshal(text, &cfg))
	return cfg
}

func eachPolicy(t *testing.T, check func(t *testing.T, file string, cfg session.Config)) {
	t.Helper()
	files := glob(t, "*.yaml")
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(file, func(t *testing.T) { check(t, file, load(t, file)) })
	}
}

func scenariosOf(t *testing.T, policy string) []string {
	t.Helper()
	name := strings.TrimSuffix(policy, ".yaml")
	return append(glob(t, name+"-*.json"), name+".json")
}

func profiles(cfg session.Config) []*mps.Profile {
	return slices.DeleteFunc([]*mps.Profile{
		cfg.MPS.PDUConnectivity, cfg.MPS.IMS, cfg.MPS.DTS, cfg.MPS.Messaging,
		cfg.MCS.PDUConnectivity, cfg.MCS.IMS,
	}, func(p *mps.Profile) bool { return p == nil })
}

// given returns each 5QI that a policy can give, with its override if it has one.
func given(cfg session.Config) []arp.QoS {
	all := []arp.QoS{cfg.Derivation.Default, cfg.Emergency.DefaultQoS}
	for _, row := range cfg.Derivation.Rows {
		all = append(all, arp.QoS{QCI: row.QCI, PriorityLevel: row.PriorityLevel})
	}
	for _, p := range profiles(cfg) {
		for _, qci := range p.QCIMap {
			all = append(all, arp.QoS{QCI: qci})
		}
	}
	return slices.DeleteFunc(all, func(q arp.QoS) bool { return q.QCI == 0 })
}

func TestPoliciesCompileWithoutWarnings(t *testing.T) {
	eachPolicy(t, func(t *testing.T, _ string, cfg session.Config) {
		advice, err := cfg.Lint()
		require.NoError(t, err)
		assert.Empty(t, advice)
		assert.NotEmpty(t, cfg.Guarantees)
		assert.True(t, cfg.Emergency.Floor)
	})
}

func TestPoliciesHaveTheSafeSettings(t *testing.T) {
	eachPolicy(t, func(t *testing.T, _ string, cfg session.Config) {
		assert.True(t, cfg.Preemption.SameQCIOnly, "sameQciOnly")
		assert.True(t, cfg.Preemption.SpareEquals, "spareEquals")
		assert.Contains(t, []int{1, 2}, cfg.Preemption.MaxVictims, "maxVictims")
		assert.False(t, cfg.Derivation.Default.QCI.IsGBR(), "the default is GBR")
		assert.False(t, cfg.Emergency.DefaultQoS.QCI.IsGBR(), "the emergency default is GBR")
		assert.NotZero(t, cfg.MessagePriority.For(8), "messagePriority must cover levels 1 to 8")
	})
}

func TestNoOverrideIsWorseThanTheStandardLevel(t *testing.T) {
	eachPolicy(t, func(t *testing.T, _ string, cfg session.Config) {
		for _, q := range given(cfg) {
			require.Contains(t, standardLevel, q.QCI)
			assert.LessOrEqual(t, q.PriorityLevel, standardLevel[q.QCI], "5QI %d", q.QCI)
			// To be safe, assume that a profile can raise any of them.
			for _, p := range profiles(cfg) {
				assert.LessOrEqual(t, p.PriorityLevel, standardLevel[q.QCI], "a profile on 5QI %d", q.QCI)
			}
		}
	})
}

func TestMPSBuildsOnVoLTE(t *testing.T) {
	cfg := load(t, "mps.yaml")
	assert.Len(t, profiles(cfg), 4)
	base := load(t, "volte.yaml")
	cfg.MPS, cfg.MessagePriority, cfg.Guarantees = base.MPS, base.MessagePriority, base.Guarantees
	cfg.Derivation.Rows = slices.DeleteFunc(cfg.Derivation.Rows, func(r arp.Row) bool { return r.Match.MPSID != nil })
	assert.Equal(t, base, cfg)
}

func TestScenariosHoldTheirPolicy(t *testing.T) {
	var checked []string
	for _, policy := range glob(t, "*.yaml") {
		for _, file := range scenariosOf(t, policy) {
			text, err := os.ReadFile(file)
			require.NoError(t, err)
			var inline struct{ Policy session.Config }
			require.NoError(t, json.Unmarshal(text, &inline), file)
			assert.Equal(t, load(t, policy), inline.Policy, "%s differs from %s", file, policy)
			checked = append(checked, file)
		}
	}
	assert.ElementsMatch(t, glob(t, "*.json"), checked, "each scenario belongs to one policy")
}

// run checks a scenario's expectations, and returns its reasons and notifications.
func run(t *testing.T, file string) (said []string) {
	t.Helper()
	s, err := scenario.ReadFile(file)
	require.NoError(t, err)
	require.NotNil(t, s.Session, file)
	for step := range s.Session.Run() {
		assert.Empty(t, step.Mismatches, "%s, step %d", file, step.Number)
		for _, r := range step.Result.Reasons {
			said = append(said, r.Text)
		}
		said = append(said, step.Result.Notify...)
	}
	return said
}

func TestScenariosReachEveryRowAndAPreemption(t *testing.T) {
	eachPolicy(t, func(t *testing.T, policy string, cfg session.Config) {
		var said []string
		for _, file := range scenariosOf(t, policy) {
			said = append(said, run(t, file)...)
		}
		saw := func(text string) bool {
			return slices.ContainsFunc(said, func(s string) bool { return strings.Contains(s, text) })
		}
		names := map[string]bool{}
		for _, row := range cfg.Derivation.Rows {
			assert.False(t, names[row.Name], "two rows are named %q", row.Name)
			names[row.Name] = true
			assert.True(t, saw(fmt.Sprintf("from row %q", row.Name)) || row.Refuse && saw(row.Name), "row %q never wins", row.Name)
		}
		assert.True(t, saw("PREEMPTED "), "nothing is pre-empted")
	})
}
