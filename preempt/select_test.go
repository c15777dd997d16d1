package preempt_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/preempt"
)

func compile(t require.TestingT, cfg preempt.Config) *preempt.Policy {
	p, err := preempt.Compile(cfg)
	require.NoError(t, err)
	return p
}

// calls makes rules a, b, c and so on, the oldest first.
func calls(arps ...string) (rules []preempt.Rule) {
	for i, text := range arps {
		rules = append(rules, preempt.Rule{ID: string(rune('a' + i)), QCI: 65, ARP: arp.MustParse(text), Order: preempt.Order(i)})
	}
	return rules
}

func failure(text string, control preempt.Control) preempt.Failure {
	return preempt.Failure{Rule: preempt.Rule{ID: "new", QCI: 65, ARP: arp.MustParse(text)}, Code: preempt.ResAlloFail, Control: control}
}

func with[T any](v T, change func(*T)) T {
	change(&v)
	return v
}

func TestSelect(t *testing.T) {
	type rules = []preempt.Rule
	five := failure("5/MAY_PREEMPT", preempt.MostRecent)
	widest := failure("5/MAY_PREEMPT", preempt.HighestBW)
	indicator := preempt.Config{Mode: preempt.VulnerabilityIndicator}
	marked := func(all rules) rules {
		for i := range all[1:] {
			all[i+1].Marked = true
		}
		return all
	}
	for name, c := range map[string]struct {
		cfg           preempt.Config
		failure       preempt.Failure
		active        rules
		victims       string
		why, tieBreak preempt.Reason
	}{
		"off":              {preempt.Config{Mode: preempt.Off}, five, calls("8"), "", preempt.ModeOff, 0},
		"no bearer left":   {preempt.Config{}, with(five, func(f *preempt.Failure) { f.Code = preempt.MaxNrQoSFlow }), calls("8"), "", preempt.OtherFailure, 0},
		"codes replace":    {preempt.Config{FailureCodes: []preempt.FailureCode{preempt.ResLim}}, five, calls("8"), "", preempt.OtherFailure, 0},
		"codes as typed":   {preempt.Config{FailureCodes: []preempt.FailureCode{"max_nr_qos_flow"}}, with(five, func(f *preempt.Failure) { f.Code = "MAX_NR_QOS_FLOW" }), calls("8"), "a", preempt.OnlyLower, 0},
		"at the limit":     {preempt.Config{MaxVictims: 2}, with(five, func(f *preempt.Failure) { f.Removed = 2 }), calls("8"), "", preempt.VictimLimit, 0},
		"below the limit":  {preempt.Config{MaxVictims: 2}, with(five, func(f *preempt.Failure) { f.Removed = 1 }), calls("8"), "a", preempt.OnlyLower, 0},
		"no control":       {preempt.Config{}, failure("5/MAY_PREEMPT", 0), calls("8"), "", preempt.NoControl, 0},
		"default control":  {preempt.Config{DefaultControl: preempt.LeastRecent}, failure("5/MAY_PREEMPT", 0), calls("8", "8"), "a", preempt.LowestTied, preempt.ByLeastRecent},
		"the AF's control": {preempt.Config{DefaultControl: preempt.LeastRecent}, five, calls("8", "8"), "b", preempt.LowestTied, preempt.ByMostRecent},
		"not capable":      {preempt.Config{}, failure("5", preempt.MostRecent), calls("8"), "", preempt.NotCapable, 0},
		"protected":        {preempt.Config{}, five, calls("8//NOT_PREEMPTABLE"), "", preempt.NoneVulnerable, 0},
		"itself":           {preempt.Config{}, five, rules{five.Rule}, "", preempt.NoneVulnerable, 0},
		"all better":       {preempt.Config{}, five, calls("4"), "", preempt.AllOutrank, 0},
		"equal":            {preempt.Config{}, five, calls("5", "4"), "a", preempt.EqualLevel, 0},
		"equals spared":    {preempt.Config{SpareEquals: true}, five, calls("5"), "", preempt.EqualsSpared, 0},
		"lower not spared": {preempt.Config{SpareEquals: true}, five, calls("6", "5"), "a", preempt.OnlyLower, 0},
		"lowest":           {preempt.Config{}, five, calls("7", "8", "7"), "b", preempt.Lowest, 0},
		"other QCI":        {preempt.Config{}, five, with(calls("8", "7"), func(r *rules) { (*r)[0].QCI = 70 }), "a", preempt.Lowest, 0},
		"same QCI only":    {preempt.Config{SameQCIOnly: true}, five, with(calls("8", "7"), func(r *rules) { (*r)[0].QCI = 70 }), "b", preempt.OnlyLower, 0},
		"equal order":      {preempt.Config{}, five, with(calls("8", "8"), func(r *rules) { (*r)[1].Order = 0 }), "b", preempt.LowestTied, preempt.ByMostRecent},
		"both directions": {preempt.Config{}, widest, with(calls("8", "8"), func(r *rules) {
			(*r)[0].Uplink, (*r)[0].Downlink, (*r)[1].Downlink = 30, 30, 50
		}), "a", preempt.LowestTied, preempt.ByHighestBW},
		"sum past 64 bits": {preempt.Config{}, widest, with(calls("8", "8"), func(r *rules) {
			(*r)[0].Uplink, (*r)[0].Downlink, (*r)[1].Downlink = math.MaxUint64, 1, 50
		}), "a", preempt.LowestTied, preempt.ByHighestBW},
		"bandwidth tie": {preempt.Config{}, widest, with(calls("8", "8", "8"), func(r *rules) {
			(*r)[0].Uplink, (*r)[1].Downlink = 50, 50
		}), "b", preempt.LowestTied, preempt.ByRecencyAtEqualBW},
		"none marked":     {indicator, five, calls("8"), "", preempt.NoneMarked, 0},
		"marked is equal": {indicator, five, marked(calls("8", "5")), "", preempt.NoMarkedLower, 0},
		"marked":          {indicator, failure("5", 0), marked(calls("9", "8", "7", "8//NOT_PREEMPTABLE")), "bd", preempt.LowestMarked, 0},
	} {
		d, err := compile(t, c.cfg).Select(nil, c.failure, c.active)
		require.NoError(t, err, name)
		victims := ""
		for _, v := range d.Victims {
			victims += v.ID
		}
		assert.Equal(t, c.victims, victims, name)
		assert.Equal(t, []preempt.Reason{c.why, c.tieBreak}, []preempt.Reason{d.Reason, d.TieBreak}, name)
	}
}

