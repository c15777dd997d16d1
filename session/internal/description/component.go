// Package description holds what each AF has asked for, and applies its deltas.
// It knows nothing of QoS decisions or of the gateway.
//
// States share its values, so a change makes a new one.
package description

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/sharing"
)

// MaxComponents is the most components of an AF session, and the most
// sub-components of a component.
const MaxComponents = npcf.MaxComponents

type (
	// AFID names an AF session.
	AFID string
	// RuleID names a component and its rule.
	RuleID string
	// Ordinal numbers a component.
	Ordinal uint32
)

// Inherited is what an AF session gives to all of its components.
type Inherited struct {
	MPSID, MCSID, MCPTTID, MCVideoID, GCSID, AFAppID string
	Peer                                             string
	ResPrio                                          arp.ResPrio
	Emergency                                        bool
	Kept                                             Kept
}

// Service is the table's view of the AF session's own values.
func (in *Inherited) Service() (s arp.Service) {
	in.fill(&s)
	return s
}

func (in *Inherited) fill(s *arp.Service) {
	s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID, s.Peer = in.MPSID, in.MCSID, in.MCPTTID, in.MCVideoID, in.GCSID, in.Peer
	s.AFAppID, s.ResPrio, s.SessionResPrio, s.Emergency = in.AFAppID, in.ResPrio, max(in.ResPrio, arp.Prio1), in.Emergency
}

// Component is all that has been asked for one rule. A session keeps one for each
// rule, so the order of the fields leaves no gaps.
type Component struct {
	ID RuleID
	// Inherited is nil for a rule of the host's own.
	Inherited *Inherited

	AFAppID, QoSReference string
	Class                 sharing.Class
	Number                Ordinal
	afLength              uint16 // of the AFID that ID starts with
	MediaType             arp.MediaType
	ResPrio               arp.ResPrio
	PreemptCap            arp.Capability
	PreemptVuln           arp.Vulnerability
	Sharing               bool
	Kept                  Kept

	// These come from the host only.
	QoS    arp.QoS
	Pinned bool // to the default flow

	// SetMedia sets these. The host gives Signalling for its own rules.
	Signalling bool
	// Widened is set if early dialogues make the provision more than the media give.
	Widened bool
	Media   Packed
	Provision
}

// Provision is what the gateway gets of a component, beside its QoS.
type Provision struct {
	Max, Guaranteed Rate
	Flows           Flows
}

// IsOwn reports whether the rule is the host's own.
func (c *Component) IsOwn() bool { return c.afLength == 0 }

// IsEmergency reports whether the rule is of an emergency call.
func (c *Component) IsEmergency() bool { return c.Inherited != nil && c.Inherited.Emergency }

// AF returns the component's AF session, or "" for a rule of the host's own.
func (c *Component) AF() AFID { return AFID(c.ID[:c.afLength]) }

// Key returns the component's key, or "" for a rule of the host's own.
func (c *Component) Key() string {
	if c.IsOwn() {
		return ""
	}
	return string(c.ID[c.afLength+1:])
}

// EffectiveAFAppID returns the component's, or else its AF session's.
func (c *Component) EffectiveAFAppID() string {
	if c.AFAppID != "" || c.Inherited == nil {
		return c.AFAppID
	}
	return c.Inherited.AFAppID
}

// Service is the table's view of the component.
func (c *Component) Service() (s arp.Service) {
	c.Fill(&s)
	return s
}

// Fill is Service in place, since one is large to copy. It leaves what is of the session.
func (c *Component) Fill(s *arp.Service) {
	if c.Inherited != nil {
		c.Inherited.fill(s)
	}
	if s.AFAppID, s.ResPrio = c.EffectiveAFAppID(), max(s.ResPrio, arp.Prio1); c.ResPrio != 0 {
		s.ResPrio = c.ResPrio
	}
	s.QoSReference, s.MediaType, s.Signalling = c.QoSReference, c.MediaType, c.Signalling
	s.PreemptCap, s.PreemptVuln = c.PreemptCap, c.PreemptVuln
}

// MatchesAs reports whether the AF has said the same of the two in all that rows test.
func (c *Component) MatchesAs(other *Component) bool {
	a, b := c.Service(), other.Service()
	a.PreemptCap, a.PreemptVuln, a.Peer = b.PreemptCap, b.PreemptVuln, b.Peer
	return a == b
}

// Same reports whether the two agree in everything that a decision reads.
func (c *Component) Same(other *Component) bool {
	return c.Service() == other.Service() && c.Sharing == other.Sharing && c.Class == other.Class &&
		c.QoS == other.QoS && c.Pinned == other.Pinned && c.Provision == other.Provision
}

// SendsAs reports whether a gateway gets the same rule from the two, at one QCI.
func (c *Component) SendsAs(other *Component, qci arp.QCI) bool {
	return c.Max == other.Max && c.Flows == other.Flows && c.Pinned == other.Pinned &&
		(c.Guaranteed == other.Guaranteed || !qci.IsGBR())
}

// CheckOwn checks a rule of the host's own.
func (c *Component) CheckOwn() error {
	err := cmp.Or(fault.At(fault.ID(string(c.ID)), "id"), fault.At(fault.OptionalID(c.AFAppID), "afAppId"))
	if err != nil || c.Pinned && c.QoS == (arp.QoS{}) {
		return err
	}
	return c.QoS.Validate()
}
