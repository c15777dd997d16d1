package pcf

import (
	"encoding/json"

	"github.com/free5gc/openapi/models"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/filters" //nolint:staticcheck // this package is deprecated with it
	"github.com/pccprio/pccprio/session"
)

type trigger = models.Pcf_SMPolCtrl_PolicyControlRequestTrigger

const (
	successfulAllocation = models.Pcf_SMPolCtrl_PolicyControlRequestTrigger_SUCC_RES_ALLO
	successfulQoSUpdate  = models.Pcf_SMPolCtrl_PolicyControlRequestTrigger_SUCC_QOS_UPDATE
	sessionRuleID        = "default"
)

// Delta is an SmPolicyDecision that marshals as N7 needs it. Do not convert it
// to the model before you send it: see MarshalJSON.
type Delta models.Pcf_SMPolCtrl_SmPolicyDecision

func (a *Association) delta(d *session.Decision, before []session.Rule) *Delta {
	delta := &Delta{PccRules: map[string]*models.Pcf_SMPolCtrl_PccRule{}, QosDecs: map[string]*models.Pcf_SMPolCtrl_QosData{}}
	for _, id := range d.Remove {
		delta.PccRules[string(id)] = nil
	}
	for _, old := range before {
		if _, kept := a.State.Rule(old.ID); !kept && !a.State.Ended() {
			delta.QosDecs[string(old.ID)] = nil // also of a rule that the SMF lost
		}
	}
	for _, r := range d.Install {
		delta.setRule(&r, a.Filters.Of(&r))
	}
	if len(delta.PccRules) > 0 {
		delta.askForSuccess(a.State.Rules())
	}
	if d.SendDefault {
		delta.setDefault(d.Default.QoS)
	}
	if len(delta.PccRules)+len(delta.QosDecs)+len(delta.SessRules) == 0 {
		return nil
	}
	return delta
}

// askForSuccess names all that is in flight, since it replaces the last list.
func (d *Delta) askForSuccess(rules []session.Rule) {
	ask := models.Pcf_SMPolCtrl_RequestedRuleData{
		ReqData: []models.Pcf_SMPolCtrl_RequestedRuleDataType{models.Pcf_SMPolCtrl_RequestedRuleDataType_SUCC_RES_ALLO},
	}
	for i := range rules {
		if rules[i].InFlight {
			ask.RefPccRuleIds = append(ask.RefPccRuleIds, string(rules[i].ID))
		}
	}
	if len(ask.RefPccRuleIds) > 0 {
		d.LastReqRuleData = []models.Pcf_SMPolCtrl_RequestedRuleData{ask}
	}
}

func (d *Delta) setRule(r *session.Rule, own []filters.Filter) {
	id := string(r.ID)
	rule := &models.Pcf_SMPolCtrl_PccRule{PccRuleId: id, ContVer: int32(r.Version), RefQosData: []string{id}}
	for _, f := range own {
		info := models.Pcf_SMPolCtrl_FlowInformation{FlowDescription: f.Description, FlowDirection: "DOWNLINK"}
		if f.Uplink {
			info.FlowDirection = "UPLINK"
		}
		rule.FlowInfos = append(rule.FlowInfos, info)
	}
	qos := &models.Pcf_SMPolCtrl_QosData{
		QosId: id, Var5qi: int32(r.QoS.QCI), Arp: modelARP(r.QoS.ARP), PriorityLevel: int32(r.QoS.PriorityLevel),
		MaxbrUl: rate(r.Uplink), MaxbrDl: rate(r.Downlink), DefQosFlowIndication: r.DefQoSFlowIndication,
		GbrUl: rate(r.GuaranteedUplink), GbrDl: rate(r.GuaranteedDownlink),
	}
	d.PccRules[id], d.QosDecs[id] = rule, qos
}

func (d *Delta) setDefault(qos arp.QoS) {
	d.SessRules = map[string]*models.Pcf_SMPolCtrl_SessionRule{sessionRuleID: {
		SessRuleId: sessionRuleID,
		AuthDefQos: &models.Pcf_SMPolCtrl_AuthorizedDefaultQos{Var5qi: int32(qos.QCI), Arp: modelARP(qos.ARP), PriorityLevel: int32(qos.PriorityLevel)},
	}}
}

func modelARP(a arp.ARP) *models.Arp {
	return &models.Arp{
		PriorityLevel: int32(a.Level()),
		PreemptCap:    models.PreemptionCapability(a.Capability().String()),
		PreemptVuln:   models.PreemptionVulnerability(a.Vulnerability().String()),
	}
}

func rate(r arp.BitRate) string {
	if r == 0 {
		return ""
	}
	return r.String()
}

// MarshalJSON writes the null and false that the models leave out. To the SMF an
// absent member keeps its value, so without them a priority level would outlive
// MPS, and a rule could never leave the default flow.
func (d *Delta) MarshalJSON() ([]byte, error) {
	type defaultQoS struct {
		*models.Pcf_SMPolCtrl_AuthorizedDefaultQos
		PriorityLevel *int32 `json:"priorityLevel"`
	}
	type sessionRule struct {
		*models.Pcf_SMPolCtrl_SessionRule
		AuthDefQos defaultQoS `json:"authDefQos"`
	}
	wire := struct {
		*models.Pcf_SMPolCtrl_SmPolicyDecision
		SessRules map[string]sessionRule `json:"sessRules,omitempty"`
		QosDecs   map[string]*qosData    `json:"qosDecs,omitempty"`
	}{(*models.Pcf_SMPolCtrl_SmPolicyDecision)(d), map[string]sessionRule{}, map[string]*qosData{}}
	for id, r := range d.SessRules {
		wire.SessRules[id] = sessionRule{r, defaultQoS{r.AuthDefQos, orNull(r.AuthDefQos.PriorityLevel)}}
	}
	for id, q := range d.QosDecs {
		wire.QosDecs[id] = explicit(q)
	}
	return json.Marshal(wire)
}

// qosData shadows the members that must be written even when they are zero.
type qosData struct {
	*models.Pcf_SMPolCtrl_QosData
	PriorityLevel        *int32  `json:"priorityLevel"`
	MaxbrUl              *string `json:"maxbrUl"`
	MaxbrDl              *string `json:"maxbrDl"`
	GbrUl                *string `json:"gbrUl"`
	GbrDl                *string `json:"gbrDl"`
	DefQosFlowIndication bool    `json:"defQosFlowIndication"`
}

func explicit(q *models.Pcf_SMPolCtrl_QosData) *qosData {
	if q == nil {
		return nil
	}
	return &qosData{q, orNull(q.PriorityLevel), orNull(q.MaxbrUl), orNull(q.MaxbrDl), orNull(q.GbrUl), orNull(q.GbrDl), q.DefQosFlowIndication}
}

func orNull[T int32 | string](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
