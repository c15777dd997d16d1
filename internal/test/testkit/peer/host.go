package peer

import (
	"encoding/json"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
)

// Host keeps one conversation and a clock, and reads all that the conversation sends.
type Host struct {
	T require.TestingT
	Dialect
	Policy       *wire.Policy
	Conversation wire.Conversation
	Now          time.Time
	// Restart is set to go through a snapshot before each input.
	Restart bool
}

// Epoch is a time to start a Host's clock at.
func Epoch() time.Time { return time.Date(2030, time.May, 1, 12, 0, 0, 0, time.UTC) }

// Turn is what came of one input.
type Turn struct {
	wire.Output
	Err error
	// Answer is zero unless the input was a request.
	Answer Answer
	// ToGateway is nil or the message that Change is from.
	ToGateway *wire.Message
	Change    Change
	// ToAFs goes with Notices.
	ToAFs   []wire.Message
	Notices []Notice
}

// Handle gives the conversation an input.
func (h *Host) Handle(input wire.Input) (t Turn) {
	if h.Restart {
		h.Restore()
	}
	earlier, stored := h.Conversation, must(h.Conversation.MarshalBinary())
	h.Conversation, t.Output, t.Err = earlier.Handle(h.Policy, h.Now, input)
	require.Equal(h.T, stored, must(earlier.MarshalBinary()), "the turn has changed the conversation that it started from")
	require.Equal(h.T, h.Conversation.Deadline(), t.Deadline)
	if t.Output.Answer != (wire.Output{}).Answer {
		t.Answer = h.Answer(t.Output)
		require.False(h.T, t.Err != nil && t.Answer.Outcome == OK, "%v", t.Err)
	}
	for _, m := range t.Send {
		if m.AF != "" {
			t.ToAFs, t.Notices = append(t.ToAFs, m), append(t.Notices, h.Notice(m))
			continue
		}
		require.Nil(h.T, t.ToGateway, "two messages to the gateway")
		t.ToGateway, t.Change = &m, h.Change(m)
	}
	return t
}

// Restore replaces the conversation by one from its snapshot.
func (h *Host) Restore() {
	var restored wire.Conversation
	require.NoError(h.T, json.Unmarshal(must(json.Marshal(h.Conversation)), &restored))
	var fromBinary wire.Conversation
	require.NoError(h.T, fromBinary.UnmarshalBinary(must(h.Conversation.MarshalBinary())))
	require.Equal(h.T, restored, fromBinary, "the two forms of the snapshot differ")
	h.Conversation = restored
}
