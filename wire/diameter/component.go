package diameter

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// MediaComponentDescription is a change to one media component, which becomes one rule
// (TS 29.214 5.3.16). It needs its Number. Extended rates are in kbit/s, and the others
// in bit/s.
type MediaComponentDescription struct {
	Number                   *uint32             `avp:"Media-Component-Number"`
	SubComponents            []MediaSubComponent `avp:"Media-Sub-Component"`
	AFApplicationIdentifier  *string             `avp:"AF-Application-Identifier"`
	MediaType                *uint32             `avp:"Media-Type"`
	MaxUL                    *uint32             `avp:"Max-Requested-Bandwidth-UL"`
	MaxDL                    *uint32             `avp:"Max-Requested-Bandwidth-DL"`
	MinUL                    *uint32             `avp:"Min-Requested-Bandwidth-UL"`
	MinDL                    *uint32             `avp:"Min-Requested-Bandwidth-DL"`
	ExtendedMaxUL            *uint32             `avp:"Extended-Max-Requested-BW-UL"`
	ExtendedMaxDL            *uint32             `avp:"Extended-Max-Requested-BW-DL"`
	ExtendedMinUL            *uint32             `avp:"Extended-Min-Requested-BW-UL"`
	ExtendedMinDL            *uint32             `avp:"Extended-Min-Requested-BW-DL"`
	FlowStatus               *uint32             `avp:"Flow-Status"`
	PrioritySharingIndicator *uint32             `avp:"Priority-Sharing-Indicator"`
	PreemptionCapability     *uint32             `avp:"Pre-emption-Capability"`
	PreemptionVulnerability  *uint32             `avp:"Pre-emption-Vulnerability"`
	ReservationPriority      *uint32             `avp:"Reservation-Priority"`
	RSBandwidth              *uint32             `avp:"RS-Bandwidth"`
	RRBandwidth              *uint32             `avp:"RR-Bandwidth"`
	ContentVersion           *uint64             `avp:"Content-Version"`
}

// MediaSubComponent is a change to the IP flows of one number (TS 29.214 5.3.18). It
// needs its FlowNumber.
type MediaSubComponent struct {
	FlowNumber           *uint32  `avp:"Flow-Number"`
	FlowDescriptions     []string `avp:"Flow-Description"`
	FlowStatus           *uint32  `avp:"Flow-Status"`
	FlowUsage            *uint32  `avp:"Flow-Usage"`
	MaxUL                *uint32  `avp:"Max-Requested-Bandwidth-UL"`
	MaxDL                *uint32  `avp:"Max-Requested-Bandwidth-DL"`
	ExtendedMaxUL        *uint32  `avp:"Extended-Max-Requested-BW-UL"`
	ExtendedMaxDL        *uint32  `avp:"Extended-Max-Requested-BW-DL"`
	AFSignallingProtocol *uint32  `avp:"AF-Signalling-Protocol"`
	// ToSTrafficClass is two octets: the class, and then its mask.
	ToSTrafficClass []byte `avp:"ToS-Traffic-Class,omitempty"`
}

const (
	flowRemoved        = 4    // Flow-Status
	rtcp, afSignalling = 1, 2 // Flow-Usage
)

func readComponents(r *message.Request, from []MediaComponentDescription) error {
	for i := range from {
		c, err := from[i].read()
		if err != nil {
			return err
		}
		r.Authorize.Components, r.Details = append(r.Authorize.Components, c), append(r.Details, from[i].detail())
		for j := range c.SubComponents {
			if class := from[i].SubComponents[j].ToSTrafficClass; len(class) > 0 {
				r.Classes = append(r.Classes, message.FlowClass{
					Component: message.Text(c.Key), Flow: message.Text(c.SubComponents[j].Key), Class: message.Text(fmt.Sprintf("%X", class)),
				})
			}
		}
	}
	return nil
}

func (d *MediaComponentDescription) read() (c session.Component, err error) {
	if d.Number == nil {
		return c, componentNumber.missing()
	}
	c = session.Component{
		Key: key(*d.Number), Number: session.Ordinal(*d.Number), Remove: is(d.FlowStatus, flowRemoved), OverridesSubComponents: true,
		AFAppID: text(d.AFApplicationIdentifier), MediaType: field(d.MediaType, arp.MediaTypeFromRx),
		Uplink: readRate(d.MaxUL, d.ExtendedMaxUL), Downlink: readRate(d.MaxDL, d.ExtendedMaxDL),
		MinUplink: readRate(d.MinUL, d.ExtendedMinUL), MinDownlink: readRate(d.MinDL, d.ExtendedMinDL),
		RSBandwidth: readRate(d.RSBandwidth, nil), RRBandwidth: readRate(d.RRBandwidth, nil), Status: gate(d.FlowStatus, &err),
		ResPrio:     checked(d.ReservationPriority, arp.ResPrioFromRx, &err),
		PrioSharing: checked(d.PrioritySharingIndicator, sharing.EnabledFromRx, &err),
		PreemptCap:  checked(d.PreemptionCapability, arp.CapabilityFromDiameter, &err),
		PreemptVuln: checked(d.PreemptionVulnerability, arp.VulnerabilityFromDiameter, &err),
	}
	for i := range d.SubComponents {
		from := &d.SubComponents[i]
		if from.FlowNumber == nil {
			return c, flowNumber.missing()
		}
		sub, subErr := from.read()
		c.SubComponents, err = append(c.SubComponents, sub), cmp.Or(err, fault.At(subErr, "Media-Sub-Component", sub.Key))
	}
	return c, fault.At(err, "Media-Component-Description", c.Key)
}

func (d *MediaComponentDescription) detail() (detail message.Detail) {
	if d.ContentVersion != nil {
		detail.Version = patch.Set(message.AFVersion(*d.ContentVersion))
	}
	for i := range d.SubComponents {
		if protocol := d.SubComponents[i].AFSignallingProtocol; protocol != nil {
			detail.SIP = patch.Set(detail.SIP.Value() || *protocol == sipSignalling)
		}
	}
	return detail
}

func (s *MediaSubComponent) read() (session.SubComponent, error) {
	err := atMost(s.FlowUsage, afSignalling, "Flow-Usage")
	sub := session.SubComponent{
		Key: key(*s.FlowNumber), Number: session.Ordinal(*s.FlowNumber), Remove: is(s.FlowStatus, flowRemoved),
		Signalling: field(s.FlowUsage, func(usage uint32) bool { return usage == afSignalling }),
		RTCP:       field(s.FlowUsage, func(usage uint32) bool { return usage == rtcp }),
		Uplink:     readRate(s.MaxUL, s.ExtendedMaxUL), Downlink: readRate(s.MaxDL, s.ExtendedMaxDL), Status: gate(s.FlowStatus, &err),
	}
	if n := len(s.ToSTrafficClass); n != 0 && n != 2 {
		err = cmp.Or(err, fault.At(fault.Invalid("has %d octets, and needs two: the class, and then its mask", n), "ToS-Traffic-Class"))
	}
	if len(s.FlowDescriptions) > 0 {
		sub.Descriptions = session.Set(session.NewFlowDescriptions(s.FlowDescriptions...))
	}
	return sub, err
}

func key(number uint32) string { return strconv.FormatUint(uint64(number), 10) }

func gate(status *uint32, first *error) session.Field[session.FlowStatus] {
	if is(status, flowRemoved) {
		return session.Field[session.FlowStatus]{}
	}
	return checked(status, session.FlowStatusFromRx, first)
}
