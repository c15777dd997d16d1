package main

import (
	"io"
	"strings"

	"github.com/pccprio/pccprio/internal/test/junit"
)

// writeJUnit makes a run that could not test an error, so that no CI shows it green.
func writeJUnit(w io.Writer, all results) error {
	suite := junit.Suite{Name: "probe of " + all.Target + ", " + all.Interfaces, Started: all.Started}
	for _, c := range all.Cases {
		group, _, _ := strings.Cut(c.Case, "/")
		one := junit.Case{Class: group, Name: c.Case, Seconds: c.Seconds, Output: c.Title + " (" + c.Clause + ")\n"}
		switch c.Verdict {
		case failed:
			one.Verdict, one.Message, one.Details = junit.Failed, c.Failure.String(), c.details()
		case accepted:
			one.Verdict, one.Message, one.Details = junit.Skipped, "accepted: "+c.Reason, c.details()
		case skipped:
			one.Verdict, one.Message = junit.Skipped, c.Reason
		case notRun:
			one.Verdict, one.Message = junit.Skipped, "not run"
		case passed, remarked:
			one.Output += c.details()
		}
		suite.Cases = append(suite.Cases, one)
	}
	if all.Error != "" {
		suite.Cases = append(suite.Cases, junit.Case{Class: "probe", Name: "probe", Verdict: junit.Broken, Message: all.Error, Details: transcript(all.Messages)})
	}
	_, err := w.Write(suite.XML())
	return err
}
