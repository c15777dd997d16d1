package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
)

// Values from TS 29.212 5.3 and RFC 8506.
const (
	ccInitial     = 1
	ccUpdate      = 2
	ccTermination = 3

	triggerAllocated      = 22
	triggerDefaultFailed  = 34
	triggerDefaultUpdated = 57

	logout = 1 // Termination-Cause
)

var gxFailures = map[failure]uint32{malfunction: 4, noResources: 10}

// ambrKbps is the subscribed rate of a session.
const ambrKbps = 100_000

func (d *diameterDialogue) ccr(kind uint32, m message, members avps, take func(message, avps)) (answer, error) {
	members = append(avps{avpRequestType.number(kind), avpRequestNumber.number(d.requests)}, members...)
	d.requests++
	return d.exchange(d.gx, diam.CreditControl, m, members, take)
}

func (d *diameterDialogue) open() (answer, error) {
	const (
		e164, imsi     = 0, 1
		imeisv         = 0
		networkRequest = 1
		eps            = 5
		eutran         = 1004
	)
	p, s := d.profile, d.session.setup
	var members avps
	if s.imsi != "" {
		members.add(avpSubscription.group(avpSubscriptionType.number(imsi), avpSubscriptionData.text(string(s.imsi))))
	}
	if s.msisdn != "" {
		members.add(avpSubscription.group(avpSubscriptionType.number(e164), avpSubscriptionData.text(string(s.msisdn))))
	}
	members.add(featureAVPs(gatewaySide, s.withheld)...)
	members.add(
		avpNetworkRequest.number(networkRequest), addressAVP(sessionPrefix(p.UEAddress.Addr)),
		avpIPCANType.number(eps), avpRATType.number(eutran),
		avpEquipment.group(avpEquipmentType.number(imeisv), avpEquipmentValue.text(string(p.IMEISV))),
		// Without a subscription the MME has these from its own configuration.
		avpQoS.group(avpAMBRUL.number(1000*ambrKbps), avpAMBRDL.number(1000*ambrKbps)), defaultQoSAVP(s.subscribed),
		avpPLMN.text(string(p.MCC+p.MNC)), avpCalledStation.text(string(s.dnn)))
	return d.ccr(ccInitial, message{Name: "CCR-I", Summary: s.summary()}, members, d.provision)
}

func defaultQoSAVP(q qos) *diam.AVP {
	arp := append(avps{avpLevel.number(uint32(q.level))}, flagAVPs(q.flags)...)
	return avpDefaultQoS.group(avpQCI.number(uint32(q.qci)), avpARP.group(arp...))
}

func (d *diameterDialogue) report(r report) (answer, error) {
	var members avps
	if r.hasSuccess() {
		members.add(avpTrigger.number(triggerAllocated))
	}
	if r.defaultUpdated {
		members.add(avpTrigger.number(triggerDefaultUpdated))
	}
	if r.defaultKept != nil {
		members.add(avpTrigger.number(triggerDefaultFailed), defaultQoSAVP(*r.defaultKept))
	}
	for _, rule := range r.rules {
		status := map[bool]uint32{true: 0, false: 1}[rule.active]
		group := avps{avpRuleName.text(rule.name), avpRuleStatus.number(status)}
		if rule.failure != "" {
			group.add(avpFailureCode.number(gxFailures[rule.failure]))
		}
		if rule.version != nil {
			group.add(avpVersion.long(*rule.version))
		}
		members.add(avpRuleReport.group(group...))
	}
	return d.ccr(ccUpdate, r.message("CCR-U"), members, d.provision)
}

func (d *diameterDialogue) end() (answer, error) {
	return d.ccr(ccTermination, message{Name: "CCR-T"}, avps{avpTerminationCause.number(logout)}, nil)
}

// provision takes a CCA or an RAR.
func (d *diameterDialogue) provision(m message, members avps) {
	decided, err := gxDecision(members)
	switch _, released := members.number(avpReleaseCause); {
	case err != nil:
		d.session.reject(m, invalid(err))
	case released:
		d.session.reject(m, releasedByTarget)
	default:
		d.session.provision(m, decided)
	}
}

func gxDecision(members avps) (d decision, err error) {
	for _, remove := range members.groups(avpRemove) {
		d.remove = append(d.remove, remove.texts(avpRuleName)...)
	}
	for _, install := range members.groups(avpInstall) {
		notification, given := install.number(avpNotification)
		for _, definition := range install.groups(avpDefinition) {
			change, err := gxRule(definition)
			if err != nil {
				return d, err
			}
			d.install = append(d.install, change)
			if given && notification == 0 {
				d.confirm = append(d.confirm, change.name)
			}
		}
	}
	// A list of triggers replaces the one before (TS 29.212 4.5.3).
	if armed := members.numbers(avpTrigger); len(armed) > 0 {
		d.triggers = &triggers{slices.Contains(armed, triggerAllocated), slices.Contains(armed, triggerDefaultUpdated)}
	}
	if group, ok := members.group(avpDefaultQoS); ok {
		d.defaultQoS = new(qosChange)
		*d.defaultQoS, err = gxQoS(group)
	}
	return d, err
}

func gxRule(definition avps) (change ruleChange, err error) {
	if change.name = definition.text(avpRuleName); change.name == "" {
		return change, errors.New("a Charging-Rule-Definition with no name")
	}
	for _, info := range definition.groups(avpFlowInformation) {
		change.filters = append(change.filters, info.texts(avpFlowDescription)...)
	}
	if version, ok := first(valuesOf[datatype.Unsigned64](definition, avpVersion)); ok {
		change.version = new(uint64(version))
	}
	if n, ok := definition.number(avpPrecedence); ok {
		change.precedence = &n
	}
	if indication, ok := definition.number(avpDefaultBearer); ok {
		change.onDefault = new(indication == 0)
	}
	info, _ := definition.group(avpQoS)
	change.qos, err = gxQoS(info)
	return change, err
}

func gxQoS(members avps) (q qosChange, err error) {
	if n, ok := members.number(avpQCI); ok {
		if q.qci, err = newQCI(uint64(n)); err != nil {
			return q, err
		}
	}
	arp, ok := members.group(avpARP)
	if !ok {
		return q, nil
	}
	n, _ := arp.number(avpLevel)
	var errs [3]error
	q.level, errs[0] = newLevel(uint64(n))
	q.mayPreempt, errs[1] = gxFlag(arp, avpCapability, defaultFlags.mayPreempt)
	q.preemptable, errs[2] = gxFlag(arp, avpVulnerability, defaultFlags.preemptable)
	return q, errors.Join(errs[:]...)
}

func gxFlag(arp avps, d avpDef, absent bool) (bool, error) {
	switch n, given := arp.number(d); {
	case !given:
		return absent, nil
	case n > 1:
		return false, fmt.Errorf("%s is %d, not 0 or 1", d.name, n)
	default:
		return n == 0, nil
	}
}
