package table

import (
	"fmt"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

const levels = 16

// moves holds, by old and new ARP level, the new rows that give some request the two.
type moves [levels][levels]nameSet

// Overtaken describes the calls that lose no level of their own, but are now outranked
// by calls that they used to outrank. It has a line for each level that stays, and one
// for all the calls that rise. A list names no more rows than most.
func (c *Comparison) Overtaken(most int) (lines []string) {
	m := &c.differ.moves
	list := func(s nameSet) string { return match.Join(s.names, strings.Clone, "and", most) }
	var risen, further nameSet
	for now := range arp.Level(levels) {
		var passing nameSet
		if m[now][now].names != nil && m.passing(now, now, &passing) {
			lines = append(lines, fmt.Sprintf("calls of %s stay at level %d, and are overtaken by %s", list(m[now][now]), now, list(passing)))
		}
		for was := now + 1; was < levels; was++ {
			if rows := m[was][now].names; rows != nil && m.passing(was, now, &further) {
				for _, name := range rows {
					risen.add(name)
				}
			}
		}
	}
	if risen.names != nil {
		lines = append(lines, fmt.Sprintf("some calls of %s rise, but are overtaken by %s", list(risen), list(further)))
	}
	return lines
}

// passing adds the rows whose calls were worse than one level and are now better than
// another, and reports whether there are any.
func (m *moves) passing(was, now arp.Level, rows *nameSet) (found bool) {
	for to := range now {
		for from := was + 1; from < levels; from++ {
			for _, name := range m[from][to].names {
				rows.add(fmt.Sprintf("%s (now %d)", name, to))
				found = true
			}
		}
	}
	return found
}
