package sbi

import (
	"cmp"
	"encoding/json"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Callback is a POST of application/json to the SMF or to an AF.
type Callback struct {
	// URI comes from the peer, so check that it leads where a peer may be.
	URI string
	// Priority goes into [PriorityHeader], if there is one.
	Priority arp.MessagePriority
	Body     []byte
}

// Callback writes an SmPolicyNotification, an EventsNotification or a TerminationInfo.
// Hand in what comes of it, as [ReadAnswer] or [wire.Message.Failed] gives that.
func (e Endpoint) Callback(m wire.Message) Callback {
	out := message.Unseal(m.Content)
	if out == nil {
		return Callback{}
	}
	c, w := Callback{Priority: m.Priority}, writer{make([]byte, 0, max(384, 128+sizeOf(out.Provision)))}
	switch n := out.Notice; {
	case n == nil:
		c.URI = below(out.Peer.Address, "/update")
		w.raw(`{"resourceUri":`).uri(e, policies, out.Session, "")
		decision{w.key("smPolicyDecision"), out.Provision, out.Peer.Features, nil}.write()
		w.raw("}")
	case n.Event == 0:
		c.URI = below(out.Peer.Address, "/terminate")
		w.raw(`{"resUri":`).uri(e, appSessions, n.AF, "")
		w.key("termCause").name(terminationCause(n.Cause, out.Peer).String())
		w.raw("}")
	default:
		c.URI = below(cmp.Or(out.Peer.EventsURI, out.Peer.Address), "/notify")
		w.events(e, n, out.Peer, causesFor(out.Peer, n.Causes))
	}
	c.Body = w.b
	return c
}

// terminationCause follows TS 29.514 4.2.5.3.
func terminationCause(cause session.TerminationCause, af message.Peer) session.TerminationCause {
	if cause == 0 || cause == session.PSToCSHandover && !af.Features.Has(n5IMS) {
		return session.AllSDFDeactivation
	}
	return cause
}

// causesFor returns the release causes that an AF can take.
func causesFor(af message.Peer, causes []message.Text) (taken []message.Text) {
	for i := 0; i < len(causes) && af.Features.Has(n5Causes); i++ {
		if json.Valid([]byte(causes[i])) && causes[i][0] == '{' {
			taken = append(taken, causes[i])
		}
	}
	return taken
}

const mccDigits = 3

// events writes an EventsNotification (TS 29.514 4.2.5.5, 4.2.5.8 and 4.2.5.10).
func (w *writer) events(e Endpoint, n *message.Notice, af message.Peer, causes []message.Text) {
	w.raw(`{"evSubsUri":`).uri(e, appSessions, n.AF, subscription)
	if w.key("evNotifs").raw("["); n.Event != 0 {
		w.raw(`{"event":`).name(eventName(n.Event))
		w.flows(n.Component, af).raw("}")
	}
	if causes != nil {
		w.item().raw(`{"event":"RAN_NAS_CAUSE"}]`).key("ranNasRelCauses").raw("[")
		for _, cause := range causes {
			w.item().raw(string(cause))
		}
	}
	w.raw("]").optional("accessType", n.Access.Type)
	if w.optional("ratType", n.Access.RAT); len(n.PLMN) > mccDigits {
		w.key("plmnId").raw(`{"mcc":`).text(n.PLMN[:mccDigits])
		w.key("mnc").text(n.PLMN[mccDigits:])
		w.raw("}")
	}
	if c := n.Component; c != nil && !c.Path && n.Event&(message.Failed|message.Released) != 0 {
		status := session.Inactive
		if c.Active {
			status = session.Active
		}
		w.key("failedResourcAllocReports").raw(`[{"mcResourcStatus":`).name(status.String())
		w.flows(c, af).raw("}]")
	}
	w.raw("}")
}

func (w *writer) flows(c *message.Component, af message.Peer) *writer {
	if c == nil {
		return w
	}
	if w.key("flows").raw(`[{"medCompN":`).number(uint64(c.Number)); c.Path {
		w.key("fNums").raw("[0]")
	}
	if c.Version != nil && af.Features.Has(n5Versioning) {
		w.key("contVers").raw("[").number(uint64(*c.Version))
		w.raw("]")
	}
	return w.raw("}]")
}
