package main

import (
	"cmp"
	"net/http"
)

// What the SMF sends, from TS 29.512 5.6.2.
type (
	smContext struct {
		SUPI            string `json:"supi"`
		InvalidSUPI     bool   `json:"invalidSupi,omitempty"`
		GPSI            string `json:"gpsi,omitempty"`
		PEI             string `json:"pei"`
		PDUSessionID    uint8  `json:"pduSessionId"`
		PDUSessionType  string `json:"pduSessionType"`
		DNN             word   `json:"dnn"`
		NotificationURI string `json:"notificationUri"`
		AccessType      string `json:"accessType"`
		RATType         string `json:"ratType"`
		ServingNetwork  plmn   `json:"servingNetwork"`
		IPv4Address     string `json:"ipv4Address,omitempty"`
		IPv6Prefix      string `json:"ipv6AddressPrefix,omitempty"`
		SliceInfo       snssai `json:"sliceInfo"`
		SubsSessAMBR    *ambr  `json:"subsSessAmbr,omitempty"`
		SubsDefQoS      *n7QoS `json:"subsDefQos,omitempty"`
		SuppFeat        string `json:"suppFeat"`
	}
	// amContext is what an AMF sends, from TS 29.507 5.6.2.3.
	amContext struct {
		NotificationURI string `json:"notificationUri"`
		SUPI            string `json:"supi"`
		AccessType      string `json:"accessType"`
		RATType         string `json:"ratType"`
		ServingPLMN     plmn   `json:"servingPlmn"`
		SuppFeat        string `json:"suppFeat"`
	}
	plmn struct {
		MCC word `json:"mcc"`
		MNC word `json:"mnc"`
	}
	snssai struct {
		SST uint8 `json:"sst"`
		SD  word  `json:"sd,omitempty"`
	}
	ambr struct {
		Uplink   string `json:"uplink"`
		Downlink string `json:"downlink"`
	}
	smUpdate struct {
		Triggers        []string       `json:"repPolicyCtrlReqTriggers,omitempty"`
		RuleReports     []n7RuleReport `json:"ruleReports,omitempty"`
		SessRuleReports []n7SessReport `json:"sessRuleReports,omitempty"`
	}
	n7RuleReport struct {
		IDs      []string `json:"pccRuleIds"`
		Status   string   `json:"ruleStatus"`
		Versions []uint64 `json:"contVers,omitempty"`
		Failure  failure  `json:"failureCode,omitempty"`
	}
	n7SessReport struct {
		IDs     []string `json:"ruleIds"`
		Status  string   `json:"ruleStatus"`
		Failure string   `json:"sessRuleFailureCode"`
	}
)

const (
	n7Allocated      = "SUCC_RES_ALLO"
	n7DefaultUpdated = "SUCC_QOS_UPDATE"
)

func (d *sbiDialogue) attachSMF() {
	d.policy = smPolicy{turn: make(turn, 1), qos: map[string]n7QoS{}, refs: map[string]string{}}
	d.routes.Store(d.path+"/smf/update", sbiHandler{d.session, gatewayParty, "update", d.notified, d.policy.turn})
	d.routes.Store(d.path+"/smf/terminate", sbiHandler{d.session, gatewayParty, "terminate", func(m message, _ []byte) {
		d.session.reject(m, releasedByTarget)
	}, nil})
}

// notified takes a decision that the PCF pushes.
func (d *sbiDialogue) notified(m message, body []byte) {
	n, err := readJSON[struct {
		Decision smDecision `json:"smPolicyDecision"`
	}](body)
	d.provision(m, n.Decision, err)
}

func (d *sbiDialogue) provision(m message, body smDecision, err error) {
	d.policy.mu.Lock()
	defer d.policy.mu.Unlock()
	var decided decision
	if err == nil {
		decided, err = d.policy.read(body)
	}
	if err != nil {
		d.session.reject(m, invalid(err))
		return
	}
	if d.policy.lacksFlags {
		d.session.remark(flagsAbsent)
	}
	d.session.provision(m, decided)
}

// decide sends a request whose answer is a decision.
func (d *sbiDialogue) decide(r sbiRequest) (reply sbiReply, body smDecision, err error) {
	d.policy.turn <- struct{}{}
	defer func() { <-d.policy.turn }()
	r.method, r.From = http.MethodPost, gatewayParty
	var unread error
	reply, err = d.exchange(r, func(m message, data []byte) {
		body, unread = readJSON[smDecision](data)
		d.provision(m, body, unread)
	})
	return reply, body, cmp.Or(err, unread)
}

