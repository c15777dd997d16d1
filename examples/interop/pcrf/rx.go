package main

import (
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

const (
	flowRemoved        = 4    // Flow-Status
	rtcp, afSignalling = 1, 2 // Flow-Usage
	severalDialogues   = 1    // SIP-Forking-Indication
)

// event converts an AAR. An absent AVP is an omitted Field, which keeps its value.
func (m *aar) event() (session.Authorize, error) {
	var err error
	a := session.Authorize{
		AF: session.AFID(m.SessionID), AFAppID: text(m.AFAppID), MPSID: text(m.MPSID),
		MCPTTID: text(m.MCPTTID), MCVideoID: text(m.MCVideoID), GCSID: text(m.GCSID),
		ResPrio:            checked(m.ResPrio, arp.ResPrioFromRx, &err),
		PreemptControlInfo: checked(m.Control, preempt.ControlFromRx, &err),
		SeveralDialogues:   session.Set(is(m.Forking, severalDialogues)),
	}
	a.MPSAction, _ = checked(m.MPSAction, mps.ActionFromRx, &err).Get()
	for i := range m.Components {
		a.Components = append(a.Components, m.Components[i].component(&err))
	}
	return a, err
}

func (m *mediaComponent) component(err *error) session.Component {
	c := session.Component{
		Key: fmt.Sprint(m.Number), Number: session.Ordinal(m.Number), Remove: is(m.FlowStatus, flowRemoved),
		AFAppID: text(m.AFAppID), MediaType: field(m.MediaType, arp.MediaTypeFromRx),
		Uplink: field(m.Uplink, bitRate), Downlink: field(m.Downlink, bitRate),
		MinUplink: field(m.MinUplink, bitRate), MinDownlink: field(m.MinDownlink, bitRate),
		RSBandwidth: field(m.RS, bitRate), RRBandwidth: field(m.RR, bitRate), Status: gate(m.FlowStatus, err),
		ResPrio:     checked(m.ResPrio, arp.ResPrioFromRx, err),
		PrioSharing: checked(m.Sharing, sharing.EnabledFromRx, err),
		PreemptCap:  checked(m.Capability, arp.CapabilityFromDiameter, err),
		PreemptVuln: checked(m.Vulnerability, arp.VulnerabilityFromDiameter, err),
	}
	for _, sub := range m.Subs {
		c.SubComponents = append(c.SubComponents, session.SubComponent{
			Key: fmt.Sprint(sub.Number), Remove: is(sub.FlowStatus, flowRemoved),
			Signalling: field(sub.FlowUsage, func(usage uint32) bool { return usage == afSignalling }),
			Uplink:     field(sub.Uplink, bitRate), Downlink: field(sub.Downlink, bitRate),
			RTCP:   field(sub.FlowUsage, func(usage uint32) bool { return usage == rtcp }),
			Status: gate(sub.FlowStatus, err), Descriptions: descriptions(sub.Descriptions),
		})
	}
	return c
}

func gate(status *uint32, err *error) session.Field[session.FlowStatus] {
	if is(status, flowRemoved) {
		return session.Field[session.FlowStatus]{}
	}
	return checked(status, session.FlowStatusFromRx, err)
}

func descriptions(texts []string) session.Field[session.FlowDescriptions] {
	if len(texts) == 0 {
		return session.Field[session.FlowDescriptions]{}
	}
	return session.Set(session.NewFlowDescriptions(texts...))
}

func is(avp *uint32, value uint32) bool { return avp != nil && *avp == value }

func bitRate(bps uint32) arp.BitRate { return arp.BitRate(bps) * arp.Bps }

func text(avp *string) session.Field[string] { return field(avp, func(s string) string { return s }) }

func field[A, T comparable](avp *A, convert func(A) T) session.Field[T] {
	if avp == nil {
		return session.Field[T]{}
	}
	return session.Set(convert(*avp))
}

// checked is field for a conversion that can fail. It adds a failure to all.
func checked[T comparable](avp *uint32, convert func(uint32) (T, error), all *error) session.Field[T] {
	return field(avp, func(wire uint32) T {
		value, err := convert(wire)
		*all = errors.Join(*all, err)
		return value
	})
}

// notice converts a notification into an ASR if abort is set, else an RAR.
func notice(n *session.Notification) (m rxNotice, abort bool) {
	rx := n.Rx()
	for _, cause := range n.Causes {
		m.Causes = append(m.Causes, string(cause))
	}
	if rx.Abort {
		m.AbortCause, m.Causes = &rx.AbortCause, nil // an ASR has no place for them
		return m, true
	}
	m.SpecificAction = &rx.SpecificAction
	if n.Rule != "" {
		m.Flows = &flows{Number: uint32(n.Number), Status: rx.MediaComponentStatus}
	}
	return m, false
}
