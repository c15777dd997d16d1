package diameter

import (
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// RxRAR tells an AF of an event that it subscribed to (TS 29.214 5.6.3).
type RxRAR struct {
	Head
	SpecificAction uint32 `avp:"Specific-Action"`
	Flows          *Flows `avp:"Flows"`
	// AbortCause goes with action 4, the release of a bearer.
	AbortCause *uint32 `avp:"Abort-Cause"`
	// Causes needs the feature RAN-NAS-Cause.
	Causes []string `avp:"RAN-NAS-Release-Cause"`
	// IPCANType and RATType go with action 6, and SGSNMCCMNC with 16.
	IPCANType  *uint32 `avp:"IP-CAN-Type"`
	RATType    *uint32 `avp:"RAT-Type"`
	SGSNMCCMNC string  `avp:"3GPP-SGSN-MCC-MNC,omitempty"`
}

func (*RxRAR) isRequest() {}

// Flows names the media component of an event (TS 29.214 5.3.10).
type Flows struct {
	MediaComponentNumber uint32 `avp:"Media-Component-Number"`
	// FlowNumber is 0 for the signalling path, and else absent: all flows are meant.
	FlowNumber *uint32 `avp:"Flow-Number"`
	// ContentVersion is the AF's own, and needs the feature MediaComponentVersioning.
	ContentVersion *uint64 `avp:"Content-Version"`
	// MediaComponentStatus goes with action 9, and with a ContentVersion. It is 0 if the
	// component keeps its resources.
	MediaComponentStatus *uint32 `avp:"Media-Component-Status"`
}

// ASR tells an AF that its session has lost all resources, and asks for an STR
// (TS 29.214 5.6.7).
type ASR struct {
	Head
	AbortCause uint32 `avp:"Abort-Cause"`
}

func (*ASR) isRequest() {}

const (
	componentActive, componentInactive = 0, 1 // Media-Component-Status
	bearerReleased                     = 0    // Abort-Cause
)

// specificActions holds the values of Specific-Action (TS 29.214 5.3.13).
var specificActions = [...]struct {
	event message.Events
	value uint32
}{
	{message.BearerLoss, 2}, {message.Released, 4}, {message.Allocated, 8}, {message.Failed, 9},
	{message.AccessChanged, 6}, {message.PLMNChanged, 16}, {message.QoSUpdated, 19}, {message.QoSUpdateFailed, 20},
}

func readActions(values []uint32) (events message.Events) {
	for _, value := range values {
		for _, action := range specificActions {
			if action.value == value {
				events |= action.event
			}
		}
	}
	return events
}

func newASR(head Head, n *message.Notice) *ASR {
	return &ASR{head, session.Notification{Kind: session.Terminate, Cause: n.Cause}.Rx().AbortCause}
}

func newRxRAR(head Head, n *message.Notice, features message.Features) *RxRAR {
	rar := &RxRAR{Head: head, Flows: newFlows(n, features), IPCANType: accessAVP(n.Access.Type), RATType: accessAVP(n.Access.RAT), SGSNMCCMNC: string(n.PLMN)}
	for _, action := range specificActions {
		if action.event == n.Event {
			rar.SpecificAction = action.value
		}
	}
	if n.Event == message.Released {
		rar.AbortCause = ptr[uint32](bearerReleased)
	}
	if features.Has(rxCauses) {
		rar.Causes = plain(n.Causes)
	}
	return rar
}

func newFlows(n *message.Notice, features message.Features) *Flows {
	c := n.Component
	if c == nil {
		return nil
	}
	flows := &Flows{MediaComponentNumber: uint32(c.Number)}
	if c.Path {
		flows.FlowNumber = ptr[uint32](0)
	}
	if c.Version != nil && features.Has(rxVersioning) {
		flows.ContentVersion = ptr(uint64(*c.Version))
	}
	// The status needs no feature, and without it an AF takes a failed change for a loss.
	if n.Event == message.Failed || flows.ContentVersion != nil {
		flows.MediaComponentStatus = choose(c.Active, componentActive, componentInactive)
	}
	return flows
}
