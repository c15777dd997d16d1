package wire

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// authorize takes an AF's request.
func (t *turn) authorize(r *message.Request) error {
	af, err := t.openAF(r)
	if err != nil {
		return err
	}
	answer := &message.Answer{Subject: message.AFUpdated, Name: af.ID}
	had := af.Subscription
	af.Subscription = r.Subscribe.Or(had)
	af.Subscription.Events |= r.Also
	if r.Intent == message.Subscribe {
		answer.Subject, answer.Subscription = subscriptionSubject(had, af.Subscription), af.Subscription
	} else if err := t.describe(r, af); err != nil {
		return err
	}
	if t.newAF {
		answer.Subject = message.AFCreated
	}
	if answer.Peer = af.Peer; r.WantsIdentity && af.Emergency {
		answer.Identity = t.Facts.UE.Identity
	}
	t.answer(answer)
	return nil
}

func subscriptionSubject(before, after message.Subscription) message.Subject {
	switch {
	case after.Events == 0:
		return message.AFUnsubscribed
	case before.Events == 0:
		return message.AFSubscribed
	}
	return message.AFResubscribed
}

// openAF returns the record of a request's AF session, for the turn to change.
func (t *turn) openAF(r *message.Request) (af *record.AF, err error) {
	id := r.Authorize.AF
	if t.FindAF(id) >= 0 || r.Intent != message.Either {
		if _, err := t.knownAF(id); err != nil {
			return nil, err
		}
		af = t.changeAF(id)
		p := &af.Peer
		p.Address, p.Realm, p.EventsURI = cmp.Or(r.Peer.Address, p.Address), cmp.Or(r.Peer.Realm, p.Realm), cmp.Or(r.Peer.EventsURI, p.EventsURI)
		return af, nil
	}
	if !t.live() || t.Facts.Gateway.Dialect != r.Dialect {
		return nil, fault.New(ErrNoBinding, "no session, or more than one, fits the UE's address %v", r.UE.Addresses)
	}
	af = &record.AF{ID: message.Text(id), Peer: r.Peer}
	t.AFs, t.newAF = append(slices.Clip(t.AFs), af), true
	return af, nil
}

func (t *turn) knownAF(id session.AFID) (*record.AF, error) {
	at := t.FindAF(id)
	if at < 0 {
		return nil, fault.At(fault.New(session.ErrUnknown, "%s is no AF session, or has been released", fault.Quote(string(id))), "af")
	}
	return t.AFs[at], nil
}

// changeAF returns a copy of a known AF session's record, which has taken its place.
func (t *turn) changeAF(id session.AFID) *record.AF {
	at := t.FindAF(id)
	af := *t.AFs[at]
	t.AFs = slices.Clone(t.AFs)
	t.AFs[at] = &af
	return &af
}

// describe gives the session a request's service information.
func (t *turn) describe(r *message.Request, af *record.AF) error {
	event, err := t.rewrite(&r.Authorize, af)
	if err != nil {
		return fault.At(err, "medComponents")
	}
	if urn, _ := event.ServiceURN.Get(); event.ServiceURN != (session.Field[string]{}) {
		af.Emergency = arp.IsEmergency(urn)
	}
	d, err := t.decide(event)
	if err != nil {
		return err
	}
	for i := range d.Install {
		if rule := &d.Install[i]; rule.AF == event.AF {
			if err := t.checkRate(rule); err != nil {
				return fault.At(err, "medComponents", rule.Component, "marBwUl")
			}
		}
	}
	t.DTS = t.DTS || d.SendDefault && event.MPSAction.IsDTS() && t.Facts.Gateway.ReportsDTS
	t.Resyncs = 0
	t.keepDetails(r)
	t.forgetEvicted(d.Reasons)
	t.notify(d.Notify)
	return nil
}

// checkRate refuses a GBR rule that would be installed without a rate.
func (t *turn) checkRate(rule *session.Rule) error {
	if !lacksRate(rule) || t.policy.cfg.DefaultRates[rule.QoS.QCI] != 0 {
		return nil
	}
	if out := t.gatewayRule(rule, t.Rule(rule.ID)); len(out.Filters) == 0 {
		return nil
	}
	return fault.Invalid("is required for the GBR QCI %d, which has no default rate", rule.QoS.QCI)
}

func (t *turn) keepDetails(r *message.Request) {
	for i, detail := range r.Details {
		if detail == (message.Detail{}) {
			continue
		}
		id := ruleID(r.Authorize.AF, &r.Authorize.Components[i])
		rule := t.Rule(id)
		if rule == nil {
			continue
		}
		extra := changeExtra(rule)
		if v, given := detail.Version.Get(); given {
			if extra.Asked = &v; !rule.Due && !rule.Phase.Awaiting() { // it is in force at once
				extra.Standing = extra.Asked
			}
		}
		extra.SIP = detail.SIP.Or(extra.SIP)
	}
}

func changeExtra(r *record.Rule) *record.Extra {
	extra := *cmp.Or(r.Extra, &record.Extra{})
	r.Extra = &extra
	return r.Extra
}

func ruleID(af session.AFID, c *session.Component) session.RuleID {
	return session.RuleID(string(af) + "/" + c.Key)
}

func (t *turn) forgetEvicted(reasons []session.Reason) {
	for i := range reasons {
		if r := &reasons[i]; r.AF != "" && r.Why == session.Evicted {
			t.forgetAF(r.AF)
		}
	}
}

func (t *turn) release(r *message.Release) error {
	af, err := t.knownAF(r.AF)
	if err != nil {
		return err
	}
	answer := &message.Answer{Subject: message.AFReleased, Name: af.ID, Peer: af.Peer}
	if r.WantsCauses || af.Subscription.Events&message.ReleaseCauses != 0 {
		answer.Causes = af.Causes
	}
	err = t.endAF(r.AF)
	t.answer(answer)
	return err
}

func (t *turn) endAF(id session.AFID) (err error) {
	if t.live() { // otherwise this is the release that the end asked for
		err = t.step(session.Release{AF: id})
	}
	t.Resyncs = 0
	t.forgetAF(id)
	t.finish()
	return err
}

func (t *turn) forgetAF(id session.AFID) {
	if at := t.FindAF(id); at >= 0 {
		t.AFs = slices.Concat(t.AFs[:at], t.AFs[at+1:])
	}
	t.dropNotices(func(n *message.Notice) bool { return n.AF == message.Text(id) })
}
