package npcf

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Envelope is what an ascReqData says beside its service information: who asks,
// for which UE, and what it wants to hear.
type Envelope struct {
	NotifURI, SuppFeat        string
	UEIPv4, UEIPv6            string
	DNN, IPDomain, SUPI, GPSI string
	Slice                     *Snssai
	RequestedData, ChargingID string
	// Subscription is evSubsc. It is empty for null.
	Subscription *Subscription
	// Text is all of ascReqData.
	Text  string
	given bool
}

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

// ReadWhole is ReadN5 with the members that bear on no decision, in the same pass.
func (b *Body) ReadWhole(body []byte) error { return b.read(body, true) }

// ReadSubscription reads a body that is an EventsSubscReqData.
func ReadSubscription(body []byte) (*Subscription, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	s := &Subscription{Text: string(doc)}
	return s, subscriptionMembers.Read(doc.Cursor(), s)
}

var wholeBodyMembers = bodyMembers(slices.Concat(envelopeMembers, requestMembers(slices.Concat(
	componentMembers(slices.Concat(subComponentMembers, subDetailMembers)), detailMembers,
))), true)

var envelopeMembers = decode.Object[AscReqData]{
	{Name: "notifUri", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.NotifURI) }},
	{Name: "suppFeat", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.SuppFeat) }},
	{Name: "ueIpv4", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.UEIPv4) }},
	{Name: "ueIpv6", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.UEIPv6) }},
	{Name: "dnn", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.DNN) }},
	{Name: "ipDomain", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.IPDomain) }},
	{Name: "supi", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.SUPI) }},
	{Name: "gpsi", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.GPSI) }},
	{Name: "afReqData", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.RequestedData) }},
	{Name: "afChargId", Read: func(c *decode.Cursor, r *AscReqData) error { return decode.String(c, &r.ChargingID) }},
	{Name: "sliceInfo", Read: func(c *decode.Cursor, r *AscReqData) (err error) {
		r.Slice, err = decode.Lenient[*Snssai](c.Take())
		return err
	}},
	{Name: "evSubsc", Read: func(c *decode.Cursor, r *AscReqData) error {
		if r.Subscription = new(Subscription); c.Null() {
			r.Subscription.Events = []Event{}
			return nil
		}
		return subscriptionMembers.Read(c, r.Subscription)
	}},
}

var detailMembers = decode.Object[MediaComponent]{
	{Name: "contVer", Read: func(c *decode.Cursor, m *MediaComponent) error {
		if c.Null() {
			return nil
		}
		return decode.Number(c, m.Version.Give())
	}},
}

var subDetailMembers = decode.Object[MediaSubComponent]{
	{Name: "afSigProtocol", Read: func(c *decode.Cursor, s *MediaSubComponent) error {
		var name string
		err := decode.String(c, &name)
		*s.SIP.Give() = enum.Is(name, "SIP")
		return err
	}},
	{Name: "tosTrCl", Read: func(c *decode.Cursor, s *MediaSubComponent) error {
		class := s.Class.Give()
		err := decode.String(c, class)
		*class = strings.ToUpper(strings.TrimSpace(*class))
		if _, bad := strconv.ParseUint(*class, 16, 16); *class != "" && (bad != nil || len(*class) != 4) {
			return fault.Invalid("%s is not four hexadecimal digits: the class, and then its mask", fault.Quote(*class))
		}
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
