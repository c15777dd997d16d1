package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// N7 holds a QoS as the plain numbers and strings of generated N7 models: the members of
// a QosData or a default QoS, and of its Arp (TS 29.512 5.6.2.8, TS 29.571 5.5.4.1).
type N7 struct {
	FiveQI int32
	// PriorityLevel overrides that of the 5QI, and is zero if it is absent.
	PriorityLevel int32
	// ARPLevel is the priorityLevel in the Arp.
	ARPLevel                int32
	PreemptCap, PreemptVuln string
}

// QoSFromN7 returns the QoS that n holds. Use it in place of a cast, which would turn
// 257 into level 1. Empty flags take the defaults of [New].
func QoSFromN7(n N7) (QoS, error) {
	var c Capability
	var v Vulnerability
	var override error
	if n.PriorityLevel != 0 {
		override = checkQCIPriority(n.PriorityLevel)
	}
	err := cmp.Or(
		fault.At(checkQCI(n.FiveQI), "5qi"), fault.At(override, "priorityLevel"), fault.At(checkLevel(n.ARPLevel), "arp", "priorityLevel"),
		fault.At(c.UnmarshalText([]byte(n.PreemptCap)), "arp", "preemptCap"), fault.At(v.UnmarshalText([]byte(n.PreemptVuln)), "arp", "preemptVuln"),
	)
	if err != nil {
		return QoS{}, err
	}
	a, err := New(Level(n.ARPLevel), c, v)
	return QoS{QCI(n.FiveQI), a, QCIPriority(n.PriorityLevel)}, err
}

// N7 returns the numbers and strings of q.
func (q QoS) N7() N7 {
	return N7{int32(q.QCI), int32(q.PriorityLevel), int32(q.ARP.level), q.ARP.capability.String(), q.ARP.vulnerability.String()}
}
