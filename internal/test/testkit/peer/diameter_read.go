package peer

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

var node = diameter.Node{Host: "pcrf.example", Realm: "example"}

func saw[T any](d *Diameter, message T) T {
	if d.Saw != nil {
		d.Saw(message)
	}
	return message
}

// value returns zero for an absent AVP.
func value[T any](avp *T) T { return *cmp.Or(avp, new(T)) }

// Answer implements Dialect, for the last request.
func (d *Diameter) Answer(out wire.Output) (a Answer) {
	var result diameter.Result
	switch request := d.last.(type) {
	case diameter.CCR:
		cca := saw(d, node.CCA(request, out))
		result, a.Change = cca.Result, change(&cca.Provision)
	case diameter.AAR:
		result = saw(d, node.AAA(request, out)).Result
	case diameter.STR:
		result = saw(d, node.STA(request, out)).Result
	}
	outcome, known := map[uint32]Outcome{
		2001: OK, 5002: Unknown, 5062: BadFilter, 5063: NotAuthorized, 5065: NoBinding, 5066: NonEmergency,
	}[result.ResultCode+value(result.ExperimentalResult).Code]
	if a.Outcome = outcome; !known {
		a.Outcome = Invalid
	}
	return a
}

// Change implements Dialect.
func (d *Diameter) Change(m wire.Message) Change {
	return change(&saw(d, node.Request(m).Body.(*diameter.GxRAR)).Provision)
}

func qosOf(q *diameter.QoSInformation) arp.QoS {
	if q == nil {
		return arp.QoS{}
	}
	return arp.QoS{QCI: arp.QCI(q.QCI), ARP: must(arp.FromDiameter(arp.Diameter(*q.ARP)))}
}

func rateOf(bits, kbits *uint32) arp.BitRate {
	return cmp.Or(arp.BitRate(value(kbits))*arp.Kbps, arp.BitRate(value(bits)))
}

func change(p *diameter.Provision) Change {
	c := Change{DefaultQoS: qosOf(p.DefaultEPSBearerQoS)}
	for _, name := range value(p.Remove).Names {
		c.Remove = append(c.Remove, session.RuleID(name))
	}
	for _, def := range value(p.Install).Definitions {
		q := def.QoSInformation
		r := Rule{
			ID: session.RuleID(def.Name), Version: session.Version(value(def.ContentVersion)), Precedence: wire.Precedence(def.Precedence),
			QoS: qosOf(q), Gate: must(session.FlowStatusFromRx(*def.FlowStatus)),
			Max:        [2]arp.BitRate{rateOf(q.MaxUL, q.ExtendedMaxUL), rateOf(q.MaxDL, q.ExtendedMaxDL)},
			Guaranteed: [2]arp.BitRate{rateOf(q.GBRUL, q.ExtendedGBRUL), rateOf(q.GBRDL, q.ExtendedGBRDL)},
			Pinned:     def.DefaultBearerIndication != nil && *def.DefaultBearerIndication == 0,
			Watched:    p.Install.ResourceAllocationNotification != nil,
		}
		for _, f := range def.Flows {
			r.Filters = append(r.Filters, [...]string{1: "DOWNLINK ", 2: "UPLINK "}[f.Direction]+f.Description)
		}
		c.Install = append(c.Install, r)
	}
	return c
}

// Notice implements Dialect.
func (d *Diameter) Notice(m wire.Message) Notice {
	n := Notice{AF: m.AF}
	switch body := node.Request(m).Body.(type) {
	case *diameter.ASR:
		n.Kind = session.Terminate
		n.Cause = [...]session.TerminationCause{
			0: session.AllSDFDeactivation, 2: session.InsufficientQoSFlowResources, 3: session.PSToCSHandover,
		}[saw(d, body).AbortCause]
	case *diameter.RxRAR:
		flows := value(saw(d, body).Flows)
		n.Component, n.Version = session.Ordinal(flows.MediaComponentNumber), session.Version(value(flows.ContentVersion))
		n.Kind = [...]session.NotificationKind{
			4: session.Failed, 8: session.Allocated, 9: session.Failed, 19: session.QoSUpdated, 20: session.QoSUpdateFailed,
		}[body.SpecificAction]
		if n.Kind == session.Failed && flows.MediaComponentStatus != nil && *flows.MediaComponentStatus == 0 {
			n.Kind = session.ModifyFailed
		}
	}
	return n
}
