package session

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session/internal/description"
)

// This file restates a request in the terms of package description.

func (c *Component) key() string    { return keyOf(c.Key, c.Number) }
func (c *SubComponent) key() string { return keyOf(c.Key, c.Number) }

func (a *Authorize) peer() string { return strings.TrimSpace(a.Peer) }

func keyOf(key string, number Ordinal) string {
	if key == "" {
		return strconv.FormatUint(uint64(number), 10)
	}
	return key
}

// component returns what the request says of a component, or nil if that is nothing.
func (a *Authorize) component(key string, r *description.Request) *Component {
	for i := range a.Components {
		if c := &a.Components[i]; c.key() == key && !r.Ignores(c.Remove) {
			return c
		}
	}
	return nil
}

func (a *Authorize) inherited(earlier *description.Inherited, forked bool) description.Inherited {
	old := earlier.Described()
	in := description.Inherited{
		MPSID: a.MPSID.patch.Or(old.MPSID), MCSID: a.MCSID.patch.Or(old.MCSID), MCPTTID: a.MCPTTID.patch.Or(old.MCPTTID),
		MCVideoID: a.MCVideoID.patch.Or(old.MCVideoID), GCSID: a.GCSID.patch.Or(old.GCSID),
		AFAppID: a.AFAppID.patch.Or(old.AFAppID), ResPrio: a.ResPrio.patch.Or(old.ResPrio),
		Emergency: patch.Map(a.ServiceURN.patch, arp.IsEmergency).Or(old.Emergency), Peer: cmp.Or(earlier.Peer, a.peer()),
	}
	if description.DialogueOf(forked, a.SeveralDialogues.patch) == description.Early {
		in.Keep(earlier)
	}
	return in
}

// applyTo returns what becomes of the component's description, or nil if it goes.
func (c *Component) applyTo(old *description.Component, r *description.Request) (*description.Component, error) {
	var room [description.FewSubs]description.SubDelta
	subs := room[:0]
	for i := range c.SubComponents {
		subs = append(subs, c.SubComponents[i].delta())
	}
	d := description.Delta{
		Key: c.key(), Number: description.Ordinal(c.Number), Remove: c.Remove, RemoveSubs: c.RemoveSubComponents,
		OverridesSubs: c.OverridesSubComponents,
		Members: description.Members{
			AFAppID: c.AFAppID.patch, QoSReference: c.QoSReference.patch, MediaType: c.MediaType.patch, ResPrio: c.ResPrio.patch,
			PreemptCap: c.PreemptCap.patch, PreemptVuln: c.PreemptVuln.patch, Sharing: c.PrioSharing.patch, Class: c.PrioSharingClass.patch,
			Status: gate(c.Status),
			Bandwidth: description.Bandwidth{
				Max: description.GivenRate{c.Uplink.patch, c.Downlink.patch},
				Min: description.GivenRate{c.MinUplink.patch, c.MinDownlink.patch},
				RS:  c.RSBandwidth.patch, RR: c.RRBandwidth.patch,
			},
		},
	}
	next, err := r.Named(old, &d, subs)
	return next, fault.At(err, d.Key)
}

func (c *SubComponent) delta() description.SubDelta {
	return description.SubDelta{
		Key: c.key(), Remove: c.Remove, Signalling: c.Signalling.patch, RTCP: c.RTCP.patch, Status: gate(c.Status),
		Descriptions: patch.Map(c.Descriptions.patch, func(d FlowDescriptions) description.Descriptions { return d.set }),
		Max:          description.GivenRate{c.Uplink.patch, c.Downlink.patch},
	}
}

func gate(f Field[FlowStatus]) patch.Field[description.Gate] {
	return patch.Map(f.patch, func(s FlowStatus) description.Gate { return description.Gate(s) })
}
