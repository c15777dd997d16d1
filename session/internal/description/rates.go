package description

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// Direction indexes a Rate or a GivenRate.
type Direction uint8

// The directions.
const (
	Uplink Direction = iota
	Downlink
)

// Rate is a rule's rate in each direction.
type Rate [2]arp.BitRate

// GivenRate is a rate that an AF may give for each direction.
type GivenRate [2]patch.Field[arp.BitRate]

func (g GivenRate) over(earlier GivenRate) GivenRate {
	return GivenRate{g[Uplink].Over(earlier[Uplink]), g[Downlink].Over(earlier[Downlink])}
}

// Bandwidth is the rates that stand on a component.
type Bandwidth struct {
	Max, Min GivenRate
	// RS and RR are the RTCP bandwidth of senders and of receivers.
	RS, RR patch.Field[arp.BitRate]
}

func (b *Bandwidth) over(earlier Bandwidth) Bandwidth {
	return Bandwidth{b.Max.over(earlier.Max), b.Min.over(earlier.Min), b.RS.Over(earlier.RS), b.RR.Over(earlier.RR)}
}

// sumRates sets Max and Guaranteed (TS 29.513 7.3.3, TS 29.214 5.3.16 and 5.3.18).
func (m *Media) sumRates(p *Provision) error {
	if err := m.sumRate(p, Uplink); err != nil {
		return fault.At(err, "medSubComps", "marBwUl")
	}
	return fault.At(m.sumRate(p, Downlink), "medSubComps", "marBwDl")
}

func (m *Media) sumRate(p *Provision, d Direction) error {
	var maximum, guaranteed sum
	b, uncertain := &m.Bandwidth, len(m.Subs) == 0
	for i := range m.Subs {
		s := &m.Subs[i]
		if s.Gaps&NoUsage != 0 {
			uncertain = true
			continue
		}
		rate := maximum.addFlow(b, s, d)
		if !s.RTCP {
			rate = b.heldToMinimum(rate, d)
		}
		guaranteed.add(rate)
	}
	if uncertain {
		whole := m.withoutUsage(d)
		maximum.atLeast(whole)
		guaranteed.atLeast(sum{rate: b.heldToMinimum(whole.rate, d)})
	}
	p.Max[d], p.Guaranteed[d] = maximum.rate, guaranteed.rate
	return maximum.err
}

// addFlow adds a sub-component's maximum rate, and returns it.
func (total *sum) addFlow(b *Bandwidth, s *Sub, d Direction) arp.BitRate {
	before, media := total.rate, b.Max[d].Value()
	own, hasOwn := s.Max[d].Get()
	rs, hasRS := b.RS.Get()
	rr, hasRR := b.RR.Get()
	switch {
	case hasOwn:
		total.add(own)
	case !s.RTCP:
		total.add(media)
	case hasRS && hasRR:
		total.add(rs)
		total.add(rr)
	default:
		total.add(max(fivePercent(media), rs, rr))
	}
	return total.rate - before
}

// fivePercent rounds up.
func fivePercent(rate arp.BitRate) arp.BitRate { return rate/20 + min(rate%20, 1) }

func (b *Bandwidth) heldToMinimum(rate arp.BitRate, d Direction) arp.BitRate {
	if minimum, given := b.Min[d].Get(); given {
		return min(rate, minimum)
	}
	return rate
}

// withoutUsage is the rate of a component that has no flows, or one of unknown
// use: its own, or else the sum of those that its flows have. The gateway got
// that for the rules in a snapshot of version 1.
func (m *Media) withoutUsage(d Direction) (total sum) {
	if own, given := m.Bandwidth.Max[d].Get(); given {
		return sum{rate: own}
	}
	for i := range m.Subs {
		total.add(m.Subs[i].Max[d].Value())
	}
	return total
}

// sum adds rates, and keeps the first overflow.
type sum struct {
	rate arp.BitRate
	err  error
}

func (total *sum) add(rate arp.BitRate) {
	if total.rate += rate; total.rate < rate && total.err == nil {
		total.err = fault.Invalid("%s makes the sum too large", rate)
	}
}

func (total *sum) atLeast(other sum) {
	total.rate, total.err = max(total.rate, other.rate), cmp.Or(total.err, other.err)
}

// WithDefaultRate returns the provision if rate stands for each that a flow with a filter lacks.
func (c *Component) WithDefaultRate(rate arp.BitRate, directions func(Descriptions) (uplink, downlink bool)) Provision {
	var room [FewSubs]Sub
	m, p := c.Media.Unpack(room[:0]), c.Provision
	for _, d := range [...]Direction{Uplink, Downlink} {
		var with Provision
		if m.takeDefault(d, rate, directions) && m.sumRate(&with, d) == nil {
			p.Max[d], p.Guaranteed[d] = max(p.Max[d], with.Max[d]), max(p.Guaranteed[d], with.Guaranteed[d]) // early dialogues may have more
		}
	}
	return p
}

// takeDefault makes rate the component's in one direction, if a flow needs it.
func (m *Media) takeDefault(d Direction, rate arp.BitRate, directions func(Descriptions) (uplink, downlink bool)) (needed bool) {
	if _, given := m.Bandwidth.Max[d].Get(); given {
		return false
	}
	for i := range m.Subs {
		s := &m.Subs[i]
		if _, given := s.Max[d].Get(); given || s.RTCP {
			continue
		}
		if uplink, downlink := directions(s.Descriptions); [...]bool{uplink, downlink}[d] {
			needed = true
		} else {
			s.Max[d] = patch.Set[arp.BitRate](0)
		}
	}
	m.Bandwidth.Max[d] = patch.Set(rate)
	return needed
}
