// Package junit writes the results of tests as the JUnit XML that CI servers read. It
// counts the cases, and escapes every text, so that a name from a file is only ever text.
package junit

import (
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// Suite is cases that belong together.
type Suite struct {
	Name string
	// Started is left out if it is zero.
	Started time.Time
	Cases   []Case
}

// Case is one test.
type Case struct {
	Class, Name string
	Seconds     float64
	Verdict     Verdict
	// Message is one line on why it did not pass, and Details any number.
	Message, Details string
	// Output is shown whatever the verdict.
	Output string
}

// Verdict is how a case ended.
type Verdict uint8

// The verdicts.
const (
	Passed  Verdict = iota
	Failed          // the thing under test is wrong
	Broken          // the test could not run, which no CI may show as green
	Skipped         // the test does not apply
)

// Count returns how many cases have a verdict.
func (s *Suite) Count(v Verdict) (n int) {
	for i := range s.Cases {
		if s.Cases[i].Verdict == v {
			n++
		}
	}
	return n
}

// XML returns a document whose root is this suite.
func (s *Suite) XML() []byte { return document(s.element()) }

// XML returns a document whose root holds the suites.
func XML(suites []Suite) []byte {
	var root struct {
		XMLName xml.Name `xml:"testsuites"`
		counts
		Suites []suiteElement
	}
	for i := range suites {
		e := suites[i].element()
		root.Suites = append(root.Suites, e)
		root.counts = counts{root.Tests + e.Tests, root.Failures + e.Failures, root.Errors + e.Errors}
	}
	return document(root)
}

func document[T any](root T) []byte {
	data, _ := xml.MarshalIndent(root, "", "  ") // its types always encode
	return fmt.Appendf(nil, "%s%s\n", xml.Header, data)
}

type (
	counts struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
	}
	suiteElement struct {
		XMLName   xml.Name `xml:"testsuite"`
		Name      string   `xml:"name,attr"`
		Timestamp string   `xml:"timestamp,attr,omitempty"`
		counts
		Skipped int           `xml:"skipped,attr"`
		Cases   []caseElement `xml:"testcase"`
	}
	caseElement struct {
		Name    string  `xml:"name,attr"`
		Class   string  `xml:"classname,attr"`
		Seconds float64 `xml:"time,attr"`
		Failure *note   `xml:"failure"`
		Error   *note   `xml:"error"`
		Skipped *note   `xml:"skipped"`
		Output  string  `xml:"system-out,omitempty"`
	}
	note struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
)

func (s *Suite) element() suiteElement {
	e := suiteElement{Name: escape.Text(s.Name), counts: counts{len(s.Cases), s.Count(Failed), s.Count(Broken)}, Skipped: s.Count(Skipped)}
	if !s.Started.IsZero() {
		e.Timestamp = s.Started.UTC().Format("2006-01-02T15:04:05")
	}
	for _, c := range s.Cases {
		notes := map[Verdict]*note{c.Verdict: {escape.Text(c.Message), escapeLines(c.Details)}}
		e.Cases = append(e.Cases, caseElement{
			escape.Text(c.Name), escape.Text(c.Class), c.Seconds, notes[Failed], notes[Broken], notes[Skipped], escapeLines(c.Output),
		})
	}
	return e
}

func escapeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = escape.Text(line)
	}
	return strings.Join(lines, "\n")
}
