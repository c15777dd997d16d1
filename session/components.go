package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
)

// applyComponents applies a request to the components of its AF session.
// Removals go first, so that they make room under the limits.
func (st *step) applyComponents(af *record.AF, a *Authorize) error {
	request := description.Request{
		AF: af.ID, Inherited: af.Inherited, RemoveAll: a.RemoveComponents, NamesAny: len(a.Components) > 0,
		Dialogue: description.DialogueOf(af.Forked, a.SeveralDialogues.patch),
	}
	switch af.Forked = request.Dialogue == description.Early; request.Dialogue {
	case description.Early:
		st.noteAF(af.ID, EarlyDialogue)
	case description.Final:
		st.noteAF(af.ID, FinalAnswer)
	case description.Single:
	}
	if err := st.updateRules(af, a, &request); err != nil {
		return err
	}
	if err := st.addRules(af, a, &request); err != nil {
		return err
	}
	return fault.Count(int(af.Rules)+len(af.Dropped()), description.MaxComponents, "components in the AF session")
}

// updateRules removes or changes the rules that the AF session has.
func (st *step) updateRules(af *record.AF, a *Authorize, request *description.Request) error {
	if af.Rules == 0 {
		return nil
	}
	var room [few]*description.Component
	changed := room[:0]
	for i, r := range st.Rules {
		old := r.Asked
		if old.AF() != request.AF {
			continue
		}
		switch next, err := a.describe(old, request); {
		case err != nil:
			return err
		case next == nil:
			st.remove(i, a.whyRemoved(old, request))
			af.Rules--
		case next != old: // otherwise a fallback to earlier values goes on
			changed = append(changed, next)
		}
	}
	st.Sweep()
	for _, c := range changed {
		if err := st.ask(st.ChangeRule(st.FindRule(c.ID)), c, request.Dialogue != description.Final); err != nil {
			return fault.At(err, c.Key())
		}
		af.ID = c.AF() // the same text, so that the earlier description can go
	}
	return nil
}

// describe returns what becomes of a component, or nil if it goes.
func (a *Authorize) describe(old *description.Component, request *description.Request) (*description.Component, error) {
	if c := a.component(old.Key(), request); c != nil {
		return c.applyTo(old, request)
	}
	return request.Unnamed(old)
}

func (a *Authorize) whyRemoved(old *description.Component, request *description.Request) Basis {
	switch c := a.component(old.Key(), request); {
	case c != nil && !c.Remove:
		return LastFlowRemoved
	case c == nil && !a.RemoveComponents:
		return NotInFinalAnswer
	}
	return RemovedOnRequest
}

// addRules makes a rule for each named component that has none. It starts from
// what the AF has said of it, if it was dropped.
func (st *step) addRules(af *record.AF, a *Authorize, request *description.Request) error {
	var room [few]*description.Component
	added := room[:0]
	for i := range a.Components {
		c := &a.Components[i]
		key := c.key()
		if af.Rules > 0 && st.hasRule(af.ID, key) {
			continue
		}
		next, err := c.applyTo(af.FindDropped(key), request)
		if err != nil {
			return err
		}
		if next != nil {
			added = append(added, next)
		}
	}
	dropped, err := a.stillDropped(af.Dropped(), request)
	if err != nil {
		return err
	}
	af.SetDropped(dropped)
	af.Terminated = af.Terminated && len(added) == 0
	slices.SortFunc(added, func(a, b *description.Component) int {
		return cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.ID, b.ID))
	})
	for _, c := range added {
		if err := st.add(c, request.Dialogue != description.Final); err != nil {
			return fault.At(err, c.Key())
		}
		af.Adopt(c)
	}
	return nil
}

func (a *Authorize) stillDropped(dropped []*description.Component, request *description.Request) ([]*description.Component, error) {
	var left []*description.Component
	for _, old := range dropped {
		if a.component(old.Key(), request) != nil {
			continue
		}
		switch next, err := request.Unnamed(old); {
		case err != nil:
			return nil, err
		case next != nil:
			left = append(left, next)
		}
	}
	return left, nil
}

func (st *step) hasRule(af description.AFID, key string) bool {
	for i := range st.Rules {
		if c := st.Rules[i].Asked; c.AF() == af && c.Key() == key {
			return true
		}
	}
	return false
}
