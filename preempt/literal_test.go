package preempt_test

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
)

// This file walks through TS 29.212 4.5.27 one bullet at a time, and was
// written without sight of the code that it checks.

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
