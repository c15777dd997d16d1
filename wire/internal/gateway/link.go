// Package gateway is a conversation's link to its gateway: what is queued for it, the
// one message that is unanswered, what its reports say that it has, and the answers to
// its requests. It knows neither the AFs nor what a rule contains.
package gateway

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Link is the link during one turn. After Own it may change Rules and Removals in
// place. Its other slices are shared with the last turn, and must be replaced.
type Link struct {
	record.GatewayLink
	Peer   *message.Gateway
	Timers *record.Timers
	Now    record.Time
}

// Own copies what the link changes in place.
func (l *Link) Own() {
	l.Rules, l.Removals = append(make([]record.Rule, 0, len(l.Rules)+1), l.Rules...), slices.Clone(l.Removals)
}

// Event is something that happens to the link.
type Event uint8

// The events.
const (
	sent      Event = iota // a message leaves
	Accepted               // its answer is a success
	Reported               // its answer is an error with reports, which say what failed
	Rejected               // its answer is any other error
	Failed                 // a passing error, or a lost connection
	timedOut               // the state's time is up
	Urgent                 // something is queued that should not wait for a pause
	Requested              // the gateway has sent a request, so it is there
	events
)

type action uint8

const (
	ignore      action = iota // the state stays, too
	await                     // start the answer's timer
	acknowledge               // the gateway has the message, and its reports will tell the rest
	doubt                     // likewise, but it may have thrown away all that is not a rule
	discard                   // the gateway has nothing of the message
	backOff                   // start a pause, longer than the last
	resend                    // queue again all that has no verdict
)

// transitions is all that the link does. A late answer still counts during the pause.
var transitions = [record.LinkStates][events]struct {
	do   action
	next record.LinkState
}{
	record.Idle: {
		sent: {await, record.Pending},
	},
	record.Pending: {
		Accepted: {acknowledge, record.Idle},
		Reported: {doubt, record.Idle},
		Rejected: {discard, record.Idle},
		Failed:   {backOff, record.Backoff},
		timedOut: {backOff, record.Backoff},
	},
	record.Backoff: {
		Accepted:  {acknowledge, record.Idle},
		Reported:  {doubt, record.Idle},
		Rejected:  {discard, record.Idle},
		timedOut:  {resend, record.Idle},
		Urgent:    {resend, record.Idle},
		Requested: {resend, record.Idle},
	},
}

// On takes an event.
func (l *Link) On(e Event) {
	t, f := transitions[l.Link][e], l.Flight
	if t.do == ignore {
		return
	}
	if l.Link, l.Until = t.next, 0; t.next == record.Idle {
		l.Flight = nil
	}
	switch t.do {
	case await:
		l.Until = l.Now.Add(l.Timers.AnswerTimeout)
	case acknowledge:
		l.acknowledge(f)
	case doubt:
		if l.acknowledge(f); f.Default {
			l.Default.Phase = record.Doubted
		}
	case discard:
		l.Forget = with(l.Forget, f.Forget...)
		if f.AMBR || slices.ContainsFunc(l.Removals, isSent) {
			l.Link, l.Flight = record.Pending, &record.Flight{Priority: f.Priority, AMBR: f.AMBR} // without an ID, as it has had its answer
			l.On(Failed)
		}
	case backOff:
		l.Failures = l.Failures.Next()
		l.Until = l.Now.Add(l.Timers.Pause(l.Failures))
	case resend:
		l.resend(f)
	case ignore:
	}
}

// Tick takes the passing of time.
func (l *Link) Tick() {
	if l.Until.Due(l.Now) {
		l.On(timedOut)
	}
}

// Awaits reports whether a message is the unanswered one. Any other has been sent again.
func (l *Link) Awaits(id message.ID) bool { return l.Flight != nil && l.Flight.ID == id }

func (l *Link) acknowledge(f *record.Flight) {
	l.Failures, l.Removals = 0, slices.DeleteFunc(l.Removals, isSent)
	if f.Default && l.Default.Phase.Awaiting() && !l.DTS {
		l.Default.AssumeAt = l.Now.Add(l.Timers.AssumeDefault)
	}
	for i := 0; i < len(f.Rules) && l.Timers.AssumeRule > 0; i++ {
		if r := l.Rule(session.RuleID(f.Rules[i].ID)); r != nil && r.Phase.Awaiting() {
			r.AssumeAt = l.Now.Add(l.Timers.AssumeRule)
		}
	}
}

// resend includes a default QoS that has a verdict. That has no version, so it may be
// an earlier sending's.
func (l *Link) resend(f *record.Flight) {
	l.Priority, l.Forget = message.Better(l.Priority, f.Priority), with(l.Forget, f.Forget...)
	l.AMBRQueued = l.AMBRQueued || f.AMBR
	l.Default.Queued = l.Default.Queued || l.Default.Phase.Awaiting() || f.Default
	for i := range l.Removals {
		l.Removals[i].State = record.RemovalQueued
	}
	for i := range l.Rules {
		r := &l.Rules[i]
		r.Queued = r.Queued || r.Phase.Awaiting() || l.RuleReports == record.Ambiguous && f.Has(r.ID)
	}
}

// with returns a set that has the names too, and leaves the given one as it is.
func with(set []message.Text, names ...message.Text) []message.Text {
	for _, name := range names {
		if !slices.Contains(set, name) {
			set = append(slices.Clip(set), name)
		}
	}
	return set
}

// without is the opposite of with.
func without(set []message.Text, name message.Text) []message.Text {
	if i := slices.Index(set, name); i >= 0 {
		return slices.Concat(set[:i], set[i+1:])
	}
	return set
}
