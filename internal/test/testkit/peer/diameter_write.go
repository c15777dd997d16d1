package peer

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// Diameter is Rx and Gx. Use it by pointer: it keeps the last request for its answer.
type Diameter struct {
	// Saw, unless it is nil, gets each message that the PCRF sends: a pointer to a struct
	// of package diameter.
	Saw  func(message any)
	last any
}

func (*Diameter) String() string { return "Diameter" }

// Said implements Dialect.
func (*Diameter) Said(event session.Event) session.Event {
	switch e := event.(type) {
	case session.End:
		return session.End{}
	case session.Authorize:
		_, hasAction := e.MPSAction.Rx()
		if beyondRx(serviceInformation(&Request{Authorize: e})) || e.MCSID != (session.Field[string]{}) || e.MPSAction != 0 && !hasAction {
			return nil
		}
		several, _ := e.SeveralDialogues.Get()
		e.SeveralDialogues, e.Components = session.Set(several), slices.Clone(e.Components)
		for i := range e.Components {
			c := &e.Components[i]
			if c.OverridesSubComponents = true; c.QoSReference != (session.Field[string]{}) || c.PrioSharingClass != (session.Field[sharing.Class]{}) {
				return nil
			}
		}
		return e
	}
	return event
}

// beyondRx finds a null other than a removal, or a rate that needs the extended AVPs.
func beyondRx(o object) bool {
	for _, value := range o {
		parts, _ := value.(map[string]object)
		for _, part := range parts {
			if beyondRx(part) {
				return true
			}
		}
		if rate, _ := value.(arp.BitRate); value == nil || rate > math.MaxUint32 {
			return true
		}
	}
	return false
}

// Carried implements Dialect.
func (*Diameter) Carried(r Rule) Rule {
	r.QoS.PriorityLevel = 0
	return r
}

func ptr[T any](value T) *T { return &value }

// given converts a member that has a value.
func given[T comparable, To any](f session.Field[T], convert func(T) To) *To {
	if value, ok := f.Get(); ok {
		return ptr(convert(value))
	}
	return nil
}

func same(text string) string { return text }

func bits(r arp.BitRate) uint32 { return uint32(r) }

// flag gives 0 for true, as most flags of Diameter have it.
func flag(on bool) uint32 { return map[bool]uint32{false: 1}[on] }

func head(id, host string) diameter.Head {
	return diameter.Head{SessionID: id, OriginHost: host + ".example", OriginRealm: "example", DestinationRealm: "example"}
}

func ue(addresses []netip.Prefix, dnn, imsi string) diameter.UE {
	u := diameter.UE{CalledStationID: dnn}
	if imsi != "" {
		u.SubscriptionIDs = []diameter.SubscriptionID{{Type: 1, Data: imsi}}
	}
	for _, p := range addresses {
		if p.Addr().Is4() {
			u.FramedIPAddress = p.Addr().AsSlice()
		} else {
			u.FramedIPv6Prefix = append([]byte{0, byte(p.Bits())}, p.Addr().AsSlice()...)
		}
	}
	return u
}

func defaultBearer(q arp.QoS) *diameter.QoSInformation {
	if q == (arp.QoS{}) {
		return nil
	}
	return &diameter.QoSInformation{QCI: uint32(q.QCI), ARP: ptr(diameter.ARP(q.ARP.Diameter()))}
}

func allFeatures() []diameter.SupportedFeatures {
	return []diameter.SupportedFeatures{{FeatureListID: 1, FeatureList: 1<<32 - 1}, {FeatureListID: 2, FeatureList: 1<<32 - 1}}
}

func (d *Diameter) ccr(r diameter.CCR, id string, kind uint32, n Number) wire.Input {
	r.Head, r.RequestType, r.RequestNumber = head(id, cmp.Or(r.OriginHost, "gateway")), kind, ptr(uint32(n))
	d.last = r
	return r.Input()
}

