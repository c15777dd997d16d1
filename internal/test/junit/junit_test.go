package junit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/internal/test/junit"
)

func TestCasesAreCountedAndEscaped(t *testing.T) {
	suite := junit.Suite{Name: "a<b", Started: time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600)), Cases: []junit.Case{
		{Class: "c", Name: "passes", Seconds: 1.5, Output: "said"},
		{Name: "fails\x1b", Verdict: junit.Failed, Message: "one\nline", Details: "two\nlines\x00"},
		{Verdict: junit.Broken}, {Verdict: junit.Skipped, Message: "why"},
	}}
	for _, want := range []string{
		`<testsuite name="a&lt;b" timestamp="2026-01-02T02:04:05" tests="4" failures="1" errors="1" skipped="1">`,
		`<testcase name="passes" classname="c" time="1.5">`, `<system-out>said</system-out>`, `name="fails\x1b"`,
		`<failure message="one\nline">two&#xA;lines\x00</failure>`, `<error message="">`, `<skipped message="why">`,
	} {
		assert.Contains(t, string(suite.XML()), want)
	}
	assert.Contains(t, string(junit.XML([]junit.Suite{suite, suite})), "<testsuites tests=\"8\" failures=\"2\" errors=\"2\">\n  <testsuite name=")
}
