package snapshot

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
)

// This file checks all that a step relies on, for both forms, since a checksum can
// be made to fit.

const maxDropped = record.MaxAFSessions * description.MaxComponents

func checkSetup(s *record.Session) error {
	return cmp.Or(fault.At(s.Setup.Validate(), "setup"), fault.At(s.Base.Validate(), "base"))
}

// admitAF checks the last AF session of s.
func admitAF(s *record.Session) error {
	last := len(s.AFs) - 1
	af := s.AFs[last]
	if s.FindAF(af.ID) != last {
		return fault.Invalid("repeats %s", fault.Quote(string(af.ID)))
	}
	if af.Control != 0 && af.Control.Rx() == 0 {
		return fault.At(fault.Invalid("%d is no control information", af.Control), "preemptControlInfo")
	}
	return fault.At(fault.ID(string(af.ID)), "id")
}

// admitRule checks the last rule of s, and counts it for its AF session, if any.
func admitRule(s *record.Session, af *record.AF) error {
	last := len(s.Rules) - 1
	r := s.Rules[last]
	if s.FindRule(r.Asked.ID) != last {
		return fault.Invalid("repeats %s", fault.Quote(string(r.Asked.ID)))
	}
	if af != nil {
		af.Adopt(r.Asked)
	}
	return fault.At(r.Own.Validate(), "own")
}

func checkLabels(c *description.Component) error {
	if err := fault.OptionalID(string(c.Class)); err != nil {
		return fault.At(err, "prioSharingClass")
	}
	return c.Service().Validate()
}

// widen gives a component what its early dialogues have.
func widen(c *description.Component, maximum, guaranteed description.Rate, flows []description.Flow) error {
	for _, f := range flows {
		if err := checkGate(f.Gate); err != nil {
			return fault.At(err, "early")
		}
	}
	return fault.At(c.Widen(description.Provision{Max: maximum, Guaranteed: guaranteed, Flows: description.PackFlows(flows)}), "early")
}

func checkGate(g description.Gate) error {
	if g > description.Closed {
		return fault.At(fault.Invalid("%d is no gate", g), "gate")
	}
	return nil
}

func checkLedger(l *record.Ledger) error {
	missing := func(o record.Offer) bool { return !o.Exists() }
	if !l.Present().Exists() || slices.ContainsFunc(l.Open(), missing) || slices.ContainsFunc(l.Refusals(), missing) {
		return fault.Invalid("has no QoS")
	}
	return nil
}