// Open implements Dialect.
func (d *Diameter) Open(o Open) wire.Input {
	r := diameter.CCR{
		UE: ue(o.Addresses, cmp.Or(o.DNN, "internet"), cmp.Or(o.IMSI, IMSI)), SupportedFeatures: allFeatures(), NetworkRequestSupport: ptr[uint32](1),
		DefaultEPSBearerQoS: defaultBearer(o.DefaultQoS), SGSNMCCMNC: o.PLMN, OriginStateID: uint32(o.Epoch),
		QoSInformation: &diameter.QoSInformation{AMBRUL: ptr(bits(10 * arp.Mbps)), AMBRDL: ptr(bits(20 * arp.Mbps))},
	}
	if o.Plain {
		r.SupportedFeatures[1].FeatureList &^= 1<<2 | 1<<13
	}
	for _, p := range o.Routes {
		if p.Addr().Is4() {
			r.FramedRoutes = append(r.FramedRoutes, p.String()+" 0.0.0.0 1")
		} else {
			r.FramedIPv6Routes = append(r.FramedIPv6Routes, p.String()+" :: 1")
		}
	}
	r.OriginHost = o.Gateway
	return d.ccr(r, cmp.Or(o.Session, Session), 1, 0)
}

// Update implements Dialect. The triggers are those of TS 29.212 5.3.7.
func (d *Diameter) Update(u Update) wire.Input {
	r := diameter.CCR{
		UE: ue(slices.Concat(u.Lost, u.Gained), "", ""), DefaultEPSBearerQoS: defaultBearer(cmp.Or(u.DefaultQoS, u.Echo)),
		SGSNMCCMNC: u.PLMN, Reports: ruleReports(u.Report),
	}
	for trigger, happened := range [...]bool{
		4: u.PLMN != "", 18: u.Gained != nil, 19: u.Lost != nil, 20: u.DefaultQoS != arp.QoS{},
		15: slices.ContainsFunc(u.Report.Rules, func(r session.RuleReport) bool { return r.OtherTrigger }),
		22: slices.ContainsFunc(u.Report.Rules, isSuccess),
		34: u.Report.DefaultQoS == session.Failure, 57: u.Report.DefaultQoS == session.Success,
	} {
		if happened {
			r.EventTriggers = append(r.EventTriggers, uint32(trigger))
		}
	}
	return d.ccr(r, cmp.Or(u.Session, Session), 2, u.Number)
}

func isSuccess(r session.RuleReport) bool {
	return r.Status == session.Active && r.FailureCode == "" && !r.OtherTrigger
}

func ruleReports(report session.Report) (all []diameter.ChargingRuleReport) {
	for _, r := range report.Rules {
		var out diameter.ChargingRuleReport
		for _, id := range r.IDs {
			out.Names = append(out.Names, string(id))
		}
		for _, v := range r.Versions {
			out.ContentVersions = append(out.ContentVersions, uint64(v))
		}
		for _, cause := range r.Causes {
			out.Causes = append(out.Causes, string(cause))
		}
		if r.Status != 0 {
			out.Status = ptr(flag(r.Status == session.Active))
		}
		for code := uint32(1); code < 100 && r.FailureCode != ""; code++ {
			if out.FailureCode = &code; preempt.FailureCodeFromGx(code) == r.FailureCode {
				break
			}
		}
		all = append(all, out)
	}
	return all
}

// Close implements Dialect.
func (d *Diameter) Close(n Number, _ session.EndCause) wire.Input {
	return d.ccr(diameter.CCR{}, Session, 3, n)
}

