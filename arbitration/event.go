package arbitration

import (
	"time"

	"github.com/pccprio/pccprio/internal/text/enum"
)

// Event is something that happens to a request. Send it to Request.Server.
type Event struct {
	Kind Kind `json:"kind"`
	// Request has its defaults filled in and its cells sorted.
	Request Request `json:"request"`
	Reason  Reason  `json:"reason"`
	// Cell is a cell that stood in the way, if one did.
	Cell CellID `json:"cell,omitempty"`
	// Winner is the request that revoked or displaced this one.
	Winner Key `json:"winner,omitzero"`
	// Deadline is when the lease or the wait ends, for Granted, Renewed and
	// Queued. It is zero if there is no limit.
	Deadline time.Time `json:"deadline,omitzero"`
	// Area is set when a grant starts or ends: these are the cells whose clients
	// can be told. For a modification it has the old cells and the new.
	Area []CellID `json:"area,omitempty"`
	// Informed holds the other servers that serve a cell of Area. Tell them.
	Informed []ServerID `json:"informed,omitempty"`
}

// Kind is what happens to a request.
type Kind uint8

// The kinds of event.
const (
	Granted   Kind = iota + 1 // the server may use the priority
	Queued                    // the request waits
	Rejected                  // the request is neither granted nor waiting; an earlier grant stands
	NotNeeded                 // the server may use the priority without a grant
	Revoked                   // the grant went to a higher priority
	Released                  // the server gave up the grant or the wait
	Renewed                   // the lease starts again
	Expired                   // the lease or the wait has run out
)

var kindNames = enum.Names[Kind]{
	Granted: "GRANTED", Queued: "QUEUED", Rejected: "REJECTED", NotNeeded: "NOT_NEEDED",
	Revoked: "REVOKED", Released: "RELEASED", Renewed: "RENEWED", Expired: "EXPIRED",
}

// String returns a name such as "NOT_NEEDED".
func (k Kind) String() string { return kindNames.String(k) }

// MarshalText writes what String returns.
func (k Kind) MarshalText() ([]byte, error) { return kindNames.Marshal(k) }

// UnmarshalText reads what String returns, in any case.
func (k *Kind) UnmarshalText(text []byte) error { return kindNames.Unmarshal(k, text) }
