package plan_test

import (
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/plan"
)

// examplePolicy gives an MCPTT call level 8, and level 2 in an emergency.
func examplePolicy() *session.Policy {
	cfg, err := session.ParseConfig([]byte(`{
		"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
			{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_16"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
			{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8"}]},
		"preemption": {"defaultControl": "MOST_RECENT", "maxVictims": 2}}`))
	if err != nil {
		panic(err)
	}
	policy, _ := session.Compile(cfg) // ParseConfig has checked it
	return policy
}

// call is an AF session whose one component has a rule for RTP and one for RTCP.
func call(name string, age preempt.Order, prio arp.ResPrio, change plan.Change) plan.AF[string, string] {
	rtp := plan.Rule[string]{
		ID: name + "-rtp", Component: 1, Age: age, Change: change,
		Service: plan.Service{MediaType: arp.Audio, ResPrio: prio, PrioSharing: true},
	}
	rtcp := rtp
	rtcp.ID = name + "-rtcp"
	return plan.AF[string, string]{ID: name, Info: plan.Info{MCPTTID: "mcpttp"}, Rules: []plan.Rule[string]{rtp, rtcp}}
}

// keep stores a decision, as a host does in its own records. This one keeps a plan.Session.
func keep(s *plan.Session[string, string], d *plan.Decision[string, string]) {
	s.DefaultQoS, s.DefaultMemo = d.Default.QoS, d.Default.Memo
	flows := d.Rules
	kept := func(rules []plan.Rule[string]) (left []plan.Rule[string]) {
		for _, r := range rules {
			if f := flows[0]; f.Action == plan.Keep || f.Action == plan.Send {
				r.QoS, r.Memo, r.Change = f.QoS, f.Memo, 0
				left = append(left, r)
			}
			flows = flows[1:]
		}
		return left
	}
	for i := range s.AFs {
		af := &s.AFs[i]
		af.Holds, af.Memo, af.New, af.MPSAction, af.Rules = d.AFs[i].Holds, d.AFs[i].Memo, false, 0, kept(af.Rules)
	}
	s.Rules = kept(s.Rules)
}

// messages returns what a host would send.
func messages(d *plan.Decision[string, string]) (lines []string) {
	if d.Default.Action == plan.Send {
		lines = append(lines, fmt.Sprint("SEND default ", d.Default.QoS))
	}
	for _, f := range d.Rules {
		switch f.Action {
		case plan.Send:
			lines = append(lines, fmt.Sprint("SEND ", f.ID, " ", f.QoS))
		case plan.Remove, plan.Forget:
			lines = append(lines, fmt.Sprint(f.Action, " ", f.ID))
		case plan.Keep:
		}
	}
	for _, n := range d.Notify {
		lines = append(lines, fmt.Sprint(n.What.Kind, " ", n.AF))
	}
	return lines
}

func show(d *plan.Decision[string, string]) {
	for _, line := range messages(d) {
		fmt.Println(line)
	}
}

// A new call gets its QoS, and lifts the default flow to its own level.
func ExampleWant() {
	policy := examplePolicy()
	subscribed := arp.QoS{QCI: 9, ARP: arp.MustParse("12")}
	s := plan.Session[string, string]{
		Setup:      session.Setup{DefaultQoS: subscribed},
		DefaultQoS: subscribed,
		AFs:        []plan.AF[string, string]{call("patrol", 1, arp.Prio2, plan.Added)},
	}
	d, err := plan.Want(nil, policy, s)
	if err != nil {
		panic(err)
	}
	show(d)
	fmt.Printf("%s (%s)\n", d.Default.Why[0], d.Default.Why[0].Clause())
	keep(&s, d)

	d, _ = plan.Hear(policy, s, plan.Report[string]{
		Rules:      []plan.RuleReport[string]{{IDs: []string{"patrol-rtp", "patrol-rtcp"}, Status: session.Active}},
		DefaultQoS: session.Success,
	})
	show(d)
	// Output:
	// SEND default 9 8/NOT_PREEMPT/PREEMPTABLE
	// SEND patrol-rtp 65 8/NOT_PREEMPT/PREEMPTABLE
	// SEND patrol-rtcp 65 8/NOT_PREEMPT/PREEMPTABLE
	// lifted to the priority of the mission-critical rules (TS 29.512 4.2.6.2.19)
	// ALLOCATED patrol
}

// One of an emergency call's two rules finds no room, so an ordinary call makes way.
func ExampleHear() {
	policy := examplePolicy()
	s := plan.Session[string, string]{
		Setup: session.Setup{DefaultQoS: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}},
		AFs:   []plan.AF[string, string]{call("patrol", 1, arp.Prio2, 0), call("mayday", 2, arp.Prio16, plan.Added)},
	}
	d, _ := plan.Want(nil, policy, s)
	keep(&s, d)

	d, err := plan.Hear(policy, s, plan.Report[string]{Rules: []plan.RuleReport[string]{
		{IDs: []string{"mayday-rtp"}, Status: session.Active},
		{IDs: []string{"mayday-rtcp"}, Status: session.Inactive, FailureCode: preempt.ResAlloFail},
	}})
	if err != nil {
		panic(err)
	}
	show(d)
	fmt.Println(d.Notify[1].What.N5().TermCause)
	// Output:
	// REMOVE patrol-rtp
	// REMOVE patrol-rtcp
	// SEND mayday-rtp 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// SEND mayday-rtcp 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// PREEMPTED patrol
	// TERMINATE patrol
	// ALL_SDF_DEACTIVATION
}

// A session that was live before needs no migration. Give each rule the QoS that the
// gateway has and no memo, and only what differs is sent.
func ExampleWant_liveSession() {
	patrol := call("patrol", 1, arp.Prio2, 0)
	patrol.Rules[0].QoS, _ = arp.QoSFromN7(arp.N7{FiveQI: 65, ARPLevel: 8})
	patrol.Rules[1].QoS, _ = arp.QoSFromN7(arp.N7{FiveQI: 1, ARPLevel: 8})
	subscribed := arp.QoS{QCI: 9, ARP: arp.MustParse("8")}
	d, err := plan.Want(nil, examplePolicy(), plan.Session[string, string]{
		Setup:      session.Setup{DefaultQoS: subscribed},
		DefaultQoS: subscribed,
		AFs:        []plan.AF[string, string]{patrol},
		Rules:      []plan.Rule[string]{{ID: "web"}}, // it has no QoS, and follows the default flow
	})
	if err != nil {
		panic(err)
	}
	show(d)
	// Output:
	// SEND patrol-rtcp 65 8/NOT_PREEMPT/PREEMPTABLE
}
