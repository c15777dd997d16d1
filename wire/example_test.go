package wire_test

import (
	"encoding/json"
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

func create(id, address string) wire.Input {
	return sbi.Read(sbi.Request{
		Method: "POST", Path: "/npcf-smpolicycontrol/v1/sm-policies", NewID: id,
		Body: fmt.Appendf(nil, `{"notificationUri": "http://smf.example/1", "dnn": "ims", "ipv6AddressPrefix": %q}`, address),
	})
}

func emergencyCall() wire.Input {
	return sbi.Read(sbi.Request{
		Method: "POST", Path: "/npcf-policyauthorization/v1/app-sessions", NewID: "call",
		Body: []byte(`{"ascReqData": {"notifUri": "http://af.example/1", "ueIpv6": "2001:db8:0:1::5", "servUrn": "sos",
			"medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["permit out udp from any to 2001:db8:0:1::5 5004"]}}}}}}`),
	})
}

// An emergency call gets through although the SMF is overloaded at first, and the
// host keeps nothing but a snapshot.
func ExampleConversation_Handle() {
	policy, endpoint, now := examplePolicy(), sbi.Endpoint{APIRoot: "http://pcf.example"}, time.Now()
	store := []byte("null")
	handle := func(input wire.Input) wire.Output {
		var conversation wire.Conversation
		if err := json.Unmarshal(store, &conversation); err != nil {
			log.Fatal(err)
		}
		conversation, out, err := conversation.Handle(policy, now, input)
		if err != nil {
			log.Print(err) // out has the answer that refuses it
		}
		if store, err = json.Marshal(conversation); err != nil {
			log.Fatal(err)
		}
		if answer := endpoint.Answer(out); answer.Status != 0 {
			fmt.Println(answer.Status, answer.Location)
		}
		for _, m := range out.Send {
			fmt.Println("POST", endpoint.Callback(m).URI)
		}
		return out
	}

	handle(create("pdu", "2001:db8:0:1::/64"))
	out := handle(emergencyCall())
	out = handle(sbi.ReadAnswer(out.Send[0], 503, nil))
	now = out.Deadline
	out = handle(wire.Tick{})
	out = handle(sbi.ReadAnswer(out.Send[0], 204, nil))
	fmt.Println("the SMF is checked in", out.Deadline.Sub(now).Round(time.Hour))
	// Output:
	// 201 http://pcf.example/npcf-smpolicycontrol/v1/sm-policies/pdu
	// 201 http://pcf.example/npcf-policyauthorization/v1/app-sessions/call
	// POST http://smf.example/1/update
	// POST http://smf.example/1/update
	// the SMF is checked in 12h0m0s
}

func ExampleBind() {
	policy, index := examplePolicy(), map[wire.Key][]wire.Conversation{}
	for _, open := range []wire.Input{create("one", "2001:db8:0:1::/64"), create("two", "2001:db8:0:2::/64")} {
		conversation, _, err := wire.Conversation{}.Handle(policy, time.Now(), open)
		if err != nil {
			log.Fatal(err)
		}
		for _, key := range conversation.Keys() {
			index[key] = append(index[key], conversation)
		}
	}

	call := emergencyCall() // from 2001:db8:0:1::5
	var candidates []wire.Conversation
	for _, key := range wire.Keys(call) {
		candidates = append(candidates, index[key]...)
	}
	fmt.Println(wire.Bind(call, candidates).ID())
	// Output: one
}
