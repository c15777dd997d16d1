package mps

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Floor is the least priority that the default flow and the signalling rules
// have while the session has MPS or mission-critical rules. Without it the
// radio could drop the default flow, and the priority call with it
// (TS 23.503 6.1.3.11, TS 29.512 4.2.6.2.19). The zero Floor lifts nothing.
type Floor struct{ arp arp.ARP }

// FloorOf returns the floor that MPS and MC rules with these ARPs set.
func FloorOf(priorityRules ...arp.ARP) Floor {
	var f Floor
	for _, a := range priorityRules {
		f.include(a)
	}
	return f
}

// include makes a pre-emptable first, as that is the vulnerability that changes
// no other in a merge.
func (f *Floor) include(a arp.ARP) { f.arp = f.arp.Merge(a.WithFlags(0, arp.Preemptable)) }

// Lift returns a with at least the level of the best priority rule, and able to
// pre-empt if any of them is. It leaves the vulnerability alone, and the zero
// ARP zero.
func (f Floor) Lift(a arp.ARP) arp.ARP {
	if a.IsZero() {
		return a
	}
	return a.Merge(f.arp)
}

// ApplyFloor is for a host that also shares priority, which can lift an MPS or
// MC rule further. Take the flows from [Policy.Upgrade], set the QoS of those in
// groups to the shared one, and pass them here. ApplyFloor appends them to dst
// with the floor and the riders brought up to date. Cost, dst and errors are as
// for Upgrade.
func ApplyFloor(dst, flows []Flow) ([]Flow, error) {
	def, err := findDefault(flows)
	if err != nil {
		return dst, err
	}
	for i := range flows {
		if err := flows[i].QoS.Validate(); err != nil {
			return dst, fault.At(err, "flows", fault.Index(i), "qos")
		}
	}
	start := len(dst)
	dst = append(dst, flows...)
	applyFloor(dst[start:], def)
	return dst, nil
}

func applyFloor(flows []Flow, def int) {
	base := flows[def].Base
	mpsFloor, mcFloor, emergencyFloor := floors(flows, base)
	flows[def].lift(mpsFloor, ByMPSFloor)
	flows[def].lift(mcFloor, ByMCFloor)
	flows[def].lift(emergencyFloor, ByEmergencyFloor)
	for i := range flows {
		switch f := &flows[i]; {
		case f.rides(base):
			f.QoS = flows[def].QoS
			f.Reasons.add(RidesDefault)
		case f.Signalling:
			f.lift(mpsFloor, ByMPSFloor)
			f.lift(mcFloor, ByMCSignallingFloor)
			f.lift(emergencyFloor, ByEmergencyFloor)
		}
	}
}

// floors keeps the three apart because they have different clauses. A rider
// counts with its base, or the default flow would hold itself up.
func floors(flows []Flow, base arp.QoS) (mpsFloor, mcFloor, emergencyFloor Floor) {
	for i := range flows {
		f := &flows[i]
		if f.Default || !f.MPS && !f.MC && !f.Emergency {
			continue
		}
		a := f.QoS.ARP
		if f.rides(base) {
			a = f.Base.ARP
		}
		if f.MPS {
			mpsFloor.include(a)
		} else if f.MC {
			mcFloor.include(a)
		}
		if f.Emergency {
			emergencyFloor.arp = emergencyFloor.arp.Merge(a.WithFlags(0, arp.NotPreemptable))
		}
	}
	return mpsFloor, mcFloor, emergencyFloor
}

func (f *Flow) lift(floor Floor, why Reason) {
	if lifted := floor.Lift(f.QoS.ARP); lifted != f.QoS.ARP {
		f.QoS.ARP = lifted
		f.Reasons.add(why)
	}
}
