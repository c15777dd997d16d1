package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Level is an ARP priority level, from 1 (the best) to 15. Levels 1 to 8 are
// for services that the serving network authorizes for priority
// (TS 23.501 5.7.2.2). Zero is "not given".
type Level uint8

const (
	lastPriorityLevel Level = 8
	lastLevel         Level = 15
)

// IsValid reports whether l is from 1 to 15.
func (l Level) IsValid() bool { return l >= 1 && l <= lastLevel }

// Outranks reports whether l is strictly the better level. Every valid level
// outranks zero.
func (l Level) Outranks(other Level) bool { return l.IsValid() && (l < other || other == 0) }

// Capability says whether a flow may take the resources of flows at a worse
// level (TS 29.571 PreemptionCapability). Zero is "not given".
type Capability uint8

// The capabilities.
const (
	NotPreempt Capability = iota + 1
	MayPreempt
)

var capabilityNames = enum.Names[Capability]{NotPreempt: "NOT_PREEMPT", MayPreempt: "MAY_PREEMPT"}

// String returns the TS 29.571 name, or "" for zero.
func (c Capability) String() string { return capabilityNames.String(c) }

// MarshalText writes the TS 29.571 name.
func (c Capability) MarshalText() ([]byte, error) { return capabilityNames.Marshal(c) }

// UnmarshalText reads the TS 29.571 name in any case, and blank text as zero.
func (c *Capability) UnmarshalText(text []byte) error { return capabilityNames.Unmarshal(c, text) }

// Vulnerability says whether a flow may lose its resources to a flow at a
// better level (TS 29.571 PreemptionVulnerability). Zero is "not given".
type Vulnerability uint8

// The vulnerabilities.
const (
	NotPreemptable Vulnerability = iota + 1
	Preemptable
)

var vulnerabilityNames = enum.Names[Vulnerability]{NotPreemptable: "NOT_PREEMPTABLE", Preemptable: "PREEMPTABLE"}

// String returns the TS 29.571 name, or "" for zero.
func (v Vulnerability) String() string { return vulnerabilityNames.String(v) }

// MarshalText writes the TS 29.571 name.
func (v Vulnerability) MarshalText() ([]byte, error) { return vulnerabilityNames.Marshal(v) }

// UnmarshalText reads the TS 29.571 name in any case, and blank text as zero.
func (v *Vulnerability) UnmarshalText(text []byte) error {
	return vulnerabilityNames.Unmarshal(v, text)
}

// ARP is an Allocation and Retention Priority (TS 23.501 5.7.2.2). It is a
// small value that compares with ==. An ARP is either whole and valid or the
// zero value, which is "not given".
type ARP struct {
	level         Level
	capability    Capability
	vulnerability Vulnerability
}

// New returns the ARP with these parts. A flag that is zero takes the default
// of TS 29.212 5.3.46 and 5.3.47: [NotPreempt], [Preemptable].
func New(level Level, capability Capability, vulnerability Vulnerability) (ARP, error) {
	err := cmp.Or(
		fault.At(checkLevel(uint32(level)), "priorityLevel"),
		checkFlags(capability, vulnerability),
	)
	if err != nil {
		return ARP{}, err
	}
	return ARP{level, cmp.Or(capability, NotPreempt), cmp.Or(vulnerability, Preemptable)}, nil
}

func checkLevel[N int32 | uint32](n N) error {
	if n < 1 || n > N(lastLevel) {
		return fault.Invalid("%d is not a level from 1 to 15", n)
	}
	return nil
}

func checkFlags(c Capability, v Vulnerability) error {
	return cmp.Or(
		fault.At(capabilityNames.Check(c), "preemptCap"),
		fault.At(vulnerabilityNames.Check(v), "preemptVuln"),
	)
}

// IsValid reports whether a is not the zero ARP.
func (a ARP) IsValid() bool { return a.level != 0 }

// IsZero reports whether a is the zero ARP. Encoders use it to leave a out.
func (a ARP) IsZero() bool { return a.level == 0 }

// Level returns the priority level.
func (a ARP) Level() Level { return a.level }

// Capability returns the pre-emption capability.
func (a ARP) Capability() Capability { return a.capability }

// Vulnerability returns the pre-emption vulnerability.
func (a ARP) Vulnerability() Vulnerability { return a.vulnerability }

// Outranks reports whether a has strictly the better level. The flags do not
// count.
func (a ARP) Outranks(other ARP) bool { return a.level.Outranks(other.level) }

// Merge returns the least ARP that is as good as both: it has the better
// level, may pre-empt if either may, and is pre-emptable only if both are
// (TS 29.212 4.5.27). Order and repetition do not matter, and the zero ARP
// changes nothing.
func (a ARP) Merge(other ARP) ARP {
	switch {
	case a.IsZero():
		return other
	case other.IsZero():
		return a
	}
	return ARP{
		level:         min(a.level, other.level),
		capability:    max(a.capability, other.capability),       // MayPreempt is the greater
		vulnerability: min(a.vulnerability, other.vulnerability), // NotPreemptable is the less
	}
}

// WithFlags returns a with other flags. A flag that is zero, or is no declared
// constant, stays as it is. The zero ARP stays zero.
func (a ARP) WithFlags(capability Capability, vulnerability Vulnerability) ARP {
	if a.IsValid() && (capability == MayPreempt || capability == NotPreempt) {
		a.capability = capability
	}
	if a.IsValid() && (vulnerability == Preemptable || vulnerability == NotPreemptable) {
		a.vulnerability = vulnerability
	}
	return a
}
