package testkit

import (
	"iter"
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// EveryOrder yields each way to rank n things with ties: every list of n ranks that uses
// 0 up to its highest without a gap.
func EveryOrder(n int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for ranks := range everyList(n, n) {
			used := slices.Compact(slices.Sorted(slices.Values(ranks)))
			if (n == 0 || used[len(used)-1] == len(used)-1) && !yield(ranks) {
				return
			}
		}
	}
}

// EveryARPs yields the ARPs of every session of 1 up to most rules: their levels in every
// order, with every choice of flags.
func EveryARPs(most int) iter.Seq[[]arp.ARP] {
	return func(yield func([]arp.ARP) bool) {
		for n := 1; n <= most; n++ {
			for ranks := range EveryOrder(n) {
				for flags := range everyList(n, 4) {
					arps := make([]arp.ARP, n)
					for i := range arps { // the levels reach both ends of the scale
						level := arp.Level(1 + ranks[i]*14/max(n-1, 1))
						arps[i], _ = arp.New(level, arp.NotPreempt+arp.Capability(flags[i]/2), arp.NotPreemptable+arp.Vulnerability(flags[i]%2))
					}
					if !yield(arps) {
						return
					}
				}
			}
		}
	}
}

// everyList yields each list of n numbers below base.
func everyList(n, base int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for list := make([]int, n); yield(slices.Clone(list)); {
			i := 0
			for ; i < n && list[i] == base-1; i++ {
				list[i] = 0
			}
			if i == n {
				return
			}
			list[i]++
		}
	}
}
