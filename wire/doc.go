// Package wire holds one session's conversation with its gateway and its AFs, for
// a PCRF or PCF that would rather not write the protocol. It does no I/O: messages
// and the time go in, and messages and a deadline come out. Package
// [github.com/pccprio/pccprio/wire/sbi] translates N5 and N7, and package
// [github.com/pccprio/pccprio/wire/diameter] Rx and Gx. The decisions are
// those of package session.
//
// # What the host must do
//
// For each message, with one at a time for each conversation:
//
//  1. Translate it into an [Input]. If that is an [*Open], add the subscription.
//  2. Look up its [Keys] in an index of the conversations' own, and let [Bind] choose.
//  3. Call [Conversation.Handle]. Store the conversation that it returns under Output.ID, or
//     delete it if its own ID is empty, and change the index by [Conversation.KeysSince].
//  4. Send the answer, and then each of Output.Send. Hand in what comes of those:
//     the peer's answer, or [Message.Failed].
//  5. End the sessions that [Ended] finds for Output.Claim and Output.Restart.
//  6. At the deadline, hand that same conversation a [Tick].
//
// The package's example is such a host.
//
// Deliver a conversation's messages to the gateway in order. Authenticate the
// peers, and check that an AF may use the identifiers and MPS actions that it sends:
// see [From], [Asked] and [Refuse].
// Charging, usage monitoring and Gxx are the host's too: both translators let it add
// its own members, and ignore those that they do not read.
//
// # What it takes care of
//
// Real gateways are slow, silent or partial, and none of that leaves priority on,
// or off, for good (TS 29.212 4.5, TS 29.214 4.4, TS 29.512 4.2, TS 29.514 4.2).
// One message to the gateway is unanswered at a time, and decisions made meanwhile
// fold into the next. What is lost or refused is sent again after a growing pause.
// A gateway that stays silent is given up. A call's rule comes before any that would take
// its packets, and room is kept for emergencies. An AF hears what it subscribed to, and always a termination.
package wire

import (
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/filter"
)

// An error wraps one of these, or one of package session's.
var (
	// ErrFilter is the session.ErrInvalid of a flow description that is malformed,
	// or that TS 29.214 5.3.8 forbids.
	ErrFilter = filter.ErrForbidden
	// ErrNoBinding marks a new AF session that fits no session, or several.
	ErrNoBinding = errors.New("no session to bind to")
)

var errDuplicate = fmt.Errorf("duplicated AF session: %w", fault.ErrInvalid)
