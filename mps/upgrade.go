package mps

import "github.com/pccprio/pccprio/arp"

// Upgrade appends to dst a copy of each flow, in order, with Own, QoS and
// Reasons set. Holds is the union over the session's AF sessions.
//
// It raises each flow for the services that are held, lifts the default flow
// and signalling rules to the [Floor], and gives the default flow's QoS to the
// rules that ride it: those with DefQoSFlowIndication, and those in no group
// whose Base equals the default flow's.
//
// It takes linear time, and does not allocate if dst has room. To work in
// place, pass flows[:0] as dst. On an error it returns dst as it was.
func (p *Policy) Upgrade(dst []Flow, s Session, holds Holds, flows []Flow) ([]Flow, error) {
	def, err := findDefault(flows)
	if err != nil {
		return dst, err
	}
	start := len(dst)
	dst = append(dst, flows...)
	flows = dst[start:]
	u := p.newUpgrade(s, holds, flows, def)
	for i := range flows {
		f := &flows[i]
		f.Own, f.Reasons = f.Base, 0
		if u.anyHeld && !f.rides(flows[def].Base) {
			u.raise(f)
		}
		f.QoS = f.Own
	}
	applyFloor(flows, def)
	return dst, nil
}

// upgrade is the services that are in force in one session.
type upgrade struct {
	policy *Policy
	// why and arps are zero for a service that is not held or has no profile.
	why     [serviceCount]Reason
	arps    [serviceCount]arp.ARP
	anyHeld bool
	// signallingOnDefault is set if a signalling rule rides the default flow or
	// there is none.
	signallingOnDefault bool
}

func (p *Policy) newUpgrade(s Session, holds Holds, flows []Flow, def int) upgrade {
	var call, signalling, signallingRides bool
	for i := range flows {
		if f := &flows[i]; !f.Default {
			call = call || f.MPS && !f.Signalling
			signalling = signalling || f.Signalling
			signallingRides = signallingRides || f.Signalling && f.rides(flows[def].Base)
		}
	}
	u := upgrade{policy: p, signallingOnDefault: signallingRides || !signalling}
	hold := func(held bool, what service, why Reason) {
		if profile := p.profile(what); held && profile != nil {
			u.why[what], u.arps[what], u.anyHeld = why, profile.arpFor(s.Subscription.MPSPriorityLevel), true
		}
	}
	hold(s.Subscription.MPSPriority, pduConnectivity, ByPDUConnectivity)
	hold(s.IMS && call, ims, ByIMSCall)
	hold(s.IMS && s.Subscription.IMSSignallingPrio, ims, ByIMSSignallingPrio)
	hold(holds.DTS, dts, ByDTS)
	hold(holds.Messaging, messaging, ByMessaging)
	return u
}

func (u *upgrade) raise(f *Flow) {
	var mapper arp.ARP // of the service whose QCI the flow has so far
	for s := range serviceCount {
		if u.why[s] == 0 || !u.covers(s, f) {
			continue
		}
		if f.MPS && !f.Default && (s == pduConnectivity || s == dts) {
			f.Reasons.add(AFTakesPrecedence)
			continue
		}
		profile := u.policy.profile(s)
		f.Reasons.add(u.why[s])
		f.Own.ARP = f.Own.ARP.Merge(u.arps[s])
		if profile.priorityLevel.Outranks(f.Own.PriorityLevel) {
			f.Own.PriorityLevel = profile.priorityLevel
		}
		if to, ok := profile.qciMap[f.Base.QCI]; ok && u.arps[s].Outranks(mapper) {
			f.Own.QCI, mapper = to, u.arps[s]
		}
	}
}

func (u *upgrade) covers(s service, f *Flow) bool {
	switch s {
	case ims:
		return f.Default || f.Signalling
	case dts:
		return f.Default || u.policy.dtsCovers(f.AFAppID)
	case messaging:
		if f.Default {
			return u.signallingOnDefault
		}
		return f.Signalling || f.MediaType == arp.Message
	default:
		return true
	}
}
