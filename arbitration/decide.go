package arbitration

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Decide works out one step and changes nothing. The step ends every lease and
// wait that is due, serves the queue, handles the input and serves the queue
// again. Commit the decision before you act on it or decide the next.
//
// A rejection is an [Event]. An error means bad input, and then there is no
// step: not even time passes. Now is read as wall-clock time, and counts as
// standing still if it runs backwards, unless the input is [Rebase].
//
// The cost is in proportion to the cells that the step touches and the grants and
// waiters in them, whatever the size of the network.
func (a *Arbitrator) Decide(now time.Time, input Input) (Decision, error) {
	if err := cmp.Or(a.validate(), fault.At(checkTime(now), "now")); err != nil {
		return Decision{}, err
	}
	st := step{draft: a.draft(0), now: now.UTC().Round(0)}
	_, rebased := input.(Rebase)
	if !rebased {
		if st.now.Before(a.clock) {
			st.now = a.clock
		}
		st.expire()
	}
	if a.restored {
		for _, w := range a.queue {
			st.wake(w)
		}
	}
	st.serve()
	if err := st.handle(input); err != nil {
		return Decision{}, err
	}
	st.serve()
	d := Decision{Sequence: a.sequence + 1, At: st.now, Rebased: rebased, Events: st.events, Previous: a.digest}
	d.Digest = d.digest()
	return d, nil
}

// lastYear leaves room for the longest Duration within the years of RFC 3339.
const lastYear = 9000

func checkTime(t time.Time) error {
	if year := t.UTC().Year(); year < 1 || year > lastYear {
		return fault.Invalid("the year %d is not from 1 to %d", year, lastYear)
	}
	return nil
}

// step is a draft and the events that lead to it.
type step struct {
	*draft
	now    time.Time
	events []Event
	// woken holds the cells where something has gone since the queue was last
	// served, and awake is its set.
	woken []cellIndex
	awake map[cellIndex]bool
}

func (st *step) handle(input Input) error {
	switch in := input.(type) {
	case Request:
		return st.request(&in)
	case Release:
		return st.release(Key(in))
	case Renew:
		return st.extend(Key(in))
	case Tick, Rebase:
		return nil
	}
	return fault.At(fault.Invalid("is nil, a pointer or a foreign type; pass an input of this package by value"), "input")
}

func (st *step) expire() {
	due := st.deadlines.due(nil, 0, st.now)
	slices.SortFunc(due, func(a, b *entry) int {
		return cmp.Or(a.deadline.Compare(b.deadline), strings.Compare(string(a.Server), string(b.Server)), strings.Compare(string(a.ID), string(b.ID)))
	})
	st.expect(len(due))
	for _, e := range due {
		st.end(e, Event{Kind: Expired, Reason: either(e, LeaseEnded, WaitEnded)})
	}
}

func either(e *entry, forGrant, forWaiter Reason) Reason {
	if e.waiting {
		return forWaiter
	}
	return forGrant
}

func (st *step) release(k Key) error {
	if err := k.validate(); err != nil {
		return err
	}
	e := st.find(k)
	if e == nil {
		return fault.At(fault.New(ErrUnknown, "%s is neither granted nor waiting", fault.Quote(k.String())), "id")
	}
	st.end(e, Event{Kind: Released, Reason: either(e, GrantReleased, WaitCancelled)})
	return nil
}

func (st *step) extend(k Key) error {
	if err := k.validate(); err != nil {
		return err
	}
	e := st.find(k)
	if e == nil || e.waiting {
		return fault.At(fault.New(ErrUnknown, "%s is not granted", fault.Quote(k.String())), "id")
	}
	deadline := st.policy.lease(e.Request).after(st.now)
	st.renew(e, deadline)
	st.emit(e.Request, Event{Kind: Renewed, Reason: LeaseRenewed, Deadline: deadline}, nil)
	return nil
}

// grant revokes the victims and grants r, in place of its wait or its old grant.
func (st *step) grant(r *entry, victims []*entry, why Reason) {
	for _, v := range victims {
		st.end(v, Event{Kind: Revoked, Reason: Outranked, Winner: r.Key()})
		why = Preempts
	}
	area := r.cells
	if old := st.find(r.Key()); old != nil && !old.waiting {
		area = slices.Concat(area, old.cells)
		slices.Sort(area)
		area = slices.Compact(area)
		st.wake(old)
	}
	granted := st.newEntry(r.Request, r.cells, false, st.policy.lease(r.Request).after(st.now))
	st.put(granted)
	st.emit(r.Request, Event{Kind: Granted, Reason: why, Deadline: granted.deadline}, area)
}

// end removes a grant or a waiter.
func (st *step) end(e *entry, event Event) {
	st.remove(e)
	st.wake(e)
	if e.waiting {
		st.emit(e.Request, event, nil)
	} else {
		st.emit(e.Request, event, e.cells)
	}
}

// emit adds an event. Area is nil unless a grant starts or ends.
func (st *step) emit(r *Request, event Event, area []cellIndex) {
	event.Request = r.clone()
	if area != nil {
		event.Area, event.Informed = st.policy.names(area), st.policy.others(r.Server, area)
	}
	st.expect(1)
	st.events = append(st.events, event)
}

// expect makes room for n more events. They are large, and append would copy a long
// list each time that it grows by a quarter.
func (st *step) expect(n int) {
	if have := len(st.events); have+n > cap(st.events) {
		st.events = append(make([]Event, 0, max(have+n, 2*cap(st.events))), st.events...)
	}
}
