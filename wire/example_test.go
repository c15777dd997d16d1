package wire_test

import (
	"fmt"
	"log"
	"time"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

func examplePolicy() *wire.Policy {
	cfg, err := session.ParseConfig([]byte(`{"derivation": {
		"default": {"5qi": 9, "arp": "12"},
		"rows": [{"match": {"emergency": true}, "5qi": 1, "arp": "1/MAY_PREEMPT/NOT_PREEMPTABLE"}]}}`))
	if err != nil {
		log.Fatal(err)
	}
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

// createRequest opens a session, with a user and a notification URI of its own.
func createRequest(id, address string) sbi.Request {
	return sbi.Request{
		Method: "POST", Path: "/npcf-smpolicycontrol/v1/sm-policies", NewID: id,
		Body: fmt.Appendf(nil, `{"notificationUri": "http://smf.example/%s", "supi": "nai-%[1]s", "ipv6AddressPrefix": %q}`, id, address),
	}
}

func emergencyRequest() sbi.Request {
	return sbi.Request{
		Method: "POST", Path: "/npcf-policyauthorization/v1/app-sessions", NewID: "call",
		Body: []byte(`{"ascReqData": {"notifUri": "http://af.example/1", "ueIpv6": "2001:db8:0:1::5", "servUrn": "sos",
			"medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["permit out udp from any to 2001:db8:0:1::5 5004"]}}}}}}`),
	}
}

// exampleCall has an emergency call, whose rule is on its way to the SMF.
func exampleCall(policy *wire.Policy, now time.Time) (wire.Conversation, wire.Output) {
	conversation, _, _ := wire.Conversation{}.Handle(policy, now, sbi.Read(createRequest("pdu", "2001:db8:0:1::/64")))
	conversation, out, err := conversation.Handle(policy, now, sbi.Read(emergencyRequest()))
	if err != nil {
		log.Fatal(err)
	}
	return conversation, out
}

// The SMF does not answer, so the rule is sent again after the timeout and a pause.
func ExampleTick() {
	policy, start := examplePolicy(), time.Unix(2e9, 0)
	conversation, out := exampleCall(policy, start)
	for range 2 {
		now := out.Deadline
		conversation, out, _ = conversation.Handle(policy, now, wire.Tick{})
		fmt.Println("after", now.Sub(start), "there are", len(out.Send), "to send")
	}
	// Output:
	// after 3s there are 0 to send
	// after 3.5s there are 1 to send
}

// A host has died after it stored a conversation, and another takes that over.
func ExampleResume() {
	policy, now := examplePolicy(), time.Now()
	conversation, _ := exampleCall(policy, now)
	stored, err := conversation.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}

	var restored wire.Conversation
	if err := restored.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(restored.Unanswered()), "unanswered")
	_, out, _ := restored.Handle(policy, now, wire.Resume{})
	fmt.Println("POST", sbi.Endpoint{}.Callback(out.Send[0]).URI)
	// Output:
	// 1 unanswered
	// POST http://smf.example/pdu/update
}

func ExampleBind() {
	policy, index := examplePolicy(), map[wire.Key][]wire.Conversation{}
	for _, open := range []wire.Input{sbi.Read(createRequest("one", "2001:db8:0:1::/64")), sbi.Read(createRequest("two", "2001:db8:0:2::/64"))} {
		conversation, _, err := wire.Conversation{}.Handle(policy, time.Now(), open)
		if err != nil {
			log.Fatal(err)
		}
		for _, key := range conversation.Keys() {
			index[key] = append(index[key], conversation)
		}
	}

	call := sbi.Read(emergencyRequest()) // from 2001:db8:0:1::5
	var candidates []wire.Conversation
	for _, key := range wire.Keys(call) {
		candidates = append(candidates, index[key]...)
	}
	fmt.Println(wire.Bind(call, candidates).ID())
	// Output: one
}