// Request implements Dialect.
func (d *Diameter) Request(r Request) wire.Input {
	aar := diameter.AAR{
		Head: head(string(r.AF), "af"), RxRequestType: ptr(flag(r.First)),
		AFApplicationIdentifier: given(r.AFAppID, same), ServiceURN: given(r.ServiceURN, same), MPSIdentifier: given(r.MPSID, same),
		GCSIdentifier: given(r.GCSID, same), MCPTTIdentifier: given(r.MCPTTID, same), MCVideoIdentifier: given(r.MCVideoID, same),
		ReservationPriority: given(r.ResPrio, arp.ResPrio.Rx), PreemptionControlInfo: given(r.PreemptControlInfo, preempt.Control.Rx),
		SIPForkingIndication: given(r.SeveralDialogues, func(several bool) uint32 { return flag(!several) }),
	}
	if action, ok := r.MPSAction.Rx(); ok {
		aar.MPSAction = &action
	}
	if r.First {
		aar.UE, aar.SupportedFeatures = ue(Prefixes(cmp.Or(r.Address, netip.MustParseAddr(Address)).String()), r.DNN, r.IMSI), allFeatures()
	}
	if r.First && !r.Deaf {
		aar.SpecificActions = []uint32{4, 8, 9, 19, 20}
	}
	for _, c := range r.Components {
		aar.Components = append(aar.Components, componentDescription(&c, r.Version))
	}
	d.last = aar
	return aar.Input()
}

func flowStatus(status session.Field[session.FlowStatus], remove bool) *uint32 {
	if remove {
		return ptr[uint32](4)
	}
	return given(status, func(s session.FlowStatus) uint32 { return uint32(s - session.FlowEnabledUplink) })
}

func componentDescription(c *session.Component, version session.Version) diameter.MediaComponentDescription {
	out := diameter.MediaComponentDescription{
		Number: ptr(uint32(c.Number)), AFApplicationIdentifier: given(c.AFAppID, same), MediaType: given(c.MediaType, arp.MediaType.Rx),
		MaxUL: given(c.Uplink, bits), MaxDL: given(c.Downlink, bits), MinUL: given(c.MinUplink, bits), MinDL: given(c.MinDownlink, bits),
		RSBandwidth: given(c.RSBandwidth, bits), RRBandwidth: given(c.RRBandwidth, bits), FlowStatus: flowStatus(c.Status, c.Remove),
		PrioritySharingIndicator: given(c.PrioSharing, flag), ReservationPriority: given(c.ResPrio, arp.ResPrio.Rx),
		PreemptionCapability:    given(c.PreemptCap, func(c arp.Capability) uint32 { return flag(c == arp.MayPreempt) }),
		PreemptionVulnerability: given(c.PreemptVuln, func(v arp.Vulnerability) uint32 { return flag(v == arp.Preemptable) }),
	}
	if version != 0 {
		out.ContentVersion = ptr(uint64(version))
	}
	for _, s := range c.SubComponents {
		descriptions, _ := s.Descriptions.Get()
		sub := diameter.MediaSubComponent{
			FlowNumber: ptr(uint32(s.Number)), FlowDescriptions: slices.Collect(descriptions.All()), FlowStatus: flowStatus(s.Status, s.Remove),
			MaxUL: given(s.Uplink, bits), MaxDL: given(s.Downlink, bits),
			FlowUsage: given(s.Signalling, func(on bool) uint32 { return 2 * flag(!on) }),
		}
		if s.RTCP == session.Set(true) {
			sub.FlowUsage = ptr[uint32](1)
		}
		out.SubComponents = append(out.SubComponents, sub)
	}
	return out
}

// Release implements Dialect.
func (d *Diameter) Release(af session.AFID) wire.Input {
	str := diameter.STR{Head: head(string(af), "af")}
	d.last = str
	return str.Input()
}

// Reply implements Dialect. An RAA cannot refuse the default QoS.
func (*Diameter) Reply(m wire.Message, r Reply) wire.Input {
	a := diameter.Answer{Reports: ruleReports(r.Report)}
	if a.ResultCode = map[Outcome]uint32{OK: 2001, Busy: 3004, Unknown: 5002, Invalid: 5012}[r.Outcome]; a.Reports != nil {
		a.Result = diameter.Result{ExperimentalResult: &diameter.ExperimentalResult{VendorID: 10415, Code: 5142}}
	}
	return a.Input(m)
}
