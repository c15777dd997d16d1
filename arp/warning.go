package arp

import (
	"cmp"
	"fmt"
	"slices"
)

// Warning is something in a table that is allowed but is probably a mistake.
type Warning struct {
	Kind WarningKind
	// At is the row concerned, or the default.
	At Source
	// BeatenBy is set for RowNeverWins only.
	BeatenBy Source
}

// WarningKind tells warnings apart.
type WarningKind uint8

// The kinds of warning.
const (
	// PriorityForAll: the default, or a row that tests nothing, is at level 1 to
	// 8. So any service can get a level that is meant for priority services.
	PriorityForAll WarningKind = iota + 1
	// RowNeverWins: one better row matches all that this row matches and sets
	// all that it sets. The row may still make a rule an MPS or MC rule.
	RowNeverWins
	// RowHasNoEffect: the row sets neither a QCI nor an ARP, and tests no MPS
	// or MC identifier.
	RowHasNoEffect
)

// String returns the warning in words.
func (w Warning) String() string {
	switch w.Kind {
	case PriorityForAll:
		return fmt.Sprintf("%s gives any service a level from 1 to 8, which TS 23.501 5.7.2.2 keeps for priority services", w.At)
	case RowNeverWins:
		return fmt.Sprintf("%s can never win: %s always beats it", w.At, w.BeatenBy)
	case RowHasNoEffect:
		return fmt.Sprintf("%s sets neither a 5qi nor an arp", w.At)
	}
	return ""
}

// Warnings returns the table's warnings: the default's, then the rows' in the
// order of Config.Rows.
func (t *Table) Warnings() []Warning {
	if t == nil {
		return nil
	}
	return slices.Clone(t.warnings)
}

func (t *Table) findWarnings(ranked []*Row) []Warning {
	var found []Warning
	if t.fallback.hasPriority() {
		found = append(found, Warning{Kind: PriorityForAll, At: t.fallback.source})
	}
	for i, r := range ranked {
		self := &t.rows[i]
		if self.hasPriority() && r.Match.testsNothing() {
			found = append(found, Warning{Kind: PriorityForAll, At: self.source})
		}
		if r.QCI != 0 || r.ARP.IsValid() {
			if best := t.bestCover(r, i/blockSize+1); best != self {
				found = append(found, Warning{Kind: RowNeverWins, At: self.source, BeatenBy: best.source})
			}
		} else if !r.Match.testsMPS() && !r.Match.testsMC() {
			found = append(found, Warning{Kind: RowHasNoEffect, At: self.source})
		}
	}
	slices.SortStableFunc(found, func(a, b Warning) int { return cmp.Compare(a.At.Row, b.At.Row) })
	return found
}

func (r *rankedRow) hasPriority() bool { return r.arp.Level().Outranks(lastPriorityLevel + 1) }

// bestCover returns the best row of the first blocks that matches all that r
// matches and sets all that r sets. At worst that is r itself.
func (t *Table) bestCover(r *Row, blocks int) *rankedRow {
	cover := make([]rowSet, blocks)
	for i := range cover {
		cover[i] = t.index.blocks[i].covers(r)
	}
	for key, list := range r.Match.identifiers() {
		for _, id := range list { // "*" is not listed, so only its like passes it
			var q query
			t.index.add(&q, key, id)
			for i := range cover {
				cover[i] &= t.index.blocks[i].anyValue[key] | q.listed(key, i)
			}
		}
	}
	i := slices.IndexFunc(cover, func(rows rowSet) bool { return rows != 0 })
	return t.best(i, cover[i])
}

// covers is bestCover for all but the values of identifiers.
func (b *block) covers(r *Row) rowSet {
	m, rows := &r.Match, b.testsOnly[r.Match.tested()]
	keep := func(condition bool, set rowSet) {
		if condition {
			rows &= set
		}
	}
	rows &= b.resPrio[m.MinResPrio] & b.resPrio[cmp.Or(m.MaxResPrio, Prio16)] // ranges have no gaps
	rows &= b.sessionResPrio[m.MinSessionResPrio] & b.sessionResPrio[cmp.Or(m.MaxSessionResPrio, Prio16)]
	for t, set := range b.media {
		keep(m.passesMedia(MediaType(t)), set)
	}
	for _, value := range [...]bool{false, true} {
		keep(passesFlag(m.Signalling, value), b.signalling[bit(value)])
		keep(passesFlag(m.Roaming, value), b.roaming[bit(value)])
		keep(passesFlag(m.Emergency, value), b.emergency[bit(value)])
	}
	keep(r.QCI != 0, b.setsQCI)
	keep(r.ARP.IsValid(), b.setsARP)
	return rows
}
