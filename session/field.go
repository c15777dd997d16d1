package session

import (
	"encoding/json"

	"github.com/pccprio/pccprio/internal/decode"
)

// Field is one member of a request, which is a delta. The zero Field is a
// member that was omitted, and keeps its earlier value. Fields compare with ==.
type Field[T comparable] struct {
	value T
	state fieldState
}

type fieldState uint8

const (
	omitted fieldState = iota
	given
	cleared
)

// Set returns a Field that gives the member a value.
func Set[T comparable](value T) Field[T] { return Field[T]{value, given} }

// Clear returns a Field that takes the member's value away, as null does on N5.
func Clear[T comparable]() Field[T] { return Field[T]{state: cleared} }

// Get returns the value that [Set] gave, if it gave one.
func (f Field[T]) Get() (value T, ok bool) { return f.value, f.state == given }

// fieldJSON is {} for an omitted member.
type fieldJSON[T comparable] struct {
	Set   *T   `json:"set,omitempty"`
	Clear bool `json:"clear,omitempty"`
}

// MarshalJSON lets a host queue an event as JSON. This is not the form of N5.
func (f Field[T]) MarshalJSON() ([]byte, error) {
	if f.state == given {
		return json.Marshal(fieldJSON[T]{Set: &f.value})
	}
	return json.Marshal(fieldJSON[T]{Clear: f.state == cleared})
}

// UnmarshalJSON reads what MarshalJSON writes. For an N5 body use [ParseN5].
func (f *Field[T]) UnmarshalJSON(data []byte) error {
	var read fieldJSON[T]
	switch err := decode.JSON(data, &read); {
	case err != nil:
		return err
	case read.Set != nil:
		*f = Set(*read.Set)
	case read.Clear:
		*f = Clear[T]()
	default:
		*f = Field[T]{}
	}
	return nil
}

// or applies the delta to a member whose zero value is "not given".
func (f Field[T]) or(earlier T) T {
	if f.state == omitted {
		return earlier
	}
	return f.value
}

// over applies the delta to a member for which zero is a value like any other.
func (f Field[T]) over(earlier Field[T]) Field[T] {
	switch f.state {
	case omitted:
		return earlier
	case cleared:
		return Field[T]{}
	default:
		return f
	}
}
