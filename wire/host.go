package wire

import (
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// event takes one of the host's own.
func (t *turn) event(event session.Event) (err error) {
	switch e := event.(type) {
	case session.End:
		return t.end(e, nil)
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
	if err := t.step(s.Rule); err != nil {
		return err
	}
	filters, err := ue.Rewrite(s.Descriptions, &t.facts.UE)
	if err == nil && filters == (session.FlowDescriptions{}) {
		err = fault.Missing()
	}
	if err != nil {
		return fault.At(err, "fDescs")
	}
	if r := t.gateway.Rule(s.Rule.ID); r.Extra == nil || r.Extra.Filters != filters {
		r.ChangeExtra().Filters, r.Queued = filters, true
	}
	rule, _ := t.state.Rule(s.Rule.ID)
	return fault.At(t.checkRate(&rule), "5qi")
}
