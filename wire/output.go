package wire

import (
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Output is what the host must do after an input.
type Output struct {
	// ID is that of the conversation, also if it is over and must be deleted. It is empty
	// if there was none and is none.
	ID string
	// Answer is the answer to a request, also to a refused one. Package sbi or
	// diameter writes it. Send it first.
	Answer message.Sealed[message.Answer]
	// Send holds requests. Those to one peer must leave in this order, and after those of
	// the conversation's earlier outputs.
	Send []Message
	// Deadline is when the conversation needs a [Tick], or zero.
	Deadline time.Time
	// Reasons are those of the session's decisions.
	Reasons []session.Reason
	// Claim is nil unless the session has just got an address, which an older one may still
	// have. Store the conversation, and then see [Ended].
	Claim Input
	// Restart is zero unless the input is a gateway's request that shows its epoch.
	Restart Restart
}

// Message is a request to the gateway or to an AF. Package sbi or diameter writes
// it, and reads its answer.
type Message struct {
	// AF is the AF session that it goes to, or empty if it goes to the gateway.
	AF       session.AFID
	Priority arp.MessagePriority
	// Deadline is when its answer is overdue. Do not send it after that, or it may
	// overtake the message that takes its place.
	Deadline time.Time
	// Content is the rest, for the translators.
	Content message.Sealed[message.Out]
}

// Failed returns the input which says that m could not be sent, or that its
// connection was lost. A peer that is merely silent needs none.
func (m Message) Failed() Input { return message.NewResponse(m.AF, m.Content, message.Passing) }

// MarshalJSON gives an error, since what came back could not be sent. Store the
// conversation, which has its messages: see [Conversation.Unanswered] and [Resume].
func (Message) MarshalJSON() ([]byte, error) {
	return nil, fault.Invalid("a wire.Message cannot be stored; store its Conversation, and call Unanswered")
}

func newMessage(out *message.Out) Message {
	m := Message{Priority: out.Priority, Deadline: out.Deadline, Content: message.Seal(out)}
	if out.Notice != nil {
		m.AF = session.AFID(out.Notice.AF)
	}
	return m
}
