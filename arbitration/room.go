package arbitration

import "slices"

// plan is how an arrival gets room, or why it gets none.
type plan struct {
	victims []*entry
	// refusal is zero if there is room once the victims are revoked.
	refusal Reason
	short   cellIndex
}

// plan looks for room for an arrival at its place in the queue. Held is the grant
// that it modifies, or nil.
func (d *draft) plan(r, held *entry) plan {
	var short []gap
	for _, c := range r.cells {
		switch lacking, possible := d.lacking(r, held, c); {
		case possible && lacking == 0:
		case !r.Preempt:
			return plan{refusal: NoRoom, short: c}
		case !possible:
			return plan{refusal: TooFewLower, short: c}
		default:
			short = append(short, gap{cell: c, lacking: lacking})
		}
	}
	var s shortage
	for _, at := range short {
		grants := d.grantsIn(at.cell)
		if _, enough := lowest(grants, r, held, at.lacking); !enough {
			return plan{refusal: TooFewLower, short: at.cell}
		}
		// It revokes for what it adds to the cell, and never for a waiter.
		own := min(at.lacking, r.Capacity-held.holds(at.cell))
		candidates, _ := lowest(grants, r, held, own)
		s.add(at.cell, own, candidates)
	}
	return plan{victims: s.victims()}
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
	for _, w := range d.waitersIn(c) {
		if r.Priority.Outranks(w.Priority) {
			break
		}
		if w.Capacity > left {
			return 0, false
		}
		left -= w.Capacity
	}
	others := d.granted(c) - holds
	return others - min(others, left), true
}

// lowest returns the last of a cell's grants that r may revoke, until they have the
// capacity, and whether they do.
func lowest(grants []*entry, r, held *entry, capacity Capacity) (found []*entry, enough bool) {
	var sum Capacity
	for _, g := range slices.Backward(grants) {
		if sum >= capacity || !r.Priority.Outranks(g.Priority) {
			break
		}
		if g != held {
			sum, found = sum+g.Capacity, append(found, g)
		}
	}
	return found, sum >= capacity
}
