package session_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// An emergency call finds no room, and a routine call is dropped for it. The
// events are built by hand, as on Rx and Gx.
func Example() {
	ptt := []string{"*"} // any MCPTT identifier; the values are an example
	subscribed := arp.QoS{QCI: 9, ARP: arp.MustParse("12/NOT_PREEMPT/PREEMPTABLE")}
	policy, err := session.Compile(session.Config{
		Derivation: arp.Config{Default: subscribed, Rows: []arp.Row{
			{Match: arp.Match{MCPTTID: ptt, MinResPrio: arp.Prio14}, QCI: 65, ARP: arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")},
			{Match: arp.Match{MCPTTID: ptt}, QCI: 65, ARP: arp.MustParse("8/NOT_PREEMPT/PREEMPTABLE")},
		}},
		Preemption: preempt.Config{DefaultControl: preempt.MostRecent, SameQCIOnly: true, MaxVictims: 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	state, _, err := session.New(policy, session.Setup{DefaultQoS: subscribed})
	if err != nil {
		log.Fatal(err)
	}

	call := func(af session.AFID, prio arp.ResPrio) session.Event {
		return session.Authorize{AF: af, MCPTTID: session.Set("mcpttp"), Components: []session.Component{
			{Number: 1, ResPrio: session.Set(prio), PrioSharing: session.Set(true)},
		}}
	}
	noRoom := session.Report{Rules: []session.RuleReport{
		{IDs: []session.RuleID{"emergency/1"}, Status: session.Inactive, FailureCode: preempt.ResAlloFail},
	}}

	var d session.Decision
	for _, event := range []session.Event{call("routine", arp.Prio2), session.Confirm{}, call("emergency", arp.Prio16), noRoom} {
		if state, d, err = state.Step(policy, event); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println("remove", d.Remove)
	fmt.Println("install", d.Install[0].ID, d.Install[0].QoS)
	fmt.Println("tell", d.Notify[0].AF, d.Notify[0].Kind)
	fmt.Printf("%s [%s]\n", d.Reasons[0], d.Reasons[0].Clause())
	// Output:
	// remove [routine/1]
	// install emergency/1 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// tell routine PREEMPTED
	// pre-empted for "emergency/1": the only pre-emptable rule of lower priority [TS 29.212 4.5.27]
}

func ExampleState_Step() {
	cfg, err := session.ParseConfig([]byte(`{"derivation": {
		"default": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"},
		"rows": [{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"}]}}`))
	if err != nil {
		log.Fatal(err)
	}
	policy, err := session.Compile(cfg) // once, for all sessions
	if err != nil {
		log.Fatal(err)
	}
	state, _, err := session.New(policy, session.Setup{DefaultQoS: cfg.Derivation.Default})
	if err != nil {
		log.Fatal(err)
	}

	call := session.Authorize{AF: "call", MCPTTID: session.Set("mcpttp"), Components: []session.Component{{Number: 1}}}
	state, decision, err := state.Step(policy, call) // keep state for the next event
	if err != nil {
		log.Fatal(err)
	}
	for _, rule := range decision.Install {
		fmt.Println("install", rule.ID, rule.QoS)
	}
	fmt.Println("default", decision.Default.QoS, "and", len(state.Bearers()), "bearers")
	// Output:
	// install call/1 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// default 9 2/MAY_PREEMPT/PREEMPTABLE and 2 bearers
}

func exampleSession() (*session.Policy, session.State) {
	cfg, err := session.ParseConfig([]byte(`{"derivation": {
		"default": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"},
		"rows": [{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "11/NOT_PREEMPT/PREEMPTABLE"}]}}`))
	if err != nil {
		log.Fatal(err)
	}
	policy, err := session.Compile(cfg)
	if err != nil {
		log.Fatal(err)
	}
	state, _, err := session.New(policy, session.Setup{DefaultQoS: cfg.Derivation.Default})
	if err != nil {
		log.Fatal(err)
	}
	return policy, state
}

func ExampleParseN5() {
	policy, state := exampleSession()
	event, err := session.ParseN5("app-7", []byte(`{"ascReqData": {"dnn": "ims", "medComponents": {
		"1": {"medCompN": 1, "medType": "AUDIO", "marBwUl": "41 Kbps", "marBwDl": "41 Kbps"}}}}`))
	if err != nil {
		log.Fatal(err)
	}
	_, d, err := state.Step(policy, event)
	if err != nil {
		log.Fatal(err)
	}
	for _, rule := range d.Install {
		fmt.Println(rule.ID, rule.QoS, rule.Uplink, "version", rule.Version)
	}

	_, err = session.ParseN5("app-7", []byte(`{"ascReqData": {"medComponents": {"1": {"preemptCap": "MAYBE"}}}}`))
	fmt.Println(err)
	// Output:
	// app-7/1 1 11/NOT_PREEMPT/PREEMPTABLE 41 Kbps version 1
	// ascReqData.medComponents.1.preemptCap: "MAYBE" is not one of NOT_PREEMPT, MAY_PREEMPT
}

func ExampleParseConfig() {
	_, err := session.ParseConfig([]byte(`{
  "derivation": {"default": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"}},
  "sharing": {"wen": "ON_FAILURE"}
}`))
	fmt.Println(err)
	// Output: line 3, column 22: sharing.wen: unknown member; known here are when
}

// One instance takes the request, and another the gateway's answer.
func ExampleState_MarshalJSON() {
	policy, state := exampleSession()
	state, _, err := state.Step(policy, session.Authorize{AF: "app-7", Components: []session.Component{{Number: 1}}})
	if err != nil {
		log.Fatal(err)
	}
	snapshot, err := json.Marshal(state)
	if err != nil {
		log.Fatal(err)
	}

	var elsewhere session.State
	if err := json.Unmarshal(snapshot, &elsewhere); err != nil {
		log.Fatal(err)
	}
	_, d, err := elsewhere.Step(policy, session.Confirm{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Notify[0].Rule, d.Notify[0].N5().Event)
	// Output: app-7/1 SUCCESSFUL_RESOURCES_ALLOCATION
}

// A host that loads and saves a session at each event can reuse one buffer.
func ExampleState_AppendBinary() {
	policy, state := exampleSession()
	var stored []byte
	for _, event := range []session.Event{session.Authorize{AF: "app-7", Components: []session.Component{{Number: 1}}}, session.Confirm{}} {
		next, _, err := state.Step(policy, event)
		if err != nil {
			log.Fatal(err)
		}
		if stored, err = next.AppendBinary(stored[:0]); err != nil {
			log.Fatal(err)
		}
		if err := state.UnmarshalBinary(stored); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(state.Rules()[0].ID, "in flight:", state.Rules()[0].InFlight)

	stored[len(stored)/2]++
	fmt.Println(state.UnmarshalBinary(stored))
	// Output:
	// app-7/1 in flight: false
	// the stored document is damaged: checksum: does not match the data
}

// A rule carries all that the gateway needs, so a call on hold is a request like
// any other.
func ExampleFlows() {
	policy, state := exampleSession()
	call := session.Authorize{AF: "app-7", Components: []session.Component{{
		Number: 1, MediaType: session.Set(arp.Audio), Uplink: session.Set(40 * arp.Kbps),
		SubComponents: []session.SubComponent{
			{Number: 1, Descriptions: session.Set(session.NewFlowDescriptions("permit in 17 from 192.0.2.7 5004 to any"))},
			{Number: 2, Descriptions: session.Set(session.NewFlowDescriptions("permit in 17 from 192.0.2.7 5005 to any")), RTCP: session.Set(true)},
		},
	}}}
	hold := session.Authorize{AF: "app-7", Components: []session.Component{{Number: 1, Status: session.Set(session.FlowDisabled)}}}

	var d session.Decision
	var err error
	for _, event := range []session.Event{call, session.Confirm{}, hold} {
		if state, d, err = state.Step(policy, event); err != nil {
			log.Fatal(err)
		}
	}
	rule := d.Install[0]
	fmt.Println(rule.ID, "maximum", rule.Uplink, "guaranteed", rule.GuaranteedUplink)
	for flow := range rule.Flows.All() {
		fmt.Println(flow.Status, flow.Descriptions)
	}
	// Output:
	// app-7/1 maximum 42 Kbps guaranteed 42 Kbps
	// DISABLED ["permit in 17 from 192.0.2.7 5004 to any"]
	// ENABLED ["permit in 17 from 192.0.2.7 5005 to any"]
}

// The gateway has not answered in time.
func ExampleResend() {
	policy, state := exampleSession()
	state, lost, err := state.Step(policy, session.Authorize{AF: "app-7", Components: []session.Component{{Number: 1}}})
	if err != nil {
		log.Fatal(err)
	}
	_, d, err := state.Step(policy, session.Resend{Remove: lost.Remove})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Install[0].ID, "version", d.Install[0].Version)
	// Output: app-7/1 version 1
}
