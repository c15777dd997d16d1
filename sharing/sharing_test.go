package sharing_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/sharing"
)

func policy(t require.TestingT, when sharing.When) *sharing.Policy {
	p, err := sharing.Compile(sharing.Config{When: when})
	require.NoError(t, err)
	return p
}

func call(qci arp.QCI, text string) sharing.Rule {
	return sharing.Rule{QoS: testkit.QoS(qci, text), Enabled: true}
}

func TestApply(t *testing.T) {
	rules := []sharing.Rule{
		call(65, "3/NOT_PREEMPT/PREEMPTABLE"),
		call(69, "4/NOT_PREEMPT/PREEMPTABLE"),
		call(65, "7/MAY_PREEMPT/PREEMPTABLE"),
		{QoS: testkit.QoS(65, "1/MAY_PREEMPT/NOT_PREEMPTABLE")},
		{QoS: testkit.QoS(69, "2"), Enabled: true, Signalling: true},
		{QoS: testkit.QoS(65, "2"), Enabled: true, Class: "high"},
	}
	rules[2].QoS.PriorityLevel = 9
	shared := arp.QoS{QCI: 65, ARP: arp.MustParse("3/MAY_PREEMPT/PREEMPTABLE"), PriorityLevel: 9}
	for _, p := range []*sharing.Policy{nil, policy(t, 0), policy(t, sharing.Always)} {
		got, err := p.Apply(nil, rules)
		require.NoError(t, err)
		assert.Equal(t, []sharing.Result{
			{QoS: shared, Reason: sharing.SharedWithOverride},
			{QoS: rules[1].QoS, Reason: sharing.Alone},
			{QoS: shared, Reason: sharing.Shared},
			{QoS: rules[3].QoS, Reason: sharing.NotEnabled},
			{QoS: rules[4].QoS, Reason: sharing.SignallingExempt},
			{QoS: rules[5].QoS, Reason: sharing.Alone},
		}, got)
	}
	for when, why := range map[sharing.When]sharing.Reason{sharing.Never: sharing.Off, sharing.OnFailure: sharing.NotJoined} {
		got, err := policy(t, when).Apply(nil, rules)
		require.NoError(t, err)
		assert.Equal(t, sharing.Result{QoS: rules[0].QoS, Reason: why}, got[0])
	}
}

func TestJoin(t *testing.T) {
	rules := []sharing.Rule{call(65, "5"), call(65, "4"), call(66, "3"), {QoS: testkit.QoS(65, "2")}, call(65, "7"), call(65, "7")}
	rules[4].Joined, rules[5].Class = true, "medium"
	for _, c := range []struct {
		when    sharing.When
		failed  int
		members []int
		why     sharing.Reason
	}{
		{sharing.OnFailure, 0, []int{0, 1, 4}, sharing.Joined},
		{sharing.OnFailure, 2, nil, sharing.NobodyToJoin},
		{sharing.OnFailure, 3, nil, sharing.NotEnabled},
		{sharing.OnFailure, 4, nil, sharing.AlreadySharing},
		{sharing.OnFailure, 5, nil, sharing.NobodyToJoin},
		{sharing.Always, 1, nil, sharing.AlreadySharing},
		{sharing.Never, 1, nil, sharing.Off},
	} {
		got, why, err := policy(t, c.when).Join([]int{-1}, rules, c.failed)
		require.NoError(t, err)
		assert.Equal(t, append([]int{-1}, c.members...), got, c)
		assert.Equal(t, c.why, why, c)
	}
}

func TestBadInput(t *testing.T) {
	p, dst := policy(t, sharing.OnFailure), []sharing.Result{{}}
	got, err := p.Apply(dst, []sharing.Rule{call(65, "5"), {QoS: arp.QoS{QCI: 65}}})
	testkit.Refused(t, err, arp.ErrInvalid, "rules[1].arp")
	assert.Equal(t, dst, got)

	long := []sharing.Rule{{QoS: testkit.QoS(65, "5"), Class: sharing.Class(strings.Repeat("x", 257))}}
	_, _, err = p.Join(nil, long, 0)
	testkit.Refused(t, err, arp.ErrLimit, "rules[0].prioSharingClass")
	for _, failed := range []int{-1, 1} {
		_, _, err = p.Join(nil, long, failed)
		testkit.Refused(t, err, arp.ErrInvalid, "failed")
	}
	_, err = sharing.Compile(sharing.Config{When: 4})
	testkit.Refused(t, err, arp.ErrInvalid, "when: 4")
}

func TestConfig(t *testing.T) {
	testkit.Names[sharing.When](t, "ALWAYS", "ON_FAILURE", "NEVER")
	testkit.Reasons(t, sharing.NobodyToJoin)
	for _, unmarshal := range []func([]byte, any) error{json.Unmarshal, yaml.Unmarshal} {
		var cfg sharing.Config
		require.NoError(t, unmarshal([]byte(`{"when": "on_failure"}`), &cfg))
		assert.Equal(t, sharing.OnFailure, cfg.When)
		testkit.Refused(t, unmarshal([]byte(`{"wen": "NEVER"}`), &cfg), arp.ErrInvalid, "wen: unknown member")
	}
}

