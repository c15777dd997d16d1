package npcf

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// Envelope is what an ascReqData says beside its service information: who asks,
// for which UE, and what it wants to hear.
type Envelope struct {
	NotifURI, SuppFeat        string
	UEIPv4, UEIPv6            string
	DNN, IPDomain, SUPI, GPSI string
	Slice                     *Snssai
	RequestedData, ChargingID string
	// Classes holds each tosTrCl. That of null is empty.
	Classes []Class
	// Text is all of ascReqData.
	Text string
	// Subscription is evSubsc. It is empty for null.
	Subscription *Subscription
	// Details goes with medComponents, by index. It is nil if no component has any.
	Details []Detail

	components      int
	component, flow string
}

// Class is the tosTrCl of a sub-component.
type Class struct{ Component, Flow, Class string }

// Snssai is sliceInfo.
type Snssai struct {
	SST uint8  `json:"sst"`
	SD  string `json:"sd"`
}

// Subscription is an EventsSubscReqData.
type Subscription struct {
	NotifURI string
	// Events is nil if the member is omitted.
	Events []Event
	// Text is all of it, if it is a body of its own.
	Text string
}

// Event is an AfEventSubscription.
type Event struct{ Name, Method string }

// Detail is what a media component says that is no service information.
type Detail struct {
	Version patch.Field[uint64]
	// SIP is afSigProtocol, of any sub-component.
	SIP patch.Field[bool]
}

// ReadEnvelope reads a body that ReadN5 has taken.
func ReadEnvelope(body []byte) (*Envelope, error) {
	e := new(Envelope)
	return e, envelopeBodyMembers.Read(decode.Again(body).Cursor(), e)
}

// ReadSubscription reads a body that is an EventsSubscReqData.
func ReadSubscription(body []byte) (*Subscription, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	s := &Subscription{Text: string(doc)}
	return s, subscriptionMembers.Read(doc.Cursor(), s)
}

var envelopeBodyMembers = decode.Object[Envelope]{{Name: "ascReqData", Read: func(c *decode.Cursor, e *Envelope) error {
	text := c.Take()
	e.Text = string(text)
	return envelopeMembers.Read(text.Cursor(), e)
}}}

var envelopeMembers = decode.Object[Envelope]{
	{Name: "notifUri", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.NotifURI) }},
	{Name: "suppFeat", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.SuppFeat) }},
	{Name: "ueIpv4", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.UEIPv4) }},
	{Name: "ueIpv6", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.UEIPv6) }},
	{Name: "dnn", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.DNN) }},
	{Name: "ipDomain", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.IPDomain) }},
	{Name: "supi", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.SUPI) }},
	{Name: "gpsi", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.GPSI) }},
	{Name: "afReqData", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.RequestedData) }},
	{Name: "afChargId", Read: func(c *decode.Cursor, e *Envelope) error { return decode.String(c, &e.ChargingID) }},
	{Name: "sliceInfo", Read: func(c *decode.Cursor, e *Envelope) (err error) {
		e.Slice, err = decode.Lenient[*Snssai](c.Take())
		return err
	}},
	{Name: "evSubsc", Read: func(c *decode.Cursor, e *Envelope) error {
		if e.Subscription = new(Subscription); c.Null() {
			e.Subscription.Events = []Event{}
			return nil
		}
		return subscriptionMembers.Read(c, e.Subscription)
	}},
	{Name: "medComponents", Read: func(c *decode.Cursor, e *Envelope) error {
		if c.Null() {
			return nil
		}
		return c.Entries(componentLimit, func(key string) error {
			e.components, e.component = e.components+1, key
			return detailMembers.Read(c, e)
		})
	}},
}

// detail returns that of the component which is being read.
func (e *Envelope) detail() *Detail {
	e.Details = append(e.Details, make([]Detail, e.components-len(e.Details))...)
	return &e.Details[e.components-1]
}

var detailMembers = decode.Object[Envelope]{
	{Name: "contVer", Read: func(c *decode.Cursor, e *Envelope) error {
		if c.Null() {
			return nil
		}
		return decode.Number(c, e.detail().Version.Give())
	}},
	{Name: "medSubComps", Read: func(c *decode.Cursor, e *Envelope) error {
		if c.Null() {
			return nil
		}
		return c.Entries(componentLimit, func(key string) error {
			e.flow = key
			return subDetailMembers.Read(c, e)
		})
	}},
}

var subDetailMembers = decode.Object[Envelope]{
	{Name: "tosTrCl", Read: func(c *decode.Cursor, e *Envelope) error {
		class := Class{Component: e.component, Flow: e.flow}
		err := decode.String(c, &class.Class)
		class.Class = strings.ToUpper(strings.TrimSpace(class.Class))
		if _, bad := strconv.ParseUint(class.Class, 16, 16); class.Class != "" && (bad != nil || len(class.Class) != 4) {
			err = fault.Invalid("%s is not four hexadecimal digits: the class, and then its mask", fault.Quote(class.Class))
		}
		e.Classes = append(e.Classes, class)
		return err
	}},
	{Name: "afSigProtocol", Read: func(c *decode.Cursor, e *Envelope) error {
		var name string
		err := decode.String(c, &name)
		sip := e.detail().SIP.Give()
		*sip = *sip || enum.Is(name, "SIP")
		return err
	}},
}

var subscriptionMembers = decode.Object[Subscription]{
	{Name: "notifUri", Read: func(c *decode.Cursor, s *Subscription) error { return decode.String(c, &s.NotifURI) }},
	{Name: "events", Read: func(c *decode.Cursor, s *Subscription) error {
		if s.Events = []Event{}; c.Null() {
			return nil
		}
		return c.Elements(decode.Limit{Most: 256, Things: "events"}, func() error {
			s.Events = append(s.Events, Event{})
			event := &s.Events[len(s.Events)-1]
			return cmp.Or(eventMembers.Read(c, event), fault.At(fault.ID(event.Name), "event"))
		})
	}},
}

var eventMembers = decode.Object[Event]{
	{Name: "event", Read: func(c *decode.Cursor, e *Event) error { return decode.String(c, &e.Name) }},
	{Name: "notifMethod", Read: func(c *decode.Cursor, e *Event) error { return decode.String(c, &e.Method) }},
}
