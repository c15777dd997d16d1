package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// rewrite returns a request as the session is to have it: with each description
// written anew, and without a subscription to the signalling path.
func (t *turn) rewrite(a *session.Authorize, af *record.AF, room []session.Component) (session.Authorize, error) {
	next := *a
	if urn, _ := a.ServiceURN.Get(); t.policy.cfg.EmergencyWithoutURN && !arp.IsEmergency(urn) && t.state.Setup().Emergency {
		next.ServiceURN = session.Set("sos")
	}
	next.Components = room
	if a.RemoveComponents {
		af.Path = nil
	}
	for i := range a.Components {
		c := a.Components[i]
		if c.Remove && af.Path != nil && af.Path.Key == message.Text(c.Key) {
			af.Path = nil
		}
		subs, onPath, err := t.rewriteSubs(af, &c)
		if err != nil {
			return next, fault.At(err, c.Key, "medSubComps")
		}
		if onPath {
			af.Path, next.SignallingPath = &record.Path{Key: message.Text(c.Key), Number: c.Number}, true
		}
		if c.SubComponents = subs; len(subs) > 0 || !onPath {
			next.Components = append(next.Components, c)
		}
	}
	return next, nil
}

func (t *turn) rewriteSubs(af *record.AF, c *session.Component) (subs []session.SubComponent, onPath bool, err error) {
	subs = make([]session.SubComponent, 0, len(c.SubComponents))
	for _, sub := range c.SubComponents {
		given, has := sub.Descriptions.Get()
		if given == (session.FlowDescriptions{}) && t.subscribesToPath(session.AFID(af.ID), c, &sub) {
			onPath = true
			continue
		}
		switch class := af.Class(c.Key, sub.Key); {
		case sub.Remove || c.Remove:
		case has:
			if given, err = ue.Rewrite(given, filter.Source{UE: ue.Networks(&t.facts.UE), Class: class}); err != nil {
				return nil, false, fault.At(err, sub.Key, "fDescs")
			}
			sub.Descriptions = session.Set(given)
		case sub.Descriptions == (session.Field[session.FlowDescriptions]{}) && !c.RemoveSubComponents: // the class may be new
			kept, _ := t.flow(session.AFID(af.ID), c, sub.Key)
			if next := ue.Reclass(kept.Descriptions, class); next != kept.Descriptions {
				sub.Descriptions = session.Set(next)
			}
		}
		subs = append(subs, sub)
	}
	return subs, onPath, nil
}

// subscribesToPath reports whether a sub-component without descriptions is flow 0 of
// the signalling (TS 29.214 4.4.5), and no update to a flow that has some.
func (t *turn) subscribesToPath(af session.AFID, c *session.Component, sub *session.SubComponent) bool {
	if signalling, _ := sub.Signalling.Get(); !signalling || sub.Number != 0 || sub.Remove || c.Remove {
		return false
	}
	_, has := t.flow(af, c, sub.Key)
	return !has
}

// flow returns what the session has of a sub-component.
func (t *turn) flow(af session.AFID, c *session.Component, key string) (session.Flow, bool) {
	rule, _ := t.state.Rule(ruleID(af, c))
	for flow := range rule.Flows.All() {
		if flow.Key == key {
			return flow, true
		}
	}
	return session.Flow{}, false
}
