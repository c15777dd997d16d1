package arbitration

import (
	"container/heap"
	"slices"
)

// round is one serving of the queue. It looks only at cells where something has
// gone, and at the other cells of waiters that fit there. No other waiter can have
// room, since none had after the last round.
type round struct {
	*step
	lines map[cellIndex]*line
	// hopeful holds the waiters that are worth a look, and listed is its set.
	hopeful hopefuls
	listed  map[*entry]bool
}

// line is a cell as the round sees it.
type line struct {
	// free passes the waiters that fit as the cell is, and forced those that
	// would fit without the grants of lower priority.
	free, forced walk
	// grants are those that the round may revoke. A waiter that it grants is never
	// among them, since it takes those that may pre-empt in queue order.
	grants []*entry
	copied bool
}

// serve grants the first waiter that can be granted, until none can.
func (st *step) serve() {
	if len(st.woken) == 0 {
		return
	}
	r := round{step: st, lines: map[cellIndex]*line{}, listed: map[*entry]bool{}}
	for r.findHopefuls(); len(r.hopeful) > 0; r.findHopefuls() {
		w, _ := heap.Pop(&r.hopeful).(*entry)
		delete(r.listed, w)
		if r.hasRoom(w) {
			r.admit(w)
		}
	}
}

// wake notes that something has gone from e's cells.
func (st *step) wake(e *entry) {
	for _, c := range e.cells {
		if st.mayHaveWaiters(c) && !st.awake[c] {
			if st.awake == nil {
				st.awake = map[cellIndex]bool{}
			}
			st.woken, st.awake[c] = append(st.woken, c), true
		}
	}
}

// findHopefuls lists the waiters that now fit in a woken cell.
func (r *round) findHopefuls() {
	for _, c := range r.woken {
		delete(r.awake, c)
		l, _ := r.line(c)
		r.list(l.free.advance(r.gone), false)
		r.list(l.forced.advance(r.gone), true)
	}
	r.woken = r.woken[:0]
}

func (r *round) list(waiters []*entry, preempt bool) {
	for _, w := range waiters {
		if w.Preempt == preempt && !r.listed[w] && !r.gone[w] {
			r.listed[w] = true
			heap.Push(&r.hopeful, w)
		}
	}
}

func (r *round) line(c cellIndex) (l *line, isNew bool) {
	if l = r.lines[c]; l != nil {
		return l, false
	}
	capacity, waiters, grants := r.policy.cells[c].capacity, r.waitersIn(c), r.grantsIn(c)
	l = &line{
		free:   walk{waiters: waiters, left: capacity - r.granted(c)},
		forced: walk{waiters: waiters, grants: grants, left: capacity},
		grants: grants,
	}
	r.lines[c] = l
	return l, true
}

// hasRoom reports whether w fits in all its cells, if need be by revoking. If not,
// it is listed again when the walk of the short cell passes it.
func (r *round) hasRoom(w *entry) bool {
	for _, c := range w.cells {
		l, isNew := r.line(c)
		if isNew { // nothing has gone here, so nobody is newly hopeful
			l.free.advance(r.gone)
			l.forced.advance(r.gone)
		}
		if w.Preempt && !l.forced.hasPassed(w) || !w.Preempt && !l.free.hasPassed(w) {
			return false
		}
	}
	return true
}

// admit grants a waiter that has room, and keeps the lines in step.
func (r *round) admit(w *entry) {
	r.expect(1 + len(r.hopeful))
	var victims []*entry
	if w.Preempt {
		victims = r.victimsOf(w)
	}
	for _, v := range victims {
		for _, c := range v.cells {
			if l := r.lines[c]; l != nil {
				l.free.revoked(v)
				l.forced.revoked(v)
			}
		}
	}
	if len(victims) > 0 {
		for _, c := range w.cells {
			r.lines[c].free.granted(w)
		}
	}
	r.grant(w, victims, Served)
}

func (r *round) victimsOf(w *entry) []*entry {
	var s shortage
	for _, c := range w.cells {
		l := r.lines[c]
		if lacking := l.free.lacking(w); lacking > 0 {
			s.add(c, lacking, l.lowest(lacking, r.gone))
		}
	}
	return s.victims()
}

// lowest returns the last grants that together have the capacity. It drops those
// among them that are gone, so that no later waiter has to step over them.
func (l *line) lowest(capacity Capacity, gone map[*entry]bool) []*entry {
	if !l.copied {
		l.grants, l.copied = slices.Clone(l.grants), true
	}
	from := len(l.grants)
	for sum := Capacity(0); sum < capacity; {
		if from--; !gone[l.grants[from]] {
			sum += l.grants[from].Capacity
		}
	}
	standing := slices.DeleteFunc(l.grants[from:], func(g *entry) bool { return gone[g] })
	l.grants = l.grants[:from+len(standing)]
	return standing
}

// hopefuls is a heap of waiters, the first in the queue at the top.
type hopefuls []*entry

func (h hopefuls) Len() int           { return len(h) }
func (h hopefuls) Less(i, j int) bool { return compareQueue(h[i], h[j]) < 0 }
func (h hopefuls) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }

func (h *hopefuls) Push(x any) {
	e, _ := x.(*entry)
	*h = append(*h, e)
}

func (h *hopefuls) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	*h = (*h)[:last]
	return e
}
