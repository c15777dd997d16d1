package wire

import (
	"slices"
	"time"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// dispatch sends the gateway what is due, unless a message is unanswered. A rule at
// a priority level does not wait for a pause to end.
func (t *turn) dispatch() {
	if t.Flight != nil && t.Flight.Paused && t.urgent {
		t.takeBack()
	}
	if t.Flight != nil {
		return
	}
	p, f := t.collect(false)
	if p == nil {
		return
	}
	t.LastID++
	f.ID, f.Deadline, t.Flight = t.LastID, t.now.Add(time.Duration(t.policy.cfg.AnswerTimeout)), f
	out := &message.Out{Session: t.Facts.ID, ID: f.ID, Peer: t.Facts.Gateway.Peer, Provision: p}
	t.out.Send = slices.Insert(t.out.Send, 0, Message{Priority: f.Priority, Deadline: f.Deadline.Time(), Content: message.Seal(out)})
}

// response takes what came of a message.
func (t *turn) response(r *message.Response) error {
	switch {
	case !t.isNamed(r.Session):
		return nil
	case r.AF != "":
		return t.noticeResponse(r)
	case !t.live():
		return nil
	case r.Outcome == message.Unknown:
		return t.end(session.End{}, nil)
	case t.Flight == nil || t.Flight.ID != r.ID: // it is late, and what it answers was sent again
		return nil
	}
	f, reported := t.Flight, len(r.Report.Rules) > 0 || r.Report.DefaultQoS != 0
	if reported && t.tryReport(&r.Report, r.Outcome) {
		return nil
	}
	switch {
	case r.Outcome == message.Success && !reported:
		t.land(f)
	case r.Outcome == message.Error:
		return t.refuse(f)
	default:
		t.pause()
	}
	return nil
}

// tryReport takes an answer with reports, unless they make no sense.
func (t *turn) tryReport(r *message.Report, outcome message.Outcome) bool {
	attempt, f := *t, t.Flight
	attempt.Rules = slices.Clone(t.Rules)
	attempt.land(f)
	if outcome != message.Success && f.Default && r.DefaultQoS == 0 { // it may have been thrown away with the rules
		attempt.Default.Phase = record.Doubted
	}
	if attempt.report(r) != nil {
		return false
	}
	*t = attempt
	return true
}

// land books that the gateway has taken a message or an answer.
func (t *turn) land(f *record.Flight) {
	t.Flight, t.Failures = nil, 0
	if f.Default && t.Default.Phase.Awaiting() && !t.DTS {
		t.Default.AssumeAt = t.now.Add(t.policy.settleDefaultAfter())
	}
	after := time.Duration(t.policy.cfg.AssumeSuccessAfter)
	for i := 0; i < len(f.Rules) && after > 0; i++ {
		if r := t.Rule(session.RuleID(f.Rules[i].ID)); r != nil && r.Phase.Awaiting() {
			r.AssumeAt = t.now.Add(after)
		}
	}
}

// pause holds the gateway's messages back after one that did not get through. Its
// answer still counts if it comes meanwhile.
func (t *turn) pause() {
	if f := *t.Flight; !f.Paused {
		t.Failures = t.Failures.Next()
		f.Paused, f.Deadline = true, t.now.Add(t.policy.pause(t.Failures))
		t.Flight = &f
	}
}

// takeBack ends a pause, and makes all that has no sure verdict due again. That of
// the default QoS has no version, so it may be an earlier sending's.
func (t *turn) takeBack() {
	f := t.Flight
	t.Flight, t.Priority = nil, better(t.Priority, f.Priority)
	t.AMBRDue = t.AMBRDue || f.AMBR
	t.Default.Due = t.Default.Due || t.Default.Phase.Awaiting() || f.Default
	t.Remove, t.Forget = with(t.Remove, f.Remove...), with(t.Forget, f.Forget...)
	for i := range t.Rules {
		r := &t.Rules[i]
		r.Due = r.Due || r.Phase.Awaiting() || t.RulesCrossed && f.Has(r.ID)
	}
}

// refuse takes an error that has no report as a refusal of all in the message.
// Only its removals and the AMBR are sent again.
func (t *turn) refuse(f *record.Flight) error {
	var r message.Report
	for _, sent := range f.Rules {
		status := session.Active
		if sent.From == record.Absent {
			status = session.Inactive
		}
		if rule := t.Rule(session.RuleID(sent.ID)); rule != nil && rule.Sent == sent.Version {
			r.Rules = append(r.Rules, session.RuleReport{
				IDs: []session.RuleID{session.RuleID(sent.ID)}, Status: status, FailureCode: notTaken, Versions: []session.Version{sent.Version},
			})
		}
	}
	if f.Default {
		r.DefaultQoS = session.Failure
	}
	t.Flight, t.Forget = nil, with(t.Forget, f.Forget...)
	err := t.report(&r)
	if len(f.Remove) > 0 || f.AMBR {
		t.Flight = &record.Flight{Priority: f.Priority, Remove: f.Remove, AMBR: f.AMBR} // without an ID, as it has had its answer
		t.pause()
	}
	return err
}
