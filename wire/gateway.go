package wire

import (
	"cmp"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// open starts the conversation, or answers a repeat of its first request.
func (t *turn) open(in *Open, r *message.Open) error {
	if t.claims = true; t.facts != nil {
		return t.reopen(r)
	}
	cfg := &t.policy.cfg
	setup := session.Setup{DefaultQoS: cmp.Or(r.DefaultQoS, cfg.DefaultQoS), Subscription: in.Subscription, Emergency: hasDNN(cfg.EmergencyDNNs, in.DNN)}
	setup.IMS = setup.Emergency || hasDNN(cfg.IMSDNNs, in.DNN)
	roaming := t.policy.roaming(setup, &r.Network)
	setup.Roaming, setup.VPLMNQoS = roaming.Roaming, roaming.VPLMNQoS
	if setup.Emergency && checkDefaultQoS(setup.DefaultQoS) != nil { // nothing may keep an emergency call out
		setup.DefaultQoS = cfg.DefaultQoS
	}
	facts := &record.Facts{ID: r.Session, Opened: t.now, Gateway: r.Gateway, UE: r.UE, AMBR: r.AMBR, VisitedAMBR: r.Network.AMBRLimit, Access: r.Network.Access}
	facts.UE.DNN, facts.UE.IPDomain, facts.UE.Identity.SUPI = message.Text(in.DNN), message.Text(in.IPDomain), message.Text(in.SUPI)
	facts.Gateway.Epoch = message.Epoch(restartOf(in).Epoch)
	at := ue.Whereabouts(&facts.UE, &r.Network)
	setup.DNN, setup.Slice, setup.PLMN, setup.RATType = at.DNN, at.Slice, at.PLMN, at.RATType
	facts.UE.Addresses = ue.ChangeAddresses(nil, r.UE.Addresses, nil)
	if own := (message.Rate{Uplink: in.UplinkAMBR, Downlink: in.DownlinkAMBR}); own != (message.Rate{}) {
		facts.AMBR, facts.OwnAMBR = own, true
	}
	err := cmp.Or(fault.At(fault.ID(string(r.Session)), "session"), fault.At(checkDefaultQoS(setup.DefaultQoS), "subsDefQos"), ue.Check(&facts.UE, r.UE.Addresses))
	if err != nil {
		return err
	}
	state, d, err := session.New(t.policy.session, setup)
	if err != nil {
		return err
	}
	t.state, t.out.Reasons, t.priority = state, d.Reasons, d.MessagePriority
	t.setFacts(facts)
	t.gateway.Heard()
	t.gateway.Default = record.Delivery{Sent: d.Default.Version, Phase: record.Settled}
	t.answerGateway(r.Repeat, message.GatewayOpened, &message.Provision{DefaultQoS: d.Default.QoS, AMBR: facts.AuthorizedAMBR()})
	return nil
}

// reopen answers a first request that came before, with all that the session has.
func (t *turn) reopen(r *message.Open) error {
	if t.repeat(r.Session, r.Repeat) {
		return nil
	}
	if err := t.owns(r.Session); err != nil {
		return err
	}
	t.answerWith(&record.Answer{Subject: message.GatewayOpened, Provision: t.whole()})
	return nil
}

// isNamed also holds for a conversation that has ended.
func (t *turn) isNamed(id message.Text) bool { return t.facts != nil && t.facts.ID == id }

func (t *turn) owns(id message.Text) error {
	if !t.live() || !t.isNamed(id) {
		return fault.At(fault.New(session.ErrUnknown, "%s is no session, or has ended", fault.Quote(string(id))), "session")
	}
	return nil
}

func (t *turn) close(c *message.Close) error {
	if t.repeat(c.Session, c.Repeat) {
		return nil
	}
	if !t.isNamed(c.Session) || t.live() { // the host may have ended it first
		if err := cmp.Or(t.owns(c.Session), t.end(session.End{Cause: c.Cause}, c.Causes)); err != nil {
			return err
		}
	}
	t.answerGateway(c.Repeat, message.GatewayClosed, nil)
	return nil
}

// end keeps only what the AFs and a repeated request still need.
func (t *turn) end(event session.End, causes []session.ReleaseCause) error {
	d, err := t.decide(event)
	if err != nil {
		return err
	}
	t.gateway.GatewayLink = record.GatewayLink{LastID: t.gateway.LastID, Answers: t.gateway.Answers}
	t.forgetAt = t.now.Add(time.Duration(t.policy.cfg.Linger))
	for i := range d.Notify {
		d.Notify[i].Causes = causes
	}
	t.notify(d.Notify)
	return nil
}

func (t *turn) read(r *message.Read) error {
	if r.AF != "" {
		af, err := t.afs.Current(r.AF, r.Peer)
		if err == nil {
			t.answerAF(af, message.AFUpdated, false)
		}
		return err
	}
	err := t.owns(r.Session)
	if err == nil {
		t.answerWith(&record.Answer{Subject: message.GatewayRead, Provision: t.whole()})
	}
	return err
}

// answerGateway answers a request, and remembers that for a repeat of it.
func (t *turn) answerGateway(repeat message.Repeat, subject message.Subject, p *message.Provision) {
	a := record.Answer{Repeat: repeat, Subject: subject, Priority: t.priority, Provision: p}
	t.gateway.Remember(a)
	t.answerWith(&a)
}

func (t *turn) answerWith(a *record.Answer) {
	f := t.facts
	answer := &message.Answer{
		Subject: a.Subject, Name: f.ID, Peer: f.Gateway.Peer, Priority: a.Priority, Gateway: &f.Gateway, UE: &f.UE, Provision: a.Provision,
	}
	if a.Subject == message.ResourcesRefused {
		answer.Refusal, answer.Err = message.NoResources, fault.At(fault.New(session.ErrNotAuthorized, "a UE gets no resources by asking"), "ueInitResReq")
	}
	t.answer(answer)
}

// repeat gives a request that came before the same answer.
func (t *turn) repeat(id message.Text, number message.Repeat) bool {
	if !t.isNamed(id) {
		return false
	}
	a := t.gateway.Repeat(number)
	if a == nil {
		return false
	}
	if t.answerWith(a); t.live() {
		t.gateway.Heard()
		t.gateway.Repeated(a)
	}
	return true
}
