// Package record is the plain data of a session between steps: the parts of
// packages description, target and ledger, side by side. Package session changes
// it, and package snapshot stores it.
package record

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/target"
)

// The limits of a session.
const (
	MaxRules      = 256
	MaxAFSessions = 256
)

type (
	// Ledger is the books of a rule or of the default flow.
	Ledger = ledger.Ledger[*description.Component]
	// Offer is one provisioning in a Ledger.
	Offer = ledger.Offer[*description.Component]
)

// Session is one session. States share its lists and records: see Draft.
type Session struct {
	Setup target.Setup
	// Base is the default flow's base QoS under the last step's policy.
	Base  arp.QoS
	Ended bool
	// AFs is ordered so that the latest control information comes last.
	AFs []*AF
	// Rules is ordered by age, the oldest first.
	Rules []*Rule
	// Retired is the highest version of any rule that is gone. New rules start
	// above it, so a late report cannot hit a successor with the same ID.
	Retired ledger.Version
	Default Ledger
}

// Rule is one rule.
type Rule struct {
	// Asked is what was last asked for. Using is the same, except after a failed
	// modification, when it is what was last accepted.
	Asked *description.Component
	target.Rule
	Ledger
	// Victims counts the rules removed for the outstanding request.
	Victims int32
	// Requested is set, within a step, once a request has changed the rule.
	Requested bool
	own, gone bool // within a step
}

// FindAF returns the index of an AF session, or -1.
func (s *Session) FindAF(id description.AFID) int {
	for i := range s.AFs {
		if s.AFs[i].ID == id {
			return i
		}
	}
	return -1
}

// AF returns an AF session, or nil.
func (s *Session) AF(id description.AFID) *AF {
	if at := s.FindAF(id); at >= 0 {
		return s.AFs[at]
	}
	return nil
}

// FindRule returns the index of a rule, or -1.
func (s *Session) FindRule(id description.RuleID) int {
	for i := range s.Rules {
		if s.Rules[i].Asked.ID == id {
			return i
		}
	}
	return -1
}

// Control returns the latest value that a live AF session has given.
func (s *Session) Control() preempt.Control {
	for _, af := range slices.Backward(s.AFs) {
		if af.Control != 0 {
			return af.Control
		}
	}
	return 0
}

// Holds returns the union of what the AF sessions hold, as calls without a rule too.
func (s *Session) Holds(p *target.Policy) (all mps.Holds, err error) {
	for _, af := range s.AFs {
		held, err := af.Held(p, &s.Setup)
		if err != nil {
			return all, err
		}
		all = all.Union(held)
	}
	return all, nil
}

// BestLevel returns the best ARP level that the gateway has or is getting.
func (s *Session) BestLevel() arp.Level {
	best := s.Default.Present().QoS.ARP.Level()
	for i := range s.Rules {
		best = min(best, s.Rules[i].Present().QoS.ARP.Level())
	}
	return best
}

// Targets appends the target.Rule of each rule.
func (s *Session) Targets(dst []*target.Rule) []*target.Rule {
	for i := range s.Rules {
		dst = append(dst, &s.Rules[i].Rule)
	}
	return dst
}
