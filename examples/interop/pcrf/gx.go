package main

import (
	"errors"
	"math"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/filters"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// Values of CC-Request-Type, Event-Trigger, PCC-Rule-Status and Flow-Direction.
const (
	initialRequest, updateRequest, terminationRequest = 1, 2, 3

	successfulAllocation, defaultQoSFailure, successfulQoSUpdate = 22, 34, 57

	active, inactive, temporarilyInactive = 0, 1, 2

	downlink, uplink = 1, 2
)

func (q *qosInfo) qos() (arp.QoS, error) {
	if q == nil {
		return arp.QoS{}, nil // session.New names what is missing
	}
	qci, qciErr := arp.QCIFromDiameter(q.QCI)
	a, arpErr := arp.FromDiameter(arp.Diameter(q.ARP))
	return arp.QoS{QCI: qci, ARP: a}, errors.Join(qciErr, arpErr)
}

func newQoSInfo(q arp.QoS) *qosInfo {
	return &qosInfo{QCI: uint32(q.QCI), ARP: arpAVP(q.ARP.Diameter())}
}

// event converts the rule reports of a CCR or an RAA.
func (m *ccr) event() (report session.Report, err error) {
	for _, r := range m.Reports {
		if r.Status == temporarilyInactive {
			continue
		}
		rule := session.RuleReport{OtherTrigger: len(m.Triggers) > 0 && !slices.Contains(m.Triggers, successfulAllocation)}
		if rule.Status, err = session.RuleStatusFromGx(r.Status); err != nil {
			return report, err
		}
		if r.FailureCode != nil {
			rule.FailureCode = preempt.FailureCodeFromGx(*r.FailureCode)
		}
		for _, name := range r.Names {
			rule.IDs = append(rule.IDs, session.RuleID(name))
		}
		for _, v := range r.Versions {
			rule.Versions = append(rule.Versions, session.Version(v))
		}
		for _, cause := range r.Causes {
			rule.Causes = append(rule.Causes, session.ReleaseCause(cause))
		}
		report.Rules = append(report.Rules, rule)
	}
	return report, nil
}

// newRAR returns nil if there is nothing for the gateway.
func newRAR(d *session.Decision) *gxRAR {
	if len(d.Remove) == 0 && len(d.Install) == 0 && !d.SendDefault {
		return nil
	}
	m := &gxRAR{}
	if len(d.Remove) > 0 {
		m.Remove = &ruleRemove{}
		for _, id := range d.Remove {
			m.Remove.Names = append(m.Remove.Names, string(id))
		}
	}
	if len(d.Install) > 0 {
		m.Install = &ruleInstall{}
		for i := range d.Install {
			m.Install.Rules = append(m.Install.Rules, newDefinition(&d.Install[i]))
		}
	}
	if d.SendDefault {
		m.Default = newQoSInfo(d.Default.QoS)
	}
	return m
}

func newDefinition(r *session.Rule) ruleDefinition {
	qos := newQoSInfo(r.QoS)
	// Rates from 2^32 would need the Extended AVPs.
	qos.Uplink, qos.Downlink = uint32(min(r.Uplink, math.MaxUint32)), uint32(min(r.Downlink, math.MaxUint32))
	qos.GuaranteedUplink, qos.GuaranteedDownlink = uint32(min(r.GuaranteedUplink, math.MaxUint32)), uint32(min(r.GuaranteedDownlink, math.MaxUint32))
	def := ruleDefinition{Name: string(r.ID), QoS: *qos, Version: uint64(r.Version)}
	for _, f := range filters.Store(nil).Of(r) {
		flow := flowInfo{f.Description, downlink}
		if f.Uplink {
			flow.Direction = uplink
		}
		def.Flows = append(def.Flows, flow)
	}
	return def
}
