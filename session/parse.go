package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// ParseN5 reads the body of a create or update of Npcf_PolicyAuthorization
// (TS 29.514) as it is: an object with ascReqData, or {}, which changes nothing.
// It also reads two members that N5 lacks: gcsId in ascReqData, and prioSharingClass in a component.
//
// Members that bear on no decision are ignored. Null clears a member, and an
// enumeration or rate that is "" counts as omitted. Names of values are read in
// any case, and an unknown medType is OTHER.
func ParseN5(af AFID, body []byte) (Authorize, error) {
	n, err := npcf.ReadN5(body)
	if err != nil {
		return Authorize{}, err
	}
	return fromN5(af, n, nil, nil), nil
}

func init() { npcf.ToAuthorize = fromN5 }

// fromN5 is the second half of ParseN5. It fills the room in components and subs first.
func fromN5(af AFID, n *npcf.AscReqData, components []Component, subs []SubComponent) Authorize {
	a := Authorize{
		AF: af, MPSID: field(n.MPSID), MCSID: field(n.MCSID), MCPTTID: field(n.MCPTTID),
		MCVideoID: field(n.MCVideoID), GCSID: field(n.GCSID), AFAppID: field(n.AFAppID), ServiceURN: field(n.ServiceURN),
		ResPrio: field(n.ResPrio), PreemptControlInfo: field(n.Control), MPSAction: n.MPSAction,
		SeveralDialogues: Field[bool]{n.Forking.Is(npcf.SeveralDialogues)}, RemoveComponents: n.MedComponents.Null,
	}
	for i := range n.MedComponents.Entries {
		components = append(components, parsedComponent(&n.MedComponents.Entries[i], subs))
		a.Components, subs = components, nil
	}
	return a
}

func parsedComponent(e *npcf.Entry[npcf.MediaComponent], subs []SubComponent) Component {
	key, n := e.Key, &e.Value
	if e.Null {
		return Component{Key: key, Remove: true}
	}
	c := Component{
		Key: key, Number: Ordinal(n.Number), Remove: n.Status.Value() == npcf.FlowRemoved, Status: parsedStatus(n.Status),
		AFAppID: field(n.AFAppID), QoSReference: field(n.QoSReference),
		MediaType: mapped(n.MediaType, func(t npcf.MediaType) arp.MediaType { return arp.MediaType(t) }),
		ResPrio:   field(n.ResPrio), PreemptCap: field(n.PreemptCap), PreemptVuln: field(n.PreemptVuln),
		PrioSharing: Field[bool]{n.Sharing.Is(npcf.SharingEnabled)}, PrioSharingClass: field(n.Class),
		Uplink: field(n.Uplink), Downlink: field(n.Downlink), MinUplink: field(n.MinUplink), MinDownlink: field(n.MinDownlink),
		RSBandwidth: field(n.RS), RRBandwidth: field(n.RR), RemoveSubComponents: n.MedSubComps.Null,
	}
	for i := range n.MedSubComps.Entries {
		subs = append(subs, parsedSubComponent(&n.MedSubComps.Entries[i]))
		c.SubComponents = subs
	}
	return c
}

func parsedSubComponent(e *npcf.Entry[npcf.MediaSubComponent]) SubComponent {
	key, n := e.Key, &e.Value
	if e.Null {
		return SubComponent{Key: key, Remove: true}
	}
	c := SubComponent{
		Key: key, Number: Ordinal(n.Number), Remove: n.Status.Value() == npcf.FlowRemoved, Status: parsedStatus(n.Status),
		Signalling: Field[bool]{n.Usage.Is(npcf.AFSignalling)}, RTCP: Field[bool]{n.Usage.Is(npcf.RTCP)},
		Uplink: field(n.Uplink), Downlink: field(n.Downlink),
	}
	if n.Descriptions.Given {
		c.Descriptions = Set(NewFlowDescriptions(n.Descriptions.Texts...))
	}
	return c
}

func parsedStatus(m patch.Field[npcf.FlowStatus]) Field[FlowStatus] {
	if m.Value() == npcf.FlowRemoved {
		return Field[FlowStatus]{}
	}
	return mapped(m, func(s npcf.FlowStatus) FlowStatus { return FlowStatus(s) })
}

func field[T comparable](m patch.Field[T]) Field[T] { return Field[T]{m} }

func mapped[From, To comparable](m patch.Field[From], convert func(From) To) Field[To] {
	return Field[To]{patch.Map(m, convert)}
}

// ParseN7 reads the ruleReports of a body of Npcf_SMPolicyControl (TS 29.512):
// an SmPolicyUpdateContextData, an ErrorReport or a list of PartialSuccessReport.
// It reads repPolicyCtrlReqTriggers for RuleReport.OtherTrigger and ignores all
// else, so set Report.DefaultQoS yourself.
func ParseN7(body []byte) (Report, error) {
	reports, err := npcf.ReadN7(body)
	if err != nil {
		return Report{}, err
	}
	var report Report
	for i := range reports {
		report.Rules = append(report.Rules, parsedRuleReport(&reports[i]))
	}
	return report, nil
}

func parsedRuleReport(n *npcf.RuleReport) RuleReport {
	r := RuleReport{Status: RuleStatus(n.Status), FailureCode: n.FailureCode, OtherTrigger: n.OtherTrigger}
	for _, id := range n.IDs {
		r.IDs = append(r.IDs, RuleID(id))
	}
	for _, v := range n.Versions {
		r.Versions = append(r.Versions, Version(v))
	}
	for _, cause := range n.Causes {
		r.Causes = append(r.Causes, ReleaseCause(cause))
	}
	return r
}
