package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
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

func (d *differ) class(g *group, most int) string {
	var shared []match.Claim
	var tables []*Table
	if g.at.Old != several {
		shared, tables = append(shared, match.Claim{List: g.before.list, At: g.at.Old}), append(tables, d.before)
	}
	if g.at.New != several {
		shared, tables = append(shared, match.Claim{List: g.after.list, At: g.at.New}), append(tables, d.after)
	}
	queries := make([]match.Query, len(g.pairs))
	for i, p := range g.pairs {
		queries[i] = g.query(p)
	}
	class := d.space.Class(shared, queries)
	text := cmp.Or(strings.Join(match.Tests[arp.MediaType](&class, most), "; "), "every request")
	if g.standing {
		text = "if it is barred and stands: " + text
	}
	var rivals nameSet
	for i, rows := range class.Unless {
		for _, r := range rows {
			rivals.add(tables[i].Name(r.Index))
		}
	}
	switch {
	case d.space.Spent():
		return text + ", unless a better row applies"
	case rivals.names != nil:
		return text + ", unless " + rivals.join(most, "one of %d better rows") + " applies"
	}
	return text
}

func (g *group) effect(most int) string {
	var olds, news []value
	var oldRows, newRows nameSet
	for _, p := range g.pairs {
		c := g.change(p)
		olds, news = append(olds, c.before), append(news, c.after)
		oldRows.add(g.before.names[p.Old])
		newRows.add(g.after.names[p.New])
	}
	from := oldRows.join(most, "%d rows")
	if to := newRows.join(most, "%d rows"); to != from {
		from += " -> " + to
	}
	kind := map[match.Aspect]string{match.MPS: "MPS", match.MC: "MC"}[g.aspect]
	switch {
	case g.aspect == match.QCI:
		return fmt.Sprintf("5QI %s -> %s, from %s", qcisText(olds, most), qcisText(news, most), from)
	case g.aspect == match.ARP:
		return fmt.Sprintf("ARP %s -> %s, from %s", arpsText(olds, most), arpsText(news, most), from)
	case news[0].marked:
		return "becomes an " + kind + " rule"
	}
	return "is no longer an " + kind + " rule"
}

func qcisText(values []value, most int) string {
	var qcis nameSet
	for _, v := range values {
		qcis.add(qciText(v.qci, v.priorityLevel))
	}
	return qcis.join(most, "(%d values)")
}

// arpsText gives only the levels of several, unless there is room for all.
func arpsText(values []value, most int) string {
	var arps nameSet
	var levels []arp.Level
	for _, v := range values {
		switch {
		case v.refuses:
			arps.add("refused")
			continue
		case v.suggestions:
			arps.add(v.arp.String() + " with suggestions")
		default:
			arps.add(v.arp.String())
		}
		levels = append(levels, v.arp.Level())
	}
	if !arps.isLong(most) {
		return arps.join(most, "")
	}
	text := fmt.Sprintf("of level %d to %d", slices.Min(levels), slices.Max(levels))
	if len(levels) < len(values) {
		text += " or refused"
	}
	return text
}

func qciText(q arp.QCI, override arp.QCIPriority) string {
	if override == 0 {
		return fmt.Sprint(q)
	}
	return fmt.Sprintf("%d (priorityLevel %d)", q, override)
}

// QoSText returns a QoS in words.
func QoSText(q arp.QoS) string {
	return fmt.Sprintf("5QI %s, ARP %s", qciText(q.QCI, q.PriorityLevel), q.ARP)
}

// Describe returns what a request gets in words.
func Describe(d *arp.Derivation) string {
	text := QoSText(d.QoS)
	if d.Barred {
		return "barred; if it stands, " + text
	}
	if d.MPS {
		text += ", an MPS rule"
	}
	if d.MC {
		text += ", an MC rule"
	}
	return text
}

// nameSet keeps names in the order in which they first came.
type nameSet struct {
	names []string
	has   map[string]bool
}

func (s *nameSet) add(name string) {
	if s.has == nil {
		s.has = map[string]bool{}
	}
	if !s.has[name] {
		s.names, s.has[name] = append(s.names, name), true
	}
}

// isLong allows a quarter of most, as these names are longer than an identifier.
func (s *nameSet) isLong(most int) bool { return len(s.names) > max(most/4, 1) }

// join gives only the number of a long list, in the format counted.
func (s *nameSet) join(most int, counted string) string {
	if s.isLong(most) {
		return fmt.Sprintf(counted, len(s.names))
	}
	return match.Join(s.names, strings.Clone, "or", most)
}
