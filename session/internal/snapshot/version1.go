package snapshot

import (
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/session/internal/description"
)

// migrate1 makes version 1 say what version 2 would. It has no flows, and does not
// say which AF sessions were told to terminate.
func (saved *savedState) migrate1() {
	hasRule, hasDropped := map[stored.Text]bool{}, map[stored.Text]bool{}
	for i := range saved.Rules {
		r := &saved.Rules[i]
		r.alignFlows()
		for j := range r.Requests {
			r.Requests[j].markGaps()
			hasRule[r.Requests[j].AF] = true
		}
	}
	for i := range saved.Dropped {
		saved.Dropped[i].markGaps()
		hasDropped[saved.Dropped[i].AF] = true
	}
	for i := range saved.AFs {
		af := &saved.AFs[i]
		af.Terminated = hasDropped[af.ID] && !hasRule[af.ID]
	}
}

func (saved *savedRequest) markGaps() {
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
