package wire

import (
	"cmp"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// tick does all that is due.
func (t *turn) tick() error {
	t.retryNotices()
	if t.ForgetAt.Due(t.now) {
		t.ForgetAt = 0
	}
	if !t.live() {
		t.finish()
		return nil
	}
	if err := cmp.Or(t.assume(), t.resync()); err != nil {
		return err
	}
	switch f := t.Flight; {
	case f == nil || !f.Deadline.Due(t.now):
	case f.Paused:
		t.takeBack()
	default:
		t.pause()
	}
	return nil
}

// finish leaves no conversation once an ended one has nothing left to wait for.
func (t *turn) finish() {
	if !t.live() && t.ForgetAt == 0 && len(t.Notices) == 0 {
		t.Conversation = record.Conversation{}
	}
}

// assume counts as in force what the gateway has not refused in time.
func (t *turn) assume() error {
	var event session.Report
	if t.Default.AssumeAt.Due(t.now) {
		event.DefaultQoS, event.DefaultVersion = session.Success, t.Default.Sent
		t.Default.Succeed()
		t.Default.AssumeAt = 0
	}
	for i := range t.Rules {
		if r := &t.Rules[i]; r.AssumeAt.Due(t.now) {
			event.Rules = append(event.Rules, session.RuleReport{
				IDs: []session.RuleID{session.RuleID(r.ID)}, Status: session.Active, Versions: []session.Version{r.Sent},
			})
			r.Succeed()
			r.InForce, r.AssumeAt = true, 0
		}
	}
	if event.DefaultQoS == 0 && len(event.Rules) == 0 {
		return nil
	}
	d, err := t.decide(event)
	for i := range d.Notify {
		if n := &d.Notify[i]; n.Kind == session.Allocated {
			t.component(n) // its version stands, but nobody has said so
		} else {
			t.notify(d.Notify[i : i+1])
		}
	}
	return err
}

// planResync sets a deadline while a flow is refused or in doubt.
func (t *turn) planResync() {
	doubted, awaiting := t.Default.Phase == record.Doubted, t.Default.Phase.Awaiting() || t.Flight != nil
	for i := range t.Rules {
		doubted, awaiting = doubted || t.Rules[i].Phase == record.Doubted, awaiting || t.Rules[i].Phase.Awaiting()
	}
	switch {
	case !doubted && !t.Unsettled:
		if t.ResyncAt = 0; !awaiting {
			t.Resyncs = 0
		}
	case t.ResyncAt == 0:
		t.Resyncs = t.Resyncs.Next()
		t.ResyncAt = t.now.Add(t.policy.pause(t.Resyncs))
	}
}

func (t *turn) resync() error {
	if !t.ResyncAt.Due(t.now) {
		return nil
	}
	t.ResyncAt = 0
	err := t.step(session.Resync{})
	t.Priority = better(t.Priority, t.priority)
	t.Default.Due = t.Default.Due || t.Default.Phase == record.Doubted
	for i := range t.Rules {
		r := &t.Rules[i]
		r.Due = r.Due || r.Phase == record.Doubted
	}
	return err
}
