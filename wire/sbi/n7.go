package sbi

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// readOpen reads an SmPolicyContextData (TS 29.512 4.2.2.2).
func readOpen(id string, body []byte) (wire.Input, error) {
	c, err := npcf.ReadContext(body)
	if err != nil {
		return nil, err
	}
	r := &message.Open{
		Session: message.Text(id), Network: networkOf(c), DefaultQoS: arp.QoS(c.DefaultQoS), AMBR: message.Rate(c.AMBR),
		Gateway: message.Gateway{Dialect: message.SBI, PDUSessionID: c.PDUSessionID, PDUSessionType: trimmed(c.PDUSessionType)},
		UE:      message.UE{Identity: message.Identity{GPSI: trimmed(c.GPSI), PEI: trimmed(c.PEI)}},
	}
	var uri, features, slice, addresses error
	gw := &r.Gateway
	gw.Peer.Address, uri = readURI(c.NotificationURI)
	gw.Peer.Features, features = negotiate(n7Features, c.SuppFeat)
	gw.Versioned, gw.ReportsDTS = gw.Peer.Features.Has(n7Versioning), gw.Peer.Features.Has(n7DTS)
	r.UE.Slice, slice = readSlice(c.Slice)
	r.UE.Addresses, addresses = gained(c)
	open := &wire.Open{SUPI: string(trimmed(c.SUPI)), DNN: string(trimmed(c.DNN)), IPDomain: string(trimmed(c.IPDomain)), Request: message.Seal(r)}
	return open, cmp.Or(fault.At(uri, "notificationUri"), features, slice, addresses, fault.At(fault.OptionalID(c.PDUSessionType), "pduSessionType"))
}

// readUpdate reads an SmPolicyUpdateContextData (TS 29.512 4.2.4.2).
func readUpdate(id string, body []byte) (wire.Input, error) {
	c, err := npcf.ReadContext(body)
	if err != nil {
		return nil, err
	}
	u := &message.Update{
		Session: message.Text(id), Repeat: message.Repeat(crc32.ChecksumIEEE(body)),
		Network: networkOf(c), DefaultQoS: arp.QoS(c.DefaultQoS), AMBR: message.Rate(c.AMBR),
	}
	var report, added, removed error
	u.Report, report = readReport(body, c)
	u.Gained, added = gained(c)
	u.Lost, removed = lost(c)
	return u, cmp.Or(report, added, removed)
}

// readClose takes any body, since the session has ended whatever that says.
func readClose(id string, body []byte) (wire.Input, error) {
	end := &message.Close{Session: message.Text(id)}
	if c, err := npcf.ReadContext(body); err == nil && fault.OptionalID(c.ReleaseCause) == nil {
		end.Cause = session.EndCause(c.ReleaseCause)
		for _, cause := range c.Causes {
			end.Causes = append(end.Causes, session.ReleaseCause(cause))
		}
	}
	return end, nil
}

// readReport takes the parts that npcf has read from the body.
func readReport(body []byte, parts ...*npcf.Context) (message.Report, error) {
	rules, err := session.ParseN7(body)
	r := message.Report{Rules: rules.Rules}
	for _, c := range parts {
		if slices.ContainsFunc(c.SessionRuleReports, npcf.SessionRuleReport.IsFailure) {
			return message.Report{Rules: r.Rules, DefaultQoS: session.Failure}, err
		}
		if slices.ContainsFunc(c.Triggers, func(name string) bool { return enum.Is(name, "SUCC_QOS_UPDATE") }) {
			r.DefaultQoS = session.Success
		}
	}
	return r, err
}

func networkOf(c *npcf.Context) message.Network {
	n := message.Network{PLMN: string(trimmed(c.ServingNetwork.MCC) + trimmed(c.ServingNetwork.MNC))}
	if c.VPLMNQoSNotApplicable {
		n.Limit = patch.Clear[arp.VPLMNQoS]()
	} else if c.VPLMNQoS != nil {
		n.Limit = patch.Set(*c.VPLMNQoS)
	}
	return n
}

func gained(c *npcf.Context) ([]netip.Prefix, error) {
	all, ipv4 := appendAddresses(nil, "ipv4Address", c.IPv4)
	all, ipv6 := appendAddresses(all, "ipv6AddressPrefix", c.IPv6)
	all, added := appendAddresses(all, "addIpv6AddrPrefixes", c.AddedIPv6)
	all, more := appendAddresses(all, "multiIpv6Prefixes", c.MoreIPv6...)
	return all, cmp.Or(ipv4, ipv6, added, more)
}

func lost(c *npcf.Context) ([]netip.Prefix, error) {
	all, ipv4 := appendAddresses(nil, "relIpv4Address", c.ReleasedIPv4)
	all, ipv6 := appendAddresses(all, "relIpv6AddressPrefix", c.ReleasedIPv6)
	all, added := appendAddresses(all, "addRelIpv6AddrPrefixes", c.AddedReleasedIPv6)
	all, more := appendAddresses(all, "multiRelIpv6Prefixes", c.MoreReleasedIPv6...)
	return all, cmp.Or(ipv4, ipv6, added, more)
}

// ReadAnswer returns the input for the answer to a message's [Callback]. A redirect,
// 408, 429, 5xx and PENDING_TRANSACTION count as passing, so the message is sent
// again. So does a success whose body makes no sense, as it may hide a refusal. A 404
// says that the peer does not know the session.
func ReadAnswer(m wire.Message, status Status, body []byte) wire.Input {
	r := message.NewResponse(m.AF, m.Content, outcomeOf(status))
	if m.AF != "" || r.Outcome == message.Unknown || len(bytes.TrimSpace(body)) == 0 {
		return r
	}
	report, pending, err := readVerdict(body)
	if err == nil {
		r.Report = report
	}
	if pending || err != nil && r.Outcome == message.Success {
		r.Outcome = message.Passing
	}
	return r
}

// readVerdict reads an ErrorReport, a ProblemDetails or a list of PartialSuccessReport.
func readVerdict(body []byte) (r message.Report, pending bool, err error) {
	if err := fault.Count(len(body), MaxBody, "bytes"); err != nil {
		return r, false, err
	}
	parts, err := npcf.ReadVerdict(body)
	if err != nil {
		return r, false, err
	}
	r, err = readReport(body, parts...)
	return r, slices.ContainsFunc(parts, (*npcf.Context).IsPending), err
}

func outcomeOf(status Status) message.Outcome {
	switch {
	case status >= statusOK && status < statusMultipleChoices:
		return message.Success
	case status == statusNotFound:
		return message.Unknown
	case status < statusBadRequest, status == statusTimeout, status == statusTooManyRequests, status >= statusServerError:
		return message.Passing
	}
	return message.Error
}
