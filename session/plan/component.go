package plan

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// component is the host's rules for one media component, or one rule of its own. It is
// what package session calls a rule.
type component struct {
	described description.Component
	target.Rule
	memo componentMemo
	// af is nil for a rule of the host's own.
	af *afSession
	// first is the index of its first rule among the flows, for errors.
	first  int
	age    preempt.Order
	change Change
	// number is zero for a rule of the host's own.
	number session.Ordinal
	// old is set if it has a rule that is not Added.
	old bool
	// has is the worst QoS of its rules at the gateway.
	has arp.QoS

	derived     arp.Derivation
	wanted      *target.Wanted
	outstanding bool
	dropped     bool
	// why holds the reasons that a report has given it.
	why []session.Why
}

// afSession is an AF session during a call.
type afSession struct {
	record.AF
	inherited description.Inherited
	at        int // in Session.AFs
	loss      record.Loss
	causes    []session.ReleaseCause
}

// derive gives the component its QoS from the table, or that which it has fallen back to.
func (w *work) derive(c *component) error {
	m, live := &c.memo, c.old && c.memo.isZero()
	if m.own = c.described.QoS; m.isZero() {
		m.age = c.age
	}
	if c.age = m.age; c.change != 0 {
		m.fellBack, m.victims, m.unconfirmed = false, 0, m.unconfirmed || !c.old
		m.newFlows = m.newFlows || c.change > ServiceChanged
	}
	if c.Left = m.left; m.joinedQCI != 0 {
		c.Derived.QCI, c.Place = m.joinedQCI, target.Joined
		w.recall(c, m.joinedClass)
	}
	if m.fellBack {
		w.useAccepted(c)
		return nil
	}
	if err := w.policy.Derive(&c.Rule, &c.derived, &w.service, &c.described, c.change != 0); err != nil {
		return err
	}
	if live { // the gateway's QoS is all that is known of its past
		c.accept()
		m.accepted.qos, m.accepted.mps, m.accepted.mc, m.accepted.emergency = c.has, false, false, false
	}
	if c.af != nil && (!c.old || c.change&ServiceChanged != 0) {
		return record.Barred(&c.derived, c.described.IsEmergency())
	}
	return nil
}

// recall tells the next derivation which class the component has been in, so that it
// leaves a group that it has joined only if it moves.
func (w *work) recall(c *component, class sharing.Class) { w.before.Class, c.Using = class, &w.before }

// accept makes what the component is now that which it falls back to.
func (c *component) accept() {
	a, d := &c.memo.accepted, &c.described
	a.qos, a.mps, a.mc, a.emergency = c.Derived, c.MPS, c.MC, d.IsEmergency()
	a.sharing, a.signalling, a.marked, a.pinned, a.class = d.Sharing, d.Signalling, d.PreemptVuln == arp.Preemptable, d.Pinned, d.Class
}

// useAccepted makes the component what it was before the request that has failed.
func (w *work) useAccepted(c *component) {
	was, d := &c.memo.accepted, &c.described
	if c.af != nil && d.IsEmergency() != was.emergency {
		in := *d.Inherited
		in.Emergency, d.Inherited = was.emergency, &in
	}
	d.Sharing, d.Signalling, d.Pinned, d.Class, d.PreemptVuln = was.sharing, was.signalling, was.pinned, was.class, 0
	if was.marked {
		d.PreemptVuln = arp.Preemptable
	}
	c.derived = arp.Derivation{QoS: was.qos, MPS: was.mps, MC: was.mc}
	w.policy.Use(&c.Rule, d, &c.derived, false)
	c.memo.fellBack = true
}

// close brings the memo up to date.
func (c *component) close() {
	m := &c.memo
	if m.left = c.Left && c.outstanding; !c.outstanding {
		c.accept()
		m.victims, m.newFlows = 0, false
	}
	if m.joinedQCI, m.joinedClass = 0, ""; c.Place == target.Joined {
		m.joinedQCI, m.joinedClass = c.Derived.QCI, c.described.Class
	}
}

// worse orders QoS totally, so that the order of the host's rules cannot matter.
func worse(a, b arp.QoS) arp.QoS {
	order := cmp.Or(
		cmp.Compare(a.ARP.Level(), b.ARP.Level()), cmp.Compare(b.ARP.Capability(), a.ARP.Capability()),
		cmp.Compare(a.ARP.Vulnerability(), b.ARP.Vulnerability()), cmp.Compare(a.QCI, b.QCI), cmp.Compare(a.PriorityLevel, b.PriorityLevel),
	)
	if order < 0 {
		return b
	}
	return a
}
