package arbitration

import (
	"cmp"
	"slices"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Commit puts a decision in force: its own, or one from another arbitrator's
// log. It keeps no reference to the decision.
//
// It returns [ErrStale] unless the decision was made on exactly this state, and
// [ErrInvalid] if it was changed or this policy does not allow it. On an error
// nothing changes.
func (a *Arbitrator) Commit(decision Decision) error {
	if err := cmp.Or(a.validate(), decision.validate()); err != nil {
		return err
	}
	if decision.Sequence != a.sequence+1 {
		return fault.At(fault.New(ErrStale, "is %d, but the next is %d", decision.Sequence, a.sequence+1), "sequence")
	}
	if decision.Previous != a.digest {
		return fault.At(fault.New(ErrStale, "decision %d follows another history", decision.Sequence), "previous")
	}
	d := a.draft(len(decision.Events))
	for i := range decision.Events {
		if err := d.apply(&decision.Events[i]); err != nil {
			return fault.At(err, "events", fault.Index(i))
		}
	}
	if decision.Rebased { // the events have their deadlines in the new time already
		a.deadlines.rebase(a.clock, decision.At.UTC())
	}
	d.flush()
	a.sequence, a.digest, a.clock, a.restored = decision.Sequence, decision.Digest, decision.At.UTC(), false
	return nil
}

func (d *Decision) validate() error {
	if d.Digest != d.digest() {
		return fault.At(fault.Invalid("does not match: the decision is damaged"), "digest")
	}
	return nil
}

// apply makes the change that an event records, without deciding anything.
func (d *draft) apply(event *Event) error {
	e := d.find(event.Request.Key())
	switch kind := event.Kind; {
	case event.Reason == Repeated:
	case kind == Granted && e != nil && e.waiting && e.equal(&event.Request):
		return d.promote(e, event.Deadline)
	case kind == Granted, kind == Queued:
		return d.book(&event.Request, kind == Queued, event.Deadline)
	case kind == Rejected, kind == NotNeeded:
		if e != nil && e.waiting { // it was displaced, or changed
			d.remove(e)
		}
	case e == nil:
		return fault.Invalid("%s is neither granted nor waiting", fault.Quote(event.Request.Key().String()))
	case kind == Renewed:
		d.renew(e, event.Deadline.UTC())
	default:
		d.remove(e)
	}
	return nil
}

// book adds a grant or waiter from a log or a snapshot. It checks all that
// later steps rely on, because the policy may not be the one that decided it.
func (d *draft) book(given *Request, waiting bool, deadline time.Time) error {
	if err := given.validate(); err != nil {
		return fault.At(err, "request")
	}
	r := given.normalized(d.policy)
	r.Lease = given.Lease
	cells, why, at := d.policy.admit(&r)
	d.remove(d.find(r.Key()))
	if why != 0 {
		return notAllowed(&r, why, at)
	}
	return d.putIfRoom(d.newEntry(&r, cells, waiting, deadline.UTC()))
}

// promote grants a waiter, whose request was checked when it was queued.
func (d *draft) promote(w *entry, deadline time.Time) error {
	return d.putIfRoom(d.newEntry(w.Request, w.cells, false, deadline.UTC()))
}

func (d *draft) putIfRoom(e *entry) error {
	for _, c := range slices.Backward(e.cells) {
		if cell := &d.policy.cells[c]; !e.waiting && e.Capacity > cell.capacity-d.granted(c) {
			return notAllowed(e.Request, NoRoom, cell.id)
		}
	}
	d.put(e)
	return nil
}

func notAllowed(r *Request, why Reason, at CellID) error {
	return fault.Invalid("this policy does not allow %s: %s", fault.Quote(r.Key().String()), describe(why, at))
}

func describe(why Reason, at CellID) string {
	if at == "" {
		return reasonCodes.String(why)
	}
	return reasonCodes.String(why) + " at the cell " + fault.Quote(string(at))
}
