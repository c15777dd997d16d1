package arbitration

import (
	"cmp"
	"time"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// savedState is version 1 of the format, with the json tags of Standing and
// Request. A change needs a new version and a migration from this one.
type savedState struct {
	Sequence Sequence   `json:"sequence"`
	Digest   Digest     `json:"digest,string"`
	Clock    time.Time  `json:"clock"`
	Grants   []Standing `json:"grants,omitempty"`
	Queue    []Standing `json:"queue,omitempty"`
}

var snapshotFormat = stored.Format[savedState]{Name: "pccprio.arbitration", Version: 1}

// MarshalJSON writes a snapshot, which every later release opens.
// The policy is not part of it. Equal states give equal bytes.
func (a *Arbitrator) MarshalJSON() ([]byte, error) {
	if err := a.validate(); err != nil {
		return nil, err
	}
	return snapshotFormat.Seal(&savedState{a.sequence, a.digest, a.clock, a.Grants(), a.Queue()})
}

// UnmarshalJSON puts a snapshot in place of the state of an arbitrator from [New],
// and keeps its policy. It refuses one that is damaged or from a newer release
// with [ErrInvalid], and one that is no newer than the last commit with
// [ErrStale]. On an error nothing changes.
//
// Restoring under another policy is the way to change it. All grants and waiters
// are kept with their deadlines, and the next step serves those that now have
// room. If the new policy does not allow one, for its server, priority, cells
// or capacity, the error names it: release that first.
func (a *Arbitrator) UnmarshalJSON(snapshot []byte) error {
	if err := a.validate(); err != nil {
		return err
	}
	saved, err := snapshotFormat.Open(snapshot)
	if err != nil {
		return err
	}
	if a.sequence > 0 && saved.Sequence <= a.sequence {
		return fault.At(fault.New(ErrStale, "the snapshot is at %d, but this arbitrator at %d", saved.Sequence, a.sequence), "sequence")
	}
	d := empty(a.policy).draft(0)
	if err := cmp.Or(fault.At(d.bookAll(saved.Grants, false), "grants"), fault.At(d.bookAll(saved.Queue, true), "queue")); err != nil {
		return err
	}
	d.flush()
	*a = *d.Arbitrator
	a.sequence, a.digest, a.clock, a.restored = saved.Sequence, saved.Digest, saved.Clock.UTC(), true
	return nil
}

func (d *draft) bookAll(all []Standing, waiting bool) error {
	for i := range all {
		r := &all[i].Request
		if d.find(r.Key()) != nil {
			return fault.At(fault.Invalid("repeats %s", fault.Quote(r.Key().String())), fault.Index(i))
		}
		if err := d.book(r, waiting, all[i].Deadline); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}
