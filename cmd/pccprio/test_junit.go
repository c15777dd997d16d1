package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/pccprio/pccprio/internal/test/junit"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/source"
)

// The report has a suite for each scenario, and in it a case for each step.

func stepCase(file string, o *scenario.Outcome) junit.Case {
	c := junit.Case{Class: file, Name: fmt.Sprintf("step %d: %s", o.Number, o.Name)}
	var lines []string
	for _, m := range o.Mismatches {
		lines = append(lines, m.String())
	}
	if lines != nil {
		c.Verdict, c.Message, c.Details = junit.Failed, lines[0], strings.Join(lines, "\n")
	}
	return c
}

func brokenSuite(file string, err error) junit.Suite {
	first, _, _ := strings.Cut(err.Error(), "\n")
	return junit.Suite{Name: file, Cases: []junit.Case{{Class: file, Name: "load", Verdict: junit.Broken, Message: first, Details: err.Error()}}}
}

// writeReport does nothing without -junit.
func (r *testRun) writeReport() error {
	if r.junitPath == "" {
		return nil
	}
	if err := os.WriteFile(r.junitPath, junit.XML(r.suites), 0o666); err != nil {
		return source.NewError(r.junitPath, err)
	}
	return nil
}
