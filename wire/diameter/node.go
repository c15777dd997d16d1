package diameter

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Node is the PCRF, by its Origin-Host and Origin-Realm. It writes what that sends.
type Node struct{ Host, Realm string }

// Head holds the AVPs that every message starts with. A peer's request needs the
// Session-Id and both of its origin.
type Head struct {
	SessionID string `avp:"Session-Id,omitempty"`
	// DRMP is the message priority (RFC 7944). That of a peer's message is not read.
	DRMP              *uint32 `avp:"DRMP"`
	AuthApplicationID uint32  `avp:"Auth-Application-Id,omitempty"`
	OriginHost        string  `avp:"Origin-Host"`
	OriginRealm       string  `avp:"Origin-Realm"`
	DestinationRealm  string  `avp:"Destination-Realm,omitempty"`
	DestinationHost   string  `avp:"Destination-Host,omitempty"`
}

func (h *Head) check() error {
	return cmp.Or(identifier(h.SessionID, sessionID), identifier(h.OriginHost, originHost), identifier(h.OriginRealm, originRealm))
}

func identifier(text string, avp requiredAVP) error {
	if text == "" {
		return avp.missing()
	}
	return fault.At(fault.ID(text), avp.name)
}

func (h *Head) peer(features message.Features) message.Peer {
	return message.Peer{Address: message.Text(h.OriginHost), Realm: message.Text(h.OriginRealm), Features: features}
}

func (n Node) head(session string, application uint32, priority arp.MessagePriority) Head {
	h := Head{SessionID: session, AuthApplicationID: application, OriginHost: n.Host, OriginRealm: n.Realm}
	if drmp, ok := priority.DRMP(); ok {
		h.DRMP = ptr(uint32(drmp))
	}
	return h
}

// Request is one that the PCRF starts. Send it with the R and P flags, and read its
// answer as an [Answer].
type Request struct {
	// Application and Command are for the header.
	Application, Command uint32
	// Host and Realm are the peer's, for routing.
	Host, Realm string
	// Body is a [*GxRAR], an [*RxRAR] or an [*ASR].
	Body interface{ isRequest() }
}

const (
	reAuth       = 258
	abortSession = 274
)

// Request writes a message of Output.Send. It is zero if m is not from there.
func (n Node) Request(m wire.Message) Request {
	out := message.Unseal(m.Content)
	if out == nil {
		return Request{}
	}
	r := Request{Application: Rx, Command: reAuth, Host: string(out.Peer.Address), Realm: string(out.Peer.Realm)}
	head := n.head(string(m.AF), Rx, m.Priority)
	head.DestinationHost, head.DestinationRealm = r.Host, r.Realm
	switch {
	case out.Provision != nil:
		r.Application, head.AuthApplicationID, head.SessionID = Gx, Gx, string(out.Session)
		r.Body = &GxRAR{Head: head, Provision: newProvision(out.Provision, out.Peer.Features)}
	case out.Notice.Event == 0:
		r.Command, r.Body = abortSession, newASR(head, out.Notice)
	default:
		r.Body = newRxRAR(head, out.Notice, out.Peer.Features)
	}
	return r
}

func ptr[T any](value T) *T { return &value }
