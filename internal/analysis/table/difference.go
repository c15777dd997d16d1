package table

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// Difference is a request that two tables decide differently.
type Difference struct {
	Service  arp.Service
	Old, New arp.Derivation
}

// Trend says what a difference does to a request's priority.
type Trend int8

// The trends, the gravest first.
const (
	// Loses: something is worse, whatever else is better. That is the ARP's level or a
	// flag, the scheduling level, a guaranteed rate, or being an MPS or MC rule. Or the
	// request is now barred.
	Loses Trend = iota - 1
	// Changes: the QCI is another, and no better or worse as far as is known.
	Changes
	// Gains: something is better, and nothing is worse.
	Gains
)

// Trend compares the new result with the old.
func (d *Difference) Trend() Trend {
	if d.Old.Barred != d.New.Barred {
		return having(d.New.Barred, d.Old.Barred)
	}
	before, after := d.Old.QoS, d.New.QoS
	return overall(
		Trend(cmp.Compare(before.ARP.Level(), after.ARP.Level())),
		having(before.ARP.Capability() == arp.MayPreempt, after.ARP.Capability() == arp.MayPreempt),
		having(before.ARP.Vulnerability() == arp.NotPreemptable, after.ARP.Vulnerability() == arp.NotPreemptable),
		having(d.Old.MPS, d.New.MPS), having(d.Old.MC, d.New.MC), scheduling(before, after), guarantee(before.QCI, after.QCI),
	)
}

func overall(trends ...Trend) Trend {
	if slices.Contains(trends, Loses) {
		return Loses
	}
	return slices.Max(trends)
}

func having(before, after bool) Trend {
	switch {
	case before == after:
		return Changes
	case before:
		return Loses
	}
	return Gains
}

func scheduling(before, after arp.QoS) Trend {
	a, b := cmp.Or(before.PriorityLevel, StandardLevel(before.QCI)), cmp.Or(after.PriorityLevel, StandardLevel(after.QCI))
	if a == 0 || b == 0 {
		return Changes
	}
	return Trend(cmp.Compare(a, b))
}

func guarantee(before, after arp.QCI) Trend {
	if before.ResourceType() == 0 || after.ResourceType() == 0 {
		return Changes
	}
	return having(before.IsGBR(), after.IsGBR())
}
