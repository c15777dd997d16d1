// Package gateway is a conversation's link to its gateway: what is queued for it, the
// one message that is unanswered, what its reports say that it has, and the answers to
// its requests. It knows neither the AFs nor what a rule contains.
package gateway

import (
	"slices"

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
	Urgent                 // something is queued that should not wait for a backoff
	Requested              // the gateway has sent a request, so it is there
	Resumed                // another host has taken over, and the message may never have left
	exhausted              // nothing has got through for giveUpAfter
	events
)

type action uint8

const (
	ignore      action = iota // the state stays, too
	await                     // start the answer's timer
	acknowledge               // the gateway has the message, and its reports will tell the rest
	doubt                     // it has the rules that it does not report, and perhaps nothing else
	discard                   // it has nothing of the message
	backOff                   // start a pause, longer than the last
	resend                    // queue again all that has no verdict
	overtake                  // likewise, with the removals last
	proceed                   // only the state changes
)

// transitions is all that the link does. A late answer still counts during the backoff.
// Without a pace, Pacing times out at once.
var transitions = [record.LinkStates][events]struct {
	do   action
	next record.LinkState
}{
	record.Idle: {
		sent: {await, record.Pending},
	},
	record.Pending: {
		Accepted: {acknowledge, record.Pacing},
		Reported: {doubt, record.Pacing},
		Rejected: {discard, record.Pacing},
		Failed:   {backOff, record.Backoff},
		timedOut: {backOff, record.Backoff},
		Resumed:  {resend, record.Pacing},
	},
	record.Backoff: {
		Accepted:  {acknowledge, record.Pacing},
		Reported:  {doubt, record.Pacing},
		Rejected:  {discard, record.Pacing},
		timedOut:  {resend, record.Idle},
		Requested: {resend, record.Idle},
		Urgent:    {overtake, record.Idle},
		exhausted: {proceed, record.Gone},
	},
	record.Pacing: {
		timedOut: {proceed, record.Idle},
	},
}

// On takes an event.
func (l *Link) On(e Event) {
	t, f := transitions[l.Link][e], l.Flight
	if t.do == ignore {
		return
	}
	if l.Link, l.Until = t.next, 0; t.next != record.Pending && t.next != record.Backoff {
		l.Flight = nil
	}
	switch t.do {
	case await:
		l.Until, l.GiveUpAt = l.Now.Add(l.Timers.AnswerTimeout), l.GiveUpAt.Earlier(l.Now.Timer(l.Timers.GiveUpAfter))
	case acknowledge:
		l.acknowledge(f)
		l.closeRemovals(f, record.RemovalDone)
	case doubt:
		if l.acknowledge(f); f.Default {
			l.Default.Phase = record.Doubted
		}
		l.refused(f)
	case discard:
		l.refused(f)
	case backOff:
		l.backOff()
	case resend, overtake:
		l.resend(f, t.do == overtake)
	case proceed, ignore:
	}
	if t.next == record.Pacing {
		if l.Until = l.Now.Timer(l.Timers.Pace); l.Until == 0 {
			l.On(timedOut)
		}
	}
}

// Tick takes the passing of time.
func (l *Link) Tick() {
	if l.Until.Due(l.Now) {
		l.On(timedOut)
	}
}

// Heard takes a word of the gateway on this session.
func (l *Link) Heard() { l.GiveUpAt, l.CheckAt = 0, l.Now.Timer(l.Timers.CheckAfter) }

// Alive takes a passing error that only a living gateway gives.
func (l *Link) Alive() { l.GiveUpAt = 0 }

// Awaits reports whether a message is the unanswered one. Any other has been sent again.
func (l *Link) Awaits(id message.ID) bool { return l.Flight != nil && l.Flight.ID == id }

func (l *Link) acknowledge(f *record.Flight) {
	if l.Failures = 0; f.Default && l.Default.Phase.Awaiting() && !l.DTS {
		l.Default.AssumeAt = l.Now.Add(l.Timers.AssumeDefault)
	}
	for i := 0; i < len(f.Rules) && l.Timers.AssumeRule > 0; i++ {
		if r := l.Named(f.Rules[i].Name); r != nil && r.Phase.Awaiting() {
			r.AssumeAt = l.Now.Add(l.Timers.AssumeRule)
		}
	}
}

// refused has what no report can speak of tried again later (TS 29.512 4.2.6.1).
func (l *Link) refused(f *record.Flight) {
	if l.Failures, l.Forget = 0, with(l.Forget, f.Forget...); f.AMBR {
		l.AMBR.Phase = record.Doubted
	}
	for i := range l.Removals {
		if r := &l.Removals[i]; r.State == record.RemovalSent {
			r.NotBefore = l.Now.Add(l.Timers.Pause(r.Tries))
		}
	}
	l.closeRemovals(f, record.RemovalDeferred)
}

// backOff has a last try at GiveUpAt. A first failure never ends the session, as the
// time may have passed while the host was down.
func (l *Link) backOff() {
	l.Failures = l.Failures.Next()
	l.Until = l.Now.Add(l.Timers.Pause(l.Failures))
	switch {
	case l.Timers.GiveUpAfter == 0:
	case !l.GiveUpAt.Due(l.Now):
		l.Until = l.Until.Earlier(l.GiveUpAt)
	case l.Failures > 1:
		l.On(exhausted)
	}
}

// resend includes a default QoS that has a verdict. That has no version, so it may be
// an earlier sending's. Removals keep their place once, and no longer.
func (l *Link) resend(f *record.Flight, removalsLast bool) {
	l.Priority, l.Forget = message.Better(l.Priority, f.Priority), with(l.Forget, f.Forget...)
	l.AMBR.Queued = l.AMBR.Queued || f.AMBR
	l.Default.Queued = l.Default.Queued || l.Default.Phase.Awaiting() || f.Default
	retried := 0
	for i := range l.Rules {
		r := &l.Rules[i]
		flown := f.Has(r.Name())
		unsure := r.Phase.Awaiting() && (flown || l.Timers.Pace == 0) // a fragile gateway is spared what it has acknowledged
		if r.Queued = r.Queued || unsure || flown && l.RuleReports == record.Ambiguous; flown && r.Queued {
			retried++
		}
	}
	switch {
	case retried > 0 && retried == len(f.Rules):
		l.closeRemovals(f, record.RemovalOfVictim)
	case len(f.Rules) == 0 && (removalsLast || l.Failures > 1):
		l.closeRemovals(f, record.RemovalDeferred)
	default:
		l.closeRemovals(f, record.RemovalQueued)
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
