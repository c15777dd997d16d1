package session

import (
	"encoding/json"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// Field is one member of a request, which is a delta. The zero Field is a
// member that was omitted, and keeps its earlier value. Fields compare with ==.
type Field[T comparable] struct{ patch patch.Field[T] }

// Set returns a Field that gives the member a value.
func Set[T comparable](value T) Field[T] { return Field[T]{patch.Set(value)} }

// Clear returns a Field that takes the member's value away, as null does on N5.
func Clear[T comparable]() Field[T] { return Field[T]{patch.Clear[T]()} }

// Get returns the value that [Set] gave, if it gave one.
func (f Field[T]) Get() (value T, ok bool) { return f.patch.Get() }

// fieldJSON is {} for an omitted member.
type fieldJSON[T comparable] struct {
	Set   *T   `json:"set,omitempty"`
	Clear bool `json:"clear,omitempty"`
}

// MarshalJSON lets a host queue an event as JSON. This is not the form of N5.
func (f Field[T]) MarshalJSON() ([]byte, error) {
	if value, ok := f.Get(); ok {
		return json.Marshal(fieldJSON[T]{Set: &value})
	}
	return json.Marshal(fieldJSON[T]{Clear: !f.patch.Omitted()})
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
