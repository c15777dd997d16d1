package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// This file puts a group of changes into words.

func (d *differ) class(g *group, most int) string {
	queries := make([]match.Query, len(g.pairs))
	olds, news := map[match.Place]bool{}, map[match.Place]bool{}
	for i, p := range g.pairs {
		queries[i], olds[p.Old], news[p.New] = g.query(p), true, true
	}
	var shared []match.Claim
	for i, winners := range [...]map[match.Place]bool{olds, news} {
		if len(winners) == 1 {
			shared = append(shared, queries[0].Claims[i])
		}
	}
	class := d.space.Class(shared, queries)
	text := cmp.Or(strings.Join(match.Tests[arp.MediaType](&class, most), "; "), "every request")
	if g.standing {
		text = "if it is barred and stands: " + text
	}
	text += g.before.condition(olds, most) + g.after.condition(news, most)
	var rivals nameSet
	d.addRivals(&rivals, &class, &g.before, olds, "the old ")
	d.addRivals(&rivals, &class, &g.after, news, "the new ")
	switch {
	case d.space.Spent():
		return text + ", unless a better row applies"
	case rivals.names != nil:
		return text + ", unless " + rivals.join(most, "one of %d other rows") + " applies"
	}
	return text
}

// condition names several winners, unless the default is one. The tests of a class cannot
// say that one of them must match.
func (s *side) condition(winners map[match.Place]bool, most int) string {
	if len(winners) == 1 || winners[s.list.Default()] {
		return ""
	}
	var rows nameSet
	for _, at := range slices.Sorted(maps.Keys(winners)) {
		rows.add(s.names[at])
	}
	return ", where " + rows.join(most, "one of %d rows") + " applies"
}

// addRivals adds the rows of one table that take requests of a class from its winners.
// One that has moved is named with its table.
func (d *differ) addRivals(rivals *nameSet, class *match.Class, s *side, winners map[match.Place]bool, table string) {
	weakest := slices.Max(slices.Collect(maps.Keys(winners)))
	for _, at := range d.space.Rivals(class, match.Claim{List: s.list, At: weakest}) {
		switch {
		case winners[at]:
		case s.unmoved[at]:
			rivals.add(s.names[at])
		default:
			rivals.add(table + s.names[at])
		}
	}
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
