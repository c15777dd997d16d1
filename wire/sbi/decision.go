package sbi

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// sessionRuleID names the one session rule. A PCC rule's QoS data and traffic control
// data have the name of the rule.
const sessionRuleID = "default"

// decision writes an SmPolicyDecision (TS 29.512 5.6.2.4).
type decision struct {
	*writer
	*message.Provision
	features message.Features
	// whole is the SMF if this is all that it is to have. Otherwise it is nil and this is a
	// delta, in which only null ends a rate or a priority level.
	whole *message.Gateway
}

// sizeOf is about the size of a decision, so that its buffer seldom grows.
func sizeOf(p *message.Provision) (size int) {
	if p == nil {
		return 0
	}
	if size = 128 + 128*(len(p.Remove)+len(p.Forget)) + 48*len(p.Awaited); p.DefaultQoS != (arp.QoS{}) {
		size += 256
	}
	for i := range p.Install {
		size += 384 + 8*len(p.Install[i].ID) + 128*len(p.Install[i].Filters)
	}
	return size
}

func (d decision) write() {
	d.raw("{")
	if d.Provision != nil {
		d.sessionRule()
		d.byRule(pccRules, d.Remove)
		gone := slices.Concat(d.Remove, d.Forget)
		d.byRule(qosDecs, gone)
		d.byRule(traffContDecs, gone)
		d.requestReports()
	}
	if d.whole != nil {
		if d.triggers(); d.whole.IMSSignalling { // TS 29.512 4.2.2.15
			d.key("qosFlowUsage").name("IMS_SIG")
		}
		d.writer.features(d.features)
	}
	d.raw("}")
}

// The maps that have an entry for each rule.
const pccRules, qosDecs, traffContDecs = "pccRules", "qosDecs", "traffContDecs"

// byRule writes a map with an object for each rule to install, and null for those gone.
func (d decision) byRule(name string, gone []message.Text) {
	if len(d.Install)+len(gone) == 0 {
		return
	}
	d.key(name).raw("{")
	for _, id := range gone {
		d.entry(id).raw("null")
	}
	for i := range d.Install {
		d.entry(d.Install[i].ID).raw("{")
		switch r := &d.Install[i]; name { // a func value would move the writer to the heap
		case pccRules:
			d.pccRule(r)
		case qosDecs:
			d.qosData(r)
		default:
			d.trafficControl(r)
		}
		d.raw("}")
	}
	d.raw("}")
}

func (d decision) pccRule(r *message.Rule) {
	d.key("pccRuleId").text(r.ID)
	if d.features.Has(n7Versioning) {
		d.key("contVer").number(uint64(r.Version))
	}
	d.key("precedence").number(uint64(r.Precedence))
	if r.SIP && d.features.Has(n7SignallingFlow) {
		d.key("afSigProtocol").name("SIP")
	}
	numeric := !strings.ContainsFunc(string(r.ID), func(c rune) bool { return c < '0' || c > '9' }) // such an SMF wants numbers for the filters too
	d.key("flowInfos").raw("[")
	for i, f := range r.Filters {
		if d.item().raw(`{"flowDescription":`).text(message.Text(f.Description)); numeric {
			d.key("packFiltId").name(strconv.Itoa(i + 1))
		}
		if d.optional("tosTrafficClass", f.Class); f.Uplink {
			d.raw(`,"flowDirection":"UPLINK"}`)
		} else {
			d.raw(`,"flowDirection":"DOWNLINK"}`)
		}
	}
	d.raw("]").key("refQosData").list(r.ID)
	d.key("refTcData").list(r.ID)
}

func (d decision) qosData(r *message.Rule) {
	d.key("qosId").text(r.ID)
	d.qos(r.QoS)
	d.optionalRate("maxbrUl", r.Max.Uplink, r.Max)
	d.optionalRate("maxbrDl", r.Max.Downlink, r.Max)
	d.optionalRate("gbrUl", r.Guaranteed.Uplink, r.Guaranteed)
	d.optionalRate("gbrDl", r.Guaranteed.Downlink, r.Guaranteed)
	d.key("defQosFlowIndication").raw(strconv.FormatBool(r.Pinned))
}

// optionalRate writes one direction of a rate that is given in either.
func (d decision) optionalRate(name string, rate arp.BitRate, both message.Rate) {
	if both != (message.Rate{}) {
		d.key(name).rate(rate)
	} else {
		d.absent(name)
	}
}

func (d decision) absent(name string) {
	if d.whole == nil {
		d.key(name).raw("null")
	}
}

func (d decision) trafficControl(r *message.Rule) {
	d.key("tcId").text(r.ID)
	d.key("flowStatus").name(r.Gate.String())
}

func (d decision) qos(q arp.QoS) {
	d.key("5qi").number(uint64(q.QCI))
	d.raw(`,"arp":{"priorityLevel":`).number(uint64(q.ARP.Level()))
	d.key("preemptCap").name(q.ARP.Capability().String())
	d.key("preemptVuln").name(q.ARP.Vulnerability().String())
	if d.raw("}"); q.PriorityLevel != 0 {
		d.key("priorityLevel").number(uint64(q.PriorityLevel))
	} else {
		d.absent("priorityLevel")
	}
}

func (d decision) sessionRule() {
	hasQoS, hasAMBR := d.DefaultQoS != arp.QoS{}, d.AMBR != message.Rate{}
	if !hasQoS && !hasAMBR {
		return
	}
	d.key("sessRules").raw("{").key(sessionRuleID).raw("{").key("sessRuleId").name(sessionRuleID)
	if hasQoS {
		d.key("authDefQos").raw("{")
		d.qos(d.DefaultQoS)
		d.raw("}")
	}
	if hasAMBR {
		d.key("authSessAmbr").raw("{").key("uplink").rate(d.AMBR.Uplink)
		d.key("downlink").rate(d.AMBR.Downlink)
		d.raw("}")
	}
	d.raw("}}")
}

// requestReports names every rule in flight, since the list replaces the last one.
func (d decision) requestReports() {
	if len(d.Awaited) > 0 {
		d.key("lastReqRuleData").raw(`[{"refPccRuleIds":`).list(d.Awaited...)
		d.raw(`,"reqData":["SUCC_RES_ALLO"]}]`)
	}
}

// triggers has DEF_QOS_CH and SE_AMBR_CH although an SMF should report those unasked: Open5GS
// needs them.
func (d decision) triggers() {
	d.key("policyCtrlReqTriggers").raw(`["SUCC_RES_ALLO","PLMN_CH","DEF_QOS_CH","SE_AMBR_CH","AC_TY_CH","RAT_TY_CH"`)
	if d.features.Has(n7VisitedQoS) {
		d.item().name("VPLMN_QOS_CH")
	}
	if d.features.Has(n7DTS) {
		d.item().name("SUCC_QOS_UPDATE")
	}
	d.raw("]")
}
