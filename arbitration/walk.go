package arbitration

// walk goes down one cell's waiters in queue order, for as long as they fit. If
// one does not fit, none behind it does, so the walk waits there until room is
// freed. Serving the queue never takes room from a waiter that fits, so the walk
// never goes back, and costs one visit to each waiter.
type walk struct {
	// waiters and grants are those that it has not passed, in queue order. It
	// passes a grant before the waiters that could not revoke it.
	waiters, grants []*entry
	// left is the cell's capacity, less all that it has passed.
	left Capacity
}

// advance goes as far as it can, and returns the waiters that it passes.
func (k *walk) advance(gone map[*entry]bool) (passed []*entry) {
	from := k.waiters
	for len(k.waiters) > 0 {
		next := &k.waiters
		if len(k.grants) > 0 && !k.waiters[0].Priority.Outranks(k.grants[0].Priority) {
			next = &k.grants
		}
		if e := (*next)[0]; !gone[e] {
			if e.Capacity > k.left {
				break
			}
			k.left -= e.Capacity
		}
		*next = (*next)[1:]
	}
	return from[:len(from)-len(k.waiters)]
}

func (k *walk) hasPassed(e *entry) bool {
	rest := k.grants
	if e.waiting {
		rest = k.waiters
	}
	return len(rest) == 0 || compareQueue(e, rest[0]) < 0
}

// lacking returns how much of its own capacity a waiter lacks.
func (k *walk) lacking(w *entry) Capacity {
	switch {
	case k.hasPassed(w):
		return 0
	case w == k.waiters[0]:
		return w.Capacity - k.left
	}
	return w.Capacity // what is left is reserved by a waiter ahead
}

// revoked gives a grant's room back.
func (k *walk) revoked(g *entry) {
	if k.hasPassed(g) {
		k.left += g.Capacity
	}
}

// granted books a waiter's room, unless passing it has done so.
func (k *walk) granted(w *entry) {
	if !k.hasPassed(w) {
		k.left -= w.Capacity
	}
}
