package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Input is what a conversation takes: a peer's request or answer, as package sbi or
// diameter translates it, [Message.Failed], a [Tick], an [Event] or a [SetRule].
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
	// Request is the rest, for the translators.
	Request message.Sealed[message.Open]
}

// Tick says that the time has passed. Hand it in at Output.Deadline. An early or
// a further one does no harm.
type Tick struct{ is }

// Event is one that comes from neither the gateway nor an AF:
// [session.SetSubscription], [session.SetDefaultQoS], [session.SetRoaming],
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
