package gateway

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// quietPaces is for how many paces a removed rule's name is in no message.
const quietPaces = 10

// Drop forgets a rule that the session no longer has, and removes it from the gateway
// if that may have it.
func (l *Link) Drop(r *record.Rule, victim bool) {
	for i := 0; i < len(l.Removals) && r.Queued && !victim; i++ { // this may be the retry that they wait for
		if other := &l.Removals[i]; other.State == record.RemovalOfVictim {
			other.State = record.RemovalQueued
		}
	}
	if removal := l.withdraw(r); removal != nil && victim {
		removal.State = record.RemovalOfVictim
	}
	id := r.ID
	l.Rules = slices.DeleteFunc(l.Rules, func(r record.Rule) bool { return r.ID == id })
}

// withdraw returns nil if the gateway does not have the rule.
func (l *Link) withdraw(r *record.Rule) (removal *record.Removal) {
	if r.Phase != record.Absent {
		removal = l.remove(r.Name())
		removal.Precedence = r.Precedence
	} else if r.Sent != 0 {
		l.Forget = with(l.Forget, r.Name())
	}
	if r.Phase.Awaiting() && l.Timers.Pace > 0 { // Open5GS loses the session if the rule is still at the radio
		removal.NotBefore = cmp.Or(r.AssumeAt, l.Now.Add(l.Timers.AssumeDefault))
	}
	r.Delivery, r.InForce = record.Delivery{}, false
	return removal
}

// remove queues a removal, again if it was sent before.
func (l *Link) remove(name message.Text) *record.Removal {
	r := l.removal(name)
	if r == nil {
		l.Removals = append(l.Removals, record.Removal{Name: name})
		return &l.Removals[len(l.Removals)-1]
	}
	if r.State == record.RemovalSent || r.State == record.RemovalDone {
		r.State = record.RemovalQueued
	}
	return r
}

func (l *Link) removal(name message.Text) *record.Removal {
	if at := slices.IndexFunc(l.Removals, func(r record.Removal) bool { return r.Name == name }); at >= 0 {
		return &l.Removals[at]
	}
	return nil
}

// isQuiet reports whether a name must not be used yet.
func (l *Link) isQuiet(name message.Text) bool {
	r := l.removal(name)
	return l.Timers.Pace > 0 && r != nil && r.Tries > 0 && r.NotBefore != 0
}

// takeRemovals marks as sent those in a state whose time has come, and appends their names.
func (l *Link) takeRemovals(names []message.Text, state record.RemovalState) []message.Text {
	for i := range l.Removals {
		if r := &l.Removals[i]; r.State == state && r.NotBefore == 0 {
			r.State, r.Tries, r.NotBefore = record.RemovalSent, r.Tries.Next(), l.Now.Timer(quietPaces*l.Timers.Pace)
			names = append(names, r.Name)
		}
	}
	return names
}

// closeRemovals moves those of a message that is no longer awaited to their next state.
// With a pace, the wait of one whose rule was in that message starts only now.
func (l *Link) closeRemovals(f *record.Flight, next record.RemovalState) {
	for i := range l.Removals {
		switch r := &l.Removals[i]; {
		case r.State == record.RemovalSent:
			r.State, r.NotBefore = next, max(r.NotBefore, l.Now.Timer(quietPaces*l.Timers.Pace))
		case l.Timers.Pace > 0 && f.Has(r.Name):
			r.NotBefore = l.Now.Add(l.Timers.AssumeDefault)
		}
	}
	l.expireRemovals()
}

// expireRemovals ends the waits that are over.
func (l *Link) expireRemovals() {
	for i := range l.Removals {
		if r := &l.Removals[i]; r.NotBefore.Due(l.Now) {
			r.NotBefore = 0
		}
	}
	l.Removals = slices.DeleteFunc(l.Removals, func(r record.Removal) bool { return r.State == record.RemovalDone && r.NotBefore == 0 })
}