// register makes the subscriber's AM policy association, as its AMF would have
// (TS 29.507 4.2.2). That lasts until the link is closed.
func (d *sbiDialogue) register() (answer, error) {
	p, imsi := d.profile, d.session.setup.imsi
	if _, done := d.registered[imsi]; done || !p.AMPolicy || imsi == "" {
		return answer{ok: true}, nil
	}
	body := amContext{d.callbacks + "/amf", "imsi-" + string(imsi), "3GPP_ACCESS", "NR", plmn{p.MCC, p.MNC}, "0"}
	m := message{From: amfParty, Name: "policies", Summary: []string{"an AM policy association"}}
	reply, err := d.exchange(sbiRequest{http.MethodPost, d.service("/npcf-am-policy-control/v1/policies"), mustJSON(body), m}, nil)
	if reply.ok {
		d.registered[imsi] = reply.location
	}
	if err != nil {
		err = unsent{err} // no session was asked for
	}
	return reply.answer, err
}

func (d *sbiDialogue) open() (answer, error) {
	if a, err := d.register(); err != nil || !a.ok {
		return answer{status: a.status + " to the AM policy association"}, err
	}
	reply, body, err := d.decide(sbiRequest{
		path: d.service("/npcf-smpolicycontrol/v1/sm-policies"), body: mustJSON(d.smContext()),
		message: message{Name: "sm-policies", Summary: d.session.setup.summary()},
	})
	d.policy.path = reply.location
	if err == nil && reply.ok {
		err = reply.created(body.SuppFeat)
	}
	return reply.answer, err
}

func (d *sbiDialogue) smContext() smContext {
	p, s := d.profile, d.session.setup
	c := smContext{
		PEI: "imeisv-" + string(p.IMEISV), PDUSessionID: 5, DNN: s.dnn, NotificationURI: d.callbacks + d.path + "/smf",
		AccessType: "3GPP_ACCESS", RATType: "NR", ServingNetwork: plmn{p.MCC, p.MNC}, SliceInfo: snssai{*p.SST, p.SD},
		SuppFeat: suppFeat(gatewaySide, s.withheld),
	}
	if p.UEAddress.Is4() {
		c.PDUSessionType, c.IPv4Address = "IPV4", p.UEAddress.String()
	} else {
		c.PDUSessionType, c.IPv6Prefix = "IPV6", sessionPrefix(p.UEAddress.Addr).String()
	}
	if s.again { // with the old number a PCF may just overwrite the old session
		c.PDUSessionID++
	}
	if s.imsi == "" { // TS 29.512 4.2.2.9 leaves the value of supi to the SMF
		c.SUPI, c.InvalidSUPI = "imsi-000000000000000", true
		return c
	}
	c.SUPI = "imsi-" + string(s.imsi)
	if s.msisdn != "" {
		c.GPSI = "msisdn-" + string(s.msisdn)
	}
	c.SubsSessAMBR = &ambr{bitRate(ambrKbps), bitRate(ambrKbps)}
	q := s.subscribed
	c.SubsDefQoS = &n7QoS{QCI: new(uint64(q.qci)), ARP: &n7ARP{uint64(q.level), q.capability(), q.vulnerability()}}
	return c
}

func (d *sbiDialogue) report(r report) (answer, error) {
	reply, _, err := d.decide(sbiRequest{
		path: d.policy.path + "/update", body: mustJSON(d.policy.update(r)), message: r.message("update"),
	})
	return reply.answer, err
}

// update writes a report, and forgets the rules that it says are gone.
func (p *smPolicy) update(r report) (u smUpdate) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.hasSuccess() {
		u.Triggers = append(u.Triggers, n7Allocated)
	}
	if r.defaultUpdated {
		u.Triggers = append(u.Triggers, n7DefaultUpdated)
	}
	if r.defaultKept != nil {
		u.SessRuleReports = []n7SessReport{{[]string{p.sessionRule}, "ACTIVE", "SESSION_RESOURCE_ALLOCATION_FAILURE"}}
	}
	for _, rule := range r.rules {
		one := n7RuleReport{IDs: []string{rule.name}, Status: "ACTIVE", Failure: rule.failure}
		if !rule.active {
			one.Status = "INACTIVE"
			delete(p.refs, rule.name)
		}
		if rule.version != nil {
			one.Versions = []uint64{*rule.version}
		}
		u.RuleReports = append(u.RuleReports, one)
	}
	return u
}

func (d *sbiDialogue) end() (answer, error) {
	return d.remove(d.policy.path, gatewayParty, []byte("{}"))
}

// remove ends an SM policy or an AF session.
func (d *sbiDialogue) remove(path, party string, body []byte) (answer, error) {
	if path == "" {
		return answer{}, errNoResource
	}
	reply, err := d.exchange(sbiRequest{http.MethodPost, path + "/delete", body, message{From: party, Name: "delete"}}, nil)
	return reply.answer, err
}
