package arp

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/internal/analysis/match"
)

// Warning is something in a table that is allowed but is probably a mistake.
type Warning struct {
	Kind WarningKind
	// At is the row concerned, or the default.
	At Source
	// BeatenBy is set for RowNeverWins only. If it takes several rows, it is the
	// best of them, and String names the others.
	BeatenBy Source

	together string // the names of several
}

// WarningKind tells warnings apart.
type WarningKind uint8

// The kinds of warning.
const (
	// PriorityForAll: the default, or a row that tests nothing, is at level 1 to
	// 8. So any service can get a level that is meant for priority services.
	PriorityForAll WarningKind = iota + 1
	// RowNeverWins: for every service that this row matches, better rows give
	// all that it sets. The row may still make a rule an MPS or MC rule.
	RowNeverWins
	// RowHasNoEffect: the row sets neither a QCI nor an ARP, does not refuse,
	// and tests no MPS or MC identifier.
	RowHasNoEffect
)

// String returns the warning in words.
func (w Warning) String() string {
	switch w.Kind {
	case PriorityForAll:
		return fmt.Sprintf("%s gives any service a level from 1 to 8, which TS 23.501 5.7.2.2 keeps for priority services", w.At)
	case RowNeverWins:
		if w.together != "" {
			return fmt.Sprintf("%s can never win: %s together always beat it", w.At, w.together)
		}
		return fmt.Sprintf("%s can never win: %s always beats it", w.At, w.BeatenBy)
	case RowHasNoEffect:
		return fmt.Sprintf("%s sets neither a 5qi nor an arp", w.At)
	}
	return ""
}

// Warnings returns the table's warnings: the default's, then the rows' in the
// order of Config.Rows. Each call works them out anew.
//
// The search for rows that only several others hide stops after 100 million steps,
// which only a contrived table takes. It then misses some, but names no row wrongly.
func (t *Table) Warnings() []Warning {
	if t == nil {
		return nil
	}
	var found []Warning
	if t.fallback.hasPriority() {
		found = append(found, Warning{Kind: PriorityForAll, At: t.fallback.source})
	}
	sources := make([]Source, len(t.rows))
	for i, test := range t.tests {
		r := &t.rows[i]
		sources[test.Index] = r.source
		if r.hasPriority() && test.TestsNothing() {
			found = append(found, Warning{Kind: PriorityForAll, At: r.source})
		}
		if test.Sets == 0 {
			found = append(found, Warning{Kind: RowHasNoEffect, At: r.source})
		}
	}
	hidden, _ := match.FindHidden(t.tests, match.HiddenBudget)
	for _, h := range hidden {
		if h.Wholly() {
			found = append(found, neverWins(&h, sources))
		}
	}
	slices.SortStableFunc(found, func(a, b Warning) int { return cmp.Compare(a.At.Row, b.At.Row) })
	return found
}

func neverWins(h *match.Hidden, sources []Source) Warning {
	w := Warning{Kind: RowNeverWins, At: sources[h.Row.Index], BeatenBy: sources[h.By[0].Index]}
	if len(h.By) > 1 {
		w.together = h.Names(func(index int) string { return sources[index].String() })
	}
	return w
}

func (r *rankedRow) hasPriority() bool { return r.arp.Level().Outranks(lastPriorityLevel + 1) }
