package wire

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// urgency says how much of the reserve a rule or an AF session may use. Some AFs never
// release, and what they leave must not keep an emergency call out.
type urgency uint8

const (
	ordinary urgency = iota
	priority
	emergency
)

// sessionLimit is package session's, on rules and on AF sessions.
const sessionLimit = 256

// check refuses the nth of some things, of which there are only so many.
func (u urgency) check(n, size int, things string) error {
	kept := ue.Reserve(size)
	switch {
	case n > size:
		return fault.New(session.ErrLimit, "none of the %d %s is left", size, things)
	case u == priority && n > size-kept/4:
		return fault.New(session.ErrLimit, "the last %d of the %d %s are kept for emergencies", kept/4, size, things)
	case u == ordinary && n > size-kept:
		return fault.New(session.ErrLimit, "the last %d of the %d %s are kept for emergencies and for levels 1 to 8", kept, size, things)
	}
	return nil
}

func urgencyAt(qos arp.QoS) urgency {
	if ue.IsPriority(qos) {
		return priority
	}
	return ordinary
}

// urgencyOf does not count what raises signalling, or registrations would use up the
// reserve of just the users that it is for.
func (t *turn) urgencyOf(rule *session.Rule) urgency {
	switch at := t.afs.FindAF(rule.AF); {
	case at >= 0 && t.afs.AFs[at].Emergency:
		return emergency
	case rule.Signalling:
		return urgencyAt(rule.Derived)
	}
	return urgencyAt(rule.Own)
}

// admitRule is for one that the gateway's link has just got.
func (t *turn) admitRule(rule *session.Rule) error {
	u, precedences, inRange := t.urgencyOf(rule), t.precedences(), 0
	for i := range t.gateway.Rules {
		if r := &t.gateway.Rules[i]; !r.IsFixed() || precedences.Has(r.Precedence) {
			inRange++
		}
	}
	if r := t.gateway.Rule(rule.ID); r.IsFixed() && !precedences.Has(r.Precedence) {
		inRange = 0 // it takes none
	}
	return cmp.Or(u.check(inRange, precedences.Size(), "precedences"), u.check(len(t.gateway.Rules), sessionLimit, "rules"))
}

// admitAF is for a new AF session. Those that were told to terminate do not count, as the
// session makes room by forgetting them.
func (t *turn) admitAF(call *record.AF, a *session.Authorize, d *session.Decision) error {
	if !t.newAF || call.Emergency || len(t.afs.AFs) <= sessionLimit-ue.Reserve(sessionLimit) {
		return nil
	}
	u, live := ordinary, 0
	for _, af := range t.afs.AFs {
		if af.State == record.Live {
			live++
		}
	}
	for i := range d.Install {
		if rule := &d.Install[i]; rule.AF == a.AF {
			u = max(u, t.urgencyOf(rule))
		}
	}
	var none session.Field[string]
	if len(a.Components) == 0 && (a.MPSAction != 0 || cmp.Or(a.MPSID, a.MCSID, a.MCPTTID, a.MCVideoID) != none) { // it holds the default flow
		u = urgencyAt(d.Default.QoS)
	}
	return fault.At(u.check(live, sessionLimit, "AF sessions"), "af")
}
