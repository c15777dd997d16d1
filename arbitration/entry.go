package arbitration

import (
	"cmp"
	"slices"
	"time"
)

// entry is a grant or a waiter. Deciding never changes it.
type entry struct {
	*Request
	cells   []cellIndex // sorted, like Request.Cells
	waiting bool
	// age is the order of granting or of arrival: the greater, the newer.
	age      uint64
	deadline time.Time
	heapAt   int
	// dropped is set by the commit that takes it out of the lists.
	dropped bool
}

// compareQueue is negative if a is ahead of b. Grants have the same order, in
// which the last is the first to be revoked.
func compareQueue(a, b *entry) int {
	if a.Priority != b.Priority {
		return cmp.Compare(b.Priority, a.Priority)
	}
	return compareAge(a, b)
}

func compareAge(a, b *entry) int { return cmp.Compare(a.age, b.age) }

// merge inserts entries into a list. Both are in queue order.
func merge(list, added []*entry) []*entry {
	rest := len(list) // how many of the list have yet to move
	list = append(list, added...)
	for i, e := range slices.Backward(added) {
		for ; rest > 0 && compareQueue(e, list[rest-1]) < 0; rest-- {
			list[rest+i] = list[rest-1]
		}
		list[rest+i] = e
	}
	return list
}

// holds returns the capacity that a grant has in a cell. A nil grant has none.
func (e *entry) holds(c cellIndex) Capacity {
	if e == nil {
		return 0
	}
	if _, found := slices.BinarySearch(e.cells, c); !found {
		return 0
	}
	return e.Capacity
}

// deadlines is a heap of the entries that have one, the earliest at the top.
type deadlines []*entry

func (h deadlines) Len() int           { return len(h) }
func (h deadlines) Less(i, j int) bool { return h[i].deadline.Before(h[j].deadline) }

func (h deadlines) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapAt, h[j].heapAt = i, j
}

func (h *deadlines) Push(x any) {
	e, _ := x.(*entry)
	e.heapAt, *h = len(*h), append(*h, e)
}

func (h *deadlines) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return e
}

// due appends the entries at or below i whose deadline has come. It leaves the
// heap as it is, and visits little else.
func (h deadlines) due(dst []*entry, i int, now time.Time) []*entry {
	if i >= len(h) || h[i].deadline.After(now) {
		return dst
	}
	return h.due(h.due(append(dst, h[i]), 2*i+1, now), 2*i+2, now)
}

// rebase gives each entry as long after to as it had after from, which keeps their
// order. The two can be further apart than a Duration holds.
func (h deadlines) rebase(from, to time.Time) {
	for _, e := range h {
		e.deadline = to.Add(e.deadline.Sub(from))
	}
}
