package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/af"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// authorize takes an AF's request.
func (t *turn) authorize(r *message.Request) error {
	call, err := t.openAF(r)
	if err != nil {
		return err
	}
	answer := &message.Answer{Subject: message.AFUpdated, Name: call.ID, Peer: call.Peer}
	if did := af.Subscribe(call, r); r.Intent == message.Subscribe {
		answer.Subject, answer.Subscription = did, call.Subscription
	} else if err := t.describe(r, call); err != nil {
		return err
	}
	if t.newAF {
		answer.Subject = message.AFCreated
	}
	if r.WantsIdentity && call.Emergency {
		answer.Identity = t.facts.UE.Identity
	}
	t.answer(answer)
	return nil
}

// openAF returns the record of a request's AF session, for the turn to change.
func (t *turn) openAF(r *message.Request) (*record.AF, error) {
	id := r.Authorize.AF
	switch {
	case t.afs.FindAF(id) >= 0 || r.Intent != message.Either:
		return t.afs.Update(id, &r.Peer)
	case !t.live() || t.facts.Gateway.Dialect != r.Dialect:
		return nil, fault.New(ErrNoBinding, "no session, or more than one, fits the UE's address %v", r.UE.Addresses)
	}
	t.newAF = true
	return t.afs.Add(id, r.Peer), nil
}

// describe gives the session a request's service information.
func (t *turn) describe(r *message.Request, call *record.AF) error {
	event, err := t.rewrite(&r.Authorize, call)
	if err != nil {
		return fault.At(err, "medComponents")
	}
	if urn, _ := event.ServiceURN.Get(); event.ServiceURN != (session.Field[string]{}) {
		call.Emergency = arp.IsEmergency(urn)
	}
	d, err := t.decide(event)
	if err != nil {
		return err
	}
	for i := range d.Install {
		if rule := &d.Install[i]; rule.AF == event.AF {
			call.State = record.Live
			if err := t.checkRate(rule); err != nil {
				return fault.At(err, "medComponents", rule.Component, "marBwUl")
			}
		}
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
	call, err := t.afs.Known(r.AF)
	if err != nil {
		return err
	}
	answer := &message.Answer{Subject: message.AFReleased, Name: call.ID, Peer: call.Peer}
	if r.WantsCauses || call.Subscription.Events&message.ReleaseCauses != 0 {
		answer.Causes = call.Causes
	}
	err = t.endAF(r.AF)
	t.answer(answer)
	return err
}

func (t *turn) endAF(id session.AFID) (err error) {
	if t.live() { // otherwise this is the release that the end asked for
		err = t.step(session.Release{AF: id})
	}
	t.gateway.Resyncs = 0
	t.afs.Forget(id)
	return err
}
