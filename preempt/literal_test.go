package preempt_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
)

// This file walks through TS 29.212 4.5.27 one bullet at a time, and was
// written without sight of the code that it checks.

const literalMaxCandidates = 4

var literalLevels = []arp.Level{3, 8, 12}

// literalOutcome is the rule to remove, if any, and the branch that led there.
type literalOutcome struct {
	victim string
	branch preempt.Reason
}

// literalSelect takes the active rules with the oldest first.
func literalSelect(failed arp.ARP, control preempt.Control, active []preempt.Rule) literalOutcome {
	if control == 0 {
		return literalOutcome{branch: preempt.NoControl}
	}
	if failed.Capability() != arp.MayPreempt {
		return literalOutcome{branch: preempt.NotCapable}
	}
	vulnerable := literalKeep(active, func(a arp.ARP) bool { return a.Vulnerability() == arp.Preemptable })
	if len(vulnerable) == 0 {
		return literalOutcome{branch: preempt.NoneVulnerable}
	}

	// First bullet: a single rule is less important than the failed one.
	lower := literalKeep(vulnerable, func(a arp.ARP) bool { return a.Level() > failed.Level() })
	if len(lower) == 1 {
		return literalOutcome{lower[0].ID, preempt.OnlyLower}
	}

	// Second bullet: several are, and the control settles a tie for last place.
	if len(lower) > 1 {
		last := literalAtWorstLevel(lower)
		if len(last) == 1 {
			return literalOutcome{last[0].ID, preempt.Lowest}
		}
		return literalOutcome{literalPick(control, last), preempt.LowestTied}
	}

	// Third bullet: none is, but some are just as important.
	equal := literalKeep(vulnerable, func(a arp.ARP) bool { return a.Level() == failed.Level() })
	if len(equal) > 0 {
		return literalOutcome{literalPick(control, equal), preempt.EqualLevel}
	}

	// Fourth bullet: the request fails.
	return literalOutcome{branch: preempt.AllOutrank}
}

func literalKeep(rules []preempt.Rule, keep func(arp.ARP) bool) []preempt.Rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r preempt.Rule) bool { return !keep(r.ARP) })
}

func literalAtWorstLevel(rules []preempt.Rule) []preempt.Rule {
	var worst arp.Level
	for _, r := range rules {
		worst = max(worst, r.ARP.Level())
	}
	return literalKeep(rules, func(a arp.ARP) bool { return a.Level() == worst })
}

// literalPick applies the control to rules that are listed oldest first. 3GPP
// leaves a tie in bandwidth open, and the library gives it to the newest.
func literalPick(control preempt.Control, rules []preempt.Rule) string {
	if control == preempt.LeastRecent {
		return rules[0].ID
	}
	if control == preempt.MostRecent {
		return rules[len(rules)-1].ID
	}
	widest := rules[0]
	for _, r := range rules {
		if r.Uplink+r.Downlink >= widest.Uplink+widest.Downlink {
			widest = r
		}
	}
	return widest.ID
}

func literalARP(t *testing.T, l arp.Level, c arp.Capability, v arp.Vulnerability) arp.ARP {
	t.Helper()
	a, err := arp.New(l, c, v)
	require.NoError(t, err)
	return a
}

// literalKinds returns every shape that a candidate can have. The narrow one
// has the larger uplink, so that one direction alone gives the wrong answer.
func literalKinds(t *testing.T) []preempt.Rule {
	t.Helper()
	var kinds []preempt.Rule
	for _, level := range literalLevels {
		for _, capability := range []arp.Capability{arp.NotPreempt, arp.MayPreempt} {
			for _, vulnerability := range []arp.Vulnerability{arp.NotPreemptable, arp.Preemptable} {
				a := literalARP(t, level, capability, vulnerability)
				kinds = append(kinds,
					preempt.Rule{QCI: 65, ARP: a, Uplink: 30, Downlink: 10},
					preempt.Rule{QCI: 65, ARP: a, Uplink: 20, Downlink: 40})
			}
		}
	}
	return kinds
}

// literalEachSet visits set and all that can be made by adding newer rules.
func literalEachSet(kinds, set []preempt.Rule, visit func([]preempt.Rule)) {
	visit(set)
	if len(set) == literalMaxCandidates {
		return
	}
	for _, r := range kinds {
		// The identifiers sort neither with the age nor against it.
		r.ID = [literalMaxCandidates]string{"c", "a", "d", "b"}[len(set)]
		r.Order = preempt.Order(len(set) + 1)
		literalEachSet(kinds, append(set, r), visit)
	}
}

// literalCompare checks one failure against every set, and notes in seen the
// branches that it came by.
func literalCompare(t *testing.T, failure preempt.Failure, seen map[preempt.Reason]bool) {
	t.Helper()
	policy, err := preempt.Compile(preempt.Config{})
	require.NoError(t, err)
	room := make([]preempt.Rule, 0, literalMaxCandidates)

	literalEachSet(literalKinds(t), slices.Grow([]preempt.Rule(nil), literalMaxCandidates), func(set []preempt.Rule) {
		decision, err := policy.Select(room, failure, set)
		got := literalOutcome{branch: decision.Reason}
		for _, victim := range decision.Victims {
			got.victim += victim.ID
		}
		want := literalSelect(failure.Rule.ARP, failure.Control, set)
		if err != nil || got != want {
			t.Fatalf("candidates %+v: want %q (%v), got %q (%v), error %v",
				set, want.victim, want.branch, got.victim, got.branch, err)
		}
		seen[want.branch] = true
	})
}

func TestLiteralReadingAgreesWithSelect(t *testing.T) {
	t.Parallel()
	seen := map[preempt.Reason]bool{}
	for _, level := range literalLevels {
		for _, capability := range []arp.Capability{arp.NotPreempt, arp.MayPreempt} {
			for _, control := range []preempt.Control{0, preempt.MostRecent, preempt.LeastRecent, preempt.HighestBW} {
				failed := preempt.Rule{
					ID: "failed", QCI: 65, Order: literalMaxCandidates + 1,
					ARP: literalARP(t, level, capability, arp.Preemptable),
				}
				t.Run(fmt.Sprint(level, " ", capability, " ", control), func(t *testing.T) {
					literalCompare(t, preempt.Failure{Rule: failed, Code: preempt.ResAlloFail, Control: control}, seen)
				})
			}
		}
	}
	assert.Len(t, seen, 8, "every branch of literalSelect is reached")
}
