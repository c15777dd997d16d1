// Package arbitration is the priority arbitrator of TS 23.280 10.12: the one
// mission-critical (MC) server that decides which of several gets scarce
// capacity in an area.
//
// 3GPP gives the request and the steps, and leaves open how to decide. The
// rules here, with queueing and revocation, are this package's own.
//
//  1. A server asks only if [NeedsArbitration] says so.
//  2. It sends a [Request]: a priority, an area, a capacity and a service.
//  3. The arbitrator calls [Arbitrator.Decide], which grants, rejects or queues.
//  4. It calls [Arbitrator.Commit], and sends each [Event] to its server.
//  5. It tells the servers in Event.Informed.
//  6. The server uses the priority until Event.Deadline, or sends [Renew].
//  7. Clients in Event.Area can be told as well.
//  8. The server sends [Release].
//
// # The rules
//
// Capacity is counted for each cell, and a request takes its capacity in every
// cell of its area. Waiters are ordered by priority and then by arrival, and
// each reserves its capacity in its own cells against all behind it. So a large
// request does not starve, and unrelated areas do not block each other.
//
// A request that fits is granted. If not, one that may pre-empt revokes grants
// of strictly lower priority, if without all of them it would fit. It revokes for
// itself and never for a waiter, the lowest and newest first, and spares every one
// that it can do without. Failing that it is queued if it asks to be, and else
// rejected.
//
// # Time
//
// Time that runs backwards stands still, so one clock reading that lies ahead
// keeps every lease from ending until then. [Rebase] is the way back.
//
// # Standby
//
// Decide changes nothing, and a [Decision] is plain data. Log or replicate it
// before you commit it. An arbitrator that commits the same decisions, from
// the start or from a snapshot, has the same state and can take over.
//
// # Limits
//
// A network has at most 1,000,000 cells and an area 100,000. An identifier is
// UTF-8 text of at most 256 bytes.
package arbitration

import (
	"errors"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Every error of this package and of package area wraps one of these. Its text
// names the field and the value.
var (
	// ErrInvalid marks a value that is missing, malformed or out of range, and a
	// decision or snapshot that is damaged or from a newer release.
	ErrInvalid = fault.ErrInvalid
	// ErrLimit marks input that is larger than a stated limit.
	ErrLimit = fault.ErrLimit
	// ErrUnknown marks a Release or Renew of something that is not there, and an
	// ECGI, NCGI or TAI that an area's table lacks.
	ErrUnknown = fault.ErrUnknown
	// ErrStale marks a decision or snapshot that does not follow the present
	// state: it is repeated, out of order, or from another history.
	ErrStale = errors.New("stale")
)

const (
	maxCells     = 1_000_000
	maxAreaCells = 100_000
)
