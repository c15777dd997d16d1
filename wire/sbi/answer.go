package sbi

import (
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// PriorityHeader carries the SBI value of a message priority (TS 29.500 6.8).
const PriorityHeader = "3gpp-Sbi-Message-Priority"

// Endpoint is the PCF as its peers see it.
type Endpoint struct {
	// APIRoot starts the URIs of its resources, such as "http://pcf.example:7777".
	APIRoot string
}

// Status is an HTTP status code.
type Status int

const (
	statusOK               Status = 200
	statusCreated          Status = 201
	statusNoContent        Status = 204
	statusMultipleChoices  Status = 300
	statusBadRequest       Status = 400
	statusUnauthorized     Status = 401
	statusForbidden        Status = 403
	statusNotFound         Status = 404
	statusMethodNotAllowed Status = 405
	statusTimeout          Status = 408
	statusTooLarge         Status = 413
	statusTooManyRequests  Status = 429
	statusServerError      Status = 500
)

// Response is the answer to a [Request].
type Response struct {
	Status Status
	// ContentType, Location and Allow are those headers, or empty.
	ContentType, Location, Allow string
	// Priority goes into [PriorityHeader], if there is one.
	Priority arp.MessagePriority
	Body     []byte
}

// Answer writes the answer to the request whose output this is, also to a refused
// one. For any other output it returns the zero Response.
func (e Endpoint) Answer(out wire.Output) Response {
	a := message.Unseal(out.Answer)
	switch {
	case a == nil:
		return Response{}
	case a.Refusal != 0:
		return problem(a)
	}
	w := writer{make([]byte, 0, 64+len(a.Data)+sizeOf(a.Provision))}
	r := Response{Status: statusOK, Priority: a.Priority}
	switch a.Subject {
	case message.GatewayOpened:
		r.Status, r.Location = statusCreated, e.uri(policies, a.Name, "")
		decision{&w, a.Provision, a.Peer.Features, a.Gateway}.write()
	case message.GatewayUpdated:
		decision{&w, a.Provision, a.Peer.Features, nil}.write()
	case message.GatewayRead:
		w.policyControl(a)
	case message.AFCreated:
		r.Status, r.Location = statusCreated, e.uri(appSessions, a.Name, "")
		w.appSession(a)
	case message.AFUpdated:
		w.appSession(a)
	case message.AFReleased:
		w.lastEvents(e, a)
	case message.AFSubscribed:
		r.Status, r.Location = statusCreated, e.uri(appSessions, a.Name, subscription)
		w.subscription(a)
	case message.AFResubscribed:
		w.subscription(a)
	case message.GatewayClosed, message.AFUnsubscribed, message.ResourcesRefused:
	}
	if len(w.b) == 0 {
		r.Status = statusNoContent
	} else {
		r.ContentType, r.Body = "application/json", w.b
	}
	return r
}

func (e Endpoint) root() string { return strings.TrimSuffix(e.APIRoot, "/") }

func (e Endpoint) uri(collection string, id message.Text, part string) string {
	return e.root() + collection + "/" + string(id) + part
}

// uri writes what Endpoint.uri returns.
func (w *writer) uri(e Endpoint, collection string, id message.Text, part string) {
	w.text(message.Text(e.root()), message.Text(collection), "/", id, message.Text(part))
}

// policyControl writes an SmPolicyControl, with as much of the context as is kept.
func (w *writer) policyControl(a *message.Answer) {
	w.raw(`{"context":{`).identity(a.UE.Identity)
	w.key("pduSessionId").number(uint64(a.Gateway.PDUSessionID))
	w.optional("pduSessionType", a.Gateway.PDUSessionType)
	w.optional("dnn", a.UE.DNN)
	w.optional("ipDomain", a.UE.IPDomain)
	w.optional("notificationUri", a.Peer.Address)
	written := map[bool]bool{}
	for _, p := range a.UE.Addresses {
		switch is4 := p.Addr().Is4(); {
		case written[is4]:
		case is4:
			w.key("ipv4Address").name(p.Addr().String())
		default:
			w.key("ipv6AddressPrefix").name(p.String())
		}
		written[p.Addr().Is4()] = true
	}
	if s := a.UE.Slice; s.Given {
		w.key("sliceInfo").raw(`{"sst":`).number(uint64(s.SST))
		w.optional("sd", s.SD)
		w.raw("}")
	}
	w.raw(`},"policy":`)
	decision{w, a.Provision, a.Peer.Features, a.Gateway}.write()
	w.raw("}")
}

func (w *writer) identity(id message.Identity) {
	w.optional("supi", id.SUPI)
	w.optional("gpsi", id.GPSI)
	w.optional("pei", id.PEI)
}

// appSession writes an AppSessionContext.
func (w *writer) appSession(a *message.Answer) {
	w.raw(`{"ascRespData":{`).features(a.Peer.Features)
	if a.Identity != (message.Identity{}) && a.Peer.Features.Has(n5IMS) {
		w.key("ueIds").raw("[{").identity(a.Identity)
		w.raw("}]")
	}
	if w.raw(`},"ascReqData":`); a.Data != "" {
		w.raw(a.Data).raw("}")
		return
	}
	w.raw("{").optional("notifUri", a.Peer.Address) // what the schema requires
	if w.features(a.Peer.Features); len(a.UE.Addresses) > 0 {
		addr, name := a.UE.Addresses[0].Addr(), "ueIpv6"
		if addr.Is4() {
			name = "ueIpv4"
		}
		w.key(name).name(addr.String())
	}
	w.raw("}}")
}

// lastEvents writes nothing unless the AF is to hear why its resources were released.
func (w *writer) lastEvents(e Endpoint, a *message.Answer) {
	if causes := causesFor(a.Peer, a.Causes); causes != nil {
		w.raw(`{"evsNotif":`).events(e, &message.Notice{AF: a.Name}, a.Peer, causes)
		w.raw("}")
	}
}

// subscription writes an EventsSubscReqData with the events that the AF will hear.
func (w *writer) subscription(a *message.Answer) {
	w.raw(`{"events":[`)
	for _, known := range afEvents {
		if a.Subscription.Events&known.events == 0 {
			continue
		}
		if w.item().raw(`{"event":`).name(known.name); a.Subscription.Once&known.events != 0 {
			w.key("notifMethod").name("ONE_TIME")
		}
		w.raw("}")
	}
	w.raw("]").optional("notifUri", a.Peer.EventsURI)
	w.raw("}")
}
