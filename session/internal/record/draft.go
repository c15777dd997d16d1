package record

import (
	"slices"

	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/target"
)

// Draft is a session during a step. A step changes few records, so the states before and
// after it share the others. It may change only what the methods here return.
type Draft struct {
	Session
	ownsAFs bool
	// room is for the next copies of rules.
	room []Rule
}

// Begin comes before any change to the rules, and leaves room for more.
func (d *Draft) Begin(more int) { d.Rules = append(make([]*Rule, 0, len(d.Rules)+more), d.Rules...) }

// Reserve says that n rules are about to change, so that they are allocated together.
// One that outlives the others keeps their memory, hence the limit.
func (d *Draft) Reserve(n int) {
	if n > 1 && len(d.room) == 0 {
		d.room = make([]Rule, min(n, target.Few))
	}
}

// Shared reports whether ChangeRule has to copy the rule.
func (r *Rule) Shared() bool { return !r.own }

// ChangeRule returns rule i as a copy that no other state has.
func (d *Draft) ChangeRule(i int) *Rule {
	if old := d.Rules[i]; !old.own {
		if len(d.room) == 0 {
			d.room = make([]Rule, 1)
		}
		r := &d.room[0]
		*r, d.room = *old, d.room[1:]
		r.own, d.Rules[i] = true, r
	}
	return d.Rules[i]
}

// AddRule appends a new rule.
func (d *Draft) AddRule(r *Rule) { r.own, d.Rules = true, append(d.Rules, r) }

// Retire marks a rule as gone. It keeps its index until Sweep.
func (d *Draft) Retire(i int) {
	r := d.ChangeRule(i)
	r.gone, r.Place, d.Retired = true, target.Outside, max(d.Retired, r.Latest.Version)
}

// Sweep takes away the rules that are gone.
func (d *Draft) Sweep() { d.Rules = slices.DeleteFunc(d.Rules, func(r *Rule) bool { return r.gone }) }

// OwnAFs lets the step change the list of AF sessions, and leaves room for more.
func (d *Draft) OwnAFs(more int) {
	if !d.ownsAFs {
		d.AFs, d.ownsAFs = append(make([]*AF, 0, len(d.AFs)+more), d.AFs...), true
	}
}

// ChangeAF is ChangeRule for an AF session.
func (d *Draft) ChangeAF(i int) *AF {
	if old := d.AFs[i]; !old.own {
		d.OwnAFs(0)
		af := *old
		af.own, d.AFs[i] = true, &af
	}
	return d.AFs[i]
}

// AddAF appends a new AF session, after OwnAFs.
func (d *Draft) AddAF(id description.AFID) { d.AFs = append(d.AFs, &AF{ID: id, own: true}) }

// Commit ends the step, and lets other states share its records.
func (d *Draft) Commit() {
	for _, r := range d.Rules {
		if r.own { // other goroutines may be reading the rest
			r.own = false
		}
	}
	for _, af := range d.AFs {
		if af.own {
			af.own = false
		}
	}
}
