// Package patch holds the members of a request that is a delta.
package patch

// Field is a member that is omitted, given or cleared. The zero Field is omitted.
type Field[T comparable] struct {
	value T
	state state
}

type state uint8

const (
	omitted state = iota
	given
	cleared
)

// Set returns a Field that gives the member a value.
func Set[T comparable](value T) Field[T] { return Field[T]{value, given} }

// Clear returns a Field that takes the member's value away.
func Clear[T comparable]() Field[T] { return Field[T]{state: cleared} }

// Give makes f a given member, and returns its value for the caller to fill in.
func (f *Field[T]) Give() *T {
	f.state = given
	return &f.value
}

// Get returns the value that Set gave, if it gave one.
func (f Field[T]) Get() (value T, ok bool) { return f.value, f.state == given }

// Value returns the value that Set gave, or zero.
func (f Field[T]) Value() T { return f.value }

// Omitted reports whether the member keeps its earlier value.
func (f Field[T]) Omitted() bool { return f.state == omitted }

// Or applies the delta to a member whose zero value is "not given".
func (f Field[T]) Or(earlier T) T {
	if f.state == omitted {
		return earlier
	}
	return f.value
}

// Over applies the delta to a member for which zero is a value like any other.
// The result is never a cleared Field.
func (f Field[T]) Over(earlier Field[T]) Field[T] {
	switch f.state {
	case omitted:
		return earlier
	case cleared:
		return Field[T]{}
	default:
		return f
	}
}

// Map converts the value of a Field that has one.
func Map[From, To comparable](f Field[From], convert func(From) To) Field[To] {
	if f.state != given {
		return Field[To]{state: f.state}
	}
	return Set(convert(f.value))
}

// Is turns a member into a flag, which is set if the member has this value.
func (f Field[T]) Is(value T) Field[bool] {
	return Field[bool]{f.state == given && f.value == value, f.state}
}
