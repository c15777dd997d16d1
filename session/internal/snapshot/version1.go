package snapshot

import (
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/session/internal/description"
)

// migrate1 makes version 1 say what version 2 would. It has no flows, and nothing
// of an AF session's past.
func (saved *savedState) migrate1() {
	afs := map[stored.Text]*savedAF{}
	for i := range saved.AFs {
		afs[saved.AFs[i].ID] = &saved.AFs[i]
	}
	hasRule := map[stored.Text]bool{}
	for i := range saved.Rules {
		r := &saved.Rules[i]
		r.alignFlows()
		for j := range r.Requests {
			r.Requests[j].migrate1(afs)
			hasRule[r.Requests[j].AF] = true
		}
	}
	for i := range saved.Dropped {
		d := &saved.Dropped[i]
		if d.migrate1(afs); afs[d.AF] != nil && !hasRule[d.AF] {
			afs[d.AF].Terminated = true
		}
	}
	for _, af := range afs { // one without rules may have given an action, so it does not become a call
		af.Service = af.Service || af.DTS || af.Messaging || af.AwaitsQoS || !hasRule[af.ID] && !af.Terminated
	}
}

func (saved *savedRequest) migrate1(afs map[stored.Text]*savedAF) {
	if af := afs[saved.AF]; af != nil {
		af.Service = af.Service || saved.Signalling
		if saved.ResPrio != 0 { // it hid the AF session's, which was then not kept up to date
			saved.Inherited.ResPrio = af.Inherited.ResPrio
		}
	}
	for i := range saved.Subs {
		saved.Subs[i].Gaps = description.AllGaps
	}
}

// alignFlows gives what the gateway has the sub-components of the request in use.
// Version 1 sent no rule for a change of them alone, since the host did that, so
// the two can differ although the gateway is up to date.
func (saved *savedRule) alignFlows() {
	if saved.Using < 0 || saved.Using >= len(saved.Requests) {
		return // restore refuses it
	}
	using := saved.Requests[saved.Using]
	for i := 1; i < len(saved.Requests); i++ { // the first is what the AF has described
		if r := &saved.Requests[i]; r.Signalling == using.Signalling && r.rate1() == using.rate1() {
			r.Subs, r.Rates = using.Subs, using.Rates
		}
	}
}

// rate1 is the rate that version 1 gave a request.
func (saved *savedRequest) rate1() (rate description.Rate) {
	for d, own := range saved.Rates.restore() {
		sum, given := own.Get()
		for i := 0; i < len(saved.Subs) && !given; i++ {
			sum += saved.Subs[i].Rates.restore()[d].Value()
		}
		rate[d] = sum
	}
	return rate
}
