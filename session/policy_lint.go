package session

import (
	"slices"

	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Advice is something in a policy that is allowed but is probably a mistake.
type Advice struct {
	// Code tells the kinds apart and never changes, as in "BLANK_VALUE".
	// docs/policy.md lists the codes.
	Code string
	// Path leads to the member concerned, as in {"derivation", "rows", "[2]", "arp"}.
	// The member may be one that is missing.
	Path []string
	// Text says what is wrong and what to do. It can change.
	Text string
}

// String returns the path and the text.
func (a Advice) String() string { return (&fault.Error{Path: a.Path, Problem: a.Text}).Error() }

// Lint returns the likely mistakes of a policy, or the error of [Compile]. They
// include [Policy.Warnings], and the keys that had no value when c was read from
// JSON or YAML. After 100,000 it names no more keys and identifiers.
//
// A later release may find more in the same policy. So a host should log the advice, and
// refuse no policy for it: what must hold is for a [Guarantee] to say.
func (c Config) Lint() ([]Advice, error) {
	if _, err := Compile(c); err != nil {
		return nil, err
	}
	t, err := table.New(c.Derivation)
	if err != nil {
		return nil, err
	}
	found := slices.Clone(c.blanks)
	found.Table(t, lint.Path{"derivation"})
	found.Preemption(c.Preemption, c.Sharing.When, &c.Derivation, lint.Path{"preemption"})
	found.Profiles(t, c.MPS, c.MCS)
	found.DefaultFlow(c.Emergency.DefaultQoS, lint.Path{"emergency", "defaultQos"})
	found.Ranking(t, c.MPS.PDUConnectivity, c.MCS.PDUConnectivity)
	found.MessagePriorities(c.MessagePriority, lint.Path{"messagePriority"})
	for i, g := range c.Guarantees {
		path := lint.Path{"guarantees", fault.Index(i)}
		if found.Match(&g.For.Match, path.To("for")); g.Outranks != nil {
			found.Match(&g.Outranks.Match, path.To("outranks"))
		}
	}
	var advice []Advice
	for _, f := range found {
		advice = append(advice, Advice{string(f.Code), slices.Clone(f.Path), f.Text})
	}
	return advice, nil
}
