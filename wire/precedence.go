package wire

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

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
	records := t.gateway.Rules
	table := ue.Table{Range: t.precedences(), Rules: t.state.Rules(), Records: records, Leaving: t.gateway.Removals, Networks: ue.Networks(&t.facts.UE)}
	var room [16]message.Precedence
	had, before := room[:0], t.arranged.Rules()
	t.arranged, t.decided = t.state, false
	for i := range records {
		had = append(had, records[i].Precedence)
	}
	for i := range table.Rules {
		rule := &table.Rules[i]
		at := slices.IndexFunc(before, func(old session.Rule) bool { return old.ID == rule.ID })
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
