package arbitration

import (
	"cmp"
	"slices"
)

// plan is how a request gets room, or why it gets none.
type plan struct {
	victims []*entry
	// refusal is zero if there is room once the victims are revoked.
	refusal Reason
	short   cellIndex
}

// gap is what a cell lacks for a request, and what victims free in it.
type gap struct{ lacking, freed Capacity }

// plan looks for room for a request at its place in the queue. Held is the
// grant that it modifies, or nil.
func (d *draft) plan(r, held *entry) plan {
	var gaps map[cellIndex]gap
	for _, c := range r.cells {
		lacking, possible := d.lacking(r, held, c)
		switch {
		case possible && lacking == 0:
			continue
		case !r.Preempt:
			return plan{refusal: NoRoom, short: c}
		case !possible:
			return plan{refusal: TooFewLower, short: c}
		case gaps == nil:
			gaps = map[cellIndex]gap{}
		}
		gaps[c] = gap{lacking: lacking}
	}
	if gaps == nil {
		return plan{}
	}
	lower := d.revocable(r, held, gaps)
	for _, g := range lower {
		adjust(gaps, g, func(freed Capacity) Capacity { return freed + g.Capacity })
	}
	for _, c := range r.cells {
		g, short := gaps[c]
		if g.freed < g.lacking {
			return plan{refusal: TooFewLower, short: c}
		}
		if short { // it revokes for what it adds to the cell, and never for a waiter
			gaps[c] = gap{lacking: min(g.lacking, r.Capacity-held.holds(c))}
		}
	}
	return plan{victims: handBack(take(lower, gaps), gaps)}
}

// lacking returns what a cell lacks for the request and the waiters ahead. It is
// not possible if they want more than the whole cell, which is also what keeps
// the sums from overflowing.
func (d *draft) lacking(r, held *entry, c cellIndex) (lacking Capacity, possible bool) {
	holds := held.holds(c)
	if r.Capacity <= holds {
		return 0, true
	}
	left := d.policy.cells[c].capacity - r.Capacity
	for w := range d.in(c, true) {
		if compareQueue(w, r) < 0 {
			if w.Capacity > left {
				return 0, false
			}
			left -= w.Capacity
		}
	}
	others := d.cell(c).granted - holds
	return others - min(others, left), true
}

// revocable returns the grants of lower priority in the short cells, the lowest
// first and then the newest.
func (d *draft) revocable(r, held *entry, gaps map[cellIndex]gap) (grants []*entry) {
	seen := map[*entry]bool{held: true}
	for c := range gaps {
		for g := range d.in(c, false) {
			if r.Priority.Outranks(g.Priority) && !seen[g] {
				seen[g], grants = true, append(grants, g)
			}
		}
	}
	slices.SortFunc(grants, func(a, b *entry) int { return cmp.Or(cmp.Compare(a.Priority, b.Priority), compareAge(b, a)) })
	return grants
}

// take keeps each grant that is in a cell still short.
func take(grants []*entry, gaps map[cellIndex]gap) (taken []*entry) {
	for _, g := range grants {
		if slices.ContainsFunc(g.cells, func(c cellIndex) bool { return gaps[c].freed < gaps[c].lacking }) {
			taken = append(taken, g)
			adjust(gaps, g, func(freed Capacity) Capacity { return freed + g.Capacity })
		}
	}
	return taken
}

// handBack spares, the last taken first, each victim that no cell needs.
func handBack(victims []*entry, gaps map[cellIndex]gap) []*entry {
	for i, v := range slices.Backward(victims) {
		needed := slices.ContainsFunc(v.cells, func(c cellIndex) bool {
			g, short := gaps[c]
			return short && g.freed-v.Capacity < g.lacking
		})
		if !needed {
			victims[i] = nil
			adjust(gaps, v, func(freed Capacity) Capacity { return freed - v.Capacity })
		}
	}
	return slices.DeleteFunc(victims, func(v *entry) bool { return v == nil })
}

func adjust(gaps map[cellIndex]gap, grant *entry, change func(freed Capacity) Capacity) {
	for _, c := range grant.cells {
		if g, short := gaps[c]; short {
			gaps[c] = gap{g.lacking, change(g.freed)}
		}
	}
}
