package arbitration

import "github.com/pccprio/pccprio/internal/text/enum"

// Reason says why an event happens.
type Reason uint8

// The reasons.
const (
	// For Granted.

	Fits     Reason = iota + 1 // there is room
	Served                     // the waiter now has room
	Preempts                   // there is room after the revocations of this step
	Modified                   // there is room for the change to the grant

	// For Granted or Queued.

	Repeated // the request is an exact repeat, and this is its present answer

	// For Queued or Rejected.

	NoRoom      // a cell is short
	TooFewLower // a cell would be short even with all lower grants revoked

	// For Rejected.

	UnknownServer   // the server is not in Config.Servers
	PriorityTooHigh // the priority is above the server's MaxPriority
	UnknownCell     // a cell is not in Config.Cells
	CellNotServed   // a cell is not among the server's
	ExceedsCell     // the capacity is more than a cell has at all
	QueueFull       // the queue is full, and the request does not outrank its last waiter
	Displaced       // it was the last waiter of a full queue, and the winner outranks it

	// For the other kinds.

	BelowThreshold // the priority is at or below Config.Threshold
	Outranked      // the winner needs its capacity
	GrantReleased  // the server released the grant
	WaitCancelled  // the server released the waiting request
	LeaseRenewed   // the server renewed the lease
	LeaseEnded     // the lease ran out
	WaitEnded      // Config.MaxWait ran out
)

const clause = "TS 23.280 10.12"

var reasons = enum.Reasons[Reason]{
	Fits:     {Code: "FITS", Text: "every cell has room" + enum.Ours, Clause: clause},
	Served:   {Code: "SERVED", Text: "every cell now has room for it" + enum.Ours, Clause: clause},
	Preempts: {Code: "PREEMPTS", Text: "every cell has room after lower grants are revoked" + enum.Ours, Clause: clause},
	Modified: {Code: "MODIFIED", Text: "every cell has room for the modification" + enum.Ours, Clause: clause},
	Repeated: {Code: "REPEATED", Text: "a repeat gets its present answer" + enum.Ours, Clause: clause},

	NoRoom:      {Code: "NO_ROOM", Text: "a cell is short, given its grants and the waiters ahead" + enum.Ours, Clause: clause},
	TooFewLower: {Code: "TOO_FEW_LOWER", Text: "a cell would be short even with all lower grants revoked" + enum.Ours, Clause: clause},

	UnknownServer:   {Code: "UNKNOWN_SERVER", Text: "the server is not known" + enum.Ours, Clause: clause},
	PriorityTooHigh: {Code: "PRIORITY_TOO_HIGH", Text: "the priority is above the server's maximum" + enum.Ours, Clause: clause},
	UnknownCell:     {Code: "UNKNOWN_CELL", Text: "a cell is not known" + enum.Ours, Clause: clause},
	CellNotServed:   {Code: "CELL_NOT_SERVED", Text: "the server does not serve a cell" + enum.Ours, Clause: clause},
	ExceedsCell:     {Code: "EXCEEDS_CELL", Text: "it asks for more than a cell could ever give" + enum.Ours, Clause: clause},
	QueueFull:       {Code: "QUEUE_FULL", Text: "the queue is full" + enum.Ours, Clause: clause},
	Displaced:       {Code: "DISPLACED", Text: "it was last in a full queue, and a higher priority came" + enum.Ours, Clause: clause},

	BelowThreshold: {Code: "BELOW_THRESHOLD", Text: "the priority needs no arbitration", Clause: clause},
	Outranked:      {Code: "OUTRANKED", Text: "a higher priority needs its capacity" + enum.Ours, Clause: clause},
	GrantReleased:  {Code: "GRANT_RELEASED", Text: "the server has released the priority", Clause: clause},
	WaitCancelled:  {Code: "WAIT_CANCELLED", Text: "the server has cancelled the wait" + enum.Ours, Clause: clause},
	LeaseRenewed:   {Code: "LEASE_RENEWED", Text: "the lease starts again" + enum.Ours, Clause: clause},
	LeaseEnded:     {Code: "LEASE_ENDED", Text: "the lease has run out" + enum.Ours, Clause: clause},
	WaitEnded:      {Code: "WAIT_ENDED", Text: "the wait has run out" + enum.Ours, Clause: clause},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

var reasonCodes = reasons.Codes()

// MarshalText writes a code that never changes, such as "QUEUE_FULL".
func (r Reason) MarshalText() ([]byte, error) { return reasonCodes.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonCodes.Unmarshal(r, text) }
