package preempt_test

import (
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
)

func ExamplePolicy_Select() {
	policy, err := preempt.Compile(preempt.Config{SameQCIOnly: true, MaxVictims: 2})
	if err != nil {
		log.Fatal(err)
	}
	active := []preempt.Rule{
		{ID: "dispatch", QCI: 65, ARP: arp.MustParse("6/MAY_PREEMPT/PREEMPTABLE"), Order: 1},
		{ID: "logistics", QCI: 65, ARP: arp.MustParse("8/NOT_PREEMPT/PREEMPTABLE"), Order: 2},
		{ID: "catering", QCI: 65, ARP: arp.MustParse("8/NOT_PREEMPT/PREEMPTABLE"), Order: 3},
	}
	d, err := policy.Select(nil, preempt.Failure{
		Rule:    preempt.Rule{ID: "emergency", QCI: 65, ARP: arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")},
		Code:    preempt.ResAlloFail,
		Control: preempt.MostRecent,
	}, active)
	if err != nil {
		log.Fatal(err)
	}
	for _, victim := range d.Victims {
		fmt.Println("remove", victim.ID)
	}
	fmt.Printf("%s [%s]\n", d.Reason, d.Reason.Clause())
	fmt.Printf("%s [%s]\n", d.TieBreak, d.TieBreak.Clause())
	// Output:
	// remove catering
	// one of several pre-emptable rules at the lowest priority [TS 29.212 4.5.27]
	// the most recent at its level [TS 29.214 5.3.51]
}
