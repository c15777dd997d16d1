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

// Ready brings the link up to date, and reports whether it can send.
func (l *Link) Ready() bool {
	if l.expireRemovals(); (l.CheckAt == 0) != (l.Timers.CheckAfter == 0) { // the configuration has changed
		l.CheckAt = l.Now.Timer(l.Timers.CheckAfter)
	}
	if l.Link == record.Backoff && l.Failures > 1 && len(l.Flight.Rules) == 0 && // a removal that keeps failing blocks no call
		slices.ContainsFunc(l.Rules, func(r record.Rule) bool { return r.Queued && !l.isQuiet(r.Name()) }) {
		l.On(Urgent)
	}
	return l.Link == record.Idle
}

// Send returns the next message of a link that is ready, or nil if there is none. That
// of a check is empty.
func (l *Link) Send(id message.Text, c *Content) *message.Out {
	p := l.compose(c)
	if p.IsEmpty() && !l.CheckAt.Due(l.Now) {
		return nil
	}
	m := l.start(&p, c)
	m.out, _ = Unanswered(&l.GatewayLink, id, &l.Peer.Peer)
	return &m.out
}

// SendInAnswer is Send for the answer to a request of the gateway. Nothing acknowledges
// an answer, so it counts as taken. It costs no message, so what the gateway can forget
// is reason enough. With a pace it has no rule, since a repeated request gets it again
// at whatever time.
func (l *Link) SendInAnswer(c *Content) (*message.Provision, arp.MessagePriority) {
	var p message.Provision
	if l.Timers.Pace > 0 {
		l.takeSessionRule(c, &p)
	} else {
		p = l.compose(c)
	}
	if p.IsEmpty() && len(l.Forget) == 0 {
		return nil, arp.MessagePriority{}
	}
	m := l.start(&p, c)
	l.On(Accepted)
	return &m.provision, m.flight.Priority
}

// Unanswered returns the message whose answer is awaited, if there is one. Version 1 did not keep it.
func Unanswered(l *record.GatewayLink, id message.Text, peer *message.Peer) (message.Out, bool) {
	f := l.Flight
	if l.Link != record.Pending || f.Provision == nil {
		return message.Out{}, false
	}
	return message.Out{Session: id, ID: f.ID, Peer: *peer, Priority: f.Priority, Deadline: l.Until.Time(), Provision: f.Provision}, true
}

// sending is all of a usual message, in one allocation.
type sending struct {
	flight    record.Flight
	provision message.Provision
	out       message.Out
	sent      [1]record.Sent
	awaited   [1]message.Text
}

// start makes a provision the unanswered message.
func (l *Link) start(composed *message.Provision, c *Content) *sending {
	l.LastID++
	m := &sending{provision: *composed}
	p, f := &m.provision, &m.flight
	f.ID, f.Priority, f.Provision, f.Check = l.LastID, l.Priority, p, p.IsEmpty()
	if len(p.Install) > 0 {
		f.Rules = m.sent[:0]
	}
	for i := range p.Install {
		f.Rules = append(f.Rules, l.sendRule(&p.Install[i]))
	}
	if len(p.Install)+len(p.Remove) > 0 {
		p.Awaited = l.AppendAwaited(m.awaited[:0])
	}
	if f.Default = p.DefaultQoS != (arp.QoS{}); f.Default {
		if l.Default.Send(c.Default.Version); l.Default.Phase != record.Awaited {
			l.DefaultReports = record.Ambiguous
		}
	}
	p.Forget, f.Forget, f.AMBR, l.Forget, l.Flight = l.Forget, l.Forget, p.AMBR != message.Rate{}, nil, f
	if l.On(sent); !l.hasQueued() {
		l.Priority = arp.MessagePriority{}
	}
	return m
}

