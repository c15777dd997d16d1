package arbitration_test

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// model is a reference arbitrator, written from the rules and the public API
// alone. It is slow on purpose: it keeps two plain lists, counts everything
// anew for each question, and adds with math/big.
type model struct {
	modelBooks
	now    time.Time
	events []arbitration.Event // of the last step
	// obstacles are the cells that the last step's pre-emptor could not clear.
	obstacles []arbitration.CellID
	// handedBack counts the grants that were picked as victims and then spared.
	leftToWaiters int // grants that left a waiter ahead short
	handedBack    int
}

func modelNew(cfg arbitration.Config) *model {
	return &model{modelBooks: modelBooks{cfg: cfg}}
}

// step handles one input, and leaves its events in m.events.
func (m *model) step(now time.Time, input arbitration.Input) error {
	next := *m
	next.modelBooks = m.clone()
	next.events, next.obstacles = nil, nil
	if input == (arbitration.Rebase{}) {
		next.rebase(now)
	}
	if now.After(next.now) {
		next.now = now
	}
	next.expire()
	next.serve()
	if err := next.handle(input); err != nil {
		return err
	}
	next.serve()
	*m = next
	return nil
}

func (m *model) handle(input arbitration.Input) error {
	switch input := input.(type) {
	case arbitration.Request:
		return m.request(input)
	case arbitration.Release:
		return m.release(arbitration.Key(input))
	case arbitration.Renew:
		return m.renew(arbitration.Key(input))
	default:
		return nil
	}
}

func (m *model) rebase(now time.Time) {
	for _, list := range [][]arbitration.Standing{m.grants, m.queue} {
		for i, s := range list {
			if !s.Deadline.IsZero() {
				list[i].Deadline = s.Deadline.Add(now.Sub(m.now))
			}
		}
	}
	m.now = now
}

func (m *model) expire() {
	for _, s := range slices.Concat(m.grants, m.queue) {
		if s.Deadline.IsZero() || s.Deadline.After(m.now) {
			continue
		}
		event := arbitration.Event{Kind: arbitration.Expired, Request: s.Request, Reason: arbitration.WaitEnded}
		if _, granted := modelFind(m.grants, s.Request.Key()); granted {
			event.Reason, event.Area = arbitration.LeaseEnded, s.Request.Cells
		}
		m.remove(s.Request.Key())
		m.emit(event)
	}
}

func (m *model) serve() {
	for m.serveFirst() {
		continue
	}
}

// serveFirst grants the first waiter that can be granted, if there is one.
func (m *model) serveFirst() bool {
	for i, waiter := range m.queue {
		if m.tryGrant(waiter.Request, m.queue[:i], arbitration.Served) {
			return true
		}
	}
	return false
}

func (m *model) request(r arbitration.Request) error {
	if r.Server == "" || r.ID == "" || len(r.Cells) == 0 || r.Lease < 0 {
		return arbitration.ErrInvalid
	}
	r = m.withDefaults(r)
	if m.repeat(r, m.grants, arbitration.Granted) || m.repeat(r, m.queue, arbitration.Queued) {
		return nil
	}
	m.queue = modelWithout(m.queue, r.Key())
	if r.Priority <= m.cfg.Threshold {
		m.releaseGrant(r.Key(), arbitration.BelowThreshold)
		m.emit(arbitration.Event{Kind: arbitration.NotNeeded, Request: r, Reason: arbitration.BelowThreshold})
		return nil
	}
	if reason, cell := m.screen(r); reason != 0 {
		m.emit(arbitration.Event{Kind: arbitration.Rejected, Request: r, Reason: reason, Cell: cell})
		return nil
	}
	m.admit(r)
	return nil
}

func (m *model) withDefaults(r arbitration.Request) arbitration.Request {
	r.Cells = modelSet(r.Cells)
	r.Capacity = cmp.Or(r.Capacity, m.cfg.DefaultCapacity, 1)
	r.Lease = cmp.Or(r.Lease, m.cfg.MaxLease)
	return r
}

// repeat answers r if the list holds exactly that request.
func (m *model) repeat(r arbitration.Request, list []arbitration.Standing, kind arbitration.Kind) bool {
	s, found := modelFind(list, r.Key())
	if !found || !modelSame(s.Request, r) {
		return false
	}
	m.emit(arbitration.Event{Kind: kind, Request: r, Reason: arbitration.Repeated, Deadline: s.Deadline})
	return true
}

