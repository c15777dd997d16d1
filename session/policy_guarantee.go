package session

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/preempt"
)

const maxGuarantees = 1000

// Guarantee is something that a policy's author requires of the ARP that the table
// derives, for every request in every session. It is our own addition to 3GPP.
//
// [Compile] proves it, and samples nothing. If it is broken, the error wraps
// [ErrInvalid] and has a request that breaks it, with the row that gave the ARP. If all
// guarantees together take more than 100 million steps, it is undecided, and the error
// wraps [ErrLimit].
//
// A barred request counts with the ARP that it has if it stands. A row that accepts
// suggestions must hold with either value of each flag. A guarantee does not cover what
// comes after the table: sharing, the profiles of MPS and MCS, the floor and the radio.
type Guarantee struct {
	// Name is for people, and optional.
	Name string `json:"name,omitempty" yaml:"name,omitempty"`
	// For is the requests that it is about.
	For Selection `json:"for" blank:"refuse" yaml:"for"`

	// A guarantee has exactly one of these three claims.

	// AtLeast holds if each request has this level or a better one, may pre-empt if this
	// ARP may, and is not pre-emptable if this ARP is not.
	AtLeast arp.ARP `json:"atLeast,omitzero" yaml:"atLeast,omitempty"`
	// AtMost holds if no request is better than this ARP in its level or in either flag.
	AtMost arp.ARP `json:"atMost,omitzero" yaml:"atMost,omitempty"`
	// Outranks holds if each request has a better level than every one of these.
	Outranks *Selection `json:"outranks,omitempty" blank:"refuse" yaml:"outranks,omitempty"`
}

// Selection is the requests that pass a row's tests, and lack some values. The zero
// Selection is all requests. One that no request can be in is refused.
type Selection struct {
	arp.Match `yaml:",inline"`
	// Without names keys of a match that take a list, such as "mpsId". The requests have
	// no value for them.
	Without []string `json:"without,omitempty" blank:"refuse" yaml:"without,omitempty"`
}

// prove is for a configuration whose other parts are valid.
func (c *Config) prove(compiled *arp.Table) error {
	if len(c.Guarantees) == 0 {
		return nil
	}
	if err := fault.Count(len(c.Guarantees), maxGuarantees, "guarantees"); err != nil {
		return fault.At(err, "guarantees")
	}
	guarantees := make([]table.Guarantee, len(c.Guarantees))
	for i := range guarantees {
		var err error
		if guarantees[i], err = c.Guarantees[i].compile(c.Preemption.Mode); err != nil {
			return fault.At(err, "guarantees", fault.Index(i))
		}
	}
	return table.Of(c.Derivation, compiled).Prove(guarantees, table.ProofBudget)
}

func (g *Guarantee) compile(mode preempt.Mode) (table.Guarantee, error) {
	compiled := table.Guarantee{Name: g.Name, AtLeast: g.AtLeast, AtMost: g.AtMost}
	var forErr, outranksErr error
	compiled.For, forErr = g.For.compile()
	if g.Outranks != nil {
		compiled.Outranks, outranksErr = g.Outranks.compile()
	}
	return compiled, cmp.Or(fault.At(fault.OptionalID(g.Name), "name"), fault.At(forErr, "for"), fault.At(outranksErr, "outranks"), g.checkClaim(mode))
}

func (g *Guarantee) checkClaim(mode preempt.Mode) error {
	claims := slices.DeleteFunc([]bool{g.AtLeast.IsValid(), g.AtMost.IsValid(), g.Outranks != nil}, func(given bool) bool { return !given })
	switch {
	case len(claims) != 1:
		return fault.Invalid("has %d of atLeast, atMost and outranks; a guarantee has exactly one", len(claims))
	case mode == preempt.VulnerabilityIndicator && g.AtLeast.Vulnerability() == arp.NotPreemptable:
		return fault.At(fault.Invalid(
			"NOT_PREEMPTABLE cannot be guaranteed, as preemption.mode VULNERABILITY_INDICATOR ignores the ARP's flags; use CONTROL_INFO",
		), "atLeast")
	}
	return nil
}

func (s *Selection) compile() (*match.Row, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	row := table.Match(s.Match).Row(0, match.Effect{})
	for i, name := range s.Without {
		if !row.Lack(strings.TrimSpace(name)) {
			return nil, fault.At(fault.Invalid("%s is not one of %s", fault.Quote(name), strings.Join(match.ListKeys(), ", ")), "without", fault.Index(i))
		}
		if row.IsEmpty() {
			return nil, fault.At(fault.Invalid("%s is also tested, so the guarantee is about nobody", fault.Quote(name)), "without", fault.Index(i))
		}
	}
	return &row, nil
}
