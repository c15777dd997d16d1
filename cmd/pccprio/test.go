package main

import (
	"errors"
	"flag"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/test/junit"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

var testCommand = command{
	name: "test", arguments: "-policy FILE [-junit FILE] SCENARIO|FOLDER...",
	summary:  "Runs scenarios against the deployed policy, and lists the rows that none reached.",
	statuses: "0 all expectations hold, 1 one does not, 2 errors",
	example:  "pccprio test -policy policy.yaml -junit report.xml scenarios/",
	define: func(c *console, flags *flag.FlagSet) func([]string) (status, error) {
		r := &testRun{console: c}
		flags.StringVar(&r.policyPath, "policy", "", "the `file` of a session policy or an arbitrator, in place of each scenario's own")
		flags.StringVar(&r.areasPath, "areas", "", "a `file` with the arbitrator's table of cells")
		flags.StringVar(&r.junitPath, "junit", "", "also write the results to this `file`, as JUnit XML")
		return r.run
	},
}

type testRun struct {
	*console
	policyPath, areasPath, junitPath string

	deployed scenario.Deployed
	coverage *coverage // nil without a session policy
	suites   []junit.Suite
	worst    status
}

func (r *testRun) run(paths []string) (status, error) {
	if len(paths) == 0 {
		return badInput, usageError("give a scenario, or a folder of them")
	}
	if r.junitPath == "-" {
		return badInput, usageError("-junit takes a file")
	}
	if err := source.CheckOverwrite("-junit", r.junitPath, "XML"); err != nil {
		return badInput, err
	}
	if err := r.deploy(); errors.As(err, new(usageError)) {
		return badInput, err
	} else if err != nil {
		r.refuse(r.policyPath, err)
		return badInput, r.writeReport() // so that no earlier report passes for this one
	}
	for _, path := range paths {
		r.runPath(path)
	}
	if r.coverage != nil {
		r.coverage.print(r.console)
	}
	if err := r.writeReport(); err != nil {
		return badInput, err
	}
	return r.worst, nil
}

func (r *testRun) deploy() error {
	const areasAlone = usageError("-areas needs an arbitrator's configuration for -policy")
	if r.policyPath == "" {
		if r.areasPath != "" {
			return areasAlone
		}
		return nil
	}
	f, err := source.Open(r.policyPath, r.stdin)
	if err != nil {
		return err
	}
	if kind, _ := check.KindOf(f); kind == schema.Arbitrator {
		return r.deployNetwork(f)
	}
	if r.areasPath != "" {
		return areasAlone
	}
	p, err := loadPolicy(f)
	if err == nil {
		r.deployed.Policy, r.coverage = &p.Policy, newCoverage(p)
	}
	return err
}

func (r *testRun) deployNetwork(f *source.File) (err error) {
	n := &scenario.Network{}
	if n.Config, n.Policy, err = check.Arbitrator(f); err != nil {
		return err
	}
	if r.deployed.Network = n; r.areasPath == "" {
		return nil
	}
	if f, err = source.Open(r.areasPath, r.stdin); err != nil {
		return err
	}
	_, n.Table, err = check.Areas(f, n.Config)
	return err
}

func (r *testRun) runPath(path string) {
	files := []string{path}
	if path != "-" {
		var err error
		if files, err = scenario.Files(path, ".yaml", ".yml"); err != nil {
			r.refuse(path, source.NewError(path, err))
			return
		}
	}
	inFolder, suites := !slices.Equal(files, []string{path}), len(r.suites)
	for _, file := range files {
		switch f, err := source.Open(file, r.stdin); {
		case err != nil:
			r.refuse(file, err)
		case !inFolder || !isConfiguration(f):
			r.runFile(f)
		}
	}
	if len(r.suites) == suites {
		r.refuse(path, source.NewError(path, errors.New("the folder has no scenario")))
	}
}

// isConfiguration spots the policies that are kept beside their scenarios.
func isConfiguration(f *source.File) bool {
	kind, known := check.KindOf(f)
	return known && kind != schema.Scenario && f.Root.Child("steps") == nil
}

func (r *testRun) refuse(file string, err error) {
	r.fail(err)
	r.suites = append(r.suites, brokenSuite(file, err))
	r.worst = badInput
}

func (r *testRun) runFile(f *source.File) {
	s, err := scenario.Load(f.Root.JSON(), r.deployed)
	if err != nil {
		r.refuse(f.Name, check.Faults(f, check.Options{Kind: schema.Scenario}, err))
		return
	}
	suite, checks := junit.Suite{Name: f.Name}, r.warn(f)
	if s.Session != nil {
		for step := range s.Session.Run() {
			r.record(f, &suite, &step.Outcome, step.Line)
			r.coverage.add(step)
		}
	} else {
		s.Arbitration.Brief = !r.json
		for step := range s.Arbitration.Run() {
			r.record(f, &suite, &step.Outcome, step.Line)
		}
	}
	if suite.Count(junit.Failed) > 0 {
		r.worst = max(r.worst, objection)
	} else if !checks {
		suite.Cases = []junit.Case{{Class: f.Name, Name: "steps", Verdict: junit.Skipped, Message: "nothing was checked"}}
	}
	r.suites = append(r.suites, suite)
	r.summarize(&suite, r.policyPath != "" && (s.Session != nil) != (r.deployed.Policy != nil))
}

// warn prints the warnings for a scenario's steps, and reports whether they check anything.
func (r *testRun) warn(f *source.File) (checks bool) {
	checks = true
	for _, finding := range check.Steps(f) {
		checks = checks && finding.Code != check.NothingChecked
		if r.json {
			r.complain("%s", finding)
		} else if finding.Code != check.NothingChecked { // the summary says it
			r.say("%s", finding)
		}
	}
	return checks
}

func (r *testRun) record(f *source.File, suite *junit.Suite, o *scenario.Outcome, line func(file string) []byte) {
	suite.Cases = append(suite.Cases, stepCase(f.Name, o))
	tell := r.say
	if r.json {
		_, _ = r.out.Write(line(f.Name))
		tell = r.complain
	}
	for _, m := range o.Mismatches {
		member, _, _ := strings.Cut(m.Member, "[")
		n, _ := f.Root.Find([]string{"steps", fault.Index(o.Number - 1), "expect", member})
		tell("%s: step %d: %s", f.Position(n.KeyOffset()), o.Number, m)
	}
}

// summarize says so if a scenario is of another kind than -policy.
func (r *testRun) summarize(suite *junit.Suite, otherKind bool) {
	const own = "it ran on its own configuration, as -policy is of another kind"
	switch {
	case r.json && otherKind:
		r.complain("%s: %s", suite.Name, own)
	case r.json:
	case suite.Count(junit.Failed) > 0:
		r.say("FAIL %s: %d of %d steps not as expected%s", suite.Name, suite.Count(junit.Failed), len(suite.Cases), when(otherKind, "; "+own))
	case suite.Count(junit.Skipped) > 0:
		r.say("SKIP %s: nothing was checked, as no step has anything in expect", suite.Name)
	default:
		r.say("ok   %s: %d of %[2]d steps as expected%s", suite.Name, len(suite.Cases), when(otherKind, "; "+own))
	}
}
