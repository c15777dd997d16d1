// Package description holds what each AF has asked for, and applies its deltas.
// It knows nothing of QoS decisions or of the gateway.
//
// States share its values, so a change makes a new one.
package description

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/internal/npcf"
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
	ResPrio                                          arp.ResPrio
	Emergency                                        bool
}

// Service is the table's view of the AF session's own values.
func (in *Inherited) Service() arp.Service {
	return arp.Service{
		MPSID: in.MPSID, MCSID: in.MCSID, MCPTTID: in.MCPTTID, MCVideoID: in.MCVideoID, GCSID: in.GCSID,
		AFAppID: in.AFAppID, ResPrio: in.ResPrio, SessionResPrio: cmp.Or(in.ResPrio, arp.Prio1), Emergency: in.Emergency,
	}
}

// Component is all that has been asked for one rule.
type Component struct {
	ID RuleID
	// AF and Inherited are zero for a rule of the host's own.
	AF        AFID
	Inherited *Inherited

	AFAppID, QoSReference string
	Class                 sharing.Class
	Bandwidth             Bandwidth
	Subs                  []Sub // in key order
	Number                Ordinal
	MediaType             arp.MediaType
	ResPrio               arp.ResPrio
	PreemptCap            arp.Capability
	PreemptVuln           arp.Vulnerability
	Sharing               bool
	Status                Gate

	// These come from the host only.
	QoS    arp.QoS
	Pinned bool // to the default flow

	// Complete works these out. The host gives Signalling for its own rules.
	Signalling bool
	Provision
}

// Provision is what the gateway gets of a component, beside its QoS.
type Provision struct {
	Max, Guaranteed Rate
	Flows           Flows
}

// Sub is a media sub-component.
type Sub struct {
	Key              string
	Descriptions     Descriptions
	Max              GivenRate
	Status           Gate
	Signalling, RTCP bool
	Gaps             Gaps
}

// Gaps is what is not known of a sub-component, because it is from a snapshot of
// version 1 and no request has given it since.
type Gaps uint8

// The gaps.
const (
	NoDescriptions Gaps = 1 << iota
	NoStatus
	NoUsage // it may be RTCP, so its share of the rate is not known
	AllGaps = NoDescriptions | NoStatus | NoUsage
)

// Key returns the component's key, or "" for a rule of the host's own.
func (c *Component) Key() string {
	if c.AF == "" {
		return ""
	}
	return string(c.ID[len(c.AF)+1:])
}

// EffectiveAFAppID returns the component's, or else its AF session's.
func (c *Component) EffectiveAFAppID() string {
	if c.AFAppID != "" || c.Inherited == nil {
		return c.AFAppID
	}
	return c.Inherited.AFAppID
}

// Service is the table's view of the component.
func (c *Component) Service() arp.Service {
	var s arp.Service
	if c.Inherited != nil {
		s = c.Inherited.Service()
	}
	s.AFAppID, s.ResPrio = c.EffectiveAFAppID(), cmp.Or(c.ResPrio, s.ResPrio, arp.Prio1)
	s.QoSReference, s.MediaType, s.Signalling = c.QoSReference, c.MediaType, c.Signalling
	s.PreemptCap, s.PreemptVuln = c.PreemptCap, c.PreemptVuln
	return s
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
