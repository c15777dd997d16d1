package gateway

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Content is what the link may send, as it is by now.
type Content struct {
	// Rules holds those that are queued. One without filters cannot be installed yet.
	Rules   []message.Rule
	Default session.DefaultFlow
	AMBR    message.Rate
}

// Ready reports whether the link can send.
func (l *Link) Ready() bool { return l.Link == record.Idle }

// Send returns the next message of a link that is ready, or nil if nothing is queued.
func (l *Link) Send(id message.Text, c *Content) *message.Out {
	p, f := l.compose(c, false)
	if p == nil {
		return nil
	}
	l.LastID++
	f.ID, l.Flight = l.LastID, f
	l.On(sent)
	return &message.Out{Session: id, ID: f.ID, Peer: l.Peer.Peer, Priority: f.Priority, Deadline: l.Until.Time(), Provision: p}
}

// SendInAnswer is Send for the answer to a request of the gateway. Nothing acknowledges
// an answer, so it counts as taken.
func (l *Link) SendInAnswer(c *Content) (*message.Provision, arp.MessagePriority) {
	p, f := l.compose(c, true)
	if p == nil {
		return nil, arp.MessagePriority{}
	}
	l.Flight = f
	l.On(sent)
	l.On(Accepted)
	return p, f.Priority
}

// compose takes what is queued into one provision. The flight has what an answer to it
// needs. In an answer, which costs no message, what the gateway can forget is reason enough.
func (l *Link) compose(c *Content, inAnswer bool) (*message.Provision, *record.Flight) {
	var p message.Provision
	var f record.Flight
	p.Install = slices.DeleteFunc(c.Rules, func(rule message.Rule) bool {
		if len(rule.Filters) == 0 {
			l.withdraw(l.Rule(session.RuleID(rule.ID)))
		}
		return len(rule.Filters) == 0
	})
	for i := range p.Install {
		f.Rules = append(f.Rules, l.sendRule(&p.Install[i]))
	}
	for i := range l.Removals {
		l.Removals[i].State, p.Remove = record.RemovalSent, append(p.Remove, l.Removals[i].Name)
	}
	if len(p.Install)+len(p.Remove) > 0 {
		p.Awaited = l.Awaited()
	} else if !l.Default.Queued && !l.AMBRQueued && (!inAnswer || len(l.Forget) == 0) {
		l.Priority = arp.MessagePriority{}
		return nil, nil
	}
	if f.Default = l.Default.Queued; f.Default {
		p.DefaultQoS = c.Default.QoS
		if l.Default.Send(c.Default.Version); l.Default.Phase != record.Awaited {
			l.DefaultReports = record.Ambiguous
		}
	}
	if f.AMBR = l.AMBRQueued; f.AMBR {
		p.AMBR = c.AMBR
	}
	p.Forget, f.Forget, f.Priority = l.Forget, l.Forget, l.Priority
	l.Forget, l.AMBRQueued, l.Priority = nil, false, arp.MessagePriority{}
	provision, flight := p, f // so that a turn with nothing queued allocates neither
	return &provision, &flight
}

func (l *Link) sendRule(rule *message.Rule) record.Sent {
	r := l.Rule(session.RuleID(rule.ID))
	if at := l.findRemoval(r.ID); at >= 0 { // its predecessor may still be there, and is overwritten
		r.Phase, l.Removals = record.Doubted, slices.Delete(l.Removals, at, at+1)
	}
	from := r.Phase
	l.Forget, r.Unsent = without(l.Forget, r.ID), 0
	r.Send(rule.Version)
	unreported := r.Phase == record.Overlapped || from != record.Absent && l.Timers.AssumeRule > 0
	l.ambiguousIf(r.Phase == record.Repeated || unreported && !l.Peer.Versioned)
	return record.Sent{ID: r.ID, Version: rule.Version, From: from}
}

// Awaited returns the rules whose success the gateway is to report.
func (l *Link) Awaited() (names []message.Text) {
	for i := range l.Rules {
		if r := &l.Rules[i]; r.Phase.Awaiting() {
			names = append(names, r.ID)
		}
	}
	return names
}
