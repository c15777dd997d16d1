package diameter_test

import (
	"fmt"
	"log"
	"time"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

func ptr[T any](value T) *T { return &value }

func examplePolicy() *wire.Policy {
	cfg, err := session.ParseConfig([]byte(`{"derivation": {
		"default": {"5qi": 9, "arp": "12"},
		"rows": [{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"}]}}`))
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

// A gateway opens a session, an AF places a call, and the gateway refuses its rule.
// A host gets each request from its Diameter stack, and hands the rest to it.
func Example() {
	node, policy, now := diameter.Node{Host: "pcrf.example", Realm: "example"}, examplePolicy(), time.Now()
	ue := diameter.UE{FramedIPAddress: []byte{192, 0, 2, 7}}
	var conversation wire.Conversation
	handle := func(input wire.Input) (out wire.Output) {
		var err error
		if conversation, out, err = conversation.Handle(policy, now, input); err != nil {
			log.Print(err) // the output has the refusal
		}
		return out
	}

	ccr := diameter.CCR{
		Head:        diameter.Head{SessionID: "gx;1", OriginHost: "pgw.example", OriginRealm: "example"},
		RequestType: 1, RequestNumber: ptr[uint32](0), UE: ue,
	}
	cca := node.CCA(ccr, handle(ccr.Input()))
	fmt.Println("CCA", cca.ResultCode, "QCI", cca.DefaultEPSBearerQoS.QCI, "triggers", cca.EventTriggers)

	aar := diameter.AAR{
		Head: diameter.Head{SessionID: "rx;1", OriginHost: "pcscf.example", OriginRealm: "example"}, UE: ue,
		Components: []diameter.MediaComponentDescription{{
			Number: ptr[uint32](1), MediaType: ptr[uint32](0),
			SubComponents: []diameter.MediaSubComponent{{
				FlowNumber: ptr[uint32](1), FlowDescriptions: []string{"permit out udp from 198.51.100.1 to 192.0.2.7 5000"},
			}},
		}},
	}
	out := handle(aar.Input())
	fmt.Println("AAA", node.AAA(aar, out).ResultCode)

	sent := out.Send[0]
	request := node.Request(sent)
	rule := request.Body.(*diameter.GxRAR).Install.Definitions[0]
	fmt.Println("RAR to", request.Host, rule.Name, "QCI", rule.QoSInformation.QCI, "level", rule.QoSInformation.ARP.PriorityLevel)
	fmt.Println(rule.Flows[0].Description)

	raa := diameter.Answer{Result: diameter.Result{ExperimentalResult: &diameter.ExperimentalResult{VendorID: 10415, Code: 5142}}}
	request = node.Request(handle(raa.Input(sent)).Send[0])
	fmt.Println("ASR to", request.Host, request.Body.(*diameter.ASR).SessionID)
	// Output:
	// CCA 2001 QCI 9 triggers [22 4 20 1 7 2]
	// AAA 2001
	// RAR to pgw.example rx;1/1 QCI 1 level 2
	// permit out 17 from 198.51.100.1 to 192.0.2.7 5000
	// ASR to pcscf.example rx;1
}

// A request that cannot be read takes the same way as any other.
func ExampleNode_AAA() {
	aar := diameter.AAR{
		Head:                diameter.Head{SessionID: "rx;1", OriginHost: "pcscf.example", OriginRealm: "example"},
		ReservationPriority: ptr[uint32](16),
	}
	_, out, _ := wire.Conversation{}.Handle(examplePolicy(), time.Now(), aar.Input())
	aaa := diameter.Node{Host: "pcrf.example", Realm: "example"}.AAA(aar, out)
	fmt.Println(aaa.ExperimentalResult.Code, aaa.ErrorMessage)
	// Output: 5061 Reservation-Priority: 16 is not from 0 to 15
}

// The host reads and writes AVPs of its own by embedding.
func ExampleNode_CCA() {
	var request struct { // for the stack to fill in
		diameter.CCR
		RATType uint32 `avp:"RAT-Type"`
	}
	request.Head = diameter.Head{SessionID: "gx;1", OriginHost: "pgw.example", OriginRealm: "example"}
	request.RequestType, request.RequestNumber = 1, ptr[uint32](0)

	_, out, _ := wire.Conversation{}.Handle(examplePolicy(), time.Now(), request.Input())
	answer := struct { // for the stack to send
		diameter.CCA
		Offline uint32 `avp:"Offline"`
	}{CCA: *diameter.Node{Host: "pcrf.example", Realm: "example"}.CCA(request.CCR, out), Offline: 1}
	const userLocationChange = 13
	answer.EventTriggers = append(answer.EventTriggers, userLocationChange)
	fmt.Println(answer.ResultCode, answer.EventTriggers, answer.Offline)
	// Output: 2001 [22 4 20 1 7 2 13] 1
}
