package main

import (
	"errors"
	"flag"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
)

var diffCommand = command{
	name: "diff", arguments: "[-all] OLD NEW",
	summary:  "Proves that two policies decide alike for every request, or describes the requests for which they differ.",
	statuses: "0 alike, 1 different, 2 errors, 3 undecided",
	example:  "git show HEAD:policy.yaml | pccprio diff - policy.yaml",
	define: func(c *console, flags *flag.FlagSet) func([]string) (status, error) {
		r := &diffRun{console: c, budget: table.Budget}
		flags.Int64Var((*int64)(&r.budget), "budget", int64(r.budget), "give up after this many `steps`")
		flags.BoolVar(&r.all, "all", false, "show every change and every name, and not only one screen")
		return r.run
	},
}

type diffRun struct {
	*console
	budget match.Steps
	all    bool
}

func (r *diffRun) run(args []string) (status, error) {
	switch {
	case len(args) != 2:
		return badInput, usageError("give two policies")
	case r.budget < 0:
		return badInput, usageError("-budget is negative")
	}
	before, beforeErr := r.openDraft(args[0])
	after, afterErr := r.openDraft(args[1])
	if err := errors.Join(beforeErr, afterErr); err != nil {
		return badInput, err
	}
	s := r.compare(before, after)
	if before.unproved || after.unproved {
		return badInput, nil
	}
	return s, nil
}

func (r *diffRun) compare(before, after *policy) status {
	c, settings := table.Diff(before.table, after.table, r.budget), changedSettings(before.Config, after.Config)
	if !r.json {
		sections, ways := r.sections(&c, settings)
		s, verdict := judge(&c, ways, len(settings))
		r.print(sections, c.Complete)
		if lines := droppedGuarantees(before, after); lines != nil {
			r.say("Guarantees of %s that are dropped or changed: %s", before.file.Name, match.Join(lines, strings.Clone, "and", 8))
		}
		r.say("%s%s", verdict, when(c.Complete && !c.Whole, "; more requests change in the same ways, which a greater -budget shows"))
		return s
	}
	combined := c.Combine(r.budget / 10)
	s, verdict := judge(&c, len(c.Differences), len(settings))
	r.emitDifferences(c.Differences, settings)
	if !c.Complete {
		r.complain("%s", verdict)
	} else if !combined {
		r.complain("every change of a 5QI or an ARP is shown, but not every combination of the two; raise -budget for more")
	}
	return s
}

func judge(c *table.Comparison, ways, keys int) (s status, verdict string) {
	switch different := ways+keys > 0; {
	case different && c.Complete:
		return objection, "different: " + join(" and ", []string{
			when(ways > 0, count(ways, "way")+" in the table"),
			when(keys > 0, count(keys, "key")+" outside the table"),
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
	// MPS, MC and Barred are there only if they change.
	MPS    marking `json:"mps,omitzero"`
	MC     marking `json:"mc,omitzero"`
	Barred marking `json:"barred,omitzero"`
}

type marking struct {
	Old bool `json:"old"`
	New bool `json:"new"`
}

func (m marking) IsZero() bool { return m.Old == m.New }

func (r *diffRun) emitDifferences(differences []table.Difference, settings []setting) {
	for i := range differences {
		d := &differences[i]
		r.emit(example{
			newRequest(&d.Service), d.Old.QoS, d.New.QoS,
			marking{d.Old.MPS, d.New.MPS}, marking{d.Old.MC, d.New.MC}, marking{d.Old.Barred, d.New.Barred},
		})
	}
	for _, s := range settings {
		r.emit(s)
	}
}
