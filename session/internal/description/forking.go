package description

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/patch"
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
// description stays as the AF gave it, so SetMedia takes that away again.
func (c *Component) keep(earlier *Provision) error {
	var p Provision
	for d := range p.Max {
		p.Max[d], p.Guaranteed[d] = max(c.Max[d], earlier.Max[d]), max(c.Guaranteed[d], earlier.Guaranteed[d])
	}
	flows := slices.Collect(c.Flows.All())
	for old := range earlier.Flows.All() {
		if at, found := slices.BinarySearchFunc(flows, old.Key, func(f Flow, key string) int { return cmp.Compare(f.Key, key) }); found {
			flows[at].keep(old)
		}
	}
	p.Flows = PackFlows(flows)
	return c.Widen(p)
}

// Widen replaces the provision that SetMedia has worked out by that of all dialogues.
func (c *Component) Widen(p Provision) error {
	if p != c.Provision {
		c.Provision, c.Widened = p, true
	}
	return p.Flows.Check()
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
