package sbi

import (
	"cmp"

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
		DNN: trimmed(e.DNN), IPDomain: trimmed(e.IPDomain), Identity: message.Identity{SUPI: trimmed(e.SUPI), GPSI: trimmed(e.GPSI)},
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

// readService reads what a create and an update both have.
func readService(id string, body []byte) (*message.Request, *npcf.Envelope, error) {
	event, err := session.ParseN5(session.AFID(id), body)
	if err != nil {
		return nil, nil, err
	}
	e, err := npcf.ReadEnvelope(body)
	if err != nil {
		return nil, nil, err
	}
	r := &message.Request{Dialect: message.SBI, Authorize: event, WantsIdentity: enum.Is(e.RequestedData, "UE_IDENTITY")}
	r.ChargingID, r.Data = trimmed(e.ChargingID), e.Text
	for _, c := range e.Classes {
		r.Classes = append(r.Classes, message.FlowClass{Component: message.Text(c.Component), Flow: message.Text(c.Flow), Class: message.Text(c.Class)})
	}
	for _, d := range e.Details {
		version := patch.Map(d.Version, func(v uint64) message.AFVersion { return message.AFVersion(v) })
		r.Details = append(r.Details, message.Detail{Version: version, SIP: d.SIP})
	}
	return r, e, fault.At(subscribe(r, e.Subscription), "ascReqData", "evSubsc")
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
