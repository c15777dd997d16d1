// Package plan adds priority to a PCRF or PCF that keeps its own sessions, rule ids
// and messages. It gives the answers of package session, from the same compiled policy
// and the same code, and holds no state.
//
// The host describes what it holds now in a [Session], and asks one of two questions:
//
//   - [Want], after anything has changed: what should each rule and the default flow have?
//   - [Hear], after the gateway has reported: what follows from that?
//
// Both return a [Decision], which the host carries out in the same way. What the
// package must remember until the next question is in a [Memo] for each rule, each AF
// session and the default flow. A session that was live before needs none.
//
// # What the host must do
//
//   - Ask about one session at a time, and keep each Memo that a decision gives.
//   - Apply the AF's deltas, and the rules of forking, to its own description.
//   - Pass on successes as well as failures. A failure code alone cannot tell a
//     refused request, which may pre-empt, from a lost bearer, which must not. If the
//     gateway reports no success, report one when it has answered, or after a while.
//   - Leave out reports on an earlier content version, if it sends versions.
//   - Call Want after a while if a flow is unsettled, or a failed downgrade leaves
//     priority on.
//
// # Errors and limits
//
// Errors wrap the sentinels of package session, and name the rule or AF session. A
// session has at most 256 AF sessions, 256 components and 4,096 rules. An id must be
// usable as the key of a map.
package plan
