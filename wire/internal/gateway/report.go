package gateway

import (
	"slices"

	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// notTaken is the failure code of a version that failed without one from the
// gateway. It is no lack of resources, so it pre-empts nobody.
const notTaken preempt.FailureCode = "NOT_TAKEN"

func reportOn(id message.Text, v session.Version, status session.RuleStatus, code preempt.FailureCode) session.RuleReport {
	return session.RuleReport{IDs: []session.RuleID{session.RuleID(id)}, Status: status, FailureCode: code, Versions: []session.Version{v}}
}

func (l *Link) ambiguousIf(so bool) {
	if so {
		l.RuleReports = record.Ambiguous
	}
}

// Hear works out what a report leaves at the gateway, and returns it as the session
// is to have it.
func (l *Link) Hear(r *message.Report) session.Report {
	event := session.Report{DefaultQoS: r.DefaultQoS, DefaultVersion: l.Default.Sent}
	for i := range r.Rules {
		event.Rules = l.resolve(event.Rules, &r.Rules[i])
	}
	switch r.DefaultQoS {
	case session.Success:
		l.Default.Succeed()
	case session.Failure:
		l.Default.Fail(l.DefaultReports)
	}
	for i := range event.Rules {
		l.hearRule(&event.Rules[i])
	}
	return event
}

// resolve appends a report with what the gateway left out. Each rule that the
// gateway was sent gets one of its own, and what it says of others is ignored.
func (l *Link) resolve(reports []session.RuleReport, rr *session.RuleReport) []session.RuleReport {
	if len(rr.IDs) == 0 || len(rr.IDs) > 1 && len(rr.Versions) > 1 {
		return append(reports, *rr) // for the session to refuse
	}
	for _, id := range rr.IDs {
		if gone := l.removal(message.Text(id)); gone != nil && gone.Tries == 0 { // it waited for this
			gone.NotBefore = 0
		}
		r := l.Named(message.Text(id))
		if r == nil || r.Sent == 0 {
			continue
		}
		one := *rr
		if one.IDs = []session.RuleID{session.RuleID(r.ID)}; len(one.Versions) == 0 {
			one.Versions = []session.Version{r.Sent} // the session's latest may still wait here
		}
		switch {
		case one.Status != 0:
		case one.FailureCode == "" || r.InForce:
			one.Status = session.Active
		default:
			one.Status = session.Inactive
			l.ambiguousIf(r.Phase == record.Overlapped) // it is a guess, and an earlier version may stand
		}
		reports = append(reports, one)
	}
	return reports
}

func (l *Link) hearRule(rr *session.RuleReport) {
	if len(rr.IDs) != 1 || rr.IsIgnored() {
		return
	}
	r := l.Rule(rr.IDs[0])
	latest := slices.Contains(rr.Versions, r.Sent)
	switch {
	case rr.Status == session.Active && rr.FailureCode == "":
		if r.InForce = true; latest {
			r.Succeed()
			r.Moved = r.Moved && (r.Queued || l.RuleReports == record.Ambiguous)
		}
	case !latest && r.Phase.Awaiting(): // the verdict on the last sending will tell
	case rr.Status == session.Inactive && l.surelyGone(r):
		r.Phase, r.AssumeAt = record.Absent, 0
	case r.Phase != record.Absent && r.Moved: // what stands has a precedence that another rule may have by now
		r.Fail(record.Ambiguous)
	case r.Phase != record.Absent:
		r.Fail(l.RuleReports)
	}
}

// surelyGone reports whether a rule that is reported inactive cannot come back by
// a message that is still on its way.
func (l *Link) surelyGone(r *record.Rule) bool {
	switch {
	case l.RuleReports == record.Ambiguous:
		return false
	case r.Phase.Awaiting():
		return l.Peer.Versioned || !r.InForce
	default: // its verdict may be that of an earlier copy of an unanswered message
		return !l.Flight.Has(r.Name())
	}
}

// Kept takes a reported rule that the session still has. That is in doubt if the gateway
// has none, or may have another version.
func (l *Link) Kept(rule *session.Rule) {
	if r := l.Rule(rule.ID); !r.Queued && (r.Phase == record.Absent || l.RuleReports == record.Ambiguous && rule.Version != r.Sent) {
		r.Phase = record.Doubted
	}
}

// Refusal returns what an error without reports says: that all in the unanswered
// message has failed.
func (l *Link) Refusal() (r message.Report) {
	for _, sent := range l.Flight.Rules {
		status := session.Active
		if sent.From == record.Absent {
			status = session.Inactive
		}
		if rule := l.Named(sent.Name); rule != nil && rule.Sent == sent.Version {
			r.Rules = append(r.Rules, reportOn(sent.Name, sent.Version, status, notTaken))
		}
	}
	if l.Flight.Default {
		r.DefaultQoS = session.Failure
	}
	return r
}

// Assume counts as in force what the gateway has not refused in time, and returns that.
func (l *Link) Assume() (event session.Report) {
	if l.Default.AssumeAt.Due(l.Now) {
		event.DefaultQoS, event.DefaultVersion = session.Success, l.Default.Sent
		l.Default.Assume()
	}
	for i := range l.Rules {
		if r := &l.Rules[i]; r.AssumeAt.Due(l.Now) {
			event.Rules = append(event.Rules, reportOn(r.ID, r.Sent, session.Active, ""))
			r.Assume()
			r.InForce = true
		}
	}
	return event
}
