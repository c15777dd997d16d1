package preempt_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/preempt"
)

// TestEverySmallSession lets each rule of each session fail under each control. The rates
// come in every order too, since HIGHEST_BW reads only that.
func TestEverySmallSession(t *testing.T) {
	t.Parallel()
	policy, err := preempt.Compile(preempt.Config{})
	require.NoError(t, err)
	room, seen := make([]preempt.Rule, 0, 1), map[preempt.Reason]int{}
	check := func(failed preempt.Rule, control preempt.Control, all, others []preempt.Rule) {
		d, err := policy.Select(room, preempt.Failure{Rule: failed, Code: preempt.ResAlloFail, Control: control}, all)
		got, want := literalOutcome{branch: d.Reason}, literalSelect(failed.ARP, control, others)
		for _, victim := range d.Victims {
			got.victim += victim.ID
		}
		if seen[want.branch]++; err != nil || got != want {
			t.Fatalf("%s fails among %+v under %v: want %+v, got %+v, error %v", failed.ID, all, control, want, got, err)
		}
	}
	for arps := range testkit.EveryARPs(4) {
		all := make([]preempt.Rule, len(arps))
		for i, a := range arps { // the identifiers sort neither with the age nor against it
			all[i] = preempt.Rule{ID: "cadb"[i : i+1], QCI: 65, ARP: a, Order: preempt.Order(i)}
		}
		rateOrders := slices.Collect(testkit.EveryOrder(len(all) - 1))
		for i, failed := range all {
			others := slices.Delete(slices.Clone(all), i, i+1)
			for _, control := range []preempt.Control{0, preempt.MostRecent, preempt.LeastRecent} {
				check(failed, control, all, others)
			}
			for _, ranks := range rateOrders {
				for j, rank := range ranks { // either direction alone gives another order
					others[j].Uplink, others[j].Downlink = arp.BitRate(10*rank+100*(j%2)), arp.BitRate(100*(1-j%2))
				}
				check(failed, preempt.HighestBW, others, others)
			}
		}
	}
	assert.Len(t, seen, 8, "every branch of literalSelect is reached")
	t.Log(seen)
}
