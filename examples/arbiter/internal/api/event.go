package api

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// position is an event's id, the same on every replica. "12.3" is the third event
// of decision 12, "12.0" its rebase, and "12" its end.
type position struct {
	sequence arbitration.Sequence
	index    int
}

const end = math.MaxInt32

func after(s arbitration.Sequence) position { return position{s, end} }

func (p position) compare(other position) int {
	return cmp.Or(cmp.Compare(p.sequence, other.sequence), cmp.Compare(p.index, other.index))
}

// finished returns the last decision that has no event after p.
func (p position) finished() arbitration.Sequence {
	if p.index == end || p.sequence == 0 {
		return p.sequence
	}
	return p.sequence - 1
}

func (p position) String() string {
	if p.index == end {
		return fmt.Sprint(p.sequence)
	}
	return fmt.Sprintf("%d.%d", p.sequence, p.index)
}

func (p position) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

func parsePosition(text string) (position, error) {
	first, second, within := strings.Cut(text, ".")
	if !within {
		second = strconv.Itoa(end)
	}
	sequence, err1 := strconv.ParseUint(first, 10, 63)
	index, err2 := strconv.ParseUint(second, 10, 31)
	if err1 != nil || err2 != nil {
		return position{}, fault.At(fault.Invalid("%s is not an id of this service", fault.Quote(text)), "Last-Event-ID")
	}
	return position{arbitration.Sequence(sequence), int(index)}, nil
}

// stamp says which step something belongs to.
type stamp struct {
	EventID position  `json:"eventId"`
	At      time.Time `json:"at"`
}

// event is what a request's server is told, in an answer and in its stream.
type event struct {
	stamp
	arbitration.Event
	Explanation string `json:"explanation"`
}

func newEvent(d *arbitration.Decision, i int) event {
	return event{stamp{position{d.Sequence, i + 1}, d.At}, d.Events[i], d.Events[i].Reason.String()}
}

func newRebase(d *arbitration.Decision) stamp { return stamp{position{d.Sequence, 0}, d.At} }
