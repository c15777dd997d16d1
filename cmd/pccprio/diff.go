package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
)

var diffCommand = command{
	name: "diff", arguments: "OLD NEW",
	summary:  "Proves that two policies decide alike for every request, or gives a request for each way in which they differ.",
	statuses: "0 alike, 1 different, 2 errors, 3 undecided",
	example:  "git show HEAD:policy.yaml | pccprio diff - policy.yaml",
	define: func(c *console, flags *flag.FlagSet) func([]string) (status, error) {
		r := &diffRun{console: c, budget: table.Budget}
		flags.Int64Var((*int64)(&r.budget), "budget", int64(r.budget), "give up after this many `steps`")
		return r.run
	},
}

type diffRun struct {
	*console
	budget match.Steps
}

func (r *diffRun) run(args []string) (status, error) {
	switch {
	case len(args) != 2:
		return badInput, usageError("give two policies")
	case r.budget < 0:
		return badInput, usageError("-budget is negative")
	}
	before, beforeErr := r.openPolicy(args[0])
	after, afterErr := r.openPolicy(args[1])
	if err := errors.Join(beforeErr, afterErr); err != nil {
		return badInput, err
	}
	c, settings := table.Diff(before.table, after.table, r.budget), changedSettings(before.Config, after.Config)
	if !r.json {
		c.Differences = slices.DeleteFunc(c.Differences, func(d table.Difference) bool { return d.Combination })
	}
	s, verdict := judge(c, settings)
	if !r.json {
		r.printDifferences(c, settings)
		r.say("%s", verdict)
		return s, nil
	}
	r.emitDifferences(c.Differences, settings)
	if !c.Complete {
		r.complain("%s", verdict)
	} else if !c.Combined {
		r.complain("every change of a 5QI or an ARP is shown, but not every combination of the two; raise -budget for more")
	}
	return s, nil
}

func judge(c table.Comparison, settings []setting) (s status, verdict string) {
	switch different := len(c.Differences)+len(settings) > 0; {
	case different && c.Complete:
		return objection, "different: " + join(" and ", []string{
			when(len(c.Differences) > 0, count(len(c.Differences), "way")+" in the table"),
			when(len(settings) > 0, count(len(settings), "key")+" outside the table"),
		})
	case different:
		return objection, "different, and undecided whether in more ways: the budget ran out; raise -budget"
	case c.Complete:
		return success, "alike: the two decide the same for every request"
	}
	return undecided, "undecided: the budget ran out before a difference was found; raise -budget"
}

// example is a line of -json.
type example struct {
	request
	Old arp.QoS `json:"old"`
	New arp.QoS `json:"new"`
	// MPS and MC are there only if they change.
	MPS marking `json:"mps,omitzero"`
	MC  marking `json:"mc,omitzero"`
}

type marking struct {
	Old bool `json:"old"`
	New bool `json:"new"`
}

func (m marking) IsZero() bool { return m.Old == m.New }

func (m marking) text(kind string) string {
	return when(m.Old && !m.New, "is no longer an "+kind+" rule") + when(m.New && !m.Old, "becomes an "+kind+" rule")
}

func (r *diffRun) emitDifferences(differences []table.Difference, settings []setting) {
	for i := range differences {
		d := &differences[i]
		r.emit(example{newRequest(&d.Service), d.Old.QoS, d.New.QoS, marking{d.Old.MPS, d.New.MPS}, marking{d.Old.MC, d.New.MC}})
	}
	for _, s := range settings {
		r.emit(s)
	}
}

var headings = map[table.Trend]string{table.Loses: "Loses priority:", table.Changes: "Gets another 5QI:", table.Gains: "Gains priority:"}

func (r *diffRun) printDifferences(c table.Comparison, settings []setting) {
	differences := c.Differences
	for i := range differences {
		d := &differences[i]
		if i == 0 && d.Trend() != table.Loses && c.Complete {
			r.say("Nobody loses priority in the table.")
		}
		if i == 0 || d.Trend() != differences[i-1].Trend() {
			r.say("%s", headings[d.Trend()])
		}
		r.printDifference(d)
	}
	if len(settings) > 0 {
		r.say("Outside the table:")
	}
	for _, s := range settings {
		r.say("  %s: %s -> %s", s.Key, s.Old, s.New)
	}
}

func (r *diffRun) printDifference(d *table.Difference) {
	r.say("  %s", cmp.Or(asFlags(&d.Service), "a request with nothing that a row tests"))
	before, after := d.Old.QoS, d.New.QoS
	lines := []string{
		changeText("ARP", before.ARP.String(), after.ARP.String(), d.Old.ARPFrom, d.New.ARPFrom) +
			when(d.New.Suggested && !d.Old.Suggested, "; suggestions are now taken") +
			when(d.Old.Suggested && !d.New.Suggested, "; suggestions are no longer taken"),
		changeText("5QI", qciText(before), qciText(after), d.Old.QCIFrom, d.New.QCIFrom),
		marking{d.Old.MPS, d.New.MPS}.text("MPS"), marking{d.Old.MC, d.New.MC}.text("MC"),
	}
	if before.ARP == after.ARP {
		lines[0], lines[1] = lines[1], "ARP stays "+after.ARP.String()
	}
	for _, line := range lines {
		if line != "" {
			r.say("      %s", line)
		}
	}
}

func changeText(what, before, after string, was, is arp.Source) string {
	switch {
	case before == after:
		return what + " stays " + after
	case was.String() == is.String():
		return fmt.Sprintf("%s %s -> %s, from %s", what, before, after, is)
	}
	return fmt.Sprintf("%s %s -> %s, from %s -> %s", what, before, after, was, is)
}
