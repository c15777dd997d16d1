package main

import (
	"errors"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
)

// coverage holds the rows that have been reached. A row is reached once it gives a rule
// its QCI or its ARP, or bars one. Any other that sets neither is reached once it matches.
type coverage struct {
	policy  *policy
	reached map[int]bool
	seen    map[arp.Service]bool
	// marking holds the rows that set neither and have not been reached.
	marking []int
}

func newCoverage(p *policy) *coverage {
	c := &coverage{policy: p, reached: map[int]bool{}, seen: map[arp.Service]bool{}}
	for i := range p.table.Rows {
		if r := &p.table.Rows[i]; r.QCI == 0 && r.ARP.IsZero() && !r.Refuse {
			c.marking = append(c.marking, i)
		}
	}
	return c
}

// add leaves out the steps after a scenario has changed its policy. c may be nil.
func (c *coverage) add(step *scenario.SessionStep) {
	if c == nil || step.Policy != c.policy.Compiled {
		return
	}
	if a, ok := step.Event.(session.Authorize); ok && errors.Is(step.Err, session.ErrNotAuthorized) {
		state, _ := unbarred(step.State, a) // on an error it has no new rule
		for _, rule := range state.Rules() {
			if s, ok := state.Service(rule.ID); ok {
				c.addRefusal(&s)
			}
		}
	}
	for id := range step.Result.Rules {
		if s, ok := step.State.Service(session.RuleID(id)); ok && !c.seen[s] {
			c.seen[s] = true
			c.addService(&s)
		}
	}
}

func (c *coverage) addRefusal(s *arp.Service) table.Witness {
	w := c.policy.table.Witness(*s)
	if w.Barred {
		c.reached[w.BarredBy.Row] = true
	}
	return w
}

func (c *coverage) addService(s *arp.Service) {
	d := c.addRefusal(s)
	c.reached[d.QCIFrom.Row], c.reached[d.ARPFrom.Row] = true, true
	c.marking = slices.DeleteFunc(c.marking, func(i int) bool {
		c.reached[i] = table.Failures(&c.policy.table.Rows[i].Match, s) == nil
		return c.reached[i]
	})
}

func (c *coverage) print(out *console) {
	all := c.policy.rows()
	total, unreached := len(all), slices.DeleteFunc(all, func(r rowRef) bool { return c.reached[r.Row] })
	if out.json {
		out.emit(map[string][]rowRef{"unreached": unreached})
		return
	}
	for _, r := range unreached {
		out.say("%s: no scenario reached %s", c.policy.position("rows", fault.Index(r.Row)), c.policy.table.Name(r.Row))
	}
	out.say("%d of %s reached", total-len(unreached), count(total, "row"))
}
