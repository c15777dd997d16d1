// Package af is a conversation's links to its AFs: who they are, what they have
// subscribed to, and the notices that they have not answered. It knows nothing of
// the gateway.
package af

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Links is the links during one turn. Its records are shared with the last turn, and
// must be replaced to change them.
type Links struct {
	record.AFLinks
	Session message.Text
	Timers  *record.Timers
	Now     record.Time
	// Out holds the messages of this turn.
	Out []*message.Out
}

// Add returns the record of a new AF session. Those that the host has released and whose
// AFs were told make room for it.
func (l *Links) Add(id session.AFID, peer message.Peer) *record.AF {
	for _, old := range l.AFs {
		if old.State == record.Released && !slices.ContainsFunc(l.Notices, func(n record.Notice) bool { return n.Notice.AF == old.ID }) {
			l.Forget(session.AFID(old.ID))
		}
	}
	af := &record.AF{ID: message.Text(id), Peer: peer}
	l.AFs = append(slices.Clip(l.AFs), af)
	return af
}

// Known returns the record of an AF session, to read, for a request under a name that may be empty.
func (l *Links) Known(id session.AFID, name string) (*record.AF, error) {
	at := l.FindAF(id)
	if at < 0 {
		return nil, unknown(id)
	}
	af := l.AFs[at]
	if name = strings.TrimSpace(name); name != "" && af.Name != "" && name != string(af.Name) {
		return nil, fault.At(fault.New(session.ErrNotAuthorized, "%s did not create the AF session", fault.Quote(name)), "peer")
	}
	return af, nil
}

// Current is Known, but for one that the host has released.
func (l *Links) Current(id session.AFID, name string) (*record.AF, error) {
	af, err := l.Known(id, name)
	if err == nil && af.State == record.Released {
		return nil, unknown(id)
	}
	return af, err
}

func unknown(id session.AFID) error {
	return fault.At(fault.New(session.ErrUnknown, "%s is no AF session, or has been released", fault.Quote(string(id))), "af")
}

// Update returns the record of an AF session for its request to change.
func (l *Links) Update(r *message.Request) (*record.AF, error) {
	if _, err := l.Current(r.Authorize.AF, r.Authorize.Peer); err != nil {
		return nil, err
	}
	af := l.change(r.Authorize.AF)
	p, from := &af.Peer, &r.Peer
	p.Address, p.Realm, p.EventsURI = cmp.Or(from.Address, p.Address), cmp.Or(from.Realm, p.Realm), cmp.Or(from.EventsURI, p.EventsURI)
	return af, nil
}

// Release asks an AF to release a session that the host has ended. The record stays for that.
func (l *Links) Release(id session.AFID, priority arp.MessagePriority) {
	l.change(id).State = record.Released
	l.send(&message.Notice{AF: message.Text(id), Cause: session.AllSDFDeactivation}, priority)
}

// change returns a copy of a known AF session's record, which has taken its place.
func (l *Links) change(id session.AFID) *record.AF {
	at := l.FindAF(id)
	af := *l.AFs[at]
	l.AFs = slices.Clone(l.AFs)
	l.AFs[at] = &af
	return &af
}

// Forget drops an AF session, with its notices.
func (l *Links) Forget(id session.AFID) {
	if at := l.FindAF(id); at >= 0 {
		l.AFs = slices.Concat(l.AFs[:at], l.AFs[at+1:])
	}
	l.dropNotices(func(n *message.Notice) bool { return n.AF == message.Text(id) })
}

// Subscribe applies a request to a subscription, and says what that did.
func Subscribe(af *record.AF, r *message.Request) message.Subject {
	before := af.Subscription
	af.Subscription = r.Subscribe.Or(before)
	switch af.Subscription.Events |= r.Also; {
	case af.Subscription.Events == 0:
		return message.AFUnsubscribed
	case before.Events == 0:
		return message.AFSubscribed
	}
	return message.AFResubscribed
}
