package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/fault"
)

// applyComponents applies a request to the components of its AF session.
// Removals go first, so that they make room under the limits.
func (st *step) applyComponents(af *afSession, a *Authorize) error {
	st.removeComponents(RemovedOnRequest, func(r *request) bool {
		if r.af != af.id {
			return false
		}
		c := a.component(r.key())
		return a.RemoveComponents || c != nil && c.Remove
	})
	if err := st.updateRules(af, a); err != nil {
		return err
	}
	if err := st.addRules(af, a); err != nil {
		return err
	}
	return fault.Count(st.described(af.id), maxComponents, "components in the AF session")
}

func (a *Authorize) component(key string) *Component {
	for i := range a.Components {
		if a.Components[i].key() == key {
			return &a.Components[i]
		}
	}
	return nil
}

func (st *step) removeComponents(why Basis, selected func(*request) bool) {
	for i := 0; i < len(st.rules); {
		if selected(st.rules[i].asked) {
			st.remove(i, why)
		} else {
			i++
		}
	}
	if slices.ContainsFunc(st.dropped, selected) {
		st.dropped = slices.DeleteFunc(slices.Clone(st.dropped), selected)
	}
}

func (st *step) updateRules(af *afSession, a *Authorize) error {
	for i := range st.rules {
		if r := &st.rules[i]; r.asked.af == af.id {
			if err := st.updateRule(r, af.inherited, a.component(r.asked.key())); err != nil {
				return fault.At(err, r.asked.key())
			}
		}
	}
	return nil
}

// updateRule applies what the rule inherits, and c if the request names it.
func (st *step) updateRule(r *rule, in *inherited, c *Component) error {
	if c == nil && r.asked.inherited == in {
		return nil
	}
	asked := *r.asked
	asked.inherited = in
	if c != nil {
		if err := asked.apply(c); err != nil {
			return err
		}
	} else if asked.same(r.asked) {
		return nil // a fallback to earlier values goes on
	}
	return st.ask(r, &asked)
}

// addRules makes a rule for each named component that has none.
func (st *step) addRules(af *afSession, a *Authorize) error {
	var room [few]*request
	added := room[:0]
	for i := range a.Components {
		c := &a.Components[i]
		key := c.key()
		if c.Remove || st.hasComponent(af.id, key) {
			continue
		}
		asked := st.takeDescription(af, key)
		if err := asked.apply(c); err != nil {
			return fault.At(err, key)
		}
		added = append(added, asked)
	}
	slices.SortFunc(added, func(a, b *request) int {
		return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.id, b.id))
	})
	for _, asked := range added {
		if err := st.add(asked); err != nil {
			return fault.At(err, asked.key())
		}
	}
	return nil
}

func (s *State) hasComponent(af AFID, key string) bool {
	for i := range s.rules {
		if s.rules[i].asked.is(af, key) {
			return true
		}
	}
	return false
}

// takeDescription starts a request from what the AF said of a dropped
// component, or from nothing.
func (st *step) takeDescription(af *afSession, key string) *request {
	var asked request
	if i := slices.IndexFunc(st.dropped, func(r *request) bool { return r.is(af.id, key) }); i >= 0 {
		asked, st.dropped = *st.dropped[i], slices.Concat(st.dropped[:i], st.dropped[i+1:])
	} else {
		asked.af, asked.id = af.id, RuleID(string(af.id)+"/"+key)
	}
	asked.inherited = af.inherited
	return &asked
}

// described counts the components of an AF session, with a rule or without.
func (s *State) described(af AFID) (n int) {
	for i := range s.rules {
		if s.rules[i].asked.af == af {
			n++
		}
	}
	for _, r := range s.dropped {
		if r.af == af {
			n++
		}
	}
	return n
}
