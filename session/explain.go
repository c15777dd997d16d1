package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// This file gives a step its reasons.

// reasonBuffer gathers a step's reasons on the stack, so that a usual decision
// allocates them once and at their size.
type reasonBuffer struct {
	first [few + 4]Reason
	n     int
	rest  []Reason
}

func (b *reasonBuffer) add(r Reason) {
	if b.n < len(b.first) {
		b.first[b.n] = r
		b.n++
	} else {
		b.rest = append(b.rest, r)
	}
}

func (b *reasonBuffer) list() []Reason {
	if b.n == 0 {
		return nil
	}
	all := make([]Reason, b.n+len(b.rest))
	copy(all, b.first[:b.n])
	copy(all[b.n:], b.rest)
	return all
}

// note gives a reason about a rule, or about the default flow if id is empty.
func (st *step) note(id description.RuleID, why Why) {
	st.reasons.add(Reason{Rule: RuleID(id), Why: why})
}

func (st *step) noteAF(af description.AFID, why Why) {
	st.reasons.add(Reason{AF: AFID(af), Why: why})
}

func (st *step) noteCode(f *finding, why Why) {
	r := Reason{Rule: RuleID(f.id), Why: why}
	if f.FailureCode != "" {
		r.form, r.name = withCode, string(f.FailureCode)
	}
	st.reasons.add(r)
}

func (st *step) explainDerivation(c *description.Component, d *arp.Derivation) {
	if c.IsOwn() {
		st.note(c.ID, SetByHost)
		return
	}
	from := func(f form, s arp.Source) Reason {
		return Reason{Rule: RuleID(c.ID), Why: s.Reason, form: f, qos: d.QoS, row: int32(s.Row), name: s.Name}
	}
	if d.Barred {
		st.reasons.add(barredReason(c, d, BarredButStands))
	}
	st.reasons.add(from(derivedQCI, d.QCIFrom))
	st.reasons.add(from(derivedARP, d.ARPFrom))
	if d.Suggested {
		st.note(c.ID, SuggestionsTaken)
	}
}

func barredReason(c *description.Component, d *arp.Derivation, why Basis) Reason {
	return Reason{Rule: RuleID(c.ID), Why: why, form: byRow, row: int32(d.BarredBy.Row), name: d.BarredBy.Name}
}

func (st *step) explainMPS(id description.RuleID, want *target.Wanted) {
	for why := range want.Raised.All() {
		st.note(id, why)
	}
}

func (st *step) explainDefault(want *target.Wanted) {
	if st.Base != st.Setup.DefaultQoS {
		st.note("", EmergencyDefault)
	}
	switch st.explainMPS("", want); {
	case want.Limited:
		st.note("", VisitedLimit)
	case want.Raised == 0:
		st.note("", HasBaseQoS)
	}
}

// explainRule leaves out the sharing reason of a rule that has nothing to do
// with sharing, now or before.
func (st *step) explainRule(r *record.Rule, before *description.Component, want *target.Wanted) {
	id := r.Asked.ID
	st.explainMPS(id, want)
	switch {
	case r.Using.Sharing || before != nil && before.Sharing:
		st.note(id, want.Sharing)
	case want.Raised == 0 && !r.Requested:
		st.note(id, HasBaseQoS)
	}
}

// explainContent says what a modification changes beside the QoS.
func (st *step) explainContent(r *record.Rule, before *description.Component) {
	c := r.Using
	if before == nil || before == c {
		return
	}
	if c.Max != before.Max || c.Guaranteed != before.Guaranteed && r.Latest.QoS.QCI.IsGBR() {
		st.note(c.ID, RatesChanged)
	}
	if c.Flows != before.Flows {
		st.note(c.ID, FlowsChanged)
	}
	if c.Pinned != before.Pinned {
		st.note(c.ID, BindingChanged)
	}
}
