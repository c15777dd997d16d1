package description

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/patch"
)

// Dialogue says where a request stands in SIP forking (TS 29.214 A.3,
// TS 29.514 B.3).
type Dialogue uint8

// The dialogues.
const (
	Single Dialogue = iota // the call is not forked
	Early                  // it is, so the request only adds
	Final                  // the request is the final answer of a forked call
)

// DialogueOf returns the dialogue of a request, from whether its AF session was
// forked before it and from its forking indication.
func DialogueOf(forked bool, several patch.Field[bool]) Dialogue {
	switch {
	case several.Or(forked):
		return Early
	case forked:
		return Final
	}
	return Single
}

// keep widens the component's provision by what the earlier dialogues have. The
// description stays as the AF gave it, so Complete takes that away again.
func (c *Component) keep(earlier *Provision) error {
	for d := range c.Max {
		c.Max[d], c.Guaranteed[d] = max(c.Max[d], earlier.Max[d]), max(c.Guaranteed[d], earlier.Guaranteed[d])
	}
	var flows []Flow
	for _, f := range c.Flows.All() {
		flows = append(flows, f)
	}
	for _, old := range earlier.Flows.All() {
		if at, found := slices.BinarySearchFunc(flows, old.Key, func(f Flow, key string) int { return cmp.Compare(f.Key, key) }); found {
			flows[at].keep(old)
		}
	}
	c.Flows = PackFlows(flows)
	return c.Flows.Check()
}

func (f *Flow) keep(old Flow) {
	f.Descriptions = Describe(slices.AppendSeq(slices.Collect(f.Descriptions.All()), old.Descriptions.All())...)
	f.Incomplete = f.Incomplete || old.Incomplete
	if old.Gate == 0 && f.Gate != Open { // it may be open, so it is left as it is
		f.Gate = 0
	} else {
		f.Gate = cmp.Or((f.Gate|old.Gate)&Open, Closed)
	}
}

// Described returns the provision of the component without its early dialogues.
func (c *Component) Described() (Provision, error) {
	plain := *c
	plain.Subs = slices.Clone(c.Subs)
	err := plain.Complete()
	return plain.Provision, err
}
