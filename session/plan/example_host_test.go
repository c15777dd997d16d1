package plan_test

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/plan"
)

// pduSession, appSession and pccRule stand for the records that your PCF already has.
type pduSession struct {
	setup      session.Setup
	defaultQoS arp.QoS
	apps       map[string]*appSession
	rules      map[string]*pccRule
	memos      map[string]plan.Memo
}

type appSession struct {
	info   plan.Info
	serial preempt.Order // of the request that last had preemptControlInfo
	isNew  bool
	holds  mps.Holds
}

type pccRule struct {
	app     string
	serial  preempt.Order
	service plan.Service
	qos     arp.QoS
}

func (s *pduSession) view(changes map[string]plan.Change) plan.Session[string, string] {
	v := plan.Session[string, string]{Setup: s.setup, DefaultQoS: s.defaultQoS, DefaultMemo: s.memos["default"]}
	for app, a := range s.apps {
		af := plan.AF[string, string]{ID: app, Info: a.info, ControlOrder: a.serial, New: a.isNew, Holds: a.holds, Memo: s.memos[app]}
		for id, r := range s.rules {
			if r.app == app {
				af.Rules = append(af.Rules, plan.Rule[string]{
					ID: id, Component: 1, Service: r.service, Age: r.serial, QoS: r.qos, Change: changes[id], Memo: s.memos[id],
				})
			}
		}
		v.AFs = append(v.AFs, af)
	}
	return v
}

func (s *pduSession) carryOut(d *plan.Decision[string, string]) {
	toSMF := map[string]string{}
	s.defaultQoS, s.memos = d.Default.QoS, map[string]plan.Memo{"default": d.Default.Memo}
	if d.Default.Action == plan.Send {
		toSMF["default"] = d.Default.QoS.String()
	}
	for _, f := range d.Rules {
		switch f.Action {
		case plan.Send:
			toSMF[f.ID] = f.QoS.String()
			fallthrough
		case plan.Keep:
			s.rules[f.ID].qos, s.memos[f.ID] = f.QoS, f.Memo
		case plan.Remove:
			toSMF[f.ID] = "null"
			fallthrough
		case plan.Forget:
			delete(s.rules, f.ID)
		}
	}
	for _, af := range d.AFs {
		s.apps[af.ID].isNew, s.apps[af.ID].holds, s.memos[af.ID] = false, af.Holds, af.Memo
	}
	for _, id := range slices.Sorted(maps.Keys(toSMF)) {
		fmt.Println("to the SMF:", id, toSMF[id])
	}
	for _, n := range d.Notify {
		if n5 := n.What.N5(); !n.What.Superseded {
			fmt.Println("to", n.AF+":", n5.Event+n5.TermCause)
		}
	}
}

func (s *pduSession) onAppSession(policy *session.Policy, app string, changes map[string]plan.Change) error {
	d, err := plan.Want(nil, policy, s.view(changes))
	if err != nil {
		return fmt.Errorf("%s is refused: %w", app, err) // undo the request here
	}
	s.carryOut(d)
	return nil
}

func (s *pduSession) onUpdate(policy *session.Policy, body string) error {
	var report plan.Report[string]
	if err := json.Unmarshal([]byte(body), &report); err != nil {
		return err
	}
	d, err := plan.Hear(policy, s.view(nil), report)
	if err != nil {
		return err
	}
	s.carryOut(d)
	return nil
}

// A PCF that keeps its own records takes a call, and then an emergency call for which the
// radio has no room. docs/existing-pcf.md walks through this.
func Example() {
	policy := examplePolicy()
	setup := session.Setup{DefaultQoS: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}, DNN: "mcx"}
	s := &pduSession{setup: setup, apps: map[string]*appSession{}, rules: map[string]*pccRule{}}
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	d, err := plan.Want(nil, policy, s.view(nil)) // the session starts
	must(err)
	s.carryOut(d)

	request := func(app, rule string, prio arp.ResPrio) {
		s.apps[app] = &appSession{info: plan.Info{MCPTTID: "mcpttp"}, isNew: true}
		s.rules[rule] = &pccRule{app: app, serial: preempt.Order(len(s.apps)), service: plan.Service{ResPrio: prio, PrioSharing: true}}
		must(s.onAppSession(policy, app, map[string]plan.Change{rule: plan.Added}))
	}
	request("patrol", "rule1", arp.Prio2)
	must(s.onUpdate(policy, `{"ruleReports": [{"pccRuleIds": ["rule1"], "ruleStatus": "ACTIVE"}]}`))
	request("mayday", "rule2", arp.Prio16)
	must(s.onUpdate(policy, `{"ruleReports": [{"pccRuleIds": ["rule2"], "ruleStatus": "INACTIVE", "failureCode": "RES_ALLO_FAIL"}]}`))
	// Output:
	// to the SMF: default 9 12/NOT_PREEMPT/PREEMPTABLE
	// to the SMF: default 9 8/NOT_PREEMPT/PREEMPTABLE
	// to the SMF: rule1 65 8/NOT_PREEMPT/PREEMPTABLE
	// to patrol: SUCCESSFUL_RESOURCES_ALLOCATION
	// to the SMF: default 9 2/MAY_PREEMPT/PREEMPTABLE
	// to the SMF: rule1 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// to the SMF: rule2 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// to the SMF: rule1 null
	// to the SMF: rule2 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// to patrol: ALL_SDF_DEACTIVATION
}
