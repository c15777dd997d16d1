package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session/internal/description"
)

// Service returns what the derivation table reads of an AF's rule, with all deltas
// applied. Give it to [arp.Table.Derive] to see which rows decide the rule, or what
// another table would make of it. A rule of the host's own has none.
func (s State) Service(id RuleID) (service arp.Service, ok bool) {
	i := s.record.FindRule(description.RuleID(id))
	if i < 0 || s.record.Rules[i].Using.IsOwn() {
		return service, false
	}
	service = s.record.Setup.Service()
	s.record.Rules[i].Using.Fill(&service)
	return service, true
}
