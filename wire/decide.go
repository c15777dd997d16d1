package wire

import (
	"math"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// step gives the session an event, and books its decision for the peers.
func (t *turn) step(event session.Event) error {
	d, err := t.decide(event)
	if err == nil {
		t.notify(d.Notify)
	}
	return err
}

// decide is step without the notifications.
func (t *turn) decide(event session.Event) (d session.Decision, err error) {
	if t.State, d, err = t.State.Step(t.policy.session, event); err != nil {
		t.refusal = d.Reasons
		return d, err
	}
	if t.out.Reasons == nil {
		t.out.Reasons = d.Reasons
	} else {
		t.out.Reasons = append(slices.Clip(t.out.Reasons), d.Reasons...)
	}
	t.priority, t.Unsettled = d.MessagePriority, d.Default.Unsettled || len(d.Unsettled) > 0
	if d.SendDefault || len(d.Install)+len(d.Remove) > 0 {
		t.Priority = better(t.Priority, d.MessagePriority)
	}
	if d.SendDefault {
		t.DTS = t.DTS && t.Default.Due // one that was not sent yet is part of this
	}
	t.Default.Due = t.Default.Due || d.SendDefault
	for _, id := range d.Remove {
		t.dropRule(id)
	}
	for i := range d.Install {
		if err := t.queue(&d.Install[i]); err != nil {
			return d, err
		}
	}
	return d, nil
}

// queue puts a rule into the next message.
func (t *turn) queue(rule *session.Rule) error {
	r := t.Rule(rule.ID)
	if r == nil {
		precedence, err := t.freePrecedence()
		if err != nil {
			return fault.At(err, "medComponents", rule.Component)
		}
		t.Rules = append(t.Rules, record.Rule{ID: message.Text(rule.ID), Precedence: precedence})
		r = &t.Rules[len(t.Rules)-1]
		mayReturn := rule.Version > 1 && !t.newAF // then a report on the rule that had its name can still come
		t.RulesCrossed = t.RulesCrossed || mayReturn && !t.Facts.Gateway.Versioned
	}
	const lastPriorityLevel = 8
	t.urgent = t.urgent || rule.QoS.ARP.Level() <= lastPriorityLevel
	overtaken := r.Unsent
	if r.Due, r.Unsent = true, 0; rule.Version > r.Sent {
		r.Unsent = rule.Version
	}
	if overtaken == 0 || overtaken == rule.Version {
		return nil
	}
	// The gateway never gets that version, so the session must not fall back to it.
	var err error
	t.State, _, err = t.State.Step(t.policy.session, session.Report{Rules: []session.RuleReport{
		{IDs: []session.RuleID{rule.ID}, Status: session.Active, FailureCode: notTaken, Versions: []session.Version{overtaken}},
	}})
	return err
}

// notTaken is the failure code of a version that failed without one from the
// gateway. It is no lack of resources, so it pre-empts nobody.
const notTaken preempt.FailureCode = "NOT_TAKEN"

// dropRule forgets a rule that the session has removed, and removes it from the
// gateway if that may have it.
func (t *turn) dropRule(id session.RuleID) {
	if r := t.Rule(id); r != nil {
		if t.withdraw(r); r.Extra != nil {
			t.dropped = append(t.dropped, *r)
		}
		t.Rules = slices.DeleteFunc(t.Rules, func(r record.Rule) bool { return r.ID == message.Text(id) })
	}
}

func (t *turn) withdraw(r *record.Rule) {
	if r.Phase != record.Absent {
		t.Remove = with(t.Remove, r.ID)
	} else if r.Sent != 0 {
		t.Forget = with(t.Forget, r.ID)
	}
	r.Delivery = record.Delivery{}
}

// freePrecedence returns the lowest that no rule has.
func (t *turn) freePrecedence() (message.Precedence, error) {
	first, last := message.Precedence(t.policy.cfg.MinPrecedence), message.Precedence(t.policy.cfg.MaxPrecedence)
	onN7 := t.Facts.Gateway.Dialect == message.SBI
	if onN7 {
		last = min(last, math.MaxUint8)
	}
	var taken [320]bool // a session's 256 rules and N7's gap of 30 leave one of these free
	for i := range t.Rules {
		if offset := t.Rules[i].Precedence - first; offset < message.Precedence(len(taken)) {
			taken[offset] = true
		}
	}
	for offset := range taken {
		// 70 to 99 are for the rules that a UE derives (TS 29.512 5.6.2.6).
		if p := first + message.Precedence(offset); p >= first && p <= last && !taken[offset] && (!onN7 || p < 70 || p > 99) {
			return p, nil
		}
	}
	return 0, fault.New(session.ErrLimit, "no precedence from %d to %d is left", first, last)
}

// better returns the one of two priorities that gets through first.
func better(a, b arp.MessagePriority) arp.MessagePriority {
	x, hasA := a.SBI()
	if y, hasB := b.SBI(); hasB && (!hasA || y < x) {
		return b
	}
	return a
}

// with returns a set that has the ids too, and leaves the given one as it is.
func with(set []message.Text, ids ...message.Text) []message.Text {
	for _, id := range ids {
		if !slices.Contains(set, id) {
			set = append(slices.Clip(set), id)
		}
	}
	return set
}

// without is the opposite of with.
func without(set []message.Text, id message.Text) []message.Text {
	if i := slices.Index(set, id); i >= 0 {
		return slices.Concat(set[:i], set[i+1:])
	}
	return set
}
