// Package record is the plain data of a conversation. Its json tags are version 2
// of the snapshot, which hosts have stored: a change needs a new version and a
// migration.
//
// Records share their slices and what they point to, so a change makes new ones.
package record

import (
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Conversation is one session with its peers.
type Conversation struct {
	State session.State `json:"state"`
	// Facts is nil before the gateway's first request.
	Facts *Facts `json:"facts"`
	GatewayLink
	AFLinks
	// ForgetAt is when an ended conversation is over.
	ForgetAt Time `json:"forgetAt,omitempty"`
}

// Facts is what seldom changes.
type Facts struct {
	ID      message.Text    `json:"id"`
	Opened  Time            `json:"opened"`
	Gateway message.Gateway `json:"gateway"`
	UE      message.UE      `json:"ue"`
	AMBR    message.Rate    `json:"ambr,omitzero"`
	// OwnAMBR is set if the host chose the AMBR, which then ignores the subscription.
	OwnAMBR bool `json:"ownAmbr,omitempty"`
	// VisitedAMBR is the visited network's limit, or zero.
	VisitedAMBR message.Rate   `json:"visitedAmbr,omitzero"`
	Access      message.Access `json:"access,omitzero"`
	// Readdressed is when the session last gained an address after it was opened.
	Readdressed Time `json:"readdressed,omitempty"`
	// UniqueURI is set if no other session can have its notification URI.
	UniqueURI bool `json:"uniqueUri,omitempty"`
}

// AuthorizedAMBR returns the one that the gateway gets (TS 29.512 4.2.3.5).
func (f *Facts) AuthorizedAMBR() message.Rate {
	if f.VisitedAMBR == (message.Rate{}) {
		return f.AMBR
	}
	return message.Rate{Uplink: min(f.AMBR.Uplink, f.VisitedAMBR.Uplink), Downlink: min(f.AMBR.Downlink, f.VisitedAMBR.Downlink)}
}

// LinkState is the state of the link to the gateway, or of one notice to an AF.
// Packages gateway and af each have the table of transitions.
type LinkState uint8

// The states.
const (
	Idle    LinkState = iota // nothing is unanswered
	Pending                  // a message is unanswered
	Backoff                  // it did not get through, and waits to be sent again
	Pacing                   // the gateway has answered, and is given a rest
	Gone                     // the gateway is given up, which ends the session in the same turn
	LinkStates
)

// Deadline returns the next time at which something is due.
func (c *Conversation) Deadline() Time {
	next := c.ForgetAt.Earlier(c.deadline())
	for i := range c.Notices {
		next = next.Earlier(c.Notices[i].Deadline)
	}
	return next
}
