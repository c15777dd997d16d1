package wire

import (
	"cmp"
	"slices"
	"time"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// notify sends the AFs what they have subscribed to, and every termination.
func (t *turn) notify(notifications []session.Notification) {
	for i := range notifications {
		n := &notifications[i]
		at := t.FindAF(n.AF)
		if at < 0 || n.Superseded {
			continue
		}
		notice := &message.Notice{AF: message.Text(n.AF), Cause: n.Cause, Component: t.component(n), Causes: texts(n.Causes)}
		if n.Kind == session.Terminate {
			if len(notice.Causes) > 0 {
				t.changeAF(n.AF).Causes = notice.Causes
			}
			t.sendNotice(notice)
		} else if notice.Event = eventOf(n.Kind, t.AFs[at].Subscription.Events); notice.Event != 0 {
			t.sendNotice(notice)
		}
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

// component says which of an AF's versions a notification is about, and books the
// one that stands.
func (t *turn) component(n *session.Notification) *message.Component {
	if n.Rule == "" {
		return nil
	}
	c := &message.Component{Rule: message.Text(n.Rule), Number: n.Number, Active: n.Kind == session.Allocated || n.Kind == session.ModifyFailed}
	r := cmp.Or(t.Rule(n.Rule), (&record.Conversation{Rules: t.dropped}).Rule(n.Rule))
	if r == nil || r.Extra == nil {
		return c
	}
	switch c.Version = r.Extra.Asked; n.Kind {
	case session.Allocated:
		changeExtra(r).Standing = c.Version
	case session.ModifyFailed:
		extra := changeExtra(r)
		extra.Asked = extra.Standing
	default:
	}
	return c
}

// notifyPath tells those who watch the signalling path that a rule of it is lost.
// Its own AF session hears of that rule instead.
func (t *turn) notifyPath(lost session.RuleID, causes []session.ReleaseCause) {
	for _, af := range t.AFs {
		event := cmp.Or(af.Subscription.Events&message.Released, af.Subscription.Events&message.BearerLoss)
		told := slices.ContainsFunc(t.out.Send, func(m Message) bool {
			c := message.Unseal(m.Content).Notice.Component
			return m.AF == session.AFID(af.ID) && c != nil && (c.Path || c.Rule == message.Text(lost))
		})
		if af.Path != nil && event != 0 && !told {
			t.sendNotice(&message.Notice{AF: af.ID, Event: event, Component: &message.Component{Number: af.Path.Number, Path: true}, Causes: texts(causes)})
		}
	}
}

func texts(causes []session.ReleaseCause) (all []message.Text) {
	for _, cause := range causes {
		all = append(all, message.Text(cause))
	}
	return all
}

// sendNotice gives up the unanswered notices that this one outdates, which a later
// try would deliver out of order.
func (t *turn) sendNotice(n *message.Notice) {
	t.dropNotices(func(old *message.Notice) bool {
		return old.AF == n.AF && (n.Event == 0 || old.Event != 0 && sameSubject(old, n))
	})
	af := session.AFID(n.AF)
	if once := t.AFs[t.FindAF(af)].Subscription.Once; once&n.Event != 0 {
		ended := n.Event
		if ended&(message.Failed|message.Released) != 0 { // N5 has one event for both
			ended = message.Failed | message.Released
		}
		t.changeAF(af).Subscription.Events &^= ended
	}
	t.LastID++
	t.Notices = append(slices.Clip(t.Notices), record.Notice{ID: t.LastID, Notice: n, Priority: t.priority})
	t.transmit(&t.Notices[len(t.Notices)-1])
}

func sameSubject(a, b *message.Notice) bool {
	if a.Component == nil || b.Component == nil {
		return a.Component == b.Component
	}
	return a.Component.Rule == b.Component.Rule
}

func (t *turn) transmit(n *record.Notice) {
	af := session.AFID(n.Notice.AF)
	n.Tries, n.Paused, n.Deadline = n.Tries.Next(), false, t.now.Add(time.Duration(t.policy.cfg.AnswerTimeout))
	out := &message.Out{Session: t.Facts.ID, ID: n.ID, Peer: t.AFs[t.FindAF(af)].Peer, Notice: n.Notice}
	t.out.Send = append(t.out.Send, Message{AF: af, Priority: n.Priority, Deadline: n.Deadline.Time(), Content: message.Seal(out)})
}

func (t *turn) dropNotices(selected func(*message.Notice) bool) {
	isSelected := func(n record.Notice) bool { return selected(n.Notice) }
	if slices.ContainsFunc(t.Notices, isSelected) {
		t.Notices = slices.DeleteFunc(slices.Clone(t.Notices), isSelected)
	}
}

func (t *turn) noticeResponse(r *message.Response) error {
	at := slices.IndexFunc(t.Notices, func(n record.Notice) bool { return n.ID == r.ID })
	if at < 0 {
		return nil
	}
	t.Notices = slices.Clone(t.Notices)
	n := t.Notices[at].Notice
	if r.Outcome != message.Passing || !t.pauseNotice(&t.Notices[at]) {
		t.Notices = slices.Delete(t.Notices, at, at+1)
	}
	// An AF that does not know the session will never release it. On N5 a 404 to an
	// event may come from a wrong URI, which is no reason to end a call.
	if r.Outcome == message.Unknown && (n.Event == 0 || t.Facts.Gateway.Dialect == message.Diameter) {
		return t.endAF(session.AFID(n.AF))
	}
	t.finish()
	return nil
}

// pauseNotice reports whether the notice has a try left.
func (t *turn) pauseNotice(n *record.Notice) bool {
	if !n.Paused {
		n.Paused, n.Deadline = true, t.now.Add(t.policy.pause(n.Tries))
	}
	return n.Tries < record.Tries(t.policy.cfg.NoticeTries)
}

func (t *turn) retryNotices() {
	var left []record.Notice
	for _, n := range t.Notices {
		switch {
		case !n.Deadline.Due(t.now):
		case n.Paused:
			t.transmit(&n)
		case !t.pauseNotice(&n):
			continue
		}
		left = append(left, n)
	}
	t.Notices = left
}
