package api

import (
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
)

// stamp says which step something belongs to.
type stamp struct {
	EventID book.Position `json:"eventId"`
	At      time.Time     `json:"at"`
}

// event is what a request's server is told, in an answer and in its stream.
type event struct {
	stamp
	arbitration.Event
	Explanation string `json:"explanation"`
}

func newEvent(s stamp, e *arbitration.Event) event { return event{s, *e, e.Reason.String()} }
