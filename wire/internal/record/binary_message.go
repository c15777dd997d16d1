package record

import (
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// This file codes the types of other packages that a conversation holds.

func codeGateway(c *compact.Codec, g *message.Gateway) {
	codePeer(c, &g.Peer)
	compact.Number(c, &g.Dialect)
	c.Flags(&g.Versioned, &g.ReportsDTS, &g.UEOnly)
	compact.Number(c, &g.PDUSessionID)
	if compact.Text(c, &g.PDUSessionType); c.Version() > 1 {
		compact.Text(c, &g.SMFID)
		compact.Number(c, &g.Epoch)
		c.Flags(&g.IMSSignalling)
	}
}

func codeAccess(c *compact.Codec, a *message.Access) {
	compact.Text(c, &a.Type)
	compact.Text(c, &a.RAT)
}

func codePeer(c *compact.Codec, p *message.Peer) {
	compact.Text(c, &p.Address)
	compact.Text(c, &p.Realm)
	compact.Text(c, &p.EventsURI)
	for i := range p.Features {
		compact.Number(c, &p.Features[i])
	}
}

func codeUE(c *compact.Codec, ue *message.UE) {
	compact.List(c, "addresses", &ue.Addresses, compact.NoLimit, codePrefix)
	c.Flags(&ue.Slice.Given)
	compact.Number(c, &ue.Slice.SST)
	for _, text := range [...]*message.Text{&ue.Slice.SD, &ue.DNN, &ue.IPDomain, &ue.Identity.SUPI, &ue.Identity.GPSI, &ue.Identity.PEI} {
		compact.Text(c, text)
	}
	if c.Version() > 1 {
		compact.List(c, "routes", &ue.Routes, compact.NoLimit, codePrefix)
	}
}

// codePrefix codes the bytes of the address, and then the length of the prefix.
func codePrefix(c *compact.Codec, p *netip.Prefix) {
	var room [17]byte
	own, _ := p.AppendBinary(room[:0]) // it cannot fail
	if read := c.Borrow(string(own)); c.Reading() {
		c.Check(p.UnmarshalBinary(read))
	}
}

func codeRate(c *compact.Codec, r *message.Rate) {
	compact.Number(c, &r.Uplink)
	compact.Number(c, &r.Downlink)
}

func codeTexts(c *compact.Codec, name string, texts *[]message.Text) {
	compact.List(c, name, texts, compact.NoLimit, compact.Text)
}

func codeDescriptions(c *compact.Codec, d *session.FlowDescriptions) {
	texts := slices.Collect(d.All())
	if compact.List(c, "filters", &texts, compact.NoLimit, compact.Text); c.Reading() {
		*d = session.NewFlowDescriptions(texts...)
	}
}

func codeProvision(c *compact.Codec, p *message.Provision) {
	compact.List(c, "install", &p.Install, compact.NoLimit, codeInstall)
	codeTexts(c, "remove", &p.Remove)
	codeTexts(c, "forget", &p.Forget)
	codeTexts(c, "awaited", &p.Awaited)
	c.QoS(&p.DefaultQoS)
	codeRate(c, &p.AMBR)
}

func codeInstall(c *compact.Codec, r *message.Rule) {
	compact.Text(c, &r.ID)
	compact.Number(c, &r.Version)
	compact.Number(c, &r.Precedence)
	c.QoS(&r.QoS)
	codeRate(c, &r.Max)
	codeRate(c, &r.Guaranteed)
	compact.List(c, "filters", &r.Filters, compact.NoLimit, codeFilter)
	compact.Enum(c, &r.Gate)
	c.Flags(&r.Pinned, &r.SIP)
}

func codeFilter(c *compact.Codec, f *message.Filter) {
	compact.Text(c, &f.Description)
	if c.Flags(&f.Uplink); c.Version() > 1 {
		compact.Text(c, &f.Class)
	}
}

func codeClass(c *compact.Codec, f *message.FlowClass) {
	compact.Text(c, &f.Component)
	compact.Text(c, &f.Flow)
	compact.Text(c, &f.Class)
}

func codeNoticeBody(c *compact.Codec, n *message.Notice) {
	compact.Text(c, &n.AF)
	compact.Number(c, &n.Event)
	compact.Enum(c, &n.Cause)
	compact.Optional(c, &n.Component, codeComponent)
	if codeTexts(c, "causes", &n.Causes); c.Version() > 1 {
		compact.Text(c, &n.PLMN)
		codeAccess(c, &n.Access)
	}
}

func codeComponent(c *compact.Codec, m *message.Component) {
	compact.Text(c, &m.Rule)
	compact.Number(c, &m.Number)
	compact.Optional(c, &m.Version, compact.Number)
	c.Flags(&m.Active, &m.Path)
}
