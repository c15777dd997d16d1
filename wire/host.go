package wire

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// event takes one of the host's own.
func (t *turn) event(event session.Event) (err error) {
	switch e := event.(type) {
	case session.End:
		return t.end(e, nil)
	case session.Release:
		if err := t.step(e); err != nil {
			return err
		}
		t.afs.Release(e.AF, t.priority)
		return nil
	case session.SetDefaultQoS:
		err = fault.At(checkDefaultQoS(e.QoS), "defaultQos")
	case session.SetSubscription, session.SetRoaming, session.SetAccess, session.RemoveRule, session.Resync:
	default:
		err = fault.At(fault.Invalid("%T is not one of the host's own", event), "event")
	}
	if err == nil {
		t.gateway.Resyncs = 0
		err = t.step(event)
	}
	return err
}

func (t *turn) setRule(s *SetRule) error {
	isNew := t.gateway.Rule(s.Rule.ID) == nil
	if err := t.step(s.Rule); err != nil {
		return err
	}
	filters, err := ue.Rewrite(s.Descriptions, filter.Source{UE: ue.Networks(&t.facts.UE), Host: true})
	if err == nil && filters == (session.FlowDescriptions{}) {
		err = fault.Missing()
	}
	r := t.gateway.Rule(s.Rule.ID)
	rule, _ := t.state.Rule(s.Rule.ID)
	if err = cmp.Or(fault.At(err, "fDescs"), t.checkRate(&rule), fault.At(t.fix(r, message.Precedence(s.Precedence)), "precedence")); err != nil {
		return err
	}
	if r.Extra.Filters != filters {
		r.Extra.Filters, r.Queued = filters, true
	}
	if isNew {
		err = fault.At(t.admitRule(&rule), "id")
	}
	if err == nil {
		t.arrange(s.Rule.ID)
	}
	return err
}

// fix gives a rule the host's precedence, or leaves the choice to us if that is zero.
func (t *turn) fix(r *record.Rule, p message.Precedence) error {
	if r.ChangeExtra().Fixed = p != 0; p == 0 || p == r.Precedence {
		return nil
	}
	if at := slices.IndexFunc(t.gateway.Rules, func(other record.Rule) bool { return other.IsFixed() && other.Precedence == p }); at >= 0 {
		return fault.Invalid("%d is that of the rule %s", p, fault.Quote(string(t.gateway.Rules[at].ID)))
	}
	r.Precedence, r.Queued, r.Moved = p, true, r.Phase != record.Absent
	return t.precedences().CheckFixed(p)
}
