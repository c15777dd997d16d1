package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/escape"
	"github.com/pccprio/pccprio/internal/text/source"
)

// junitReport has a suite for each scenario, and in it a case for each step.
type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// newProblem returns nil for no lines.
func newProblem(lines []string) *junitProblem {
	if len(lines) == 0 {
		return nil
	}
	for i := range lines {
		lines[i] = escape.Text(lines[i])
	}
	return &junitProblem{lines[0], strings.Join(lines, "\n")}
}

func (s *junitSuite) addStep(o *scenario.Outcome) {
	var lines []string
	for _, m := range o.Mismatches {
		lines = append(lines, m.String())
	}
	s.Cases = append(s.Cases, junitCase{Name: fmt.Sprintf("step %d: %s", o.Number, o.Name), Class: escape.Text(s.Name), Failure: newProblem(lines)})
	s.Tests++
	s.Failures += min(len(lines), 1)
}

func (r *junitReport) add(s *junitSuite) {
	r.Tests, r.Failures, r.Errors = r.Tests+s.Tests, r.Failures+s.Failures, r.Errors+s.Errors
	r.Suites = append(r.Suites, junitSuite{escape.Text(s.Name), s.junitCounts, s.Cases})
}

func (r *junitReport) addError(file string, err error) {
	load := junitCase{Name: "load", Class: escape.Text(file), Error: newProblem(strings.Split(err.Error(), "\n"))}
	r.add(&junitSuite{file, junitCounts{Tests: 1, Errors: 1}, []junitCase{load}})
}

// write does nothing without a path.
func (r *junitReport) write(path string) error {
	if path == "" {
		return nil
	}
	data, _ := xml.MarshalIndent(r, "", "  ") // its types always encode
	if err := os.WriteFile(path, fmt.Appendf(nil, "%s%s\n", xml.Header, data), 0o666); err != nil {
		return source.NewError(path, err)
	}
	return nil
}

// checkReportPath keeps "-junit *.yaml" from overwriting the first scenario.
func checkReportPath(path string) error {
	if path == "-" {
		return usageError("-junit takes a file")
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // nothing is there to lose, and write reports a bad path
	}
	f, err := os.Open(path)
	if err != nil {
		return source.NewError(path, err)
	}
	start, err := io.ReadAll(io.LimitReader(f, 512))
	if err = errors.Join(err, f.Close()); err != nil {
		return source.NewError(path, err)
	}
	if start = bytes.TrimSpace(start); len(start) > 0 && start[0] != '<' {
		return source.NewError(path, errors.New("it is no XML report, so -junit will not overwrite it"))
	}
	return nil
}
