package arbitration

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Input is what a step handles: a [Request], [Release], [Renew], [Tick] or
// [Rebase]. Pass it by value.
type Input interface{ isInput() }

// Request is an MC priority request. It is known by its Server and ID.
//
// An exact repeat gets its present answer and changes nothing. A changed request
// that was waiting arrives anew. A changed request that was granted is a
// modification: it can use what it holds, is never queued, and leaves the grant
// as it was if it is rejected.
type Request struct {
	Server   ServerID  `json:"server"`
	ID       RequestID `json:"id"`
	Priority Priority  `json:"priority"`
	// Cells is the priority area, as a set. Package area finds it for a shape.
	Cells []CellID `json:"cells"`
	// Capacity is needed in each cell. Zero means Config.DefaultCapacity.
	Capacity Capacity `json:"capacity,omitempty"`
	Service  Service  `json:"service,omitempty"`
	// Preempt allows the request to revoke grants of lower priority, on arrival
	// or while it waits.
	Preempt bool `json:"preempt,omitempty"`
	// Queue asks to wait rather than be rejected.
	Queue bool `json:"queue,omitempty"`
	// Lease runs from the grant, and Config.MaxLease caps it. Zero means that cap.
	Lease Duration `json:"lease,omitempty"`
}

// UnmarshalJSON refuses an unknown member, and a missing priority, which as 0
// would be answered NotNeeded.
func (r *Request) UnmarshalJSON(data []byte) error {
	type plain Request
	doc, err := decode.Unbounded(data) // snapshots and logs come this way too
	if err != nil {
		return err
	}
	read, err := decode.Strict[plain](doc)
	if err := cmp.Or(err, doc.Require("priority")); err != nil {
		return err
	}
	*r = Request(read)
	return nil
}

// Key identifies a request.
type Key struct {
	Server ServerID  `json:"server"`
	ID     RequestID `json:"id"`
}

// Key returns the request's Server and ID.
func (r Request) Key() Key { return Key{r.Server, r.ID} }

// String returns the server, "/" and the ID.
func (k Key) String() string { return string(k.Server) + "/" + string(k.ID) }

// Release frees a grant or cancels a wait.
type Release Key

// Renew restarts a grant's lease.
type Renew Key

// Tick only lets time pass. Send one at [Arbitrator.NextDeadline].
type Tick struct{}

// Rebase says that the clock was wrong. The step's time is taken as given, even if
// it is before the last step's, and every deadline keeps the time that it had left
// at the last step. So nothing expires in this step.
//
// No [Event] reports the new deadlines: read them from [Arbitrator.Grants] and
// [Arbitrator.Queue], and tell the servers.
type Rebase struct{}

func (Request) isInput() {}
func (Release) isInput() {}
func (Renew) isInput()   {}
func (Tick) isInput()    {}
func (Rebase) isInput()  {}

func (k Key) validate() error {
	return cmp.Or(fault.At(checkID(k.Server), "server"), fault.At(checkID(k.ID), "id"))
}

func (r *Request) validate() error {
	return cmp.Or(
		r.Key().validate(),
		fault.At(checkText(r.Service), "service"),
		fault.At(r.Lease.validate(), "lease"),
		fault.At(validateArea(r.Cells), "cells"),
	)
}

func validateArea(cells []CellID) error {
	if len(cells) == 0 {
		return fault.Invalid("the area is empty")
	}
	if len(cells) > maxAreaCells && len(distinct(cells)) > maxAreaCells {
		return fault.New(ErrLimit, "more than %d cells, which is the limit", maxAreaCells)
	}
	for i, id := range cells {
		if err := checkID(id); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

// distinct stops once it is past the limit.
func distinct(cells []CellID) map[CellID]bool {
	set := make(map[CellID]bool, maxAreaCells+1)
	for i := 0; i < len(cells) && len(set) <= maxAreaCells; i++ {
		set[cells[i]] = true
	}
	return set
}

// normalized has the defaults filled in, and its own sorted set of cells.
func (r Request) normalized(p *Policy) Request {
	r = r.clone()
	slices.Sort(r.Cells)
	r.Cells = slices.Compact(r.Cells)
	r.Capacity, r.Lease = cmp.Or(r.Capacity, p.defaultCapacity), cmp.Or(r.Lease, p.maxLease)
	return r
}

// equal compares two normalized requests with the same key.
func (r *Request) equal(other *Request) bool {
	return r.Priority == other.Priority && r.Capacity == other.Capacity && r.Service == other.Service &&
		r.Preempt == other.Preempt && r.Queue == other.Queue && r.Lease == other.Lease && slices.Equal(r.Cells, other.Cells)
}

func (r Request) clone() Request {
	r.Cells = slices.Clone(r.Cells)
	return r
}
