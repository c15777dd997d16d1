package target

import (
	"slices"

	"github.com/pccprio/pccprio/sharing"
)

// groups holds the rules of each sharing group while the failures of one report are
// recovered, so that a failure costs the same however many rules there are. A rule
// that leaves its group needs no removing.
type groups map[group]*members

type members struct {
	rules []*Rule
	// joined counts the first rules, which a failure has joined already.
	joined int
}

// bearerGroup is the group as package sharing sees it.
func (r *Rule) bearerGroup() group { return groupOf(r.Own, r.Using) }

func (r *Rule) isIn(g group) bool { return r.InGroup() && r.bearerGroup() == g }

// add is for each rule at first, and again for one that is derived and raised anew.
func (gs groups) add(r *Rule) {
	if !r.InGroup() {
		return
	}
	m := gs[r.bearerGroup()]
	if m == nil {
		m = &members{}
		gs[r.bearerGroup()] = m
	}
	m.rules = append(m.rules, r)
}

// join lets the group of a failed rule share, if it did not when the rule was
// sent. Sent is the rule's place at that time.
func (p *Policy) join(gs groups, failed *Rule, sent Place) (sharing.Reason, error) {
	g := failed.bearerGroup()
	m, pair := gs[g], make([]sharing.Rule, 1, 2)
	failed.forSharing(&pair[0], failed.Own)
	pair[0].Joined = sent == Joined
	for _, other := range slices.Backward(m.rules) { // one stands for all
		if other != failed && other.isIn(g) {
			pair = pair[:2]
			other.forSharing(&pair[1], other.Own)
			break
		}
	}
	_, why, err := p.Sharing.Join(make([]int, 0, 2), pair, 0)
	if why == sharing.Joined {
		m.join(g)
	}
	return why, err
}

func (m *members) join(g group) {
	for _, r := range m.rules[m.joined:] {
		if r.isIn(g) {
			r.Place = Joined
		}
	}
	m.joined = len(m.rules)
}
