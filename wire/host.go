package wire

import (
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
)

// event takes one of the host's own.
func (t *turn) event(event session.Event) (err error) {
	switch e := event.(type) {
	case session.End:
		return t.end(e, nil)
	case session.SetDefaultQoS:
		err = fault.At(checkDefaultQoS(e.QoS), "defaultQos")
	case session.SetSubscription, session.SetRoaming, session.RemoveRule, session.Resync:
	default:
		err = fault.At(fault.Invalid("%T is not one of the host's own", event), "event")
	}
	if err == nil {
		t.Resyncs = 0
		err = t.step(event)
	}
	return err
}

func (t *turn) setRule(s *SetRule) error {
	if err := t.step(s.Rule); err != nil {
		return err
	}
	filters, err := t.rewriteFilters(s.Descriptions)
	if err == nil && filters == (session.FlowDescriptions{}) {
		err = fault.Missing()
	}
	if err != nil {
		return fault.At(err, "fDescs")
	}
	if r := t.Rule(s.Rule.ID); r.Extra == nil || r.Extra.Filters != filters {
		changeExtra(r).Filters, r.Due = filters, true
	}
	rule, _ := t.State.Rule(s.Rule.ID)
	return fault.At(t.checkRate(&rule), "5qi")
}
