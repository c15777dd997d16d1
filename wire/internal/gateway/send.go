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
	var f record.Flight
	p := l.compose(c, &f)
	if f.Check = p.IsEmpty(); f.Check && !l.CheckAt.Due(l.Now) {
		return nil
	}
	l.start(&f, &p)
	return Unanswered(&l.GatewayLink, id, &l.Peer.Peer)
}

// SendInAnswer is Send for the answer to a request of the gateway. Nothing acknowledges
// an answer, so it counts as taken. It costs no message, so what the gateway can forget
// is reason enough.
func (l *Link) SendInAnswer(c *Content) (*message.Provision, arp.MessagePriority) {
	var f record.Flight
	p := l.compose(c, &f)
	if p.IsEmpty() && len(l.Forget) == 0 {
		return nil, arp.MessagePriority{}
	}
	flight := l.start(&f, &p)
	l.On(Accepted)
	return flight.Provision, flight.Priority
}

// Unanswered returns the message whose answer is awaited, or nil. Version 1 did not keep it.
func Unanswered(l *record.GatewayLink, id message.Text, peer *message.Peer) *message.Out {
	f := l.Flight
	if l.Link != record.Pending || f.Provision == nil {
		return nil
	}
	return &message.Out{Session: id, ID: f.ID, Peer: *peer, Priority: f.Priority, Deadline: l.Until.Time(), Provision: f.Provision}
}

// start makes copies of the two the unanswered message.
func (l *Link) start(f *record.Flight, p *message.Provision) *record.Flight {
	if len(p.Install)+len(p.Remove) > 0 {
		p.Awaited = l.Awaited()
	}
	l.LastID++
	p.Forget, f.Forget, f.ID, f.Priority, l.Forget = l.Forget, l.Forget, l.LastID, l.Priority, nil
	both := &struct {
		record.Flight
		provision message.Provision
	}{*f, *p}
	both.Provision, l.Flight = &both.provision, &both.Flight
	if l.On(sent); !l.hasQueued() {
		l.Priority = arp.MessagePriority{}
	}
	return l.Flight
}

func (l *Link) hasQueued() bool {
	return l.Default.Queued || slices.ContainsFunc(l.Rules, func(r record.Rule) bool { return r.Queued }) ||
		slices.ContainsFunc(l.Removals, func(r record.Removal) bool { return r.State != record.RemovalSent && r.State != record.RemovalDone })
}

// compose takes the next message from what is queued. Removals go first and alone, as
// Open5GS applies one to every rule of its message, or crashes. A victim's goes with the
// retry, and one that has failed goes last.
func (l *Link) compose(c *Content, f *record.Flight) (p message.Provision) {
	rules, paced := l.installable(c.Rules), l.Timers.Pace > 0
	if p.Remove = l.takeRemovals(nil, record.RemovalQueued); p.Remove == nil || paced {
		p.Remove = l.takeRemovals(p.Remove, record.RemovalOfVictim)
		if !paced || p.Remove == nil && !slices.ContainsFunc(l.Removals, isOfVictim) {
			p.Install = l.takeRules(rules, f)
		}
	}
	if len(p.Install) > 0 || len(rules) == 0 {
		l.takeSessionRule(c, &p, f)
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

// apart returns the rules that a paced message can have together: changes, else one that the
// gateway may or may not have, else installs. Open5GS loses the filters of a rule that is
// changed beside an install.
func (l *Link) apart(rules []message.Rule) []message.Rule {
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

func (l *Link) takeRules(rules []message.Rule, f *record.Flight) []message.Rule {
	if l.Timers.Pace > 0 {
		rules = l.apart(rules)
	}
	for i := range rules {
		r, version := l.Named(rules[i].ID), rules[i].Version
		f.Rules = append(f.Rules, record.Sent{Name: r.Name(), Version: version, From: r.Phase})
		again := r.Phase != record.Absent
		l.Forget, r.Unsent = without(l.Forget, r.Name()), 0
		r.Send(version)
		unreported := r.Phase == record.Overlapped || again && l.Timers.AssumeRule > 0
		l.ambiguousIf(r.Phase == record.Repeated || unreported && !l.Peer.Versioned)
	}
	return rules
}

func (l *Link) takeSessionRule(c *Content, p *message.Provision, f *record.Flight) {
	if f.Default = l.Default.Queued; f.Default {
		p.DefaultQoS = c.Default.QoS
		if l.Default.Send(c.Default.Version); l.Default.Phase != record.Awaited {
			l.DefaultReports = record.Ambiguous
		}
	}
	if f.AMBR = l.AMBR.Queued; f.AMBR {
		p.AMBR, l.AMBR = c.AMBR, record.Delivery{}
	}
}

// Awaited returns the names of the rules whose success the gateway is to report.
func (l *Link) Awaited() (names []message.Text) {
	for i := range l.Rules {
		if r := &l.Rules[i]; r.Phase.Awaiting() {
			names = append(names, r.Name())
		}
	}
	return names
}
