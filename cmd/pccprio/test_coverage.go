package main

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
)

// coverage holds the rows that have been reached. A row is reached once it gives a rule
// its QCI or its ARP. One that sets neither is reached once it matches.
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
		if r := &p.table.Rows[i]; r.QCI == 0 && r.ARP.IsZero() {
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
	for id := range step.Result.Rules {
		if s, ok := step.State.Service(session.RuleID(id)); ok && !c.seen[s] {
			c.seen[s] = true
			c.addService(&s)
		}
	}
}

func (c *coverage) addService(s *arp.Service) {
	d, _ := c.policy.table.Compiled.Derive(*s) // the session has taken it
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
