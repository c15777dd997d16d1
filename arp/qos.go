package arp

import (
	"fmt"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// QCI is a QoS Class Identifier of 4G or a 5QI of 5G, from 1 to 254. Values
// from 128 are the operator's own. Zero is "not given".
type QCI uint8

const lastQCI QCI = 254

// QCIFromDiameter converts a QoS-Class-Identifier AVP (1028).
func QCIFromDiameter(value uint32) (QCI, error) {
	if err := checkQCI(value); err != nil {
		return 0, fault.At(err, "QoS-Class-Identifier")
	}
	return QCI(value), nil
}

func checkQCI[N int | int32 | uint32](n N) error {
	if n < 1 || n > N(lastQCI) {
		return fault.Invalid("%d is not a QCI or 5QI from 1 to 254", n)
	}
	return nil
}

// IsValid reports whether q is from 1 to 254.
func (q QCI) IsValid() bool { return q >= 1 && q <= lastQCI }

// ResourceType returns the type that TS 23.501 table 5.7.4-1 and TS 23.203
// tables 6.1.7-A and -B give q, or zero if q is unassigned or the operator's.
func (q QCI) ResourceType() ResourceType {
	switch {
	case q >= 1 && q <= 4, q >= 65 && q <= 67, q >= 71 && q <= 76:
		return GBR
	case q >= 82 && q <= 90:
		return DelayCriticalGBR
	case q >= 5 && q <= 10, q == 69, q == 70, q == 79, q == 80:
		return NonGBR
	}
	return 0
}

// IsGBR reports whether q is a standardized QCI with a guaranteed bit rate,
// delay-critical or not.
func (q QCI) IsGBR() bool { return q.ResourceType() >= GBR }

// ResourceType says whether a QCI reserves a bit rate (TS 23.501 5.7.3.2).
// Zero is "not known".
type ResourceType uint8

// The resource types.
const (
	NonGBR ResourceType = iota + 1
	GBR
	DelayCriticalGBR
)

var resourceTypeNames = enum.Names[ResourceType]{"unknown", "non-GBR", "GBR", "delay-critical GBR"}

// String returns a name for people, such as "non-GBR".
func (t ResourceType) String() string { return resourceTypeNames.String(t) }

// QCIPriority overrides the scheduling priority level that belongs to a 5QI
// (TS 23.501 5.7.3.3), from 1 (the best) to 127. It is no part of the ARP.
// Zero is "no override".
type QCIPriority uint8

const lastQCIPriority QCIPriority = 127

// IsValid reports whether p is from 1 to 127.
func (p QCIPriority) IsValid() bool { return p >= 1 && p <= lastQCIPriority }

func checkQCIPriority[N int | int32 | QCIPriority](p N) error {
	if p < 1 || p > N(lastQCIPriority) {
		return fault.Invalid("%d is not a priority level from 1 to 127", p)
	}
	return nil
}

// Outranks reports whether p is strictly the better override. Every valid one
// outranks zero.
func (p QCIPriority) Outranks(other QCIPriority) bool {
	return p.IsValid() && (p < other || other == 0)
}

// QoS is what binds a rule to a bearer: rules with equal QoS can use the same
// one (TS 23.503 6.1.3.2.4).
type QoS struct {
	QCI           QCI         `json:"5qi"                     yaml:"5qi"`
	ARP           ARP         `json:"arp"                     yaml:"arp"`
	PriorityLevel QCIPriority `json:"priorityLevel,omitempty" yaml:"priorityLevel,omitempty"`
}

// Validate returns an error unless q has a QCI and an ARP, and an override
// that is valid or zero.
func (q QoS) Validate() error {
	switch {
	case q.QCI == 0:
		return fault.At(fault.Invalid("0 or missing; give a QCI or 5QI from 1 to 254"), "5qi")
	case !q.QCI.IsValid():
		return fault.At(checkQCI(uint32(q.QCI)), "5qi")
	case !q.ARP.IsValid():
		return fault.At(fault.Missing(), "arp")
	case q.PriorityLevel > lastQCIPriority:
		return fault.At(checkQCIPriority(q.PriorityLevel), "priorityLevel")
	}
	return nil
}

// String returns a form for people, such as "65 2/MAY_PREEMPT/PREEMPTABLE",
// with " pl=8" after it if there is an override.
func (q QoS) String() string {
	if q.PriorityLevel == 0 {
		return fmt.Sprintf("%d %s", q.QCI, q.ARP)
	}
	return fmt.Sprintf("%d %s pl=%d", q.QCI, q.ARP, q.PriorityLevel)
}

// UnmarshalJSON reads the three members, as in a SubscribedDefaultQos of
// TS 29.571, and refuses any other.
func (q *QoS) UnmarshalJSON(data []byte) error {
	type plain QoS
	return decode.JSON(data, (*plain)(q))
}

// UnmarshalYAML reads what [QoS.UnmarshalJSON] reads.
func (q *QoS) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, q) }
