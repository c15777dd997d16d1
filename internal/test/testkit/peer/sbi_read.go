package peer

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

var endpoint = sbi.Endpoint{APIRoot: "http://127.0.0.1:1"}

func (d SBI) read(kind string, body []byte, dst any) {
	if d.Saw != nil {
		d.Saw(kind, body)
	}
	must(0, json.Unmarshal(body, dst))
}

// Answer implements Dialect.
func (d SBI) Answer(out wire.Output) (a Answer) {
	switch r := endpoint.Answer(out); {
	case r.Status >= 300:
		var p struct{ Cause string }
		d.read("ProblemDetails", r.Body, &p)
		a.Outcome = map[string]Outcome{
			"POLICY_ASSOCIATION_NOT_FOUND": Unknown, "APPLICATION_SESSION_CONTEXT_NOT_FOUND": Unknown, "FILTER_RESTRICTIONS": BadFilter,
			"REQUESTED_SERVICE_NOT_AUTHORIZED": NotAuthorized, "UNAUTHORIZED_NON_EMERGENCY_SESSION": NonEmergency,
			"PDU_SESSION_NOT_AVAILABLE": NoBinding,
		}[p.Cause]
		if a.Outcome == OK {
			a.Outcome = Invalid
		}
	case r.Status == 204:
	case strings.HasPrefix(string(r.Body), `{"ascRespData"`), strings.HasPrefix(string(r.Body), `{"evsNotif"`):
		d.read("AppSessionContext", r.Body, new(object))
		a.Created = session.AFID(strings.TrimPrefix(r.Location, endpoint.APIRoot+AppSessions+"/"))
	default:
		var decision smPolicyDecision
		d.read("SmPolicyDecision", r.Body, &decision)
		a.Change = decision.change()
	}
	return a
}

// Change implements Dialect.
func (d SBI) Change(m wire.Message) Change {
	var n struct{ SmPolicyDecision smPolicyDecision }
	d.read("SmPolicyNotification", endpoint.Callback(m).Body, &n)
	return n.SmPolicyDecision.change()
}

type smPolicyDecision struct {
	SessRules map[string]struct{ AuthDefQos arp.QoS }
	PccRules  map[session.RuleID]*struct {
		PccRuleID             session.RuleID
		ContVer               session.Version
		Precedence            wire.Precedence
		FlowInfos             []struct{ FlowDescription, FlowDirection string }
		RefQosData, RefTcData [1]string
	}
	QosDecs map[string]*struct {
		QCI                            arp.QCI `json:"5qi"`
		ARP                            arp.ARP
		PriorityLevel                  arp.QCIPriority
		MaxbrUl, MaxbrDl, GbrUl, GbrDl arp.BitRate
		DefQosFlowIndication           bool
	}
	TraffContDecs   map[string]*struct{ FlowStatus session.FlowStatus }
	LastReqRuleData [1]struct{ RefPccRuleIDs []session.RuleID }
}

func (d *smPolicyDecision) change() Change {
	c := Change{DefaultQoS: d.SessRules["default"].AuthDefQos}
	for _, id := range slices.Sorted(maps.Keys(d.PccRules)) {
		pcc := d.PccRules[id]
		if pcc == nil {
			c.Remove = append(c.Remove, id)
			continue
		}
		q := d.QosDecs[pcc.RefQosData[0]]
		r := Rule{
			ID: pcc.PccRuleID, Version: pcc.ContVer, Precedence: pcc.Precedence, QoS: arp.QoS{QCI: q.QCI, ARP: q.ARP, PriorityLevel: q.PriorityLevel},
			Max: [2]arp.BitRate{q.MaxbrUl, q.MaxbrDl}, Guaranteed: [2]arp.BitRate{q.GbrUl, q.GbrDl}, Pinned: q.DefQosFlowIndication,
			Gate: d.TraffContDecs[pcc.RefTcData[0]].FlowStatus, Watched: slices.Contains(d.LastReqRuleData[0].RefPccRuleIDs, id),
		}
		for _, f := range pcc.FlowInfos {
			r.Filters = append(r.Filters, f.FlowDirection+" "+f.FlowDescription)
		}
		c.Install = append(c.Install, r)
	}
	return c
}

// Notice implements Dialect.
func (d SBI) Notice(m wire.Message) Notice {
	n, callback := Notice{AF: m.AF}, endpoint.Callback(m)
	if strings.HasSuffix(callback.URI, "/terminate") {
		var info struct{ TermCause session.TerminationCause }
		d.read("TerminationInfo", callback.Body, &info)
		if n.Kind, n.Cause = session.Terminate, info.TermCause; n.Cause == session.PDUSessionTermination {
			n.Cause = session.AllSDFDeactivation
		}
		return n
	}
	var events struct {
		EvNotifs []struct {
			Event string
			Flows [1]struct {
				MedCompN session.Ordinal
				ContVers [1]session.Version
			}
		}
		FailedResourcAllocReports [1]struct{ McResourcStatus session.RuleStatus }
	}
	d.read("EventsNotification", callback.Body, &events)
	e := events.EvNotifs[0]
	n.Component, n.Version = e.Flows[0].MedCompN, e.Flows[0].ContVers[0]
	n.Kind = map[string]session.NotificationKind{
		"SUCCESSFUL_RESOURCES_ALLOCATION": session.Allocated, "FAILED_RESOURCES_ALLOCATION": session.Failed,
		"SUCCESSFUL_QOS_UPDATE": session.QoSUpdated, "FAILED_QOS_UPDATE": session.QoSUpdateFailed,
	}[e.Event]
	if events.FailedResourcAllocReports[0].McResourcStatus == session.Active {
		n.Kind = session.ModifyFailed
	}
	return n
}
