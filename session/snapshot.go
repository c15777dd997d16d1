package session

import (
	"bytes"
	"slices"

	"github.com/pccprio/pccprio/session/internal/snapshot"
)

// MarshalJSON writes a snapshot of the session, for the host's own store. A
// restored session makes the decisions that this one would, and every later
// release opens it. The policy is not part of it. The zero State is null.
func (s State) MarshalJSON() ([]byte, error) {
	if !s.started() {
		return []byte("null"), nil
	}
	return snapshot.Save(&s.record)
}

// UnmarshalJSON restores a snapshot. It refuses one that is damaged or from a
// newer release with [ErrInvalid], and then leaves s as it was. A store may
// change white space and the order of members, but nothing else.
func (s *State) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		return nil
	}
	restored, err := snapshot.Restore(data)
	if err == nil {
		*s = State{record: restored}
	}
	return err
}

// AppendBinary appends a compact snapshot of the session to b. It holds what that of
// [State.MarshalJSON] does, with the same promises, and is many times faster to write
// and to read. The store must keep its bytes as they are.
func (s State) AppendBinary(b []byte) ([]byte, error) {
	return snapshot.AppendBinary(slices.Grow(b, snapshot.BinarySize(&s.record)), &s.record)
}

// MarshalBinary returns what [State.AppendBinary] appends.
func (s State) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// UnmarshalBinary restores a compact snapshot, and keeps no reference to data. It
// refuses one that is empty, damaged or from a newer release with [ErrInvalid], and
// then leaves s as it was. That of the zero State gives the zero State.
func (s *State) UnmarshalBinary(data []byte) error {
	restored, err := snapshot.RestoreBinary(data)
	if err == nil {
		*s = State{record: restored}
	}
	return err
}
