package sbi_test

import (
	"fmt"
	"log"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// A host adds charging to a rule, and a trigger of its own. The example of package
// wire shows the other calls.
func ExampleMerge() {
	body := []byte(`{"pccRules":{"call/1":{"pccRuleId":"call/1"}},"policyCtrlReqTriggers":["SUCC_RES_ALLO"]}`)
	body, err := sbi.Merge(body, []byte(`{
		"pccRules": {"call/1": {"refChgData": ["voice"]}},
		"chgDecs": {"voice":{"chgId":"voice","ratingGroup":7}},
		"policyCtrlReqTriggers": ["US_RE"]}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", body)
	// Output:
	// {"pccRules":{"call/1":{"pccRuleId":"call/1","refChgData":["voice"]}},"policyCtrlReqTriggers":["SUCC_RES_ALLO","US_RE"],"chgDecs":{"voice":{"chgId":"voice","ratingGroup":7}}}
}

func ExampleRead() {
	input := sbi.Read(sbi.Request{
		Method: "PATCH", Path: "/npcf-policyauthorization/v1/app-sessions/call",
		Body: []byte(`{"ascReqData": {"preemptControlInfo": "OLDEST"}}`),
	})
	cfg := session.Config{Derivation: arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}}}
	decisions, err := session.Compile(cfg)
	if err != nil {
		log.Fatal(err)
	}
	policy, err := wire.Compile(decisions, wire.Config{})
	if err != nil {
		log.Fatal(err)
	}

	_, out, _ := wire.Bind(input, nil).Handle(policy, time.Now(), input) // a refusal is an answer too
	answer := sbi.Endpoint{APIRoot: "http://pcf.example"}.Answer(out)
	fmt.Printf("%d %s\n", answer.Status, answer.Body)
	// Output:
	// 400 {"status":400,"cause":"INVALID_SERVICE_INFORMATION","detail":"ascReqData.preemptControlInfo: \"OLDEST\" is not one of MOST_RECENT, LEAST_RECENT, HIGHEST_BW"}
}