func (l *Link) sendRule(rule *message.Rule) record.Sent {
	r := l.Named(rule.ID)
	from := r.Phase
	l.Forget, r.Unsent = without(l.Forget, rule.ID), 0
	r.Send(rule.Version)
	unreported := r.Phase == record.Overlapped || from != record.Absent && l.Timers.AssumeRule > 0
	l.ambiguousIf(r.Phase == record.Repeated || unreported && !l.Peer.Versioned)
	return record.Sent{Name: rule.ID, Version: rule.Version, From: from}
}

func (l *Link) hasQueued() bool {
	return l.Default.Queued || slices.ContainsFunc(l.Rules, func(r record.Rule) bool { return r.Queued }) ||
		slices.ContainsFunc(l.Removals, func(r record.Removal) bool { return r.State != record.RemovalSent && r.State != record.RemovalDone })
}

// compose takes the next message from what is queued. Removals go first and alone, as
// Open5GS applies one to every rule of its message, or crashes. A victim's goes with the
// retry, and one that has failed goes last.
func (l *Link) compose(c *Content) (p message.Provision) {
	rules, paced := l.installable(c.Rules), l.Timers.Pace > 0
	if p.Remove = l.takeRemovals(nil, record.RemovalQueued); p.Remove == nil || paced {
		p.Remove = l.takeRemovals(p.Remove, record.RemovalOfVictim)
		if !paced || p.Remove == nil && !slices.ContainsFunc(l.Removals, isOfVictim) {
			p.Install = l.apart(rules)
		}
	}
	if len(p.Install) > 0 || len(rules) == 0 {
		l.takeSessionRule(c, &p)
	}
	if p.IsEmpty() {
		p.Remove = l.takeRemovals(nil, record.RemovalDeferred)
	}
	if p.IsEmpty() && !l.hasQueued() && !l.CheckAt.Due(l.Now) {
		l.Priority, l.GiveUpAt = arp.MessagePriority{}, 0
	}
	return p
}

func isOfVictim(r record.Removal) bool { return r.State == record.RemovalOfVictim }

// installable leaves, in place, the rules that can be sent now.
func (l *Link) installable(queued []message.Rule) []message.Rule {
	rules := queued[:0]
	for i := range queued {
		name := queued[i].ID
		switch {
		case len(queued[i].Filters) == 0:
			l.withdraw(l.Named(name))
			continue
		case l.isQuiet(name):
			continue
		case l.removal(name) != nil: // its predecessor may still be there, and is overwritten
			l.Named(name).Phase = record.Doubted
			l.Removals = slices.DeleteFunc(l.Removals, func(r record.Removal) bool { return r.Name == name })
		}
		rules = append(rules, queued[i])
	}
	return rules
}

// apart returns the rules that a message can have together. With a pace those are changes,
// else one that the gateway may or may not have, else installs. Open5GS loses the filters
// of a rule that is changed beside an install.
func (l *Link) apart(rules []message.Rule) []message.Rule {
	if l.Timers.Pace == 0 {
		return rules
	}
	changes := slices.DeleteFunc(slices.Clone(rules), func(rule message.Rule) bool {
		r := l.Named(rule.ID)
		return r.Phase == record.Absent || r.Phase == record.Doubted || !r.InForce && r.AssumeAt == 0
	})
	if len(changes) > 0 {
		return changes
	}
	if at := slices.IndexFunc(rules, func(rule message.Rule) bool { return l.Named(rule.ID).Phase != record.Absent }); at >= 0 {
		return rules[at : at+1]
	}
	return rules
}

func (l *Link) takeSessionRule(c *Content, p *message.Provision) {
	if l.Default.Queued {
		p.DefaultQoS = c.Default.QoS
	}
	if l.AMBR.Queued {
		p.AMBR, l.AMBR = c.AMBR, record.Delivery{}
	}
}

// AppendAwaited appends the names of the rules whose success the gateway is to report.
func (l *Link) AppendAwaited(names []message.Text) []message.Text {
	for i := range l.Rules {
		if r := &l.Rules[i]; r.Phase.Awaiting() {
			names = append(names, r.Name())
		}
	}
	return names
}
