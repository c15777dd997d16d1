package interop

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/plan"
)

// benchmarkPlan has the last of n sharing calls join the others, as in BenchmarkStep,
// for a host that keeps its own rules.
func benchmarkPlan(b *testing.B, n int) {
	policy, setup := examplePolicy(b)
	s := plan.Session[string, string]{Setup: setup}
	var d *plan.Decision[string, string]
	for i := range n {
		rule := plan.Rule[string]{
			ID: fmt.Sprint("PccRuleId-", i), Component: 1, Age: preempt.Order(i), Uplink: 24 * arp.Kbps, Downlink: 24 * arp.Kbps,
			Service: plan.Service{MediaType: arp.Audio, ResPrio: arp.Prio2 + arp.ResPrio(i%(n-1)%7), PrioSharing: true},
		}
		s.AFs = append(s.AFs, plan.AF[string, string]{
			ID: fmt.Sprintf("0b0e6c0e-7f0a-4c55-9d2b-%012d", i), Info: plan.Info{MCPTTID: "mcpttp", Control: preempt.MostRecent}, Rules: []plan.Rule[string]{rule},
		})
	}
	for range 2 { // the second round gives the memos of rules that are in force
		var err error
		d, err = plan.Want(d, policy, s)
		require.NoError(b, err)
		s.DefaultQoS = d.Default.QoS
		for i, f := range d.Rules {
			if s.AFs[i].Rules[0].QoS = f.QoS; f.Action == plan.Keep {
				s.AFs[i].Rules[0].Memo = f.Memo
			}
		}
	}
	last := &s.AFs[n-1].Rules[0]
	last.Change, last.Memo = plan.Added, plan.Memo{}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := plan.Want(d, policy, s); err != nil || d.Rules[n-1].Action != plan.Send || d.Rules[0].Action != plan.Keep {
			b.Fatal(d.Rules, err)
		}
	}
}
