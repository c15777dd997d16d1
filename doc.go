// Package pccprio is the map of a module that makes the priority decisions of
// a 4G PCRF, a 5G PCF or a mission-critical (MC) server. It has no code of its
// own.
//
// Take one package for one decision:
//
//   - [github.com/pccprio/pccprio/arp]: the vocabulary, its wire forms,
//     and the operator's table that gives a flow its QCI and ARP.
//   - [github.com/pccprio/pccprio/sharing]: the ARP that calls share so
//     that they fit on one bearer.
//   - [github.com/pccprio/pccprio/preempt]: which call is dropped for a
//     more important one.
//   - [github.com/pccprio/pccprio/mps]: Multimedia Priority Service and
//     its mission-critical twin, and the floor under the default and signalling flows.
//
// Or take [github.com/pccprio/pccprio/session] for all of them, in the
// right order, for one IP-CAN or PDU session. A PCRF or PCF that keeps its own
// sessions and rules gets the same answers from
// [github.com/pccprio/pccprio/session/plan].
//
// [github.com/pccprio/pccprio/wire] adds that session's conversation with its
// gateway and its AFs, still without I/O. Its package sbi speaks N5 and N7, and its
// package diameter Rx and Gx.
//
// For MC servers, [github.com/pccprio/pccprio/arbitration] decides which of
// them gets scarce capacity in an area, and
// [github.com/pccprio/pccprio/arbitration/area] turns shapes into cells.
// [github.com/pccprio/pccprio/examples/arbiterclient] is an MC server's client
// of the arbiter, a program that runs the arbitrator as a replicated service.
//
// The command [github.com/pccprio/pccprio/cmd/pccprio] lets an operator check,
// explain, compare and test a policy.
//
// # Rules that every package keeps
//
// There is no I/O, clock, randomness, goroutine or lock. A function changes
// none of its arguments, except a dst slice that it appends to, and the same
// input gives the same output. Only an arbitrator has state that changes.
//
// Configuration is a plain Config struct that loads from JSON or YAML. Compile
// checks it and returns an immutable value for any number of goroutines to
// share.
//
// Bad input is an error that names the field and wraps an exported sentinel.
// Every decision has a typed reason, whose String is a sentence for people and
// whose Clause names the 3GPP text behind it. Where that text is silent, the
// sentence ends in "(our choice)". The wording can change, so compare reasons by
// value and log the code that MarshalText gives.
//
// "QCI" includes the 5QI, "bearer" the QoS flow, and "gateway" the PCEF, BBERF
// or SMF.
package pccprio
