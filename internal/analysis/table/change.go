package table

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/analysis/match"
)

// Change is a whole class of requests that two tables decide differently, in words.
type Change struct {
	Trend Trend
	// Class is the requests, and Effects what becomes of them.
	Class   string
	Effects []string
	Example Difference
}

// group is the pairs of rows in which one changed row has one trend.
type group struct {
	groupKey
	pairs   []match.Pair
	example Difference
}

type groupKey struct {
	*sides
	trend Trend
	// at has several on the side of a row that has not moved, if the other has.
	at match.Pair
}

const several match.Place = -1

// file adds a pair of rows that win together to its group.
func (d *differ) file(s *sides, p match.Pair, found *match.Found) {
	trend, suggestion := s.change(p).trend()
	key := groupKey{s, trend, p}
	if before, after := s.before.unmoved[p.Old], s.after.unmoved[p.New]; before && !after {
		key.at.Old = several
	} else if after && !before {
		key.at.New = several
	}
	g := d.groupOf[key]
	if g == nil {
		d.space.Budget -= requestSteps
		service := plainest(d.space, found)
		service.PreemptCap, service.PreemptVuln = suggestion.Capability(), suggestion.Vulnerability()
		g = &group{groupKey: key, example: d.derive(service)}
		d.groups, d.groupOf[key] = append(d.groups, g), g
	}
	g.pairs = append(g.pairs, p)
}

// Changes returns the differences by class, with those who lose first. A list in their
// words names no more things than most. Past the budget a class may be too wide.
func (c *Comparison) Changes(most int, budget match.Steps) (all []Change) {
	d, index := c.differ, map[string]int{}
	d.space.Budget = budget
	var members [][]*group
	// The gravest come first, so they have the budget, and give a class its trend.
	for _, g := range slices.SortedStableFunc(slices.Values(d.groups), compareGroups) {
		class := d.class(g, most)
		if i, known := index[class]; known && !d.space.Spent() {
			members[i] = append(members[i], g)
			continue
		}
		index[class] = len(all)
		all, members = append(all, Change{Trend: g.trend, Class: class, Example: g.example}), append(members, []*group{g})
	}
	for i := range all {
		all[i].Effects = effects(members[i], most)
	}
	for _, seen := range d.glanced {
		all = append(all, Change{seen.Trend(), "some requests", []string{Describe(&seen.Old) + " -> " + Describe(&seen.New)}, seen})
	}
	slices.SortStableFunc(all, func(a, b Change) int { return cmp.Compare(a.Trend, b.Trend) })
	return all
}

// compareGroups puts losses first, and then those who rise highest.
func compareGroups(a, b *group) int {
	switch {
	case overall(a.trend, b.trend) != b.trend:
		return -1
	case a.trend != b.trend:
		return 1
	case a.trend == Gains:
		return cmp.Compare(a.example.New.QoS.ARP.Level(), b.example.New.QoS.ARP.Level())
	}
	return compareLevels(&a.example, &b.example)
}

// effects has the ARP first. Being an MPS or MC rule gets no line of its own.
func effects(groups []*group, most int) (lines []string) {
	for _, aspect := range [...]match.Aspect{match.ARP, match.QCI, match.MPS, match.MC} {
		for _, g := range groups {
			switch last := len(lines) - 1; {
			case g.aspect != aspect:
			case last >= 0 && aspect&(match.MPS|match.MC) != 0:
				lines[last] += "; " + g.effect(most)
			default:
				lines = append(lines, g.effect(most))
			}
		}
	}
	return lines
}
