package record

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// AFLinks is the AF sessions, and what is on its way to them.
type AFLinks struct {
	AFs        []*AF      `json:"afSessions,omitempty"`
	Notices    []Notice   `json:"notices,omitempty"`
	LastNotice message.ID `json:"lastNotice,omitempty"`
}

// AF is what a conversation adds to an AF session.
type AF struct {
	ID           message.Text         `json:"id"`
	Peer         message.Peer         `json:"peer"`
	Subscription message.Subscription `json:"subscription,omitzero"`
	// Path is the component that subscribes to the signalling path, or nil.
	Path *Path `json:"path,omitempty"`
	// Causes are those of its termination, for the answer to its release.
	Causes    []message.Text `json:"causes,omitempty"`
	Emergency bool           `json:"emergency,omitempty"`
	State     AFState        `json:"state,omitempty"`
	// Name is the one that the host has given its AF, or empty.
	Name       message.Text        `json:"name,omitempty"`
	ChargingID message.Text        `json:"chargingId,omitempty"`
	Classes    []message.FlowClass `json:"classes,omitempty"`
	// Data is its ascReqData with all patches. It is empty on Rx, from version 1, or if it is too long.
	Data message.Text `json:"data,omitempty"`
	// RepeatUntil is how long a create with that Data is a repeat. It is zero after any update.
	RepeatUntil Time `json:"repeatUntil,omitempty"`
	// Priority is that of the answer to its create, for a repeat.
	Priority arp.MessagePriority `json:"priority,omitzero"`
}

// Class returns the traffic class of a sub-component, which may be empty.
func (af *AF) Class(component, flow string) message.Text {
	for _, c := range af.Classes {
		if string(c.Component) == component && string(c.Flow) == flow {
			return c.Class
		}
	}
	return ""
}

// AFState says whether an AF session is to end.
type AFState uint8

// The states.
const (
	Live        AFState = iota
	Terminating         // its AF was asked to release it, and has not asked for a rule since
	Released            // likewise, but the host has ended it, so the session no longer has it
)

// Path is a subscription to the signalling path.
type Path struct {
	Key    message.Text    `json:"key"`
	Number session.Ordinal `json:"number"`
}

// Notice is a message to an AF that has no answer.
type Notice struct {
	ID       message.ID          `json:"id"`
	Notice   *message.Notice     `json:"notice"`
	Priority arp.MessagePriority `json:"priority,omitzero"`
	// State is Pending or Backoff, and Deadline is when that times out.
	State    LinkState `json:"state"`
	Deadline Time      `json:"deadline"`
	Tries    Tries     `json:"tries"`
}

// FindAF returns the index of an AF session, or -1.
func (l *AFLinks) FindAF(id session.AFID) int {
	for i, af := range l.AFs {
		if af.ID == message.Text(id) {
			return i
		}
	}
	return -1
}
