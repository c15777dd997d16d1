package sharing_test

import (
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/sharing"
)

func ExamplePolicy_Apply() {
	policy, err := sharing.Compile(sharing.Config{})
	if err != nil {
		log.Fatal(err)
	}
	results, err := policy.Apply(nil, []sharing.Rule{
		{QoS: arp.QoS{QCI: 65, ARP: arp.MustParse("6/MAY_PREEMPT/PREEMPTABLE")}, Enabled: true},
		{QoS: arp.QoS{QCI: 65, ARP: arp.MustParse("8/NOT_PREEMPT/NOT_PREEMPTABLE")}, Enabled: true},
		{QoS: arp.QoS{QCI: 65, ARP: arp.MustParse("9/NOT_PREEMPT/PREEMPTABLE")}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Println(r.QoS, "-", r.Reason)
	}
	// Output:
	// 65 6/MAY_PREEMPT/NOT_PREEMPTABLE - has the shared ARP of its group
	// 65 6/MAY_PREEMPT/NOT_PREEMPTABLE - has the shared ARP of its group
	// 65 9/NOT_PREEMPT/PREEMPTABLE - keeps its own ARP: sharing is not enabled
}

func ExamplePolicy_Join() {
	policy, err := sharing.Compile(sharing.Config{When: sharing.OnFailure})
	if err != nil {
		log.Fatal(err)
	}
	rules := []sharing.Rule{
		{QoS: arp.QoS{QCI: 65, ARP: arp.MustParse("5/NOT_PREEMPT/PREEMPTABLE")}, Enabled: true},
		{QoS: arp.QoS{QCI: 65, ARP: arp.MustParse("4/NOT_PREEMPT/PREEMPTABLE")}, Enabled: true},
	}

	// The gateway had no bearer left for the second rule.
	members, _, err := policy.Join(nil, rules, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range members {
		rules[i].Joined = true
	}
	results, err := policy.Apply(nil, rules)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].QoS)
	fmt.Println(results[1].QoS)
	// Output:
	// 65 4/NOT_PREEMPT/PREEMPTABLE
	// 65 4/NOT_PREEMPT/PREEMPTABLE
}
