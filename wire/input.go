package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Input is what a conversation takes: a peer's request or answer, as package sbi or
// diameter translates it, [Message.Failed], a [Tick], an [Event], a [SetRule], a [Restart]
// or an Output.Claim.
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

// Tick says that the time has passed. Hand it in at Output.Deadline. An early or
// a further one does no harm.
type Tick struct{ is }

// Event is one that comes from neither the gateway nor an AF:
// [session.SetSubscription], [session.SetDefaultQoS], [session.SetRoaming], [session.SetAccess],
// [session.RemoveRule], [session.Resync] or [session.End]. End tells the AFs and not
// the gateway. Any other event is refused.
type Event struct {
	is
	Event session.Event
}

// SetRule creates or replaces a rule of the PCRF's or PCF's own. A GBR rule takes
// the default rate for its QCI.
type SetRule struct {
	is
	Rule session.SetRule
	// Descriptions are its filters, as an AF would write them. It needs one.
	Descriptions session.FlowDescriptions
}
