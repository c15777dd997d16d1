package wire

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/af"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// authorize takes an AF's request.
func (t *turn) authorize(r *message.Request) error {
	if r.Intent == message.Either && t.live() && t.afs.FindAF(r.Authorize.AF) < 0 {
		if t.facts.UE.DNN != "" && t.state.Setup().DNN == "" { // it is from version 1
			if err := t.updateAccess(&message.Network{}); err != nil {
				return err
			}
		}
		if call := t.afs.Repeated(r); call != nil {
			t.priority = call.Priority
			t.answerAF(call, message.AFCreated, r.WantsIdentity)
			return nil
		}
	}
	call, err := t.openAF(r)
	if err != nil {
		return err
	}
	if err := t.afs.Keep(call, r, t.newAF); err != nil {
		return err
	}
	subject := af.Subscribe(call, r)
	if r.Intent != message.Subscribe {
		if subject, err = message.AFUpdated, t.describe(r, call); t.newAF {
			subject, call.Priority = message.AFCreated, t.priority
		}
	}
	t.answerAF(call, subject, r.WantsIdentity)
	return err
}

func (t *turn) answerAF(call *record.AF, subject message.Subject, wantsIdentity bool) {
	a := message.Answer{
		Subject: subject, Name: call.ID, Peer: call.Peer, UE: &t.facts.UE, Data: string(call.Data), Causes: call.Causes, Subscription: call.Subscription,
	}
	if wantsIdentity && call.Emergency {
		a.Identity = t.facts.UE.Identity
	}
	t.answer(&a)
}

// openAF returns the record of a request's AF session, for the turn to change.
func (t *turn) openAF(r *message.Request) (*record.AF, error) {
	id := r.Authorize.AF
	switch {
	case t.afs.FindAF(id) >= 0 || r.Intent != message.Either:
		return t.afs.Update(r)
	case !t.live() || t.facts.Gateway.Dialect != r.Dialect:
		return nil, fault.New(ErrNoBinding, "no session, or more than one, fits the UE's address %v", r.UE.Addresses)
	}
	t.newAF = true
	return t.afs.Add(id, r.Peer), nil
}

// describe gives the session a request's service information.
func (t *turn) describe(r *message.Request, call *record.AF) error {
	event, err := t.rewrite(&r.Authorize, call, make([]session.Component, 0, 2))
	if err != nil {
		return fault.At(err, "medComponents")
	}
	if urn, _ := event.ServiceURN.Get(); event.ServiceURN != (session.Field[string]{}) {
		call.Emergency = arp.IsEmergency(urn)
	}
	if t.newAF && !call.Emergency && t.afs.Duplicates(call) {
		return fault.At(fault.New(errDuplicate, "%s is that of a live AF session", fault.Quote(string(call.ChargingID))), "afChargId")
	}
	d, err := t.decide(event)
	if err != nil {
		return err
	}
	for i := range d.Install {
		if rule := &d.Install[i]; rule.AF == event.AF {
			call.State, err = record.Live, cmp.Or(err, t.checkRate(rule))
		}
	}
	if err = cmp.Or(err, t.rerate(&event), t.admitAF(call, &event, &d)); err != nil {
		return err
	}
	t.gateway.DTS = t.gateway.DTS || d.SendDefault && event.MPSAction.IsDTS() && t.facts.Gateway.ReportsDTS
	t.gateway.Resyncs = 0
	t.keepDetails(r)
	t.forgetEvicted(d.Reasons)
	t.notify(d.Notify)
	return nil
}

func (t *turn) keepDetails(r *message.Request) {
	for i, detail := range r.Details {
		if detail == (message.Detail{}) {
			continue
		}
		rule := t.gateway.Rule(ruleID(r.Authorize.AF, &r.Authorize.Components[i]))
		if rule == nil {
			continue
		}
		extra := rule.ChangeExtra()
		if v, given := detail.Version.Get(); given {
			if extra.Asked = &v; !rule.Queued && !rule.Phase.Awaiting() { // it is in force at once
				extra.Standing = extra.Asked
			}
		}
		extra.SIP = detail.SIP.Or(extra.SIP)
	}
}

func ruleID(id session.AFID, c *session.Component) session.RuleID {
	return session.RuleID(string(id) + "/" + c.Key)
}

func (t *turn) forgetEvicted(reasons []session.Reason) {
	for i := range reasons {
		if r := &reasons[i]; r.AF != "" && r.Why == session.Evicted {
			t.afs.Forget(r.AF)
		}
	}
}

func (t *turn) release(r *message.Release) error {
	call, err := t.afs.Known(r.AF, r.Peer)
	if err != nil {
		return err
	}
	err = t.endAF(r.AF)
	t.answerAF(call, message.AFReleased, false)
	return err
}

func (t *turn) endAF(id session.AFID) (err error) {
	if _, gone := t.afs.Current(id, ""); gone == nil && t.live() { // otherwise this is a release that we asked for
		err = t.step(session.Release{AF: id})
	}
	t.gateway.Resyncs = 0
	t.afs.Forget(id)
	return err
}
