package arbitration

import "slices"

// request answers a Request.
func (st *step) request(given *Request) error {
	if err := given.validate(); err != nil {
		return err
	}
	r := given.normalized(st.policy)
	held := st.find(r.Key())
	switch {
	case held == nil:
	case held.equal(&r):
		st.repeat(held)
		return nil
	case held.waiting:
		st.remove(held)
		st.wake(held)
		held = nil
	}
	if !NeedsArbitration(r.Priority, st.policy.threshold) {
		if held != nil {
			st.end(held, Event{Kind: Released, Reason: BelowThreshold})
		}
		st.emit(&r, Event{Kind: NotNeeded, Reason: BelowThreshold}, nil)
		return nil
	}
	cells, why, at := st.policy.admit(&r)
	if why != 0 {
		st.emit(&r, Event{Kind: Rejected, Reason: why, Cell: at}, nil)
		return nil
	}
	st.place(st.newEntry(&r, cells, true, st.policy.maxWait.after(st.now)), held)
	return nil
}

func (st *step) repeat(e *entry) {
	event := Event{Kind: Granted, Reason: Repeated, Deadline: e.deadline}
	if e.waiting {
		event.Kind = Queued
	}
	st.emit(e.Request, event, nil)
}

// place grants, queues or rejects an arrival. Held is the grant that it
// modifies, or nil.
func (st *step) place(r, held *entry) {
	p := st.plan(r, held)
	short := st.policy.cells[p.short].id
	switch {
	case p.refusal == 0 && held != nil:
		st.grant(r, p.victims, Modified)
	case p.refusal == 0:
		st.grant(r, p.victims, Fits)
	case held != nil || !r.Queue:
		st.emit(r.Request, Event{Kind: Rejected, Reason: p.refusal, Cell: short}, nil)
	case st.waiters >= st.policy.queueDepth && !st.displaceFor(r):
		st.emit(r.Request, Event{Kind: Rejected, Reason: QueueFull, Cell: short}, nil)
	default:
		st.put(r)
		st.emit(r.Request, Event{Kind: Queued, Reason: p.refusal, Cell: short, Deadline: r.deadline}, nil)
	}
}

// displaceFor rejects the last waiter if r outranks it. A step queues at most
// one request, so all that wait before it are in the committed queue.
func (st *step) displaceFor(r *entry) bool {
	for _, last := range slices.Backward(st.queue) {
		if st.gone[last] {
			continue
		}
		if !r.Priority.Outranks(last.Priority) {
			return false
		}
		st.end(last, Event{Kind: Rejected, Reason: Displaced, Winner: r.Key()})
		return true
	}
	return false
}