func TestEnabledFromRx(t *testing.T) {
	for value, want := range []bool{true, false} {
		got, err := sharing.EnabledFromRx(uint32(value))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := sharing.EnabledFromRx(2)
	testkit.Refused(t, err, arp.ErrInvalid, "Priority-Sharing-Indicator: 2")
}

var anyRule = rapid.Custom(func(t *rapid.T) sharing.Rule {
	mostly := rapid.SampledFrom([]bool{true, true, true, false})
	return sharing.Rule{
		QoS: arp.QoS{
			QCI: rapid.SampledFrom([]arp.QCI{65, 69, 1}).Draw(t, "qci"), ARP: testkit.ARP().Draw(t, "arp"),
			PriorityLevel: rapid.SampledFrom([]arp.QCIPriority{0, 0, 5, 9}).Draw(t, "override"),
		},
		Enabled: mostly.Draw(t, "enabled"), Signalling: !mostly.Draw(t, "media"), Joined: mostly.Draw(t, "joined"),
		Class: rapid.SampledFrom([]sharing.Class{"", "", "high", "medium"}).Draw(t, "class"),
	}
})

// slowShared reads the three bullets of TS 29.212 4.5.27 for one rule.
func slowShared(when sharing.When, self sharing.Rule, rules []sharing.Rule) arp.QoS {
	shares := func(r sharing.Rule) bool {
		return r.Enabled && !r.Signalling && (when == sharing.Always || when == sharing.OnFailure && r.Joined)
	}
	if !shares(self) {
		return self.QoS
	}
	level, capability, vulnerability, override := arp.Level(15), arp.NotPreempt, arp.Preemptable, arp.QCIPriority(0)
	for _, r := range rules {
		if !shares(r) || r.QoS.QCI != self.QoS.QCI || r.Class != self.Class {
			continue
		}
		level = min(level, r.QoS.ARP.Level())
		if r.QoS.ARP.Capability() == arp.MayPreempt {
			capability = arp.MayPreempt
		}
		if r.QoS.ARP.Vulnerability() == arp.NotPreemptable {
			vulnerability = arp.NotPreemptable
		}
		if p := r.QoS.PriorityLevel; p != 0 && (override == 0 || p < override) {
			override = p
		}
	}
	shared, _ := arp.New(level, capability, vulnerability)
	return arp.QoS{QCI: self.QoS.QCI, ARP: shared, PriorityLevel: override}
}

func TestApplyAgreesWithTheClauseInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		when := rapid.SampledFrom([]sharing.When{sharing.Always, sharing.OnFailure, sharing.Never}).Draw(t, "when")
		rules := rapid.SliceOfN(anyRule, 0, 40).Draw(t, "rules")
		before, kept := slices.Clone(rules), sharing.Result{Reason: sharing.Alone}
		got, err := policy(t, when).Apply([]sharing.Result{kept}, rules)
		require.NoError(t, err)
		require.Equal(t, before, rules)
		require.Equal(t, kept, got[0])

		byRule := map[sharing.Rule]sharing.Result{}
		for i, r := range rules {
			require.Equal(t, slowShared(when, r, rules), got[i+1].QoS)
			byRule[r] = got[i+1]
		}
		shuffled := rapid.Permutation(rules).Draw(t, "shuffled")
		got, err = policy(t, when).Apply(nil, shuffled)
		require.NoError(t, err)
		for i, r := range shuffled {
			require.Equal(t, byRule[r], got[i])
		}
	})
}

// manyRules makes groups of two, so that their number grows with n.
func manyRules(n int) (rules []sharing.Rule) {
	arps := testkit.AllARPs()
	for i := range n {
		rules = append(rules, sharing.Rule{
			QoS: arp.QoS{QCI: 65, ARP: arps[i*7%len(arps)]}, Enabled: true, Class: sharing.Class(fmt.Sprintf("c%03d", i/2)),
		})
	}
	return rules
}

func TestApplyDoesNotAllocate(t *testing.T) {
	rules, dst := manyRules(1000), make([]sharing.Result, 0, 1000)
	p := policy(t, sharing.Always)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		if got, err := p.Apply(dst, rules); err != nil || got[999].Reason != sharing.Shared {
			t.Fatal(err)
		}
	}))
}

func BenchmarkApply(b *testing.B) {
	for _, n := range []int{8, 80} {
		rules, dst, p := manyRules(n), make([]sharing.Result, 0, n), policy(b, sharing.Always)
		b.Run(fmt.Sprint("rules=", n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = p.Apply(dst, rules)
			}
		})
	}
}
