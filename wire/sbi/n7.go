package sbi

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"net/netip"
	"slices"
	"strings"
	"time"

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
	var uri, features, slice, addresses, routes4, routes6 error
	gw := &r.Gateway
	gw.Peer.Address, uri = readURI(c.NotificationURI)
	gw.Peer.Features, features = negotiate(n7Features, c.SuppFeat)
	gw.Versioned, gw.ReportsDTS = gw.Peer.Features.Has(n7Versioning), gw.Peer.Features.Has(n7DTS)
	r.UE.Slice, slice = readSlice(c.Slice)
	r.UE.Addresses, addresses = gained(c)
	r.UE.Routes, routes4 = appendNetworks(nil, "ipv4FrameRouteList", c.IPv4Routes...)
	r.UE.Routes, routes6 = appendNetworks(r.UE.Routes, "ipv6FrameRouteList", c.IPv6Routes...)
	gw.SMFID, gw.IMSSignalling = short(c.SMFID), enum.Is(c.QoSFlowUsage, "IMS_SIG")
	open := &wire.Open{DNN: string(trimmed(c.DNN)), IPDomain: string(trimmed(c.IPDomain)), Request: message.Seal(r)}
	if !c.InvalidSUPI { // otherwise the caller may have made it up
		open.SUPI = string(trimmed(c.SUPI))
	}
	if started, err := time.Parse(time.RFC3339, strings.ToUpper(strings.TrimSpace(c.RecoveryTime))); err == nil {
		open.Epoch = wire.Epoch(max(0, started.UnixMilli()))
	}
	return open, cmp.Or(
		fault.At(uri, "notificationUri"), features, slice, addresses, routes4, routes6, fault.At(fault.OptionalID(c.PDUSessionType), "pduSessionType"),
	)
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
		WantsResources: c.UERequest != nil || c.Triggered("RES_MO_RE"),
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
		if c.Triggered("SUCC_QOS_UPDATE") {
			r.DefaultQoS = session.Success
		}
	}
	return r, err
}

func networkOf(c *npcf.Context) message.Network {
	n := message.Network{PLMN: string(trimmed(c.ServingNetwork.MCC) + trimmed(c.ServingNetwork.MNC))}
	n.Access = message.Access{Type: short(c.AccessType), RAT: short(c.RATType)}
	n.RATType = string(n.Access.RAT)
	if c.VPLMNQoSNotApplicable {
		n.Limit = patch.Clear[arp.VPLMNQoS]()
	} else if c.VPLMNQoS != nil {
		n.Limit, n.AMBRLimit = patch.Set(c.VPLMNQoS.Default), message.Rate(c.VPLMNQoS.AMBR)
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

// ReadAnswer returns the input for the answer to a message's [Callback].
//
// A redirect, 401, 408, 429, 5xx, PENDING_TRANSACTION and a 404 with
// RESOURCE_URI_STRUCTURE_NOT_FOUND count as passing, so the message is sent again
// (TS 29.500 5.2.7.2). So does a success whose body makes no sense, as it may hide a
// refusal. Any other 404, or a 400 with RESOURCE_CONTEXT_NOT_FOUND, says that the peer
// does not know the session.
func ReadAnswer(m wire.Message, status Status, body []byte) wire.Input {
	report, cause, err := readVerdict(body)
	r := message.NewResponse(m.AF, m.Content, outcomeOf(status, cause))
	switch {
	case m.AF != "":
	case err == nil:
		r.Report = report
	case r.Outcome == message.Success:
		r.Outcome = message.Passing
	}
	return r
}

// readVerdict reads an ErrorReport, a ProblemDetails or a list of PartialSuccessReport.
func readVerdict(body []byte) (r message.Report, cause string, err error) {
	if err := fault.Count(len(body), MaxBody, "bytes"); err != nil || len(bytes.TrimSpace(body)) == 0 {
		return r, "", err
	}
	parts, err := npcf.ReadVerdict(body)
	if err != nil {
		return r, "", err
	}
	for _, part := range parts {
		cause = cmp.Or(cause, part.ProblemCause())
	}
	r, err = readReport(body, parts...)
	return r, cause, err
}

func outcomeOf(status Status, cause string) message.Outcome {
	switch {
	case status == statusUnauthorized, status == statusTooManyRequests:
		return message.Busy
	case status < statusOK, status >= statusMultipleChoices && status < statusBadRequest, status == statusTimeout, status >= statusServerError,
		enum.Is(cause, "PENDING_TRANSACTION"), status == statusNotFound && enum.Is(cause, "RESOURCE_URI_STRUCTURE_NOT_FOUND"):
		return message.Passing
	case status < statusMultipleChoices:
		return message.Success
	case status == statusNotFound, status == statusBadRequest && enum.Is(cause, "RESOURCE_CONTEXT_NOT_FOUND"):
		return message.Unknown
	case status == statusBadRequest && cause == "":
		return message.Unexplained
	}
	return message.Error
}
