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

func examplePolicy() *wire.Policy {
	cfg := session.Config{Derivation: arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}}}
	decisions, err := session.Compile(cfg)
	if err != nil {
		log.Fatal(err)
	}
	policy, err := wire.Compile(decisions, wire.Config{})
	if err != nil {
		log.Fatal(err)
	}
	return policy
}

func ExampleRead() {
	input := sbi.Read(sbi.Request{
		Method: "PATCH", Path: "/npcf-policyauthorization/v1/app-sessions/call",
		Body: []byte(`{"ascReqData": {"preemptControlInfo": "OLDEST"}}`),
	})

	_, out, _ := wire.Bind(input, nil).Handle(examplePolicy(), time.Now(), input) // a refusal is an answer too
	answer := sbi.Endpoint{APIRoot: "http://pcf.example"}.Answer(out)
	fmt.Printf("%d %s\n", answer.Status, answer.Body)
	// Output:
	// 400 {"status":400,"cause":"INVALID_SERVICE_INFORMATION","detail":"ascReqData.preemptControlInfo: \"OLDEST\" is not one of MOST_RECENT, LEAST_RECENT, HIGHEST_BW"}
}

// The SMF has lost the session of a call, so the AF is asked to terminate that.
func ExampleReadAnswer() {
	policy, conversation := examplePolicy(), wire.Conversation{}
	handle := func(input wire.Input) (out wire.Output) {
		conversation, out, _ = conversation.Handle(policy, time.Now(), input)
		return out
	}
	handle(sbi.Read(sbi.Request{
		Method: "POST", Path: "/npcf-smpolicycontrol/v1/sm-policies", NewID: "pdu",
		Body: []byte(`{"notificationUri": "http://smf.example/1", "ipv4Address": "192.0.2.7"}`),
	}))
	out := handle(sbi.Read(sbi.Request{
		Method: "POST", Path: "/npcf-policyauthorization/v1/app-sessions", NewID: "call",
		Body: []byte(`{"ascReqData": {"notifUri": "http://af.example/1", "ueIpv4": "192.0.2.7",
			"medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["permit out udp from any to 192.0.2.7 5004"]}}}}}}`),
	}))

	out = handle(sbi.ReadAnswer(out.Send[0], 400, []byte(`{"cause": "RESOURCE_CONTEXT_NOT_FOUND"}`)))
	fmt.Println(sbi.Endpoint{}.Callback(out.Send[0]).URI)
	// Output: http://af.example/1/terminate
}
