package wire

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// response takes what came of a message.
func (t *turn) response(r *message.Response) error {
	switch {
	case !t.isNamed(r.Session):
		return nil
	case r.AF != "":
		return t.afResponse(r)
	case !t.live():
		return nil
	case r.Outcome == message.Unknown:
		return t.end(session.End{}, nil)
	case r.Outcome == message.Busy:
		t.gateway.Alive()
	case r.Outcome != message.Passing || !r.Report.IsEmpty():
		t.gateway.Heard()
	}
	if !t.gateway.Awaits(r.ID) {
		return nil
	}
	switch reported := !r.Report.IsEmpty(); {
	case reported && t.tryReport(r):
	case r.Outcome == message.Success && !reported:
		t.gateway.On(gateway.Accepted)
	case r.Outcome == message.Unexplained && t.gateway.Flight.Check && len(t.afs.AFs) == 0: // how free5GC says "unknown"
		return t.end(session.End{}, nil)
	case r.Outcome == message.Error, r.Outcome == message.Unexplained:
		refusal := t.gateway.Refusal()
		t.gateway.On(gateway.Rejected)
		return t.report(&refusal)
	default:
		t.gateway.On(gateway.Failed)
	}
	return nil
}

// afResponse releases an AF session that its AF does not know, and so will never release.
// On N5 a 404 to an event may come from a wrong URI, which is no reason to end a call.
func (t *turn) afResponse(r *message.Response) error {
	n := t.afs.Hear(r)
	if n != nil && r.Outcome == message.Unknown && (n.Event == 0 || t.facts.Gateway.Dialect == message.Diameter) {
		return t.endAF(session.AFID(n.AF))
	}
	return nil
}

// tryReport takes an answer with reports, unless they make no sense.
func (t *turn) tryReport(r *message.Response) bool {
	attempt, event := *t, gateway.Accepted
	if r.Outcome != message.Success {
		event = gateway.Reported
	}
	attempt.gateway.Own()
	if attempt.gateway.On(event); attempt.report(&r.Report) != nil {
		return false
	}
	*t = attempt
	return true
}

// report gives the session a gateway's report.
func (t *turn) report(r *message.Report) error {
	if r.IsEmpty() {
		return nil
	}
	return t.settle(t.gateway.Hear(r))
}

// settle takes a report that has one rule in each part, and forgets those that it ends.
func (t *turn) settle(event session.Report) error {
	signalling := t.watchedRules()
	if err := t.step(event); err != nil {
		return err
	}
	for i := range event.Rules {
		id := event.Rules[i].IDs[0]
		if rule, has := t.state.Rule(id); has {
			t.gateway.Kept(&rule)
			continue
		}
		if at := slices.Index(signalling, id); at >= 0 {
			signalling = slices.Delete(signalling, at, at+1)
			t.afs.NotifyPath(id, event.Rules[i].Causes, t.priority)
		}
		t.dropRule(id, false)
	}
	return nil
}

// watchedRules returns the signalling rules, if an AF has subscribed to their path.
func (t *turn) watchedRules() (ids []session.RuleID) {
	if !t.afs.WatchPath() {
		return nil
	}
	for _, rule := range t.state.Rules() {
		if rule.Signalling {
			ids = append(ids, rule.ID)
		}
	}
	return ids
}
