package wire

import (
	"bytes"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/wire/internal/record"
)

var (
	snapshotFormat = stored.Format[record.Conversation]{Name: "pccprio.conversation", Version: 2}
	anyVersion     = stored.Format[record.Snapshot]{Name: snapshotFormat.Name, Version: snapshotFormat.Version, Migrate: (*record.Snapshot).Migrate}
	binaryFormat   = compact.Format{Name: snapshotFormat.Name, Letter: 'c', Version: 2}
)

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
	snapshot, err := anyVersion.Open(data)
	if err != nil {
		return err
	}
	restored := snapshot.Restored()
	if err := restored.Check(); err != nil {
		return stored.Damaged(err)
	}
	c.record = restored
	return nil
}

// AppendBinary appends a compact snapshot of the conversation to b. It holds what that
// of [Conversation.MarshalJSON] does, with the same promises, and is many times faster
// to write and to read. The store must keep its bytes as they are.
func (c Conversation) AppendBinary(b []byte) ([]byte, error) {
	return binaryFormat.Append(b, func(codec *compact.Codec) { record.Code(codec, &c.record) })
}

// MarshalBinary returns what [Conversation.AppendBinary] appends.
func (c Conversation) MarshalBinary() ([]byte, error) {
	const usual, perRule = 512, 384 // bytes
	return c.AppendBinary(make([]byte, 0, usual+perRule*len(c.record.Rules)))
}

// UnmarshalBinary restores a compact snapshot, and keeps no reference to data. It
// refuses one that is empty, damaged or from a newer release with [session.ErrInvalid],
// and then leaves c as it was. That of the zero Conversation gives the zero Conversation.
func (c *Conversation) UnmarshalBinary(data []byte) error {
	var restored record.Conversation
	if err := binaryFormat.Open(data, func(codec *compact.Codec) { record.Code(codec, &restored) }); err != nil {
		return err
	}
	if restored.Facts != nil {
		if err := restored.Check(); err != nil {
			return stored.Damaged(err)
		}
	}
	c.record = restored
	return nil
}
