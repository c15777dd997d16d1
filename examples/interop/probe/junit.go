package main

import (
	"encoding/xml"
	"io"
	"strings"
)

type (
	junitSuite struct {
		XMLName   xml.Name    `xml:"testsuite"`
		Name      string      `xml:"name,attr"`
		Timestamp string      `xml:"timestamp,attr"`
		Tests     int         `xml:"tests,attr"`
		Failures  int         `xml:"failures,attr"`
		Errors    int         `xml:"errors,attr"`
		Skipped   int         `xml:"skipped,attr"`
		Cases     []junitCase `xml:"testcase"`
	}
	junitCase struct {
		Class   string     `xml:"classname,attr"`
		Name    string     `xml:"name,attr"`
		Seconds float64    `xml:"time,attr"`
		Failure *junitNote `xml:"failure"`
		Error   *junitNote `xml:"error"`
		Skipped *junitNote `xml:"skipped"`
		Output  string     `xml:"system-out,omitempty"`
	}
	junitNote struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
)

// writeJUnit makes a run that could not test an error, so that no CI shows it green.
func writeJUnit(w io.Writer, all results) error {
	suite := junitSuite{
		Name: "probe of " + all.Target + ", " + all.Interfaces, Timestamp: all.Started.UTC().Format("2006-01-02T15:04:05"),
		Failures: all.Totals.Failed, Skipped: all.Totals.Skipped + all.Totals.NotRun,
	}
	for _, c := range all.Cases {
		group, _, _ := strings.Cut(c.Case, "/")
		one := junitCase{Class: group, Name: c.Case, Seconds: c.Seconds, Output: c.Title + " (" + c.Clause + ")\n"}
		switch c.Verdict {
		case failed:
			one.Failure = &junitNote{c.Failure.String(), c.details()}
		case skipped:
			one.Skipped = &junitNote{Message: c.Reason}
		case notRun:
			one.Skipped = &junitNote{Message: "not run"}
		case passed, remarked:
			one.Output += c.details()
		}
		suite.Cases = append(suite.Cases, one)
	}
	if all.Error != "" {
		suite.Errors = 1
		suite.Cases = append(suite.Cases, junitCase{Class: "probe", Name: "probe", Error: &junitNote{all.Error, transcript(all.Messages)}})
	}
	suite.Tests = len(suite.Cases)
	data, err := xml.MarshalIndent(suite, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}
