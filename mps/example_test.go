package mps_test

import (
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
)

// An AF enables Data Transport Service. The values are an example.
func Example() {
	policy, err := mps.Compile(mps.Config{DTS: &mps.Profile{
		ARP:    arp.MustParse("3/MAY_PREEMPT/NOT_PREEMPTABLE"),
		QCIMap: map[arp.QCI]arp.QCI{9: 6},
	}})
	if err != nil {
		log.Fatal(err)
	}
	session := mps.Session{Subscription: mps.Subscription{MPSOnDemand: true}}

	outcome, err := policy.Authorize(session, mps.Holds{}, mps.AuthorizeAndEnableDTS)
	if err != nil || !outcome.Authorized {
		log.Fatal(outcome.Reason, err)
	}
	subscribed := arp.QoS{QCI: 9, ARP: arp.MustParse("12/NOT_PREEMPT/PREEMPTABLE")}
	flows, err := policy.Upgrade(nil, session, outcome.Holds, []mps.Flow{
		{Base: subscribed, Default: true},
		{Base: subscribed},
		{Base: arp.QoS{QCI: 7, ARP: arp.MustParse("11/NOT_PREEMPT/PREEMPTABLE")}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range flows {
		fmt.Println(f.QoS)
		for why := range f.Reasons.All() {
			fmt.Println(" ", why)
		}
	}
	// Output:
	// 6 3/MAY_PREEMPT/NOT_PREEMPTABLE
	//   raised for MPS for Data Transport Service
	// 6 3/MAY_PREEMPT/NOT_PREEMPTABLE
	//   rides the default flow and takes its QoS
	// 7 11/NOT_PREEMPT/PREEMPTABLE
}

func ExampleFloor() {
	floor := mps.FloorOf(arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE"))
	fmt.Println(floor.Lift(arp.MustParse("12/NOT_PREEMPT/PREEMPTABLE")))
	// Output: 2/MAY_PREEMPT/PREEMPTABLE
}

// A mission-critical subscriber's default flow is raised from the start.
func ExamplePolicy_WithMCS() {
	policy, err := mps.Compile(mps.Config{})
	if err == nil {
		policy, err = policy.WithMCS(mps.MCSConfig{PDUConnectivity: &mps.Profile{ARP: arp.MustParse("6/MAY_PREEMPT/NOT_PREEMPTABLE")}})
	}
	if err != nil {
		log.Fatal(err)
	}
	user := mps.Session{Subscription: mps.Subscription{MCSPriority: true}}
	flows, err := policy.Upgrade(nil, user, mps.Holds{}, []mps.Flow{{Default: true, Base: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s\n", flows[0].QoS, flows[0].Reasons)
	// Output: 9 6/MAY_PREEMPT/NOT_PREEMPTABLE: raised for mission-critical Priority PDU connectivity
}

// Sharing has lifted an MC rule from level 8 to 3, so the default flow must follow.
func ExampleApplyFloor() {
	policy, _ := mps.Compile(mps.Config{})
	flows, _ := policy.Upgrade(nil, mps.Session{}, mps.Holds{}, []mps.Flow{
		{Default: true, Base: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}},
		{MC: true, InGroup: true, Base: arp.QoS{QCI: 65, ARP: arp.MustParse("8")}},
	})
	fmt.Println(flows[0].QoS)

	flows[1].QoS.ARP = arp.MustParse("3/MAY_PREEMPT") // from sharing.Policy.Apply
	flows, _ = mps.ApplyFloor(flows[:0], flows)
	fmt.Println(flows[0].QoS)
	// Output:
	// 9 8/NOT_PREEMPT/PREEMPTABLE
	// 9 3/MAY_PREEMPT/PREEMPTABLE
}
