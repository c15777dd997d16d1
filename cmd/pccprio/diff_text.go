package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
)

// screen is the lines that diff prints without -all, beside the last two.
const screen = 22

const outside = "Outside the table:"

// section is a heading and its entries, each of some lines.
type section struct {
	heading string
	entries [][]string
}

// sections returns the losses, the other changes of a 5QI, the gains and the other keys.
func (r *diffRun) sections(c *table.Comparison, settings []setting) (all []section, ways int) {
	names, rows := 8, 2
	if r.all {
		names, rows = math.MaxInt, math.MaxInt
	}
	all = []section{{heading: "Loses priority:"}, {heading: "Gets another 5QI:"}, {heading: "Gains priority:"}, {heading: outside}}
	add := func(to int, lines ...string) { all[to].entries = append(all[to].entries, lines) }
	for _, s := range settings {
		to := len(all) - 1
		if s.loses {
			to = 0
		}
		if r.all || !s.detail {
			add(to, "  "+s.text(r.all))
		}
	}
	changes := c.Changes(names, r.budget/10)
	for _, change := range changes {
		lines := []string{"  " + change.Class}
		for _, effect := range change.Effects {
			lines = append(lines, "      "+effect)
		}
		if r.all || change.Trend == table.Loses {
			lines = append(lines, "      for example: "+cmp.Or(table.Flags(&change.Example.Service), "a request with no flags"))
		}
		add(int(change.Trend-table.Loses), lines...)
	}
	for _, line := range c.Overtaken(rows) {
		add(0, "  "+line)
	}
	return all, len(changes)
}

// text has only the first level whose message priority changes, unless it is to be whole.
func (s *setting) text(whole bool) string {
	if s.Key == "messagePriority" && !whole {
		before, after := as[arp.MessagePriorities](s.Old), as[arp.MessagePriorities](s.New)
		var changes []string
		for level := arp.Level(1); level.IsValid(); level++ {
			if was, is := before.For(level), after.For(level); was != is {
				changes = append(changes, fmt.Sprintf("at level %d %s -> %s", level, was, is))
			}
		}
		if changes != nil {
			return s.Key + ": " + match.Join(changes, strings.Clone, "and", 1)
		}
	}
	return fmt.Sprintf("%s: %s -> %s", s.Key, s.Old, s.New)
}

// print leaves each section room for its heading, and for saying that there is more.
func (r *diffRun) print(sections []section, complete bool) {
	room := screen
	nobodyLoses := sections[0].entries == nil && complete
	sections = slices.DeleteFunc(sections, func(s section) bool { return s.entries == nil })
	if nobodyLoses && len(sections) > 0 && sections[0].heading != outside {
		r.say("Nobody loses priority in the table.")
		room--
	}
	room -= 2 * len(sections)
	for _, s := range sections {
		r.say("%s", s.heading)
		room++ // the last line is not needed if all fits
		for i, entry := range s.entries {
			if needed := len(entry) + min(len(s.entries)-1-i, 1); !r.all && needed > room {
				r.say("  (%d more; -all shows them)", len(s.entries)-i)
				room--
				break
			}
			room -= len(entry)
			for _, line := range entry {
				r.say("%s", line)
			}
		}
	}
}
