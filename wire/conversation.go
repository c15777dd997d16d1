package wire

import (
	"cmp"
	"errors"
	"time"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/af"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Conversation is one IP-CAN or PDU session, with what its peers have subscribed to
// and what they have not answered. It is immutable, so it can be copied, kept and
// read from any goroutine.
//
// The zero Conversation is none. An [*Open] starts one from it, and any other
// request is answered as for an unknown session.
type Conversation struct{ record record.Conversation }

// ID returns the Gx Session-Id or the N7 smPolicyId. It is empty if there is no
// conversation, or no longer one: the host then deletes what it has under Output.ID.
func (c Conversation) ID() string {
	if c.record.Facts == nil {
		return ""
	}
	return string(c.record.Facts.ID)
}

// State returns the session. Each of its flow descriptions is a direction, with "/"
// and a traffic class if it has one, and then the text that the gateway gets.
func (c Conversation) State() session.State { return c.record.State }

// Deadline returns when the conversation needs a [Tick], or zero. Use it after a restart.
func (c Conversation) Deadline() time.Time { return c.record.Deadline().Time() }

// Unanswered returns the messages whose answers are awaited, as they were in Output.Send.
// To send one that may have left before, hand in a [Resume], so that the conversation
// allows for two reports on it. A version 1 snapshot lacks its message to the gateway.
func (c Conversation) Unanswered() (all []Message) {
	r := &c.record
	if r.Facts == nil {
		return nil
	}
	if m, ok := gateway.Unanswered(&r.GatewayLink, r.Facts.ID, &r.Facts.Gateway.Peer); ok {
		own := m // so that only this case allocates
		all = append(all, newMessage(&own))
	}
	for i := range r.Notices {
		if n := &r.Notices[i]; n.State == record.Pending {
			all = append(all, newMessage(af.Message(&r.AFLinks, n, r.Facts.ID)))
		}
	}
	return all
}

// Handle returns the conversation after an input, and what the host must do. It
// changes neither c nor the input. The policy may differ from the last one.
//
// On an error Handle returns c itself. If the input is a request, the output then
// has the answer that refuses it, so the error is only for the host's log.
func (c Conversation) Handle(policy *Policy, now time.Time, input Input) (Conversation, Output, error) {
	var t turn
	if err := t.run(&c.record, policy, record.TimeOf(now), input); err != nil {
		out := Output{ID: c.ID(), Deadline: c.Deadline(), Reasons: t.refusal, Restart: restartOf(input)}
		if why := refusalOf(input, err); why != 0 {
			out.Answer = message.Seal(&message.Answer{Refusal: why, Err: err})
		}
		return c, out, err
	}
	next := Conversation{t.result()}
	t.out.ID, t.out.Deadline, t.out.Restart = cmp.Or(c.ID(), next.ID()), next.Deadline(), restartOf(input)
	return next, t.out, nil
}

func (c *Conversation) live() bool { return c.record.Facts != nil && !c.record.State.Ended() }

// refusalOf returns zero for an input that is no request.
func refusalOf(input Input, err error) message.Refusal {
	switch in := input.(type) {
	case *message.Unreadable:
		return cmp.Or(in.Refusal, message.BadInput)
	case *Open, *message.Update, *message.Close:
		if errors.Is(err, session.ErrUnknown) {
			return message.UnknownSession
		}
		return message.BadInitialParameters
	case *message.Read:
		if in.AF == "" {
			return message.UnknownSession
		}
		return afRefusal(err)
	case *message.Request, *message.Release:
		return afRefusal(err)
	}
	return 0
}

func afRefusal(err error) message.Refusal {
	switch {
	case errors.Is(err, ErrFilter):
		return message.BadFilter
	case errors.Is(err, errDuplicate):
		return message.Duplicate
	case errors.Is(err, session.ErrNonEmergency):
		return message.NonEmergency
	case errors.Is(err, session.ErrNotAuthorized):
		return message.NotAuthorized
	case errors.Is(err, ErrNoBinding), errors.Is(err, session.ErrEnded):
		return message.NoBinding
	case errors.Is(err, session.ErrUnknown):
		return message.UnknownAF
	}
	return message.BadInput
}
