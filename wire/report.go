package wire

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// report gives the session a gateway's report, and works out what that leaves at
// the gateway.
func (t *turn) report(r *message.Report) error {
	if len(r.Rules) == 0 && r.DefaultQoS == 0 {
		return nil
	}
	event := session.Report{DefaultQoS: r.DefaultQoS, DefaultVersion: t.Default.Sent}
	for i := range r.Rules {
		event.Rules = t.resolve(event.Rules, &r.Rules[i])
	}
	signalling := t.signallingRules()
	t.hearDefault(r.DefaultQoS)
	for i := range event.Rules {
		t.hear(&event.Rules[i])
	}
	d, err := t.decide(event)
	if err != nil {
		return err
	}
	t.notify(d.Notify)
	t.dropLost(&event, signalling)
	return nil
}

// resolve appends a report with what the gateway left out. Each rule that the
// gateway was sent gets one of its own, and what it says of others is ignored.
func (t *turn) resolve(reports []session.RuleReport, rr *session.RuleReport) []session.RuleReport {
	if len(rr.IDs) == 0 || len(rr.IDs) > 1 && len(rr.Versions) > 1 {
		return append(reports, *rr) // for the session to refuse
	}
	for i, id := range rr.IDs {
		r := t.Rule(id)
		if r == nil || r.Sent == 0 {
			continue
		}
		one := *rr
		if one.IDs = rr.IDs[i : i+1]; len(one.Versions) == 0 {
			one.Versions = []session.Version{r.Sent} // the session's latest may still wait here
		}
		switch {
		case one.Status != 0:
		case one.FailureCode == "" || r.InForce:
			one.Status = session.Active
		default:
			one.Status = session.Inactive
			t.RulesCrossed = t.RulesCrossed || r.Phase == record.Overlapped // it is a guess, and an earlier version may stand
		}
		reports = append(reports, one)
	}
	return reports
}

func (t *turn) hearDefault(outcome session.DefaultOutcome) {
	switch outcome {
	case session.Success:
		t.Default.Succeed()
	case session.Failure:
		t.Default.Fail(t.DefaultCrossed)
	}
}

// hear books a resolved report on one rule.
func (t *turn) hear(rr *session.RuleReport) {
	if len(rr.IDs) != 1 || rr.IsIgnored() {
		return
	}
	r := t.Rule(rr.IDs[0])
	latest := slices.Contains(rr.Versions, r.Sent)
	switch {
	case rr.Status == session.Active && rr.FailureCode == "":
		if r.InForce = true; latest {
			r.Succeed()
		}
	case !latest && r.Phase.Awaiting(): // the verdict on the last sending will tell
	case rr.Status == session.Inactive && t.surelyGone(r):
		r.Phase, r.AssumeAt = record.Absent, 0
	case r.Phase != record.Absent:
		r.Fail(t.RulesCrossed)
	}
}

// surelyGone reports whether a rule that is reported inactive cannot come back by
// a message that is still on its way.
func (t *turn) surelyGone(r *record.Rule) bool {
	switch {
	case t.RulesCrossed:
		return false
	case r.Phase.Awaiting():
		return t.Facts.Gateway.Versioned || !r.InForce
	default: // its verdict may be that of an earlier copy of an unanswered message
		return t.Flight == nil || !t.Flight.Has(r.ID)
	}
}

// dropLost forgets the reported rules that the session no longer has. One that it
// still has is sent again if the gateway has none, or may have another version.
func (t *turn) dropLost(event *session.Report, signalling []session.RuleID) {
	for i := range event.Rules {
		rr := &event.Rules[i]
		id := rr.IDs[0]
		if rule, has := t.State.Rule(id); !has {
			if at := slices.Index(signalling, id); at >= 0 {
				signalling = slices.Delete(signalling, at, at+1)
				t.notifyPath(id, rr.Causes)
			}
			t.dropRule(id)
		} else if r := t.Rule(id); !r.Due && (r.Phase == record.Absent || t.RulesCrossed && rule.Version != r.Sent) {
			r.Phase = record.Doubted
		}
	}
}

// signallingRules is empty unless an AF has subscribed to the signalling path.
func (t *turn) signallingRules() (ids []session.RuleID) {
	if !slices.ContainsFunc(t.AFs, func(af *record.AF) bool { return af.Path != nil }) {
		return nil
	}
	for _, rule := range t.State.Rules() {
		if rule.Signalling {
			ids = append(ids, rule.ID)
		}
	}
	return ids
}