// screen returns why r is refused whatever the load, or zero.
func (m *model) screen(r arbitration.Request) (arbitration.Reason, arbitration.CellID) {
	server, known := m.cfg.Servers[r.Server]
	if !known {
		return arbitration.UnknownServer, ""
	}
	if server.MaxPriority != nil && r.Priority > *server.MaxPriority {
		return arbitration.PriorityTooHigh, ""
	}
	for _, cell := range r.Cells {
		if _, known := m.cfg.Cells[cell]; !known {
			return arbitration.UnknownCell, cell
		}
	}
	for _, cell := range r.Cells {
		if !modelServes(server, cell) {
			return arbitration.CellNotServed, cell
		}
	}
	for _, cell := range r.Cells {
		if r.Capacity > m.cfg.Cells[cell] {
			return arbitration.ExceedsCell, cell
		}
	}
	return 0, ""
}

// admit grants, queues or rejects a new arrival or a modification.
func (m *model) admit(r arbitration.Request) {
	_, modifies := modelFind(m.grants, r.Key())
	reason := arbitration.Fits
	if modifies {
		reason = arbitration.Modified
	}
	ahead := m.ahead(r)
	if m.tryGrant(r, ahead, reason) {
		return
	}
	short := m.shortCells(r, ahead, m.revocable(r))
	refusal := arbitration.Event{Kind: arbitration.Rejected, Request: r, Reason: arbitration.NoRoom, Cell: short[0]}
	if r.Preempt {
		refusal.Reason, m.obstacles = arbitration.TooFewLower, short
	}
	if r.Queue && !modifies {
		m.enqueue(refusal)
		return
	}
	m.emit(refusal)
}

// enqueue makes the request of a refusal wait, if the queue has a place for it.
func (m *model) enqueue(event arbitration.Event) {
	r := event.Request
	if m.queueIsFull() && !m.displaceFor(r) {
		event.Reason = arbitration.QueueFull
		m.emit(event)
		return
	}
	event.Kind, event.Deadline = arbitration.Queued, m.after(m.cfg.MaxWait)
	m.addWaiter(arbitration.Standing{Request: r, Deadline: event.Deadline})
	m.emit(event)
}

func (m *model) queueIsFull() bool {
	if m.cfg.QueueDepth == nil {
		return len(m.queue) >= 1024
	}
	return len(m.queue) >= *m.cfg.QueueDepth
}

func (m *model) displaceFor(r arbitration.Request) bool {
	if len(m.queue) == 0 {
		return false
	}
	last := m.queue[len(m.queue)-1].Request
	if r.Priority <= last.Priority {
		return false
	}
	m.remove(last.Key())
	m.emit(arbitration.Event{Kind: arbitration.Rejected, Request: last, Reason: arbitration.Displaced, Winner: r.Key()})
	return true
}

// tryGrant grants r if it fits, or can be made to fit.
func (m *model) tryGrant(r arbitration.Request, ahead []arbitration.Standing, reason arbitration.Reason) bool {
	if len(m.shortCells(r, ahead, m.revocable(r))) > 0 {
		return false
	}
	taken := m.take(r, ahead)
	if len(m.shortCells(r, ahead, taken)) > 0 {
		m.leftToWaiters++
	}
	victims := m.handBack(r, ahead, taken)
	m.handedBack += len(taken) - len(victims)
	for _, victim := range victims {
		reason = arbitration.Preempts
		m.remove(victim.Request.Key())
		m.emit(arbitration.Event{
			Kind: arbitration.Revoked, Request: victim.Request, Reason: arbitration.Outranked,
			Winner: r.Key(), Area: victim.Request.Cells,
		})
	}
	old, _ := modelFind(m.grants, r.Key())
	grant := arbitration.Standing{Request: r, Deadline: m.leaseEnd(r)}
	m.addGrant(grant)
	m.emit(arbitration.Event{
		Kind: arbitration.Granted, Request: r, Reason: reason,
		Deadline: grant.Deadline, Area: modelSet(old.Request.Cells, r.Cells),
	})
	return true
}

// take picks each revocable grant that lies in a cell that is still short.
func (m *model) take(r arbitration.Request, ahead []arbitration.Standing) []arbitration.Standing {
	var taken []arbitration.Standing
	for _, grant := range m.revocable(r) {
		if modelOverlap(grant.Request.Cells, m.shortForItself(r, ahead, taken)) {
			taken = append(taken, grant)
		}
	}
	return taken
}

