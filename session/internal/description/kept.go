package description

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
)

// Kept says where an Inherited or a Component is better than the AF last described
// it, because the highest QoS of any dialogue stands until the final answer
// (TS 29.214 A.3.1, TS 29.514 B.3.1). Snapshots hold it as it is.
type Kept struct {
	Members KeptMembers
	// ResPrio is what the AF described, if Members has keptResPrio.
	ResPrio arp.ResPrio
}

// KeptMembers is a set of members.
type KeptMembers uint8

const (
	keptResPrio KeptMembers = 1 << iota
	keptEmergency
	keptFirstID // and one bit above it for each further identifier
)

func (in *Inherited) identifiers() [6]*string {
	return [...]*string{&in.AFAppID, &in.MPSID, &in.MCSID, &in.MCPTTID, &in.MCVideoID, &in.GCSID}
}

// Described returns the values without what earlier dialogues keep.
func (in *Inherited) Described() Inherited {
	d := *in
	ids := d.identifiers()
	d.Emergency = d.Emergency && d.Kept.Members&keptEmergency == 0
	d.Kept.undo(&d.ResPrio, ids[:]...)
	return d
}

// Keep raises described values to those that stood before the request.
func (in *Inherited) Keep(earlier *Inherited) {
	stood := earlier.identifiers()
	for i, id := range in.identifiers() {
		in.Kept.identifier(i, id, *stood[i])
	}
	if earlier.ResPrio.Outranks(in.ResPrio) {
		in.Kept.raise(&in.ResPrio, earlier.ResPrio)
	}
	if earlier.Emergency && !in.Emergency {
		in.Emergency = true
		in.Kept.Members |= keptEmergency
	}
}

// inherit gives the component its AF session's values, and its own as described.
func (c *Component) inherit(in *Inherited) {
	c.Inherited = in
	c.Kept.undo(&c.ResPrio, &c.AFAppID)
}

// keepService is Inherited.Keep for a component.
func (c *Component) keepService(earlier *Component) {
	c.Kept.identifier(0, &c.AFAppID, earlier.AFAppID)
	if stood := earlier.effectiveResPrio(); stood.Outranks(c.effectiveResPrio()) {
		c.Kept.raise(&c.ResPrio, stood)
	}
}

func (c *Component) effectiveResPrio() arp.ResPrio { return cmp.Or(c.ResPrio, c.Inherited.ResPrio) }

func (k *Kept) raise(described *arp.ResPrio, to arp.ResPrio) {
	k.Members |= keptResPrio
	k.ResPrio, *described = *described, to
}

func (k *Kept) identifier(i int, described *string, stood string) {
	if *described == "" && stood != "" {
		k.Members |= keptFirstID << i
		*described = stood
	}
}

func (k *Kept) undo(prio *arp.ResPrio, ids ...*string) {
	if k.Members&keptResPrio != 0 {
		*prio = k.ResPrio
	}
	for i, id := range ids {
		if k.Members&(keptFirstID<<i) != 0 {
			*id = ""
		}
	}
	*k = Kept{}
}
