package wire

import (
	"bytes"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/wire/internal/record"
)

var snapshotFormat = stored.Format[record.Conversation]{Name: "pccprio.conversation", Version: 1}

// MarshalJSON writes a snapshot of the conversation, with its session and its
// unanswered messages. A restored one carries on as this one would, and every later
// release opens it. The zero Conversation is null.
func (c Conversation) MarshalJSON() ([]byte, error) {
	if c.record.Facts == nil {
		return []byte("null"), nil
	}
	return snapshotFormat.Seal(&c.record)
}

// UnmarshalJSON restores a snapshot. It refuses one that is damaged or from a newer
// release with [session.ErrInvalid], and then leaves c as it was. A store may change
// white space and the order of members, but nothing else.
func (c *Conversation) UnmarshalJSON(data []byte) error {
	if string(bytes.TrimSpace(data)) == "null" {
		return nil
	}
	restored, err := snapshotFormat.Open(data)
	if err != nil {
		return err
	}
	if err := restored.Check(); err != nil {
		return stored.Damaged(err)
	}
	c.record = *restored
	return nil
}
