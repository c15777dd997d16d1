// Package arp is the vocabulary of priority in 4G and 5G policy control, and
// the operator's table that derives a flow's QCI and ARP.
//
// An [ARP] is a priority [Level], a pre-emption [Capability] and a pre-emption
// [Vulnerability]. With a [QCI] it makes a [QoS]. The interfaces disagree on
// how to write these: Diameter and GTPv2 write "enabled" as 0 and NGAP as 1,
// level 1 is the best but so is PRIO_16. So each scale has its own type, is
// compared with Outranks, and is converted by a function that names the
// interface. Never convert a number from the wire with a Go conversion.
//
// To derive (TS 29.513 7.3.3), [Compile] a [Config] once and call
// [Table.Derive] for each media component. 3GPP fixes only the order in which
// the inputs count. Every value is the operator's to choose. Rows can also test
// who asks and where, by a session's [Facts], and can refuse a request.
//
// [IsEmergency] finds an emergency call, [VPLMNQoS] limits a roamer's default
// flow, and [MessagePriorities] gives the priority of a session's messages.
package arp

import "github.com/pccprio/pccprio/internal/text/fault"

// Errors of this package and of those built on it wrap one of these. Their
// text names the field and the value.
var (
	// ErrInvalid marks a value that is missing, malformed or out of range.
	ErrInvalid = fault.ErrInvalid
	// ErrLimit marks input that is larger than a stated limit.
	ErrLimit = fault.ErrLimit
)
