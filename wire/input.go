package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Input is what a conversation takes: a peer's request or answer, as package sbi or
// diameter translates it, [Message.Failed], a [Tick], a [Resume], an [Event], a [SetRule],
// a [Restart] or an Output.Claim.
type Input interface{ message.Input }

// is is embedded to make an Input.
type is = message.Is

// Open is a gateway's first request. The translators fill in what it says, and the
// host may change the exported members before it hands it in.
type Open struct {
	is
	// SUPI is such as "imsi-001010000000001", also on Gx. It and DNN are what the
	// host looks the subscription up by. Either may be empty.
	SUPI, DNN string
	// IPDomain is for binding. Gx does not carry it, so there the host sets it.
	IPDomain     string
	Subscription mps.Subscription
	// UplinkAMBR and DownlinkAMBR take the place of the subscribed AMBR for the life
	// of the session, unless both are zero.
	UplinkAMBR, DownlinkAMBR arp.BitRate
	// Epoch is the gateway's, or zero if the request does not show it. Open5GS has it in
	// its CER alone, so there the host sets it.
	Epoch Epoch
	// Request is the rest, for the translators.
	Request message.Sealed[message.Open]
}

// request is nil unless o is from a translator.
func (o *Open) request() *message.Open {
	if o == nil {
		return nil
	}
	return message.Unseal(o.Request)
}

// TakeOn returns a gateway's update without the UE's request for resources that it may
// have, because the host serves that itself, such as with a [SetRule]. Otherwise the
// update is answered with a refusal (TS 29.212 4.5.1, TS 29.512 4.2.4.17), although all
// else in it counts and Handle gives no error. Any other input is returned as it is.
func TakeOn(input Input) Input {
	u, ok := input.(*message.Update)
	if !ok {
		return input
	}
	taken := *u
	taken.WantsResources = false
	return &taken
}

// Tick says that the time has passed. Hand it at Output.Deadline to the conversation of
// Output.ID, as it names none itself: [Keys] and [Bind] find nothing for it, and the zero
// Conversation refuses it. An early or a further one does no harm.
type Tick struct{ is }

// Resume says that the host which last stored the conversation has died, so that its
// unanswered messages may or may not have left. They are sent again at once. Without it
// that happens when their answers are overdue. Like a [Tick], it names no conversation.
type Resume struct{ is }

// Event is one that comes from neither the gateway nor an AF:
// [session.SetSubscription], [session.SetDefaultQoS], [session.SetRoaming], [session.SetAccess],
// [session.RemoveRule], [session.Resync], [session.Release] or [session.End]. Any other
// event is refused. End tells the AFs and not the gateway. Release ends an AF session at
// once, and asks its AF to terminate; [Keys] and [Bind] find its conversation.
type Event struct {
	is
	Event session.Event
}

// SetRule creates or replaces a rule of the PCRF's or PCF's own. A GBR rule takes
// the default rate for its QCI.
type SetRule struct {
	is
	Rule session.SetRule
	// Descriptions are its filters, as an AF would write them, or with "assigned" for the
	// UE's address and ranges of ports (TS 29.212 5.4.2). It needs one.
	Descriptions session.FlowDescriptions
	// Precedence is the rule's for good, and may be outside the range of the [Config].
	// Calls are put before a rule that would take their packets, if the range has room
	// there. Zero has it chosen as for any other rule.
	Precedence Precedence
}

// Asked returns what an AF's create or update asks for, so that the host can check it
// before [Conversation.Handle]. Its slices are the input's, and only to be read. It is
// false for any other input.
func Asked(input Input) (session.Authorize, bool) {
	if r, ok := input.(*message.Request); ok && r.Intent != message.Subscribe {
		return r.Authorize, true
	}
	return session.Authorize{}, false
}

// From returns an AF's request under the name that the host gives that AF after
// authenticating it, which a policy can test: see session.Authorize.Peer. An AF session
// keeps its first name, and refuses any request under another, a release or a read too.
// Any other input is returned as it is.
func From(peer string, input Input) Input {
	switch in := input.(type) {
	case *message.Request:
		named := *in
		named.Authorize.Peer = peer
		return &named
	case *message.Release:
		return &message.Release{AF: in.AF, Peer: peer}
	case *message.Read:
		return &message.Read{Session: in.Session, AF: in.AF, Peer: peer}
	}
	return input
}

// Refuse returns the input to hand in for a request that the host does not allow. It
// changes nothing, and its answer is the protocol's own error with why as its text, which
// the peer sees: 5063 or 403 REQUESTED_SERVICE_NOT_AUTHORIZED for an AF, and 5003 or 403
// POLICY_CONTEXT_DENIED for a gateway. What is no request gives an input that is an error.
func Refuse(input Input, why string) Input {
	err := fault.New(session.ErrNotAuthorized, "%s", why)
	switch refusalOf(input, session.ErrUnknown) {
	case 0:
		return nil
	case message.UnknownAF:
		return &message.Unreadable{Err: err, Refusal: message.NotAuthorized}
	case message.UnknownSession:
		return &message.Unreadable{Err: err, Refusal: message.Denied}
	default: // it could not be read, and is refused for that
		return input
	}
}
