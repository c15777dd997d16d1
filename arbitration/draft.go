package arbitration

import (
	"container/heap"
	"iter"
	"slices"
	"time"
)

// draft is an arbitrator's state with changes laid over it. It costs what the
// changes cost, and leaves the arbitrator alone until flush.
type draft struct {
	*Arbitrator
	// latest holds the keys that have changed, with nil for one that is gone.
	latest  map[Key]*entry
	changes map[cellIndex]cellChange
	added   []*entry
	gone    map[*entry]bool
	waiters int
	age     uint64
}

type cellChange struct {
	// granted is the cell's total, with the changes.
	granted Capacity
	added   []*entry
}

func (a *Arbitrator) draft() *draft {
	return &draft{
		Arbitrator: a, latest: map[Key]*entry{}, changes: map[cellIndex]cellChange{}, gone: map[*entry]bool{},
		waiters: len(a.queue), age: a.nextAge,
	}
}

func (d *draft) find(k Key) *entry {
	if e, changed := d.latest[k]; changed {
		return e
	}
	return d.entries[k]
}

func (d *draft) cell(c cellIndex) cellChange {
	if change, changed := d.changes[c]; changed {
		return change
	}
	return cellChange{granted: d.cells[c].granted}
}

// newEntry makes the newest grant or waiter.
func (d *draft) newEntry(r *Request, cells []cellIndex, waiting bool, deadline time.Time) *entry {
	d.age++
	return &entry{Request: *r, cells: cells, waiting: waiting, age: d.age, deadline: deadline}
}

// put adds e in place of whatever has its key.
func (d *draft) put(e *entry) {
	d.remove(d.find(e.Key()))
	d.latest[e.Key()], d.added = e, append(d.added, e)
	if e.waiting {
		d.waiters++
	}
	for _, c := range e.cells {
		change := d.cell(c)
		change.added = append(change.added, e)
		if !e.waiting {
			change.granted += e.Capacity
		}
		d.changes[c] = change
	}
}

func (d *draft) remove(e *entry) {
	if e == nil {
		return
	}
	d.latest[e.Key()], d.gone[e] = nil, true
	if e.waiting {
		d.waiters--
	}
	for _, c := range e.cells {
		change := d.cell(c)
		if !e.waiting {
			change.granted -= e.Capacity
		}
		d.changes[c] = change
	}
}

// renew keeps the grant's age.
func (d *draft) renew(e *entry, deadline time.Time) {
	renewed := *e
	renewed.deadline = deadline
	d.put(&renewed)
}

// in yields a cell's waiters or its grants, in no set order.
func (d *draft) in(c cellIndex, waiting bool) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		committed := d.cells[c].grants
		if waiting {
			committed = d.cells[c].waiters
		}
		for _, list := range [...][]*entry{committed, d.changes[c].added} {
			for _, e := range list {
				if e.waiting == waiting && !d.gone[e] && !yield(e) {
					return
				}
			}
		}
	}
}

// flush makes the changes the arbitrator's own.
func (d *draft) flush() {
	for e := range d.gone {
		if d.entries[e.Key()] == e {
			d.forget(e)
		}
	}
	for c, change := range d.changes {
		d.cells[c].update(change, d.gone)
	}
	for _, e := range d.added {
		if !d.gone[e] {
			d.remember(e)
		}
	}
	d.nextAge = d.age
}

func (a *Arbitrator) forget(e *entry) {
	delete(a.entries, e.Key())
	if e.waiting {
		at, _ := slices.BinarySearchFunc(a.queue, e, compareQueue)
		a.queue = slices.Delete(a.queue, at, at+1)
	}
	if !e.deadline.IsZero() {
		heap.Remove(&a.deadlines, e.heapAt)
	}
}

func (a *Arbitrator) remember(e *entry) {
	a.entries[e.Key()] = e
	if e.waiting {
		a.queue = enqueue(a.queue, e)
	}
	if !e.deadline.IsZero() {
		heap.Push(&a.deadlines, e)
	}
}

func (c *cellState) update(change cellChange, gone map[*entry]bool) {
	c.granted = change.granted
	for _, e := range change.added {
		if e.waiting {
			c.waiters = append(c.waiters, e)
		} else {
			c.grants = append(c.grants, e)
		}
	}
	if len(gone) > 0 {
		isGone := func(e *entry) bool { return gone[e] }
		c.grants, c.waiters = slices.DeleteFunc(c.grants, isGone), slices.DeleteFunc(c.waiters, isGone)
	}
}
