// Package book follows an arbitrator's decisions, for what the service needs and
// the arbitrator does not offer: the latest event of each request and server, and a
// list that can be taken without copying every request.
package book

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/arbitration"
)

// Entry is a grant or a waiter. It is replaced and never changed, so any goroutine
// may keep it.
type Entry struct {
	arbitration.Standing
	Waiting bool `json:"-"`
	latest  Position
	age     int
}

// Compare puts the grants first, the oldest first, and then the waiters in their order.
func (e *Entry) Compare(other *Entry) int {
	switch {
	case e.Waiting && other.Waiting:
		return cmp.Or(cmp.Compare(other.Request.Priority, e.Request.Priority), cmp.Compare(e.age, other.age))
	case e.Waiting:
		return 1
	case other.Waiting:
		return -1
	}
	return cmp.Compare(e.age, other.age)
}

// Book is not safe for concurrent use.
type Book struct {
	last         arbitration.Sequence
	entries      map[arbitration.Key]*Entry
	waiters, age int
	ended        map[arbitration.ServerID]*ended
	// told has the latest event for each server, and rebased the latest for all.
	told map[arbitration.ServerID]Position
	// opened is the position up to which neither those nor ended requests are known.
	opened, rebased Position
}

// ended has the latest events of one server's requests that no longer stand. When
// Newer is full, Older is forgotten.
type ended struct {
	Newer map[arbitration.RequestID]Position `json:"newer"`
	Older map[arbitration.RequestID]Position `json:"older,omitempty"`
	// Turned is the latest position in Older, and Forgotten the latest of what is gone.
	Turned    Position `json:"turned"`
	Forgotten Position `json:"forgotten"`
}

// remembered is how many ended requests of each server are known at the least.
const remembered = 1024

// New returns the book of an arbitrator, whose requests count as having had their
// latest event at a position.
func New(a *arbitration.Arbitrator, latest Position) *Book {
	b := &Book{last: a.Sequence(), ended: map[arbitration.ServerID]*ended{}, told: map[arbitration.ServerID]Position{}, opened: After(a.Sequence())}
	b.copyFrom(a, func(arbitration.Key) Position { return latest })
	return b
}

func (b *Book) copyFrom(a *arbitration.Arbitrator, latest func(arbitration.Key) Position) {
	grants, queue, entries := a.Grants(), a.Queue(), map[arbitration.Key]*Entry{}
	for i, s := range slices.Concat(grants, queue) {
		entries[s.Request.Key()] = &Entry{s, i >= len(grants), latest(s.Request.Key()), i}
	}
	b.entries, b.waiters, b.age = entries, len(queue), len(entries)
}

// Commit takes in a decision that the arbitrator has just committed.
func (b *Book) Commit(a *arbitration.Arbitrator, d *arbitration.Decision) {
	b.last = d.Sequence
	for i := range d.Events {
		e, at := &d.Events[i], Of(d, i)
		b.apply(e, at)
		b.told[e.Request.Server] = at
		for _, server := range e.Informed {
			b.told[server] = at
		}
	}
	if d.Rebased { // no event has the new deadlines
		b.copyFrom(a, b.Latest)
		b.rebased = OfRebase(d)
	}
}

func (b *Book) apply(e *arbitration.Event, at Position) {
	key := e.Request.Key()
	old, next := b.entries[key], Entry{arbitration.Standing{Request: e.Request, Deadline: e.Deadline}, e.Kind == arbitration.Queued, at, b.age}
	if old != nil && old.Waiting {
		b.waiters--
	}
	switch {
	case e.Reason == arbitration.Repeated, e.Kind == arbitration.Renewed:
		next.age = old.age
	case e.Kind == arbitration.Granted, e.Kind == arbitration.Queued:
		b.age++
	case e.Kind == arbitration.Rejected && old != nil && !old.Waiting: // the grant stands
		next.Standing, next.age = old.Standing, old.age
	default:
		b.end(key, at)
		return
	}
	if b.entries[key] = &next; next.Waiting {
		b.waiters++
	}
}

func (b *Book) end(key arbitration.Key, at Position) {
	delete(b.entries, key)
	e := b.ended[key.Server]
	if e == nil {
		e = &ended{Newer: map[arbitration.RequestID]Position{}, Turned: b.opened, Forgotten: b.opened}
		b.ended[key.Server] = e
	}
	if e.Newer[key.ID] = at; len(e.Newer) >= remembered {
		*e = ended{Newer: map[arbitration.RequestID]Position{}, Older: e.Newer, Turned: at, Forgotten: e.Turned}
	}
}

// End returns the position after the last decision.
func (b *Book) End() Position { return After(b.last) }

// Latest returns a position after which a request has had no event. That is its
// latest event's, unless it has had none or ended too long ago.
func (b *Book) Latest(key arbitration.Key) Position {
	if e := b.entries[key]; e != nil {
		return e.latest
	}
	if e := b.ended[key.Server]; e != nil {
		return cmp.Or(e.Newer[key.ID], e.Older[key.ID], e.Forgotten)
	}
	return b.opened
}

// IsQuiet reports whether a server is known to have had no event after a position.
func (b *Book) IsQuiet(server arbitration.ServerID, after Position) bool {
	return !after.Before(b.opened) && !after.Before(b.rebased) && !after.Before(b.told[server])
}

// Stands reports whether a request is granted or waits.
func (b *Book) Stands(key arbitration.Key) bool { return b.entries[key] != nil }

// Entries returns all grants and waiters, in no order.
func (b *Book) Entries() []*Entry {
	return slices.AppendSeq(make([]*Entry, 0, len(b.entries)), maps.Values(b.entries))
}

// Count returns how many grants and waiters there are.
func (b *Book) Count() (grants, waiters int) { return len(b.entries) - b.waiters, b.waiters }
