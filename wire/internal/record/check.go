package record

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Check refuses a restored conversation that a turn could not rely on, since a
// checksum can be made to fit.
func (c *Conversation) Check() error {
	switch {
	case c.Facts == nil || c.Facts.ID == "":
		return fault.At(fault.Missing(), "facts")
	case c.Facts.Gateway.Dialect != message.SBI && c.Facts.Gateway.Dialect != message.Diameter:
		return fault.At(fault.Invalid("%d is no dialect", c.Facts.Gateway.Dialect), "facts", "gateway")
	case c.State.Setup() == session.Setup{}:
		return fault.At(fault.Missing(), "state")
	case slices.ContainsFunc(slices.Concat(c.Facts.UE.Addresses, c.Facts.UE.Routes), func(p netip.Prefix) bool { return !p.IsValid() }):
		return fault.At(fault.Invalid("has an empty one"), "facts", "ue", "addresses")
	case c.Link >= Gone || (c.Flight != nil) != (c.Link == Pending || c.Link == Backoff):
		return fault.At(fault.Invalid("%d is no state, or does not fit the flight", c.Link), "link")
	case slices.Contains(c.AFs, nil):
		return fault.At(fault.Invalid("has an empty one"), "afSessions")
	}
	return cmp.Or(fault.At(c.checkRules(), "rules"), fault.At(c.checkNotices(), "notices"))
}

func (c *Conversation) checkRules() error {
	rules := c.State.Rules()
	if len(rules) != len(c.Rules) {
		return fault.Invalid("has %d, but the session %d", len(c.Rules), len(rules))
	}
	for i := range rules {
		if c.Rules[i].ID != message.Text(rules[i].ID) {
			return fault.Invalid("lacks %s", fault.Quote(string(rules[i].ID)))
		}
	}
	return nil
}

func (c *Conversation) checkNotices() error {
	for i, n := range c.Notices {
		if n.Notice == nil || c.FindAF(session.AFID(n.Notice.AF)) < 0 {
			return fault.At(fault.Invalid("is for no AF session"), fault.Index(i))
		}
		if n.State != Pending && n.State != Backoff {
			return fault.At(fault.Invalid("%d is no state of a notice", n.State), fault.Index(i), "state")
		}
	}
	return nil
}
