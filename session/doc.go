// Package session makes all the priority decisions of one IP-CAN or PDU
// session, for a PCRF or PCF that would rather not join packages arp, sharing,
// preempt and mps itself.
//
// [Compile] the operator's policy once. For each session, call [New], then pass
// every [Event] to [State.Step], keep the state that it returns and carry out
// the [Decision]. After each event Step derives every rule's QoS, raises it for
// MPS and MCS, shares it, applies the floor and the visited network's limit, moves
// the rules that ride the default flow, and compares the result with what the
// gateway has.
//
// # What the host must do
//
//   - Pass the events of one session one at a time, and send its decisions in
//     order. Different sessions share nothing but the policy.
//   - Authenticate each AF. Then name it in [Authorize].Peer, for the policy to
//     test, or check yourself that it may use its identifiers and its MPS action.
//   - Report successes as well as failures. A failure code alone cannot tell a
//     refused request, which may pre-empt, from a lost bearer, which must not.
//     A rule that is never confirmed is never a victim.
//   - Put each rule's Version in the report on it, if more than one decision
//     can be in flight.
//   - Send [Resync] after a while if a decision leaves flows unsettled, or a
//     failed downgrade leaves priority on.
//   - Send [Resend] if a decision may not have reached the gateway.
//   - Parse and check the flow descriptions, which this package keeps as text.
//
// # Names that look alike
//
//   - A [Flow] is one sub-component of a rule, with its filters. An mps.Flow is a
//     whole rule, or the default flow, as MPS sees it.
//   - [Resend] repeats what may not have arrived, unchanged. [Resync] tries again
//     what did arrive and was refused.
//   - [Policy.Warnings] reads the derivation table alone. [Config.Lint] has those
//     warnings too, and finds more in the whole policy.
//   - The PriorityLevel of an [arp.QoS] overrides the 5QI's own, from 1 to 127. The
//     ARP's level, from 1 to 15, is in its ARP.
//
// # Limits
//
// A session has at most 256 rules and 256 AF sessions. A request and an AF
// session have at most 256 components, those that failed included. A component
// has at most 256 sub-components and 1,024 flow descriptions of 1,024 bytes. An
// identifier has at most 256 bytes, a report 4,096 rule identifiers or
// versions, a rule report 16 causes, and a policy or body in JSON 16 MiB. More
// is [ErrLimit].
package session

import (
	"errors"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/record"
)

// Every error wraps one of these. Its text names the field and the value.
var (
	// ErrInvalid marks a value that is missing, malformed or out of range.
	ErrInvalid = arp.ErrInvalid
	// ErrLimit marks input that is larger than a stated limit.
	ErrLimit = arp.ErrLimit
	// ErrUnknown marks a Release or RemoveRule of something that is not there.
	ErrUnknown = fault.ErrUnknown
	// ErrNotAuthorized marks a refused MPS action or call. Answer the AF with
	// REQUESTED_SERVICE_NOT_AUTHORIZED: 403 on N5, 5063 on Rx.
	ErrNotAuthorized = record.ErrNotAuthorized
	// ErrNonEmergency is the ErrNotAuthorized of an ordinary call on an emergency
	// session. Answer with UNAUTHORIZED_NON_EMERGENCY_SESSION: 403 on N5, 5066 on Rx.
	ErrNonEmergency = record.ErrNonEmergency
	// ErrEnded marks any event after End.
	ErrEnded = errors.New("the session has ended")
)
