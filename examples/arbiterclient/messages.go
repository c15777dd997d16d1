package arbiterclient

import (
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
)

// Request is an [arbitration.Request] without its server and id. It needs Cells, an
// Area for the arbiter to find the cells of, or both.
type Request struct {
	Priority arbitration.Priority `json:"priority"`
	Cells    []arbitration.CellID `json:"cells,omitempty"`
	Area     *area.Area           `json:"area,omitempty"`
	Capacity arbitration.Capacity `json:"capacity,omitempty"`
	Service  arbitration.Service  `json:"service,omitempty"`
	Preempt  bool                 `json:"preempt,omitempty"`
	Queue    bool                 `json:"queue,omitempty"`
	Lease    arbitration.Duration `json:"lease,omitempty"`
}

// Event is an answer, or an event of the stream. Its Deadline is on the arbiter's
// clock, so Deadline less At is the time that was left.
type Event struct {
	ID string    `json:"eventId"`
	At time.Time `json:"at"`
	arbitration.Event
	// Notice says that the grant is another server's, in cells that this one serves.
	Notice bool `json:"-"`
}

// List is all that concerns a server, as of one event id and the arbiter's time At.
type List struct {
	LastEventID string    `json:"lastEventId"`
	At          time.Time `json:"at"`
	// Grants are the oldest first, and Waits in the order of the queue.
	Grants []arbitration.Standing `json:"grants"`
	Waits  []arbitration.Standing `json:"waits"`
	// Others are the grants of other servers in cells that this one serves.
	Others []arbitration.Standing `json:"others"`
}
