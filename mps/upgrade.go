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
	var signalling, signallingRides bool
	for i := range flows {
		if f := &flows[i]; !f.Default {
			holds.MPSCall, holds.MCCall = holds.MPSCall || f.MPS && !f.Signalling, holds.MCCall || f.MC && !f.Signalling
			signalling = signalling || f.Signalling
			signallingRides = signallingRides || f.Signalling && f.rides(flows[def].Base)
		}
	}
	u := upgrade{policy: p, signallingOnDefault: signallingRides || !signalling}
	sub := s.subscription()
	forMPS, forMCS := p.signallingPrio(sub)
	u.hold(sub.MPSPriority, pduConnectivity, sub.MPSPriorityLevel, ByPDUConnectivity)
	u.hold(s.IMS && holds.MPSCall, ims, sub.MPSPriorityLevel, ByIMSCall)
	u.hold(s.IMS && forMPS, ims, sub.MPSPriorityLevel, ByIMSSignallingPrio)
	u.hold(holds.DTS, dts, sub.MPSPriorityLevel, ByDTS)
	u.hold(holds.Messaging, messaging, sub.MPSPriorityLevel, ByMessaging)
	u.hold(sub.MCSPriority, mcsPDUConnectivity, sub.MCSPriorityLevel, ByMCSPDUConnectivity)
	u.hold(s.IMS && holds.MCCall, mcsIMS, sub.MCSPriorityLevel, ByMCCall)
	u.hold(s.IMS && forMCS, mcsIMS, sub.MCSPriorityLevel, ByMCSSignallingPrio)
	return u
}

func (u *upgrade) hold(held bool, what service, user UserLevel, why Reason) {
	if held && u.policy.profile(what) != nil {
		u.why[what], u.arps[what], u.anyHeld = why, u.policy.profile(what).arpFor(user), true
	}
}

// signallingPrio says which services the one flag that they share holds.
func (p *Policy) signallingPrio(sub Subscription) (forMPS, forMCS bool) {
	if !sub.IMSSignallingPrio {
		return false, false
	}
	forMCS = (sub.MCSPriority || sub.MCSPriorityLevel != 0) && p.profile(mcsIMS) != nil
	return !forMCS || sub.MPSPriority || sub.MPSPriorityLevel != 0, forMCS
}

func (u *upgrade) raise(f *Flow) {
	var mapper arp.ARP // of the service whose QCI the flow has so far
	for s := range serviceCount {
		if u.why[s] == 0 || !u.covers(s, f) {
			continue
		}
		if why := exempt(s, f); why != 0 {
			f.Reasons.add(why)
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

// exempt returns why a service leaves a rule as its AF asked for it, or zero.
func exempt(s service, f *Flow) Reason {
	switch {
	case f.Default:
	case f.MPS && (s == pduConnectivity || s == dts):
		return AFTakesPrecedence
	case f.MC && s == mcsPDUConnectivity:
		return MCTakesPrecedence
	}
	return 0
}

func (u *upgrade) covers(s service, f *Flow) bool {
	switch s {
	case ims, mcsIMS:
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
