package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session/internal/description"
)

// RatedRule is [State.Rule] with the operator's default rate for a GBR rule whose AF has
// left a rate out (TS 29.513 7.3.3). A flow other than RTCP counts with it in each
// direction in which it has a filter and no rate, and RTCP takes its share of that. A rate
// that is given as 0 stays 0. The session parses no filter, so directions must say which a
// flow has.
func (s State) RatedRule(id RuleID, rate arp.BitRate, directions func(FlowDescriptions) (uplink, downlink bool)) (Rule, bool) {
	i := s.record.FindRule(description.RuleID(id))
	if i < 0 {
		return Rule{}, false
	}
	r := s.record.Rules[i]
	v, c := view(r), r.Present().Content
	if !v.QoS.QCI.IsGBR() {
		return v, true
	}
	if r.Using.SendsAs(c, v.QoS.QCI) { // only the later one may know that a rate is given as 0
		c = r.Using
	}
	p := c.WithDefaultRate(rate, func(d description.Descriptions) (bool, bool) { return directions(FlowDescriptions{d}) })
	v.Uplink, v.Downlink = p.Max[description.Uplink], p.Max[description.Downlink]
	v.GuaranteedUplink, v.GuaranteedDownlink = p.Guaranteed[description.Uplink], p.Guaranteed[description.Downlink]
	return v, true
}
