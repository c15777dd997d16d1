package match

import (
	"cmp"
	"maps"
	"slices"
)

// Hidden is a row that can never give some of what it sets.
type Hidden struct {
	Row *Row
	// Never holds QCI, ARP or both, or Bar.
	Never Aspect
	// By holds better rows that together always win instead, the best first. If one row
	// is enough for all that Row sets, it is the best such row alone.
	By []*Row
}

// Wholly reports whether the row never gives anything.
func (h *Hidden) Wholly() bool { return h.Never == h.Row.Sets&(QCI|ARP|Bar) }

// Names lists the first few rows of By in words.
func (h *Hidden) Names(name func(index int) string) string {
	return Join(h.By, func(r *Row) string { return name(r.Index) }, "and", 4)
}

// HiddenBudget bounds the search for rows that only several others hide.
const HiddenBudget Steps = 100_000_000

// FindHidden returns the hidden rows of a table, in the order of the file. Past the
// budget it finds only those that one row hides wholly, and is not complete.
func FindHidden(ranked []*Row, budget Steps) (hidden []Hidden, complete bool) {
	s := NewSpace(budget, ranked)
	claims := map[Aspect]*Claim{QCI: {List: s.List(ranked, QCI)}, ARP: {List: s.List(ranked, ARP)}, ARP | Bar: {List: s.List(ranked, ARP|Bar)}}
	for _, r := range ranked {
		h, by := Hidden{Row: r}, map[*Row]bool{}
		// No refusal hides a row that a barred request can still pass.
		rivals := ARP | Bar.when(r.Sets == Bar || r.Tested&PriorityIDs != 0)
		for _, aspects := range [...]Aspect{QCI, rivals} {
			if r.Sets&aspects != 0 {
				h.Never |= s.hides(*claims[aspects], r.Sets&aspects, by)
			}
		}
		for aspects, c := range claims {
			if r.Sets&aspects != 0 {
				c.At++
			}
		}
		if h.Never != 0 {
			h.By = slices.SortedFunc(maps.Keys(by), compareRanks)
			hidden = append(hidden, h)
		}
	}
	slices.SortFunc(hidden, func(a, b Hidden) int { return cmp.Compare(a.Row.Index, b.Row.Index) })
	return hidden, !s.Spent()
}

// hides returns the aspect if the claim never holds, and adds the rows to blame to by.
func (s *Space) hides(c Claim, aspect Aspect, by map[*Row]bool) Aspect {
	if cover := c.cover(); cover != nil {
		by[cover] = true
		return aspect
	}
	beaten := map[*Row]bool{}
	if _, wins := s.search(&s.all, []Claim{c}, beaten); wins || s.Spent() {
		return 0
	}
	maps.Copy(by, beaten)
	return aspect
}

// cover returns the best row above a claim that takes all of its requests and sets
// all that its row sets, or nil.
func (c Claim) cover() *Row {
	best := c.List.entries[c.At]
	g, sets := best.region, best.row.Sets&(QCI|ARP)
	try := func(entries []*entry) {
		for _, e := range entries {
			if e.place >= best.place {
				return
			}
			if e.row.Sets&sets == sets && g.within(e.region) {
				best = e
			}
		}
	}
	try(c.List.general)
	for key, set := range g.sets {
		if set != nil {
			try(c.List.byClass[key][set[0]])
		}
	}
	if best.place == c.At {
		return nil
	}
	return best.row
}
