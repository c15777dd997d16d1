package arbitration

import (
	"container/heap"
	"slices"
	"time"
)

// draft is an arbitrator's state with changes laid over it. It costs what the
// changes cost, and leaves the arbitrator alone until flush.
type draft struct {
	*Arbitrator
	// latest holds the last entry that was added for each key.
	latest  map[Key]*entry
	changes map[cellIndex]*cellChange
	added   []*entry
	gone    map[*entry]bool
	waiters int
	age     uint64
	// spare holds changes that are allocated and not yet used.
	spare []cellChange
}

type cellChange struct {
	// granted is the cell's total, with the changes.
	granted         Capacity
	grants, waiters listChange
}

// listChange is what has happened to a list in queue order.
type listChange struct {
	added  []*entry
	shrunk bool
}

// draft starts one that expects about so many entries to change.
func (a *Arbitrator) draft(expected int) *draft {
	return &draft{
		Arbitrator: a, latest: make(map[Key]*entry, expected), gone: make(map[*entry]bool, expected),
		changes: map[cellIndex]*cellChange{}, waiters: len(a.queue), age: a.nextAge,
	}
}

func (d *draft) find(k Key) *entry {
	e := d.latest[k]
	if e == nil {
		e = d.entries[k]
	}
	if d.gone[e] {
		return nil
	}
	return e
}

func (d *draft) granted(c cellIndex) Capacity {
	if change := d.changes[c]; change != nil {
		return change.granted
	}
	return d.cells[c].granted
}

// grantsIn returns a cell's grants in queue order. Do not change the list.
func (d *draft) grantsIn(c cellIndex) []*entry {
	if change := d.changes[c]; change != nil {
		return change.grants.preview(d.cells[c].grants, d.gone)
	}
	return d.cells[c].grants
}

// waitersIn is grantsIn for the waiters.
func (d *draft) waitersIn(c cellIndex) []*entry {
	if change := d.changes[c]; change != nil {
		return change.waiters.preview(d.cells[c].waiters, d.gone)
	}
	return d.cells[c].waiters
}

func (d *draft) mayHaveWaiters(c cellIndex) bool {
	return len(d.cells[c].waiters) > 0 || d.changes[c] != nil && len(d.changes[c].waiters.added) > 0
}

// change returns the change to one of e's cells, and the list there that e belongs in.
func (d *draft) change(e *entry, c cellIndex) (*cellChange, *listChange) {
	change := d.changes[c]
	if change == nil {
		if len(d.spare) == 0 {
			d.spare = make([]cellChange, len(e.cells))
		}
		change, d.spare = &d.spare[0], d.spare[1:]
		change.granted, d.changes[c] = d.cells[c].granted, change
	}
	if e.waiting {
		return change, &change.waiters
	}
	return change, &change.grants
}

// newEntry makes the newest grant or waiter.
func (d *draft) newEntry(r *Request, cells []cellIndex, waiting bool, deadline time.Time) *entry {
	d.age++
	return &entry{Request: r, cells: cells, waiting: waiting, age: d.age, deadline: deadline}
}

// put adds e in place of whatever has its key.
func (d *draft) put(e *entry) {
	d.remove(d.find(e.Key()))
	d.latest[e.Key()], d.added = e, append(d.added, e)
	if e.waiting {
		d.waiters++
	}
	for _, c := range e.cells {
		change, list := d.change(e, c)
		list.added = append(list.added, e)
		if !e.waiting {
			change.granted += e.Capacity
		}
	}
}

func (d *draft) remove(e *entry) {
	if e == nil {
		return
	}
	d.gone[e] = true
	if e.waiting {
		d.waiters--
	}
	for _, c := range e.cells {
		change, list := d.change(e, c)
		list.shrunk = true
		if !e.waiting {
			change.granted -= e.Capacity
		}
	}
}

// renew keeps the grant's age.
func (d *draft) renew(e *entry, deadline time.Time) {
	renewed := *e
	renewed.deadline = deadline
	d.put(&renewed)
}

// flush makes the changes the arbitrator's own.
func (d *draft) flush() {
	var queue listChange
	for e := range d.gone {
		e.dropped, queue.shrunk = true, queue.shrunk || e.waiting
		if d.entries[e.Key()] == e {
			d.forget(e)
		}
	}
	for _, e := range d.added {
		if e.waiting {
			queue.added = append(queue.added, e)
		}
		if !e.dropped {
			d.remember(e)
		}
	}
	dropped := func(e *entry) bool { return e.dropped }
	for c, change := range d.changes {
		cell := &d.cells[c]
		*cell = cellState{change.granted, change.grants.apply(cell.grants, dropped), change.waiters.apply(cell.waiters, dropped)}
	}
	d.queue, d.nextAge = queue.apply(d.queue, dropped), d.age
}

func (a *Arbitrator) forget(e *entry) {
	delete(a.entries, e.Key())
	if !e.deadline.IsZero() {
		heap.Remove(&a.deadlines, e.heapAt)
	}
}

func (a *Arbitrator) remember(e *entry) {
	a.entries[e.Key()] = e
	if !e.deadline.IsZero() {
		heap.Push(&a.deadlines, e)
	}
}

// preview returns the list with the change, and leaves the list itself alone.
func (c *listChange) preview(list []*entry, gone map[*entry]bool) []*entry {
	if len(c.added) == 0 && !c.shrunk {
		return list
	}
	return c.apply(append(make([]*entry, 0, len(list)+len(c.added)), list...), func(e *entry) bool { return gone[e] })
}

// apply changes the list in place, in one pass however much has changed.
func (c *listChange) apply(list []*entry, gone func(*entry) bool) []*entry {
	if c.shrunk {
		list, c.added = slices.DeleteFunc(list, gone), slices.DeleteFunc(c.added, gone)
	}
	slices.SortFunc(c.added, compareQueue)
	return merge(list, c.added)
}
