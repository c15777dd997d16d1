package wire

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// step gives the session an event, and the links its decision.
func (t *turn) step(event session.Event) error {
	d, err := t.decide(event)
	if err == nil {
		t.notify(d.Notify)
	}
	return err
}

// decide is step without the notifications.
func (t *turn) decide(event session.Event) (d session.Decision, err error) {
	if t.state, d, err = t.state.Step(t.policy.session, event); err != nil {
		t.refusal = d.Reasons
		return d, err
	}
	if t.priority, t.decided = d.MessagePriority, true; t.out.Reasons == nil {
		t.out.Reasons = d.Reasons
	} else {
		t.out.Reasons = append(slices.Clip(t.out.Reasons), d.Reasons...)
	}
	t.gateway.Decided(&d)
	for _, id := range d.Remove {
		t.dropRule(id, isVictim(id, event, d.Notify))
	}
	for i := range d.Install {
		if err := t.queue(&d.Install[i]); err != nil {
			return d, err
		}
	}
	return d, nil
}

// isVictim is for a rule that an event has removed. One of the host's own has no
// notification, but a report removes such a rule only as a victim or for its own failure.
func isVictim(id session.RuleID, event session.Event, told []session.Notification) bool {
	if at := slices.IndexFunc(told, func(n session.Notification) bool { return n.Rule == id }); at >= 0 {
		return slices.ContainsFunc(told[at:], func(n session.Notification) bool { return n.Rule == id && n.Kind == session.Preempted })
	}
	report, ok := event.(session.Report)
	return ok && !slices.ContainsFunc(report.Rules, func(r session.RuleReport) bool { return r.FailureCode != "" && r.IDs[0] == id })
}

func (t *turn) queue(rule *session.Rule) (err error) {
	r := t.gateway.Rule(rule.ID)
	if r == nil {
		if r = t.gateway.Add(rule.ID, rule.Version > 1 && !t.newAF); t.policy.cfg.NumericIDs {
			r.Alias = t.gateway.NewAlias()
		}
		if rule.AF != "" { // the host's own is admitted when it has its precedence
			if err := t.admitRule(rule); err != nil {
				return fault.At(err, "medComponents", rule.Component)
			}
		}
	}
	t.hurry(rule)
	if overtaken := gateway.Queue(r, rule.Version); overtaken != nil {
		t.state, _, err = t.state.Step(t.policy.session, session.Report{Rules: overtaken})
	}
	return err
}

// hurry ends a backoff for an emergency or a priority level.
func (t *turn) hurry(rule *session.Rule) {
	if t.gateway.Link == record.Backoff && max(urgencyAt(rule.QoS), t.urgencyOf(rule)) != ordinary {
		t.gateway.On(gateway.Urgent)
	}
}

// hurryUnsent is hurry for the rules that were queued behind the message which has failed.
// With a pace they might not be next, and the link would never pause.
func (t *turn) hurryUnsent() {
	for i := 0; i < len(t.gateway.Rules) && t.gateway.Link == record.Backoff && t.policy.timers.Pace == 0; i++ {
		if r := &t.gateway.Rules[i]; r.Queued && r.Unsent != 0 {
			rule, _ := t.state.Rule(session.RuleID(r.ID))
			t.hurry(&rule)
		}
	}
}

func (t *turn) dropRule(id session.RuleID, victim bool) {
	if r := t.gateway.Rule(id); r != nil {
		if r.Extra != nil {
			t.dropped = append(t.dropped, *r)
		}
		t.gateway.Drop(r, victim)
	}
}

func (t *turn) notify(notifications []session.Notification) {
	for i := range notifications {
		n := &notifications[i]
		if assumed := n.Kind == session.QoSUpdated && t.gateway.Default.Phase == record.Assumed; !assumed && !n.Superseded {
			t.afs.Notify(n, t.component(n), t.priority)
		}
	}
}

// component says which of an AF's versions a notification is about, and records the
// one that stands.
func (t *turn) component(n *session.Notification) *message.Component {
	if n.Rule == "" {
		return nil
	}
	c := &message.Component{Rule: message.Text(n.Rule), Number: n.Number, Active: n.Kind == session.Allocated || n.Kind == session.ModifyFailed}
	r := cmp.Or(t.gateway.Rule(n.Rule), (&record.GatewayLink{Rules: t.dropped}).Rule(n.Rule))
	if r == nil || r.Extra == nil {
		return c
	}
	switch c.Version = r.Extra.Asked; n.Kind {
	case session.Allocated:
		r.ChangeExtra().Standing = c.Version
	case session.ModifyFailed:
		extra := r.ChangeExtra()
		extra.Asked = extra.Standing
	default:
	}
	return c
}
