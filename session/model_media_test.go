package session_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// The model's rates and flows: what a component's description comes to.

// modelRate is a Field because a rate of zero differs from none.
type modelRate = session.Field[arp.BitRate]

// modelRates are those of one direction.
type modelRates struct{ maximum, guaranteed arp.BitRate }

type modelGate struct{ up, down bool }

var modelGates = map[session.FlowStatus]modelGate{
	session.FlowDisabled:        {},
	session.FlowEnabledUplink:   {up: true},
	session.FlowEnabledDownlink: {down: true},
	session.FlowEnabled:         {up: true, down: true},
}

// modelFilter is what a rule carries of one sub-component.
type modelFilter struct {
	descriptions []string
	gate         modelGate
}

type modelMedia struct {
	up, down modelRates
	filters  map[string]modelFilter
}

func (c *modelComponent) media() modelMedia {
	media := modelMedia{
		up:      c.rates(c.uplink, c.minUplink, func(s modelSub) modelRate { return s.uplink }),
		down:    c.rates(c.downlink, c.minDownlink, func(s modelSub) modelRate { return s.downlink }),
		filters: map[string]modelFilter{},
	}
	for key, sub := range c.subs {
		status := cmp.Or(sub.status, c.status, session.FlowEnabled)
		if sub.rtcp {
			status = session.FlowEnabled
		}
		media.filters[key] = modelFilter{slices.Collect(sub.descriptions.All()), modelGates[status]}
	}
	return media
}

func (c *modelComponent) rates(whole arp.BitRate, minimum modelRate, own func(modelSub) modelRate) (sum modelRates) {
	subs := slices.Collect(maps.Values(c.subs))
	if len(subs) == 0 {
		subs = []modelSub{{}} // the component is its own flow
	}
	for _, sub := range subs {
		rate, given := own(sub).Get()
		switch {
		case given:
		case sub.rtcp:
			rate = c.rtcpRate(whole)
		default:
			rate = whole
		}
		sum.maximum += rate
		if limit, given := minimum.Get(); given && !sub.rtcp {
			rate = min(rate, limit)
		}
		sum.guaranteed += rate
	}
	return sum
}

func (c *modelComponent) rtcpRate(whole arp.BitRate) arp.BitRate {
	rs, hasRS := c.rs.Get()
	rr, hasRR := c.rr.Get()
	if hasRS && hasRR {
		return rs + rr
	}
	return max(rs, rr, (whole*5+99)/100)
}

func (r modelRates) atLeast(other modelRates) modelRates {
	return modelRates{max(r.maximum, other.maximum), max(r.guaranteed, other.guaranteed)}
}

// keep adds to media what earlier dialogues asked for.
func (media *modelMedia) keep(earlier modelMedia) {
	media.up, media.down = media.up.atLeast(earlier.up), media.down.atLeast(earlier.down)
	for key, was := range earlier.filters {
		now := media.filters[key]
		media.filters[key] = modelFilter{
			descriptions: slices.Concat(was.descriptions, now.descriptions),
			gate:         modelGate{was.gate.up || now.gate.up, was.gate.down || now.gate.down},
		}
	}
}

// flows writes the filters as a text, which compares with ==.
func (media *modelMedia) flows() (text string) {
	for _, key := range slices.Sorted(maps.Keys(media.filters)) {
		f := media.filters[key]
		text += modelFlowText(key, slices.Compact(slices.Sorted(slices.Values(f.descriptions))), f.gate)
	}
	return text
}

func modelFlowText(key string, descriptions []string, gate modelGate) string {
	return fmt.Sprintf("(%s %q %+v)", key, descriptions, gate)
}

// modelIsGBR knows the QCIs that the generator draws (TS 23.501 table 5.7.4-1).
func modelIsGBR(qci arp.QCI) bool { return qci == 1 || qci == 65 }
