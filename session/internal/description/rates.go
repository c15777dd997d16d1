package description

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/internal/patch"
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
type Bandwidth struct{ Max GivenRate }

func (b Bandwidth) over(earlier Bandwidth) Bandwidth { return Bandwidth{b.Max.over(earlier.Max)} }

func (c *Component) sumRates() error {
	return cmp.Or(
		fault.At(c.sumRate(Uplink), "medSubComps", "marBwUl"),
		fault.At(c.sumRate(Downlink), "medSubComps", "marBwDl"),
	)
}

func (c *Component) sumRate(d Direction) error {
	sum, given := c.Bandwidth.Max[d].Get()
	for i := 0; i < len(c.Subs) && !given; i++ {
		rate := c.Subs[i].Max[d].Value()
		if sum += rate; sum < rate {
			return fault.Invalid("%s makes the sum too large", rate)
		}
	}
	c.Max[d] = sum
	return nil
}
