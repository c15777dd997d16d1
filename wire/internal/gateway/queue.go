package gateway

import (
	"slices"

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

// Drop forgets a rule that the session no longer has, and removes it from the gateway
// if that may have it.
func (l *Link) Drop(r *record.Rule) {
	l.withdraw(r)
	id := r.ID
	l.Rules = slices.DeleteFunc(l.Rules, func(r record.Rule) bool { return r.ID == id })
}

func (l *Link) withdraw(r *record.Rule) {
	if r.Phase != record.Absent {
		l.remove(r.ID)
	} else if r.Sent != 0 {
		l.Forget = with(l.Forget, r.ID)
	}
	r.Delivery = record.Delivery{}
}

// remove queues a removal, again if it was sent before.
func (l *Link) remove(name message.Text) {
	if at := l.findRemoval(name); at >= 0 {
		l.Removals[at].State = record.RemovalQueued
	} else {
		l.Removals = append(l.Removals, record.Removal{Name: name})
	}
}

func (l *Link) findRemoval(name message.Text) int {
	return slices.IndexFunc(l.Removals, func(r record.Removal) bool { return r.Name == name })
}

func isSent(r record.Removal) bool { return r.State == record.RemovalSent }

// PlanResync sets a deadline while a flow is refused or in doubt.
func (l *Link) PlanResync() {
	doubted, awaiting := l.Default.Phase == record.Doubted, l.Default.Phase.Awaiting() || l.Flight != nil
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
	for i := range l.Rules {
		r := &l.Rules[i]
		r.Queued = r.Queued || r.Phase == record.Doubted
	}
}
