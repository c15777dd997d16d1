package table

import (
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Guarantee is a valid session.Guarantee, with one of its three claims.
type Guarantee struct {
	Name            string
	For, Outranks   *match.Row
	AtLeast, AtMost arp.ARP
}

// Unproved has an error for each guarantee that is broken or undecided. It reads as the
// first, since every loader gives one fault.
type Unproved []error

func (u Unproved) Error() string { return u[0].Error() }

func (u Unproved) Unwrap() error { return u[0] }

// Prove returns nil if all the guarantees hold for every request, and else an Unproved.
func (t *Table) Prove(guarantees []Guarantee, budget match.Steps) error {
	var selections []*match.Row
	for _, g := range guarantees {
		if selections = append(selections, g.For); g.Outranks != nil {
			selections = append(selections, g.Outranks)
		}
	}
	p := t.Prover(budget, selections...)
	var failed Unproved
	for i, g := range guarantees {
		name := "the guarantee"
		if g.Name != "" {
			name = fault.Quote(g.Name)
		}
		var err error
		if breach := p.breach(&g); breach != "" {
			err = fault.Invalid("%s does not hold: %s", name, breach)
		} else if p.Spent() {
			err = fault.New(fault.ErrLimit, "%s is undecided after the limit of %d steps for all guarantees, as the rows overlap in too many ways", name, budget)
		}
		if err != nil {
			failed = append(failed, fault.At(err, "guarantees", fault.Index(i)))
		}
	}
	if failed == nil {
		return nil
	}
	return failed
}

// breach returns a request that breaks the guarantee, in words, or "".
func (p *Prover) breach(g *Guarantee) string {
	switch {
	case g.AtLeast.IsValid():
		return p.beyond(g.For, Weakest, func(a arp.ARP) bool { return AtLeast(a, g.AtLeast) }, "worse than "+g.AtLeast.String())
	case g.AtMost.IsValid():
		return p.beyond(g.For, strongest, func(a arp.ARP) bool { return AtLeast(g.AtMost, a) }, "better than "+g.AtMost.String())
	}
	worst, best := p.Worst(g.For), p.Best(g.Outranks)
	if worst.QoS.ARP.IsZero() || worst.QoS.ARP.Outranks(best.QoS.ARP) {
		return ""
	}
	return fmt.Sprintf("%s, which does not outrank this: %s", worst, best)
}

// beyond looks for an ARP that is not within a bound. Of those that a row can give,
// furthest is the likeliest.
func (p *Prover) beyond(among *match.Row, furthest func(*arp.Row) arp.ARP, within func(arp.ARP) bool, bound string) string {
	for row, w := range p.ARPs(among, func(r *arp.Row) bool { return !within(furthest(r)) }) {
		if within(w.QoS.ARP) {
			w = p.Suggesting(w, furthest(row))
		}
		return fmt.Sprintf("%s, which is %s", w, bound)
	}
	return ""
}
