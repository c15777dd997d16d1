package wire

import (
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// few sizes the buffers that keep the work on a usual session's rules off the heap.
const few = 8

func (t *turn) precedences() ue.Range {
	cfg := &t.policy.cfg
	return ue.NewRange(message.Precedence(cfg.MinPrecedence), message.Precedence(cfg.MaxPrecedence), t.facts.Gateway.Dialect)
}

// arrange gives a precedence to each rule that is new or changed, or that the host has just set,
// and tells the link which rules have moved.
func (t *turn) arrange(set session.RuleID) {
	if !t.decided {
		return
	}
	var room [2][few]session.Rule
	records := t.gateway.Rules
	table := ue.Table{Range: t.precedences(), Rules: t.state.AppendRules(room[0][:0]), Records: records, Leaving: t.gateway.Removals, Networks: ue.Networks(&t.facts.UE)}
	had, before := make([]message.Precedence, 0, few), t.arranged.AppendRules(room[1][:0])
	t.arranged, t.decided = t.state, false
	for i := range records {
		had = append(had, records[i].Precedence)
	}
	for i := range table.Rules {
		rule := &table.Rules[i]
		at := indexOf(before, rule.ID)
		if at < 0 || had[i] == 0 || rule.ID == set || before[at].Flows != rule.Flows || before[at].Derived.ARP.Level() != rule.Derived.ARP.Level() {
			table.Place(i)
		}
		before = before[at+1:] // both are in order of age
	}
	for i := range records {
		if r := &records[i]; r.Precedence != had[i] && r.Phase != record.Absent {
			r.Queued, r.Moved = true, true
		}
	}
}

func indexOf(rules []session.Rule, id session.RuleID) int {
	for i := range rules {
		if rules[i].ID == id {
			return i
		}
	}
	return -1
}
