package arbitration

import "github.com/pccprio/pccprio/internal/enum"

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

// Logs hold these names, so none may change.
var reasonNames = enum.Names[Reason]{
	Fits: "FITS", Served: "SERVED", Preempts: "PREEMPTS", Modified: "MODIFIED", Repeated: "REPEATED",
	NoRoom: "NO_ROOM", TooFewLower: "TOO_FEW_LOWER", UnknownServer: "UNKNOWN_SERVER", PriorityTooHigh: "PRIORITY_TOO_HIGH",
	UnknownCell: "UNKNOWN_CELL", CellNotServed: "CELL_NOT_SERVED", ExceedsCell: "EXCEEDS_CELL", QueueFull: "QUEUE_FULL",
	Displaced: "DISPLACED", BelowThreshold: "BELOW_THRESHOLD", Outranked: "OUTRANKED", GrantReleased: "GRANT_RELEASED",
	WaitCancelled: "WAIT_CANCELLED", LeaseRenewed: "LEASE_RENEWED", LeaseEnded: "LEASE_ENDED", WaitEnded: "WAIT_ENDED",
}

const clause = "TS 23.280 10.12"

func ours(text string) enum.Reason { return enum.Reason{Text: text + enum.Ours, Clause: clause} }

var reasons = enum.Reasons[Reason]{
	Fits:     ours("every cell has room"),
	Served:   ours("every cell now has room for it"),
	Preempts: ours("every cell has room after lower grants are revoked"),
	Modified: ours("every cell has room for the modification"),
	Repeated: ours("a repeat gets its present answer"),

	NoRoom:      ours("a cell is short, given its grants and the waiters ahead"),
	TooFewLower: ours("a cell would be short even with all lower grants revoked"),

	UnknownServer:   ours("the server is not known"),
	PriorityTooHigh: ours("the priority is above the server's maximum"),
	UnknownCell:     ours("a cell is not known"),
	CellNotServed:   ours("the server does not serve a cell"),
	ExceedsCell:     ours("it asks for more than a cell could ever give"),
	QueueFull:       ours("the queue is full"),
	Displaced:       ours("it was last in a full queue, and a higher priority came"),

	BelowThreshold: {Text: "the priority needs no arbitration", Clause: clause},
	Outranked:      ours("a higher priority needs its capacity"),
	GrantReleased:  {Text: "the server has released the priority", Clause: clause},
	WaitCancelled:  ours("the server has cancelled the wait"),
	LeaseRenewed:   ours("the lease starts again"),
	LeaseEnded:     ours("the lease has run out"),
	WaitEnded:      ours("the wait has run out"),
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

// MarshalText writes a name that never changes, such as "QUEUE_FULL".
func (r Reason) MarshalText() ([]byte, error) { return reasonNames.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonNames.Unmarshal(r, text) }
