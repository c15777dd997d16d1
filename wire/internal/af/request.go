package af

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

const (
	// repeatWithin is how long after an N5 create the same one counts as its repeat.
	repeatWithin = time.Minute
	// maxData bounds the ascReqData that an AF session keeps, and maxClasses its traffic classes.
	maxData, maxClasses = 16 << 10, 1024
)

// Repeated returns the AF session that an N5 create has made before, or nil. Two calls can
// be equal only until they have a flow description.
func (l *Links) Repeated(r *message.Request) *record.AF {
	at := slices.IndexFunc(l.AFs, func(af *record.AF) bool {
		return l.Now <= af.RepeatUntil && af.State == record.Live && af.Peer.Address == r.Peer.Address && af.Name == nameOf(r) &&
			npcf.SameContent(string(af.Data), r.Data)
	})
	if at < 0 {
		return nil
	}
	return l.AFs[at]
}

// Keep notes what a request says of an AF session beside its service information.
func (l *Links) Keep(af *record.AF, r *message.Request, first bool) error {
	af.ChargingID, af.Name, af.RepeatUntil = cmp.Or(r.ChargingID, af.ChargingID), cmp.Or(af.Name, nameOf(r)), 0
	data := r.Data
	switch {
	case first:
	case af.Data == "" || len(data) > maxData:
		data = ""
	case r.Intent == message.Subscribe: // which replaces the subscription
		data = npcf.MergePatch(npcf.MergePatch(string(af.Data), `{"evSubsc":null}`), data)
	default:
		data = npcf.MergePatch(string(af.Data), cmp.Or(data, "{}"))
	}
	if af.Data = ""; len(data) <= maxData {
		af.Data = message.Text(data)
	}
	if first && af.Data != "" && slices.ContainsFunc(r.Authorize.Components, isDescribed) {
		af.RepeatUntil = l.Now.Add(repeatWithin)
	}
	keepClasses(af, r)
	return cmp.Or(
		fault.At(fault.OptionalID(string(af.Name)), "peer"), fault.At(fault.OptionalID(string(af.ChargingID)), "afChargId"),
		fault.At(fault.Count(len(af.Classes), maxClasses, "traffic classes"), "medComponents"),
	)
}

func nameOf(r *message.Request) message.Text {
	return message.Text(strings.TrimSpace(r.Authorize.Peer))
}

func isDescribed(c session.Component) bool {
	return slices.ContainsFunc(c.SubComponents, func(s session.SubComponent) bool {
		given, _ := s.Descriptions.Get()
		return given != session.FlowDescriptions{}
	})
}

func keepClasses(af *record.AF, r *message.Request) {
	if len(af.Classes)+len(r.Classes) == 0 {
		return
	}
	af.Classes = slices.DeleteFunc(slices.Clone(af.Classes), func(c message.FlowClass) bool {
		return slices.ContainsFunc(r.Classes, c.SameFlow) || removes(&r.Authorize, &c)
	})
	for _, c := range r.Classes {
		if c.Class != "" {
			af.Classes = append(af.Classes, c)
		}
	}
	if len(af.Classes) == 0 {
		af.Classes = nil
	}
}

func removes(a *session.Authorize, flow *message.FlowClass) bool {
	return a.RemoveComponents || slices.ContainsFunc(a.Components, func(c session.Component) bool {
		return c.Key == string(flow.Component) && (c.Remove || c.RemoveSubComponents ||
			slices.ContainsFunc(c.SubComponents, func(s session.SubComponent) bool { return s.Remove && s.Key == string(flow.Flow) }))
	})
}

// Duplicates reports whether the AF of a new AF session has a live one with its charging
// identifier (TS 29.214 4.4.1, TS 29.514 4.2.2.2).
func (l *Links) Duplicates(af *record.AF) bool {
	return af.ChargingID != "" && slices.ContainsFunc(l.AFs, func(other *record.AF) bool {
		return other.ID != af.ID && other.State == record.Live && other.ChargingID == af.ChargingID && other.Peer.Address == af.Peer.Address
	})
}