func TestSelectRefuses(t *testing.T) {
	var p *preempt.Policy
	good, dst := failure("5/MAY_PREEMPT", preempt.MostRecent), calls("1")
	for want, f := range map[string]preempt.Failure{
		"failure.rule.id":  with(good, func(f *preempt.Failure) { f.Rule.ID = "" }),
		"failure.rule.5qi": with(good, func(f *preempt.Failure) { f.Rule.QCI = 0 }),
		"failure.control":  with(good, func(f *preempt.Failure) { f.Control = 4 }),
		"failure.removed":  with(good, func(f *preempt.Failure) { f.Removed = -1 }),
		"active[1].arp":    good,
	} {
		d, err := p.Select(dst, f, append(calls("8"), preempt.Rule{ID: "x", QCI: 65}))
		testkit.Refused(t, err, arp.ErrInvalid, want)
		assert.Equal(t, preempt.Decision{Victims: dst}, d)
	}
	d, err := p.Select(nil, good, calls("8"))
	require.NoError(t, err)
	assert.Equal(t, preempt.OnlyLower, d.Reason, "a nil policy has the defaults")
}

func TestVictimProperties(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		flag := func() bool { return rapid.Bool().Draw(t, "") }
		rules := make([]preempt.Rule, rapid.IntRange(1, 12).Draw(t, "n"))
		for i := range rules {
			rules[i] = preempt.Rule{
				ID: fmt.Sprint(i), QCI: rapid.SampledFrom([]arp.QCI{65, 69}).Draw(t, ""), Marked: flag(),
				ARP:   rapid.SampledFrom(testkit.AllARPs()[:16]).Draw(t, ""),
				Order: preempt.Order(rapid.IntRange(0, 5).Draw(t, "")), Uplink: arp.BitRate(rapid.IntRange(0, 2).Draw(t, "")),
			}
		}
		cfg := preempt.Config{Mode: preempt.Mode(rapid.IntRange(0, 2).Draw(t, "mode")), SameQCIOnly: flag(), SpareEquals: flag()}
		f := preempt.Failure{Rule: rules[0], Code: preempt.ResAlloFail, Control: preempt.Control(rapid.IntRange(1, 3).Draw(t, ""))}
		before, dst := slices.Clone(rules), []preempt.Rule{{ID: "kept", Order: 9}}

		d, err := compile(t, cfg).Select(dst, f, rules)
		require.NoError(t, err)
		require.Equal(t, before, rules)
		require.Equal(t, dst, d.Victims[:1])
		for _, v := range d.Victims[1:] {
			require.NotEqual(t, f.Rule.ID, v.ID)
			require.False(t, v.ARP.Outranks(f.Rule.ARP))
			require.True(t, !cfg.SameQCIOnly || v.QCI == f.Rule.QCI)
			if cfg.Mode == preempt.VulnerabilityIndicator {
				require.True(t, v.Marked)
			} else {
				require.Equal(t, arp.Preemptable, v.ARP.Vulnerability())
			}
		}
		shuffled, err := compile(t, cfg).Select(dst, f, rapid.Permutation(rules).Draw(t, "shuffled"))
		require.NoError(t, err)
		require.Equal(t, d, shuffled)
	})
}

func manyRules(n int) (rules []preempt.Rule) {
	for i := range n {
		rules = append(rules, preempt.Rule{
			ID: fmt.Sprint("call/", i), QCI: 65, ARP: arp.MustParse(fmt.Sprint(6 + i%4)), Marked: true,
			Order: preempt.Order(i), Uplink: arp.BitRate(i * 7 % 5),
		})
	}
	return rules
}

func TestSelectDoesNotAllocate(t *testing.T) {
	rules, dst, f := manyRules(80), make([]preempt.Rule, 0, 80), failure("5/MAY_PREEMPT", preempt.HighestBW)
	for _, mode := range []preempt.Mode{preempt.ControlInfo, preempt.VulnerabilityIndicator} {
		p := compile(t, preempt.Config{Mode: mode, FailureCodes: []preempt.FailureCode{preempt.ResLim}})
		f.Code = preempt.ResLim
		assert.Zero(t, testing.AllocsPerRun(10, func() {
			if d, err := p.Select(dst, f, rules); err != nil || len(d.Victims) == 0 {
				t.Fatal(d, err)
			}
		}))
	}
}

func BenchmarkSelect(b *testing.B) {
	for _, n := range []int{8, 80} {
		rules, dst, f := manyRules(n), make([]preempt.Rule, 0, 1), failure("5/MAY_PREEMPT", preempt.HighestBW)
		p := compile(b, preempt.Config{})
		b.Run(fmt.Sprint("rules=", n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = p.Select(dst, f, rules)
			}
		})
	}
}
