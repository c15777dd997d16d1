package sbi

import (
	"cmp"
	"net/netip"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// readAppSession reads an AppSessionContext (TS 29.514 4.2.2.2).
func readAppSession(id string, body []byte) (wire.Input, error) {
	r, e, err := readService(id, body)
	if err != nil {
		return nil, err
	}
	r.UE = message.UE{
		Addresses: r.UE.Addresses, DNN: trimmed(e.DNN), IPDomain: trimmed(e.IPDomain), Identity: message.Identity{SUPI: trimmed(e.SUPI), GPSI: trimmed(e.GPSI)},
	}
	var uri, features, slice, ipv4, ipv6, anyAddress error
	r.Peer.Address, uri = readURI(e.NotifURI)
	r.Peer.Features, features = negotiate(n5Features, e.SuppFeat)
	r.UE.Slice, slice = readSlice(e.Slice)
	r.UE.Addresses, ipv4 = appendAddresses(r.UE.Addresses, "ueIpv4", e.UEIPv4)
	if r.UE.Addresses, ipv6 = appendAddresses(r.UE.Addresses, "ueIpv6", e.UEIPv6); len(r.UE.Addresses) == 0 {
		anyAddress = fault.At(fault.Invalid("is required, or else ueIpv6"), "ueIpv4")
	}
	return r, fault.At(cmp.Or(fault.At(uri, "notifUri"), features, slice, ipv4, ipv6, anyAddress), "ascReqData")
}

// readPatch reads an AppSessionContextUpdateDataPatch (TS 29.514 4.2.3.2).
func readPatch(id string, body []byte) (wire.Input, error) {
	r, _, err := readService(id, body)
	if err != nil {
		return nil, err
	}
	r.Intent = message.Modify
	return r, nil
}

var toAuthorize, _ = npcf.ToAuthorize.(func(session.AFID, *npcf.AscReqData, []session.Component, []session.SubComponent) session.Authorize)

// readService reads what a create and an update both have.
func readService(id string, body []byte) (*message.Request, *npcf.Envelope, error) {
	room := new(struct { // all of a usual request
		body       npcf.Body
		request    message.Request
		components [1]session.Component
		subs       [1]session.SubComponent
		addresses  [1]netip.Prefix
	})
	n, r := &room.body.AscReqData, &room.request
	if err := room.body.ReadWhole(body); err != nil {
		return nil, nil, err
	}
	r.Dialect, r.UE.Addresses = message.SBI, room.addresses[:0]
	r.Authorize = toAuthorize(session.AFID(id), n, room.components[:0], room.subs[:0])
	r.ChargingID, r.Data, r.WantsIdentity = trimmed(n.ChargingID), n.Text, n.RequestedData != "" && enum.Is(n.RequestedData, "UE_IDENTITY")
	for i := range n.MedComponents.Entries {
		addDetails(r, i, &n.MedComponents.Entries[i])
	}
	return r, &n.Envelope, fault.At(subscribe(r, n.Subscription), "ascReqData", "evSubsc")
}

// addDetails takes what the session does not keep of the ith component.
func addDetails(r *message.Request, i int, c *npcf.Entry[npcf.MediaComponent]) {
	detail := message.Detail{Version: patch.Map(c.Value.Version, func(v uint64) message.AFVersion { return message.AFVersion(v) })}
	for j := range c.Value.MedSubComps.Entries {
		sub := &c.Value.MedSubComps.Entries[j]
		if sip, given := sub.Value.SIP.Get(); given {
			detail.SIP = patch.Set(detail.SIP.Value() || sip)
		}
		if class, given := sub.Value.Class.Get(); given {
			r.Classes = append(r.Classes, message.FlowClass{Component: message.Text(c.Key), Flow: message.Text(sub.Key), Class: message.Text(class)})
		}
	}
	if detail != (message.Detail{}) {
		r.Details = append(append(r.Details, make([]message.Detail, i-len(r.Details))...), detail)
	}
}

// readSubscribe reads an EventsSubscReqData (TS 29.514 4.2.6.2).
func readSubscribe(id string, body []byte) (wire.Input, error) {
	s, err := npcf.ReadSubscription(body)
	switch {
	case err != nil:
		return nil, err
	case len(s.Events) == 0:
		return nil, fault.At(fault.Missing(), "events")
	}
	r := subscriptionRequest(id)
	r.Data = `{"evSubsc":` + s.Text + "}"
	return r, subscribe(r, s)
}

func readUnsubscribe(id string, _ []byte) (wire.Input, error) { return subscriptionRequest(id), nil }

func subscriptionRequest(id string) *message.Request {
	return &message.Request{
		Dialect: message.SBI, Intent: message.Subscribe, Authorize: session.Authorize{AF: session.AFID(id)},
		Subscribe: patch.Clear[message.Subscription](), Data: "{}",
	}
}

// readRelease takes any body, since a call that has ended must lose its priority.
func readRelease(id string, _ []byte) (wire.Input, error) {
	return &message.Release{AF: session.AFID(id)}, nil
}

func subscribe(r *message.Request, s *npcf.Subscription) (err error) {
	if s == nil {
		return nil
	}
	if s.Events != nil {
		r.Subscribe = patch.Set(subscriptionOf(s.Events))
	}
	if trimmed(s.NotifURI) != "" {
		r.Peer.EventsURI, err = readURI(s.NotifURI)
	}
	return fault.At(err, "notifUri")
}

// afEvents holds those of TS 29.514 5.6.3.7 that a conversation can tell of.
var afEvents = [...]struct {
	name   string
	events message.Events
}{
	{"SUCCESSFUL_RESOURCES_ALLOCATION", message.Allocated},
	{"FAILED_RESOURCES_ALLOCATION", message.Failed | message.Released},
	{"SUCCESSFUL_QOS_UPDATE", message.QoSUpdated},
	{"FAILED_QOS_UPDATE", message.QoSUpdateFailed},
	{"RAN_NAS_CAUSE", message.ReleaseCauses},
	{"PLMN_CHG", message.PLMNChanged},
	{"ACCESS_TYPE_CHANGE", message.AccessChanged},
}

func eventName(event message.Events) string {
	for _, known := range afEvents {
		if known.events&event != 0 {
			return known.name
		}
	}
	return ""
}

func subscriptionOf(events []npcf.Event) (s message.Subscription) {
	for _, given := range events {
		for _, known := range afEvents {
			if !enum.Is(given.Name, known.name) {
				continue
			}
			if s.Events |= known.events; enum.Is(given.Method, "ONE_TIME") {
				s.Once |= known.events
			}
		}
	}
	return s
}
