package session

import (
	"bytes"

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