// handBack drops each victim that r can do without, the last taken first.
func (m *model) handBack(r arbitration.Request, ahead, taken []arbitration.Standing) []arbitration.Standing {
	victims := taken
	for _, grant := range slices.Backward(taken) {
		if rest := modelWithout(victims, grant.Request.Key()); len(m.shortForItself(r, ahead, rest)) == 0 {
			victims = rest
		}
	}
	return victims
}

// revocable lists the grants that r may revoke: the lowest first, then the newest.
func (m *model) revocable(r arbitration.Request) []arbitration.Standing {
	var lower []arbitration.Standing
	for _, grant := range slices.Backward(modelWithout(m.grants, r.Key())) {
		if r.Preempt && grant.Request.Priority < r.Priority {
			lower = append(lower, grant)
		}
	}
	slices.SortStableFunc(lower, func(a, b arbitration.Standing) int {
		return cmp.Compare(a.Request.Priority, b.Request.Priority)
	})
	return lower
}

// shortCells lists the cells that lack room for r even with some grants freed.
func (m *model) shortCells(r arbitration.Request, ahead, freed []arbitration.Standing) []arbitration.CellID {
	var short []arbitration.CellID
	for _, cell := range m.growsIn(r) {
		available := new(big.Int).Add(modelBig(m.cfg.Cells[cell]), modelLoad(cell, freed))
		available.Sub(available, modelLoad(cell, modelWithout(m.grants, r.Key()), ahead))
		if available.Cmp(modelBig(r.Capacity)) < 0 {
			short = append(short, cell)
		}
	}
	return short
}

// shortForItself is shortCells if what is available counts as no less than what r
// holds, which is 0 for a new request.
func (m *model) shortForItself(r arbitration.Request, ahead, freed []arbitration.Standing) []arbitration.CellID {
	held, _ := modelFind(m.grants, r.Key())
	return slices.DeleteFunc(m.shortCells(r, ahead, freed), func(cell arbitration.CellID) bool {
		return modelLoad(cell, freed, []arbitration.Standing{held}).Cmp(modelBig(r.Capacity)) >= 0
	})
}

func (m *model) release(key arbitration.Key) error {
	if m.releaseGrant(key, arbitration.GrantReleased) {
		return nil
	}
	waiter, found := modelFind(m.queue, key)
	if !found {
		return arbitration.ErrUnknown
	}
	m.remove(key)
	m.emit(arbitration.Event{Kind: arbitration.Released, Request: waiter.Request, Reason: arbitration.WaitCancelled})
	return nil
}

func (m *model) releaseGrant(key arbitration.Key, reason arbitration.Reason) bool {
	grant, found := modelFind(m.grants, key)
	if found {
		m.remove(key)
		m.emit(arbitration.Event{
			Kind: arbitration.Released, Request: grant.Request, Reason: reason,
			Area: grant.Request.Cells,
		})
	}
	return found
}

func (m *model) renew(key arbitration.Key) error {
	for i, grant := range m.grants {
		if grant.Request.Key() == key {
			m.grants[i].Deadline = m.leaseEnd(grant.Request)
			m.emit(arbitration.Event{
				Kind: arbitration.Renewed, Request: grant.Request, Reason: arbitration.LeaseRenewed,
				Deadline: m.grants[i].Deadline,
			})
			return nil
		}
	}
	return arbitration.ErrUnknown
}

// emit records an event, with the other servers that serve a cell of its area.
func (m *model) emit(event arbitration.Event) {
	for _, id := range slices.Sorted(maps.Keys(m.cfg.Servers)) {
		serves := func(cell arbitration.CellID) bool { return modelServes(m.cfg.Servers[id], cell) }
		if id != event.Request.Server && slices.ContainsFunc(event.Area, serves) {
			event.Informed = append(event.Informed, id)
		}
	}
	m.events = append(m.events, event)
}

// leaseEnd returns the deadline of a lease that starts now.
func (m *model) leaseEnd(r arbitration.Request) time.Time {
	if limit := m.cfg.MaxLease; limit != 0 && r.Lease > limit {
		return m.after(limit)
	}
	return m.after(r.Lease)
}

// after returns the deadline for a limit that starts now, or zero for no limit.
func (m *model) after(limit arbitration.Duration) time.Time {
	if limit == 0 {
		return time.Time{}
	}
	return m.now.Add(time.Duration(limit))
}

// nextDeadline returns the earliest deadline, or zero if there is none.
func (m *model) nextDeadline() time.Time {
	var next time.Time
	for _, s := range slices.Concat(m.grants, m.queue) {
		if !s.Deadline.IsZero() && (next.IsZero() || s.Deadline.Before(next)) {
			next = s.Deadline
		}
	}
	return next
}
