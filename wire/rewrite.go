package wire

import (
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// rewrite returns a request as the session is to have it: with each description
// written anew, and without a subscription to the signalling path.
func (t *turn) rewrite(a *session.Authorize, af *record.AF) (session.Authorize, error) {
	next := *a
	next.Components = make([]session.Component, 0, len(a.Components))
	if a.RemoveComponents {
		af.Path = nil
	}
	for i := range a.Components {
		c := a.Components[i]
		if c.Remove && af.Path != nil && af.Path.Key == message.Text(c.Key) {
			af.Path = nil
		}
		subs, onPath, err := t.rewriteSubs(a.AF, &c)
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

func (t *turn) rewriteSubs(af session.AFID, c *session.Component) (subs []session.SubComponent, onPath bool, err error) {
	subs = make([]session.SubComponent, 0, len(c.SubComponents))
	for _, sub := range c.SubComponents {
		given, has := sub.Descriptions.Get()
		if given == (session.FlowDescriptions{}) && t.subscribesToPath(af, c, &sub) {
			onPath = true
			continue
		}
		if has && !sub.Remove && !c.Remove {
			if given, err = ue.Rewrite(given, &t.facts.UE); err != nil {
				return nil, false, fault.At(err, sub.Key, "fDescs")
			}
			sub.Descriptions = session.Set(given)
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
	rule, _ := t.state.Rule(ruleID(af, c))
	for flow := range rule.Flows.All() {
		if flow.Key == sub.Key {
			return false
		}
	}
	return true
}
