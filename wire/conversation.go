package wire

import (
	"cmp"
	"errors"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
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
// conversation, or no longer one: the host then has nothing to store.
func (c Conversation) ID() string {
	if c.record.Facts == nil {
		return ""
	}
	return string(c.record.Facts.ID)
}

// State returns the session. Each of its flow descriptions is a direction, and then
// the text that the gateway gets.
func (c Conversation) State() session.State { return c.record.State }

// Deadline returns when the conversation needs a [Tick], or zero. Use it after a restart.
func (c Conversation) Deadline() time.Time { return c.record.Deadline().Time() }

// Handle returns the conversation after an input, and what the host must do. It
// changes neither c nor the input. The policy may differ from the last one.
//
// On an error Handle returns c itself. If the input is a request, the output then
// has the answer that refuses it, so the error is only for the host's log.
func (c Conversation) Handle(policy *Policy, now time.Time, input Input) (Conversation, Output, error) {
	t := turn{Conversation: c.record, policy: policy, now: record.TimeOf(now)}
	if err := t.run(input); err != nil {
		out := Output{Deadline: c.Deadline(), Reasons: t.refusal}
		if why := refusalOf(input, err); why != 0 {
			out.Answer = message.Seal(&message.Answer{Refusal: why, Err: err})
		}
		return c, out, err
	}
	next := Conversation{t.Conversation}
	t.out.Deadline = next.Deadline()
	return next, t.out, nil
}

// turn is a conversation on its way to the next one. It owns Rules. The other
// slices are still shared, and must be replaced to change them.
type turn struct {
	record.Conversation
	policy  *Policy
	now     record.Time
	out     Output
	refusal []session.Reason
	// priority is that of the last decision.
	priority arp.MessagePriority
	// dropped holds the rules with an AF's version that have just gone, for their notices.
	dropped []record.Rule
	// urgent is set once a decision has a rule at a priority level.
	urgent bool
	// newAF is set if the input starts an AF session.
	newAF bool
}

func (t *turn) run(input Input) error {
	switch {
	case t.policy == nil || t.policy.session == nil:
		return fault.At(fault.Invalid("is not from Compile"), "policy")
	case t.now <= 0:
		return fault.At(fault.Invalid("is not after 1970"), "now")
	}
	t.Rules = append(make([]record.Rule, 0, len(t.Rules)+1), t.Rules...)
	if err := t.handle(input); err != nil {
		return err
	}
	if t.live() {
		t.dispatch()
		t.planResync()
	}
	return nil
}

func (t *turn) handle(input Input) error {
	switch in := input.(type) {
	case *message.Unreadable:
		return in.Err
	case *message.Request:
		return t.authorize(in)
	case *message.Release:
		return t.release(in)
	case *message.Update:
		return t.update(in)
	case *message.Close:
		return t.close(in)
	case *message.Read:
		return t.read(in)
	case *message.Response:
		return t.response(in)
	case Tick:
		return t.tick()
	case Event:
		return t.event(in.Event)
	case SetRule:
		return t.setRule(&in)
	case *Open:
		if in != nil && message.Unseal(in.Request) != nil {
			return t.open(in, message.Unseal(in.Request))
		}
	}
	return fault.At(fault.Invalid("is not from a translator, nor a Tick, Event or SetRule by value"), "input")
}

func (t *turn) live() bool { return t.Facts != nil && !t.State.Ended() }

func (t *turn) answer(a *message.Answer) {
	a.Priority = better(a.Priority, t.priority)
	t.out.Answer = message.Seal(a)
}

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
		return message.UnknownAF
	case *message.Request, *message.Release:
		return afRefusal(err)
	}
	return 0
}

func afRefusal(err error) message.Refusal {
	switch {
	case errors.Is(err, ErrFilter):
		return message.BadFilter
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
