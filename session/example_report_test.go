package session_test

import (
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// The gateway cannot install a call, and there is nobody to pre-empt.
func ExampleReport() {
	policy, state := exampleSession()
	state, sent, err := state.Step(policy, session.Authorize{AF: "app-7", Components: []session.Component{{Number: 1}}})
	if err != nil {
		log.Fatal(err)
	}
	rule := sent.Install[0]
	_, d, err := state.Step(policy, session.Report{Rules: []session.RuleReport{{
		IDs: []session.RuleID{rule.ID}, Versions: []session.Version{rule.Version},
		Status: session.Inactive, FailureCode: preempt.ResAlloFail,
	}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, n := range d.Notify {
		fmt.Println(n.Kind, n.AF, "superseded:", n.Superseded)
	}
	// Output:
	// FAILED app-7 superseded: true
	// TERMINATE app-7 superseded: false
}

func ExampleParseN7() {
	report, err := session.ParseN7([]byte(`{"repPolicyCtrlReqTriggers": ["SUCC_RES_ALLO"],
		"ruleReports": [{"pccRuleIds": ["app-7/1"], "ruleStatus": "ACTIVE", "contVers": [2]}]}`))
	if err != nil {
		log.Fatal(err)
	}
	r := report.Rules[0] // pass the whole report to State.Step
	fmt.Println(r.IDs, r.Status, r.Versions)
	// Output: [app-7/1] ACTIVE [2]
}

// The host adds a rule that no AF asked for.
func ExampleSetRule() {
	policy, state := exampleSession()
	_, d, err := state.Step(policy, session.SetRule{ID: "sip", QoS: arp.QoS{QCI: 5, ARP: arp.MustParse("10")}, Signalling: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Install[0].ID, d.Install[0].QoS)
	// Output: sip 5 10/NOT_PREEMPT/PREEMPTABLE
}
