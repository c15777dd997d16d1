package sharing_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/sharing"
)

// literalShared follows the three bullets of TS 29.212 4.5.27 for the ARP of one rule, and
// does not use ARP.Merge.
func literalShared(rule sharing.Rule, rules []sharing.Rule) arp.ARP {
	if !rule.Enabled {
		return rule.QoS.ARP
	}
	level, capability, vulnerability := arp.Level(15), arp.NotPreempt, arp.Preemptable
	for _, r := range rules {
		if !r.Enabled || r.QoS.QCI != rule.QoS.QCI {
			continue
		}
		if r.QoS.ARP.Level() < level {
			level = r.QoS.ARP.Level()
		}
		if r.QoS.ARP.Capability() == arp.MayPreempt {
			capability = arp.MayPreempt
		}
		if r.QoS.ARP.Vulnerability() == arp.NotPreemptable {
			vulnerability = arp.NotPreemptable
		}
	}
	shared, _ := arp.New(level, capability, vulnerability)
	return shared
}

// TestEverySmallSession also lets each rule have another QCI, or not share.
func TestEverySmallSession(t *testing.T) {
	t.Parallel()
	policy, err := sharing.Compile(sharing.Config{})
	require.NoError(t, err)
	var results []sharing.Result
	sessions := 0
	for arps := range testkit.EveryARPs(4) {
		sessions++
		rules := make([]sharing.Rule, len(arps))
		for kinds := range []int{1, 3, 9, 27, 81}[len(arps)] {
			for i, a := range arps {
				rules[i] = sharing.Rule{QoS: arp.QoS{QCI: arp.QCI(65 + kinds%3%2), ARP: a}, Enabled: kinds%3 < 2}
				kinds /= 3
			}
			results, err = policy.Apply(results[:0], rules)
			for i, r := range rules {
				if want := (arp.QoS{QCI: r.QoS.QCI, ARP: literalShared(r, rules)}); err != nil || results[i].QoS != want {
					t.Fatalf("rule %d of %+v: want %v, got %+v, error %v", i, rules, want, results, err)
				}
			}
		}
	}
	// The ordered Bell numbers, times four choices of flags for each rule.
	assert.Equal(t, 1*4+3*16+13*64+75*256, sessions)
}
