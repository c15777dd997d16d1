package snapshot

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
)

// codeName codes a component's key, or the ID of a rule of the host's own.
func codeName(c *compact.Codec, d *description.Component) (name string) {
	if c.Writing() {
		if name = d.Key(); d.IsOwn() {
			name = string(d.ID)
		}
	}
	compact.Text(c, &name)
	c.Check(fault.At(fault.OptionalID(name), "id"))
	return name
}

// codeRequest codes what is asked for a rule, which is the host's own if af is nil.
func codeRequest(c *compact.Codec, af *record.AF, name string, d **description.Component) {
	if !c.Writing() {
		*d = &description.Component{ID: description.RuleID(name)}
	}
	if af == nil {
		codeOwn(c, *d)
	} else {
		codeComponent(c, af, name, *d)
	}
}

func codeOwn(c *compact.Codec, d *description.Component) {
	c.QoS(&d.QoS)
	compact.Text(c, &d.AFAppID)
	if c.Flags(&d.Signalling, &d.Pinned); c.Reading() {
		c.Check(d.CheckOwn())
	}
}

func codeComponent(c *compact.Codec, af *record.AF, key string, d *description.Component) {
	differs, widened := c.Writing() && !sameInherited(d.Inherited, af.Inherited), d.Widened
	labelled := d.AFAppID != "" || d.QoSReference != "" || d.Class != ""
	kept := d.Kept != description.Kept{}
	if c.Flags(&d.Sharing, &differs, &labelled, &widened, &kept); differs {
		codeInherited(c, &d.Inherited)
	} else if c.Reading() {
		d.Inherited = af.Inherited
	}
	if labelled {
		compact.Text(c, &d.AFAppID)
		compact.Text(c, &d.QoSReference)
		compact.Text(c, &d.Class)
	}
	compact.Number(c, &d.Number)
	c.Bytes((*uint8)(&d.MediaType), (*uint8)(&d.ResPrio), (*uint8)(&d.PreemptCap), (*uint8)(&d.PreemptVuln))
	if packed := c.Borrow(string(d.Media)); c.Reading() {
		c.Check(d.RestoreMedia(af.ID, key, packed))
		c.Check(checkLabels(d))
	}
	if widened {
		codeEarly(c, d)
	}
	if kept {
		codeKept(c, &d.Kept)
	}
}

func sameInherited(a, b *description.Inherited) bool { return a == b || *a == *b }

func codeInherited(c *compact.Codec, p **description.Inherited) {
	if !c.Writing() {
		*p = &description.Inherited{}
	}
	in := *p
	for _, id := range [...]*string{&in.MPSID, &in.MCSID, &in.MCPTTID, &in.MCVideoID, &in.GCSID, &in.AFAppID} {
		compact.Text(c, id)
	}
	compact.Number(c, &in.ResPrio)
	kept, named := in.Kept != description.Kept{}, in.Peer != ""
	if c.Flags(&in.Emergency, &kept, &named); kept {
		codeKept(c, &in.Kept)
	}
	if named {
		compact.Text(c, &in.Peer)
	}
	if c.Reading() {
		c.Check(in.Service().Validate())
	}
}

func codeKept(c *compact.Codec, k *description.Kept) {
	compact.Number(c, &k.Members)
	if compact.Number(c, &k.ResPrio); c.Reading() {
		c.Check(fault.At(arp.Service{ResPrio: k.ResPrio}.Validate(), "kept"))
	}
}

// codeEarly codes the provision of a component that early dialogues have widened.
func codeEarly(c *compact.Codec, d *description.Component) {
	var p description.Provision
	if c.Writing() {
		p = d.Provision
	}
	for i := range p.Max {
		compact.Number(c, &p.Max[i])
		compact.Number(c, &p.Guaranteed[i])
	}
	flows := slices.Collect(p.Flows.All())
	if compact.List(c, "early", &flows, description.MaxComponents, codeFlow); c.Reading() {
		c.Check(widen(d, p.Max, p.Guaranteed, flows))
	}
}

func codeFlow(c *compact.Codec, f *description.Flow) {
	compact.Text(c, &f.Key)
	compact.Number(c, &f.Gate)
	c.Flags(&f.Incomplete)
	if compact.Text(c, &f.Descriptions); c.Reading() && !f.Descriptions.WellFormed() {
		c.Check(fault.At(fault.Invalid("is malformed"), "fDescs"))
	}
}
