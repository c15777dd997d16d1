package book

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Position is an event's id, the same on every replica. "12.3" is the third event
// of decision 12, "12.0" its rebase, and "12" its end.
type Position struct {
	sequence arbitration.Sequence
	index    int
}

const end = math.MaxInt32

// Of returns the position of d.Events[i].
func Of(d *arbitration.Decision, i int) Position { return Position{d.Sequence, i + 1} }

// OfRebase returns the position of a decision's rebase.
func OfRebase(d *arbitration.Decision) Position { return Position{d.Sequence, 0} }

// After returns the end of a decision.
func After(s arbitration.Sequence) Position { return Position{s, end} }

// Compare orders positions as the log does.
func (p Position) Compare(other Position) int {
	return cmp.Or(cmp.Compare(p.sequence, other.sequence), cmp.Compare(p.index, other.index))
}

// Before reports whether p comes earlier in the log.
func (p Position) Before(other Position) bool { return p.Compare(other) < 0 }

func (p Position) String() string {
	if p.index == end {
		return fmt.Sprint(p.sequence)
	}
	return fmt.Sprintf("%d.%d", p.sequence, p.index)
}

// MarshalText writes what String returns.
func (p Position) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what String returns.
func (p *Position) UnmarshalText(text []byte) error {
	first, second, within := strings.Cut(string(text), ".")
	if !within {
		second = strconv.Itoa(end)
	}
	sequence, err1 := strconv.ParseUint(first, 10, 63)
	index, err2 := strconv.ParseUint(second, 10, 31)
	if err1 != nil || err2 != nil {
		return fault.Invalid("%s is not an id of this service", fault.Quote(string(text)))
	}
	*p = Position{arbitration.Sequence(sequence), int(index)}
	return nil
}
