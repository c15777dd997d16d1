package gateway

import (
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Decided queues the default QoS of a session's decision, and notes what it says of
// the whole. Its rules go to Add, Queue and Drop.
func (l *Link) Decided(d *session.Decision) {
	l.Unsettled = d.Default.Unsettled || len(d.Unsettled) > 0
	if d.SendDefault || len(d.Install)+len(d.Remove) > 0 {
		l.Priority = message.Better(l.Priority, d.MessagePriority)
	}
	if d.SendDefault {
		l.DTS = l.DTS && l.Default.Queued // one that was not sent yet is part of this
		l.Default.Queued = true
	}
}

// Add returns the record of a new rule. If it may have had an earlier life, a report on
// that can still come.
func (l *Link) Add(id session.RuleID, mayHaveLived bool) *record.Rule {
	l.ambiguousIf(mayHaveLived && !l.Peer.Versioned)
	l.Rules = append(l.Rules, record.Rule{ID: message.Text(id)})
	return &l.Rules[len(l.Rules)-1]
}

// The aliases that are used in turn, so that a late report seldom meets another rule. An
// SMF may take them for QFIs, which end at 63, and has 1 for its default flow.
const firstAlias, lastAlias record.Alias = 2, 63

// NewAlias returns a number that names nothing at the gateway.
func (l *Link) NewAlias() record.Alias {
	taken := map[message.Text]bool{}
	for i := range l.Rules {
		taken[l.Rules[i].Name()] = true
	}
	for i := range l.Removals {
		taken[l.Removals[i].Name] = true
	}
	for range lastAlias {
		if l.LastAlias++; l.LastAlias < firstAlias || l.LastAlias > lastAlias {
			l.LastAlias = firstAlias
		}
		if !taken[l.LastAlias.Name()] {
			return l.LastAlias
		}
	}
	alias := lastAlias + 1
	for taken[alias.Name()] {
		alias++
	}
	return alias
}

// Queue has a version of a rule sent. If that overtakes one which the gateway was not
// given, it returns the report that keeps the session from falling back to that one.
func Queue(r *record.Rule, v session.Version) (overtaken []session.RuleReport) {
	unsent := r.Unsent
	if r.Queued, r.Unsent = true, 0; v > r.Sent {
		r.Unsent = v
	}
	if unsent == 0 || unsent == v {
		return nil
	}
	return []session.RuleReport{reportOn(r.ID, unsent, session.Active, notTaken)}
}

// PlanResync sets a deadline while a flow is refused or in doubt.
func (l *Link) PlanResync() {
	doubted, awaiting := l.Default.Phase == record.Doubted || l.AMBR.Phase == record.Doubted, l.Default.Phase.Awaiting() || l.Flight != nil
	for i := range l.Rules {
		doubted, awaiting = doubted || l.Rules[i].Phase == record.Doubted, awaiting || l.Rules[i].Phase.Awaiting()
	}
	switch {
	case !doubted && !l.Unsettled:
		if l.ResyncAt = 0; !awaiting {
			l.Resyncs = 0
		}
	case l.ResyncAt == 0:
		l.Resyncs = l.Resyncs.Next()
		l.ResyncAt = l.Now.Add(l.Timers.Pause(l.Resyncs))
	}
}

// Resync queues the flows that are in doubt, after the session's decision on its own.
func (l *Link) Resync(d *session.Decision) {
	l.ResyncAt, l.Priority = 0, message.Better(l.Priority, d.MessagePriority)
	l.Default.Queued = l.Default.Queued || l.Default.Phase == record.Doubted
	l.AMBR.Queued = l.AMBR.Queued || l.AMBR.Phase == record.Doubted
	for i := range l.Rules {
		r := &l.Rules[i]
		r.Queued = r.Queued || r.Phase == record.Doubted
	}
}
