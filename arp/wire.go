package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Diameter holds the members of the Allocation-Retention-Priority AVP (1034,
// TS 29.212 5.3.32). A flag is 0 for enabled, 1 for disabled and nil if its
// AVP is absent.
type Diameter struct {
	PriorityLevel uint32  // Priority-Level, 1046
	Capability    *uint32 // Pre-emption-Capability, 1047
	Vulnerability *uint32 // Pre-emption-Vulnerability, 1048
}

// FromDiameter returns the ARP that d holds. Absent flags take the defaults of
// [New].
func FromDiameter(d Diameter) (ARP, error) {
	var c Capability
	var v Vulnerability
	var capabilityErr, vulnerabilityErr error
	if d.Capability != nil {
		c, capabilityErr = CapabilityFromDiameter(*d.Capability)
	}
	if d.Vulnerability != nil {
		v, vulnerabilityErr = VulnerabilityFromDiameter(*d.Vulnerability)
	}
	if err := cmp.Or(fault.At(checkLevel(d.PriorityLevel), "Priority-Level"), capabilityErr, vulnerabilityErr); err != nil {
		return ARP{}, err
	}
	return New(Level(d.PriorityLevel), c, v)
}

// Diameter returns the AVP values of a, with both flags present.
func (a ARP) Diameter() Diameter {
	c, v := bit(a.capability != MayPreempt), bit(a.vulnerability != Preemptable)
	return Diameter{PriorityLevel: uint32(a.level), Capability: &c, Vulnerability: &v}
}

// CapabilityFromDiameter converts a Pre-emption-Capability AVP (1047), such as
// the one that an AF suggests on Rx.
func CapabilityFromDiameter(value uint32) (Capability, error) {
	return flag(value, "Pre-emption-Capability", MayPreempt, NotPreempt)
}

// VulnerabilityFromDiameter converts a Pre-emption-Vulnerability AVP (1048),
// such as the one that an AF suggests on Rx.
func VulnerabilityFromDiameter(value uint32) (Vulnerability, error) {
	return flag(value, "Pre-emption-Vulnerability", Preemptable, NotPreemptable)
}

// The ARP octet of TS 29.274 8.86.
const (
	gtpCapabilityShift = 6
	gtpLevelShift      = 2
	gtpLevelMask       = 0x0f
)

// FromGTPv2 reads the ARP octet of TS 29.274 8.86, which also opens the Bearer
// QoS element. It ignores the spare bits.
func FromGTPv2(octet byte) (ARP, error) {
	c, v := uint32(octet>>gtpCapabilityShift&1), uint32(octet&1)
	return FromDiameter(Diameter{uint32(octet >> gtpLevelShift & gtpLevelMask), &c, &v})
}

// GTPv2 returns the ARP octet of TS 29.274 8.86.
func (a ARP) GTPv2() byte {
	d := a.Diameter()
	return byte(*d.Capability<<gtpCapabilityShift | d.PriorityLevel<<gtpLevelShift | *d.Vulnerability)
}

// NGAP holds the Allocation and Retention Priority element of NGAP (TS 38.413)
// and of S1AP (TS 36.413), which has the same values. A flag is 1 for enabled
// and 0 for disabled: the reverse of Diameter. An eNB takes level 15 to mean
// "no priority".
type NGAP struct {
	PriorityLevel uint32
	Capability    uint32
	Vulnerability uint32
}

// FromNGAP returns the ARP that an NGAP or S1AP element holds.
func FromNGAP(n NGAP) (ARP, error) {
	c, capabilityErr := flag(n.Capability, "pre-emptionCapability", NotPreempt, MayPreempt)
	v, vulnerabilityErr := flag(n.Vulnerability, "pre-emptionVulnerability", NotPreemptable, Preemptable)
	if err := cmp.Or(fault.At(checkLevel(n.PriorityLevel), "priorityLevel"), capabilityErr, vulnerabilityErr); err != nil {
		return ARP{}, err
	}
	return New(Level(n.PriorityLevel), c, v)
}

// NGAP returns the NGAP and S1AP values of a.
func (a ARP) NGAP() NGAP {
	return NGAP{
		PriorityLevel: uint32(a.level),
		Capability:    bit(a.capability == MayPreempt),
		Vulnerability: bit(a.vulnerability == Preemptable),
	}
}

func flag[T Capability | Vulnerability](value uint32, name string, zero, one T) (T, error) {
	switch value {
	case 0:
		return zero, nil
	case 1:
		return one, nil
	}
	return 0, fault.At(fault.Invalid("%d is neither 0 nor 1", value), name)
}

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}
