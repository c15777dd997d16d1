package wire

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// update takes a later request of the gateway.
func (t *turn) update(u *message.Update) error {
	if t.repeat(u.Session, u.Repeat) {
		return nil
	}
	if err := t.owns(u.Session); err != nil {
		return err
	}
	t.gateway.Heard()
	repeated, ambr := t.gateway.MayRepeat(u), t.facts.AuthorizedAMBR()
	if err := t.report(&u.Report); err != nil {
		return err
	}
	if err := cmp.Or(t.updateAddresses(u), t.updateDefault(u.DefaultQoS), t.updateRoaming(&u.Network), t.updateAccess(&u.Network)); err != nil {
		return err
	}
	t.arrange("")
	t.updateEpoch(&u.Origin)
	t.updateAMBR(u.AMBR, ambr)
	var p *message.Provision
	subject := message.GatewayUpdated
	if t.gateway.On(gateway.Requested); u.WantsResources { // success would tell the UE that it has them
		subject = message.ResourcesRefused
	} else if t.gateway.Ready() {
		var priority arp.MessagePriority
		content := t.queued()
		p, priority = t.gateway.SendInAnswer(&content)
		t.priority = message.Better(t.priority, priority)
	}
	if repeated {
		t.gateway.RequeueAnswers(u, p)
	}
	t.answerGateway(u.Repeat, subject, p)
	return nil
}

// changeFacts returns a copy of the facts, which has taken their place.
func (t *turn) changeFacts() *record.Facts {
	facts := *t.facts
	t.setFacts(&facts)
	return &facts
}

// updateEpoch keeps a session that its gateway still knows from ending with the others.
func (t *turn) updateEpoch(from *message.Origin) {
	if g := &t.facts.Gateway; from.Epoch > g.Epoch && strings.EqualFold(string(from.Name), string(g.Name())) {
		t.changeFacts().Gateway.Epoch = from.Epoch
	}
}

func (t *turn) updateAMBR(subscribed, before message.Rate) {
	if subscribed != (message.Rate{}) && !t.facts.OwnAMBR {
		t.changeFacts().AMBR = subscribed
	}
	if subscribed != (message.Rate{}) || t.facts.AuthorizedAMBR() != before {
		t.gateway.AMBR.Queued = true
	}
}

func (t *turn) updateAddresses(u *message.Update) error {
	if len(u.Gained)+len(u.Lost) == 0 {
		return nil
	}
	before, facts := t.facts.UE.Addresses, t.changeFacts()
	facts.UE.Addresses = ue.ChangeAddresses(before, u.Gained, u.Lost)
	if err := ue.Check(&facts.UE, u.Gained); err != nil {
		return err
	}
	if len(missing(facts.UE.Addresses, before)) > 0 {
		facts.Readdressed, t.claims = t.now, true
	}
	return t.loseRules(missing(before, facts.UE.Addresses))
}

// loseRules ends those that can only match a released address (TS 29.512 4.2.4.11).
func (t *turn) loseRules(released []netip.Prefix) error {
	var event session.Report
	for _, rule := range t.state.Rules() {
		if ue.NamesOnly(&rule, t.gateway.Rule(rule.ID), released) {
			event.Rules = append(event.Rules, session.RuleReport{IDs: []session.RuleID{rule.ID}, Status: session.Inactive})
		}
	}
	if event.Rules == nil {
		return nil
	}
	err := t.settle(event)
	t.gateway.Priority = message.Better(t.gateway.Priority, t.priority)
	return err
}

func (t *turn) updateDefault(qos arp.QoS) error {
	if qos == (arp.QoS{}) {
		return nil
	}
	if err, setup := checkDefaultQoS(qos), t.state.Setup(); err != nil && !setup.Emergency {
		return fault.At(err, "subsDefQos")
	} else if err != nil {
		qos = setup.DefaultQoS
	}
	t.gateway.Default.Queued = true // the gateway waits to hear what is authorized, even if that stays
	return t.step(session.SetDefaultQoS{QoS: qos})
}

func (t *turn) updateRoaming(n *message.Network) (err error) {
	setup := t.state.Setup()
	next := t.policy.roaming(setup, n)
	if !n.Limit.Omitted() || setup.Roaming && !next.Roaming {
		t.changeFacts().VisitedAMBR = n.AMBRLimit
	}
	if next.Roaming != setup.Roaming || next.VPLMNQoS != setup.VPLMNQoS {
		err = t.step(next)
	}
	return err
}

// updateAccess follows the user to another network or access, and tells the AFs. A session
// from version 1 gets its DNN and slice here.
func (t *turn) updateAccess(n *message.Network) error {
	setup, access := t.state.Setup(), t.facts.Access
	next := ue.Whereabouts(&t.facts.UE, n)
	if n.Access.Type != "" && access.Type != "" && n.Access.Type != access.Type { // the last RAT was one of the other access
		access = message.Access{}
	} else if n.Access.RAT == "" {
		next.RATType = setup.RATType
	}
	next.PLMN, access.Type, access.RAT = cmp.Or(next.PLMN, setup.PLMN), cmp.Or(n.Access.Type, access.Type), cmp.Or(n.Access.RAT, access.RAT)
	if next != (session.SetAccess{PLMN: setup.PLMN, RATType: setup.RATType, DNN: setup.DNN, Slice: setup.Slice}) {
		if err := t.step(next); err != nil {
			return err
		}
	}
	if next.PLMN != setup.PLMN {
		t.afs.NotifyAll(message.Notice{Event: message.PLMNChanged, PLMN: message.Text(next.PLMN)}, t.priority)
	}
	if access != t.facts.Access {
		t.changeFacts().Access = access
		t.afs.NotifyAll(message.Notice{Event: message.AccessChanged, Access: access}, t.priority)
	}
	return nil
}
