package af

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Notify sends an AF what it has subscribed to, and every termination.
func (l *Links) Notify(n *session.Notification, c *message.Component, priority arp.MessagePriority) {
	at := l.FindAF(n.AF)
	if at < 0 {
		return
	}
	notice := &message.Notice{AF: message.Text(n.AF), Cause: n.Cause, Component: c, Causes: texts(n.Causes)}
	if n.Kind == session.Terminate {
		af := l.change(n.AF)
		if af.State = record.Terminating; len(notice.Causes) > 0 {
			af.Causes = notice.Causes
		}
		l.send(notice, priority)
	} else if notice.Event = eventOf(n.Kind, l.AFs[at].Subscription.Events); notice.Event != 0 {
		l.send(notice, priority)
	}
}

// eventOf returns the event as which an AF hears of something, or zero.
func eventOf(kind session.NotificationKind, subscribed message.Events) message.Events {
	switch kind {
	case session.Allocated:
		return subscribed & message.Allocated
	case session.Failed, session.ModifyFailed:
		return subscribed & message.Failed
	case session.Preempted: // no event means that, and Kamailio subscribes only to the release
		return cmp.Or(subscribed&message.Failed, subscribed&message.Released)
	case session.Lost:
		return subscribed & message.Released
	case session.QoSUpdated:
		return subscribed & message.QoSUpdated
	case session.QoSUpdateFailed:
		return subscribed & message.QoSUpdateFailed
	default:
		return 0
	}
}

// NotifyAll sends an event to every AF that has subscribed to it, unless that was told to terminate.
func (l *Links) NotifyAll(n message.Notice, priority arp.MessagePriority) {
	for _, af := range l.AFs {
		if af.Subscription.Events&n.Event != 0 && af.State == record.Live {
			own := n
			own.AF = af.ID
			l.send(&own, priority)
		}
	}
}

// WatchPath reports whether any AF has subscribed to the signalling path.
func (l *Links) WatchPath() bool {
	return slices.ContainsFunc(l.AFs, func(af *record.AF) bool { return af.Path != nil })
}

// NotifyPath tells those who watch the signalling path that a rule of it is lost.
// Its own AF session hears of that rule instead.
func (l *Links) NotifyPath(lost session.RuleID, causes []session.ReleaseCause, priority arp.MessagePriority) {
	for _, af := range l.AFs {
		event := cmp.Or(af.Subscription.Events&message.Released, af.Subscription.Events&message.BearerLoss)
		told := slices.ContainsFunc(l.Out, func(m *message.Out) bool {
			c := m.Notice.Component
			return m.Notice.AF == af.ID && c != nil && (c.Path || c.Rule == message.Text(lost))
		})
		if af.Path != nil && event != 0 && !told {
			l.send(&message.Notice{AF: af.ID, Event: event, Component: &message.Component{Number: af.Path.Number, Path: true}, Causes: texts(causes)}, priority)
		}
	}
}

func texts(causes []session.ReleaseCause) (all []message.Text) {
	for _, cause := range causes {
		all = append(all, message.Text(cause))
	}
	return all
}

// send gives up the unanswered notices that this one outdates, which a later try
// would deliver out of order.
func (l *Links) send(n *message.Notice, priority arp.MessagePriority) {
	l.dropNotices(func(old *message.Notice) bool {
		return old.AF == n.AF && (n.Event == 0 || old.Event != 0 && sameSubject(old, n))
	})
	id := session.AFID(n.AF)
	if once := l.AFs[l.FindAF(id)].Subscription.Once; once&n.Event != 0 {
		ended := n.Event
		if ended&(message.Failed|message.Released) != 0 { // N5 has one event for both
			ended = message.Failed | message.Released
		}
		l.change(id).Subscription.Events &^= ended
	}
	l.LastNotice++
	notice := record.Notice{ID: l.LastNotice, Notice: n, Priority: priority}
	l.on(&notice, raised)
	l.Notices = append(slices.Clip(l.Notices), notice)
}

func sameSubject(a, b *message.Notice) bool {
	if a.Component == nil || b.Component == nil {
		const whereabouts = message.PLMNChanged | message.AccessChanged
		return a.Component == b.Component && a.Event&whereabouts == b.Event&whereabouts
	}
	return a.Component.Rule == b.Component.Rule
}

func (l *Links) dropNotices(selected func(*message.Notice) bool) {
	isSelected := func(n record.Notice) bool { return selected(n.Notice) }
	if slices.ContainsFunc(l.Notices, isSelected) {
		l.Notices = slices.DeleteFunc(slices.Clone(l.Notices), isSelected)
	}
}
