package af

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// event is something that happens to a notice.
type event uint8

const (
	raised   event = iota // it is new
	answered              // with anything but a passing error
	failed                // a passing error, or a lost connection
	timedOut              // the state's time is up
	resumed               // another host has taken over, and it may never have left
	events
)

type action uint8

const (
	ignore   action = iota // the state stays, too
	transmit               // send it, and start the answer's timer
	backOff                // start a pause, longer than the last, or drop it if no try is left
	drop
)

// transitions is all that becomes of a notice. One that is Idle again is forgotten.
var transitions = [record.LinkStates][events]struct {
	do   action
	next record.LinkState
}{
	record.Idle: {
		raised: {transmit, record.Pending},
	},
	record.Pending: {
		answered: {drop, record.Idle},
		failed:   {backOff, record.Backoff},
		timedOut: {backOff, record.Backoff},
		resumed:  {transmit, record.Pending},
	},
	record.Backoff: {
		answered: {drop, record.Idle},
		timedOut: {transmit, record.Pending},
	},
}

func (l *Links) on(n *record.Notice, e event) {
	t := transitions[n.State][e]
	if t.do == ignore {
		return
	}
	switch n.State = t.next; t.do {
	case transmit:
		n.Tries, n.Deadline = n.Tries.Next(), l.Now.Add(l.Timers.AnswerTimeout)
		l.Out = append(l.Out, Message(&l.AFLinks, n, l.Session))
	case backOff:
		if n.Deadline = l.Now.Add(l.Timers.Pause(n.Tries)); n.Tries >= l.Timers.NoticeTries {
			n.State = record.Idle
		}
	case drop, ignore:
	}
}

// Message returns a notice as it was last sent.
func Message(l *record.AFLinks, n *record.Notice, id message.Text) *message.Out {
	peer := l.AFs[l.FindAF(session.AFID(n.Notice.AF))].Peer
	return &message.Out{Session: id, ID: n.ID, Peer: peer, Priority: n.Priority, Deadline: n.Deadline.Time(), Notice: n.Notice}
}

// Hear takes what came of a notice, and returns that notice. It is nil for a late answer.
func (l *Links) Hear(r *message.Response) *message.Notice {
	at := slices.IndexFunc(l.Notices, func(n record.Notice) bool { return n.ID == r.ID })
	if at < 0 {
		return nil
	}
	notices, e := slices.Clone(l.Notices), answered
	if r.Outcome.IsPassing() {
		e = failed
	}
	l.on(&notices[at], e)
	notice := notices[at].Notice
	l.Notices = slices.DeleteFunc(notices, func(n record.Notice) bool { return n.State == record.Idle })
	return notice
}

// Resume sends the unanswered notices again.
func (l *Links) Resume() {
	l.Notices = slices.Clone(l.Notices)
	for i := range l.Notices {
		l.on(&l.Notices[i], resumed)
	}
}

// Tick takes the passing of time.
func (l *Links) Tick() {
	var left []record.Notice
	for _, n := range l.Notices {
		if n.Deadline.Due(l.Now) {
			l.on(&n, timedOut)
		}
		if n.State != record.Idle {
			left = append(left, n)
		}
	}
	l.Notices = left
}
