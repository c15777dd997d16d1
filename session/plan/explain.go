package plan

import (
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/target"
)

// explain returns a rule's reasons. They share one array, so that they need no allocation.
func (w *work) explain(f *flow) []session.Why {
	c := f.of
	if f.action != Send && f.why == nil && len(c.why) == 0 {
		return nil
	}
	start := len(w.why)
	w.why = append(w.why, c.why...)
	w.note(f.why != nil && (f.why != session.Confirmed || len(c.why) == 0), f.why) // the component's fate outweighs one rule's success
	if f.action == Send {
		d := &c.derived
		w.note(c.af == nil, session.SetByHost)
		w.note(c.memo.fellBack && len(c.why) == 0, session.ModificationFailed)
		w.note(d.Barred, session.BarredButStands)
		w.note(d.ARPFrom.Reason != 0, d.ARPFrom.Reason)
		w.note(d.Suggested, session.SuggestionsTaken)
		w.noteRaised(c.wanted)
		w.note(c.described.Sharing, c.wanted.Sharing)
	}
	return slices.Clip(w.why[start:])
}

func (w *work) explainDefault(wanted *target.Wanted) []session.Why {
	start := len(w.why)
	w.note(w.def.why != nil, w.def.why)
	if w.def.action == Send {
		w.note(w.policy.Base(&w.setup) != w.setup.DefaultQoS, session.EmergencyDefault)
		w.noteRaised(wanted)
		w.note(wanted.Limited, session.VisitedLimit)
		w.note(!wanted.Limited && wanted.Raised == 0, session.HasBaseQoS)
	}
	if start == len(w.why) {
		return nil
	}
	return slices.Clip(w.why[start:])
}

func (w *work) noteRaised(wanted *target.Wanted) {
	for why := range wanted.Raised.All() {
		w.why = append(w.why, why)
	}
}

func (w *work) note(applies bool, why session.Why) {
	if applies {
		w.why = append(w.why, why)
	}
}
