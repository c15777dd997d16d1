package arbitration

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Priority runs from 0 to 255, and the higher wins. It is not an ARP level.
type Priority uint8

// Outranks reports whether p is strictly the higher priority.
func (p Priority) Outranks(other Priority) bool { return p > other }

// NeedsArbitration is a server's own test of whether it must ask. It may use a
// priority up to the threshold without a request.
func NeedsArbitration(priority, threshold Priority) bool { return priority.Outranks(threshold) }

// Capacity is an amount in the operator's unit, such as calls or kbit/s.
type Capacity uint64

// CellID names a cell, or any other piece of the network that has a capacity of
// its own. Like the other identifiers it compares exactly.
type CellID string

// ServerID names an MC server.
type ServerID string

// RequestID names a request among those of one server.
type RequestID string

// Service is the type of MC service. It is carried through and decides nothing,
// so any text will do.
type Service string

// The services of TS 23.280.
const (
	MCPTT   Service = "MCPTT"
	MCVideo Service = "MCVIDEO"
	MCData  Service = "MCDATA"
)

// Duration is a [time.Duration] that is written as text, such as "90s". Zero is
// "no limit".
type Duration time.Duration

// String returns the form that [time.ParseDuration] reads.
func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText writes what String returns.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what [time.ParseDuration] reads, in any case and with
// spaces around its parts. It refuses a number without a unit.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := decode.Duration(text)
	if err == nil {
		*d = Duration(parsed)
	}
	return err
}

func (d Duration) validate() error {
	if d < 0 {
		return fault.Invalid("%s is negative", d)
	}
	return nil
}

// after returns the end of d from now, or the zero time if it has none.
func (d Duration) after(now time.Time) time.Time {
	if d == 0 {
		return time.Time{}
	}
	return now.Add(time.Duration(d))
}

// checkText keeps out what a JSON log or its store would alter.
func checkText[T ~string](text T) error {
	if len(text) <= fault.MaxID && (!utf8.ValidString(string(text)) || strings.IndexByte(string(text), 0) >= 0) {
		return fault.Invalid("%s is not UTF-8 text", fault.Quote(string(text)))
	}
	return fault.OptionalID(string(text))
}

func checkID[T ~string](id T) error {
	if err := fault.ID(string(id)); err != nil {
		return err
	}
	return checkText(id)
}
