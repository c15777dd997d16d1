package main

import (
	"fmt"
	"time"
)

// results is a whole run, and the document that -json prints.
type results struct {
	Target     string    `json:"target"`
	Interfaces string    `json:"interfaces"`
	Started    time.Time `json:"started"`
	Claims     []service `json:"claims"`
	Learned    []lesson  `json:"learned,omitempty"`
	Cases      []result  `json:"cases"`
	Totals     totals    `json:"totals"`
	Causes     []cause   `json:"causes,omitempty"`
	Fit        *fit      `json:"fit,omitempty"`
	// Error says why the probe could not test, or not to the end.
	Error string `json:"error,omitempty"`
	// Messages are those of the session in which the target could not be reached.
	Messages   []message `json:"messages,omitempty"`
	LeftBehind []string  `json:"leftBehind,omitempty"`
}

// lesson is what a kind of call gets when it is alone.
type lesson struct {
	Call    string   `json:"call"`
	DNN     string   `json:"dnn"`
	QoS     string   `json:"qos,omitempty"`
	Failure *finding `json:"failure,omitempty"`
}

type verdict string

const (
	passed   verdict = "pass"
	remarked verdict = "remark"
	failed   verdict = "fail"
	accepted verdict = "accepted"
	skipped  verdict = "skip"
	notRun   verdict = "not-run"
)

type result struct {
	Case     string    `json:"case"`
	Title    string    `json:"title"`
	Clause   string    `json:"clause"`
	Verdict  verdict   `json:"verdict"`
	Seconds  float64   `json:"seconds"`
	Reason   string    `json:"reason,omitempty"` // for a skip, or the profile's for an accepted failure
	Cause    string    `json:"cause,omitempty"`  // the failed case that hides this one
	Failure  *finding  `json:"failure,omitempty"`
	Remarks  []finding `json:"remarks,omitempty"`
	Messages []message `json:"messages,omitempty"` // for a failure or a remark
}

// newResult takes the reason for which the profile accepts a failure, if it does.
func newResult(c testCase, g generation, o outcome, acceptance word) result {
	r := result{Case: c.name, Title: c.title, Clause: c.clause[g], Verdict: passed}
	switch {
	case o.stopped:
		r.Verdict = notRun
		return r
	case o.skipped != "":
		r.Verdict, r.Reason, r.Cause = skipped, plainLine(o.skipped), o.cause
		return r
	case o.failure != nil:
		r.Verdict, r.Failure, r.Messages = failed, new(o.failure.printable()), o.messages
		if acceptance != "" {
			r.Verdict, r.Reason = accepted, string(acceptance)
		}
	case acceptance != "":
		o.remarks = append(o.remarks, finding{"the profile accepts only failures that happen", "no failure, so take this case out of accepted"})
		fallthrough
	case len(o.remarks) > 0:
		r.Verdict, r.Messages = remarked, o.messages
	}
	for _, f := range o.remarks {
		r.Remarks = append(r.Remarks, f.printable())
	}
	return r
}

type totals struct {
	Passed   int `json:"passed"`
	Remarked int `json:"remarked"`
	Failed   int `json:"failed"`
	Accepted int `json:"accepted"`
	Skipped  int `json:"skipped"`
	NotRun   int `json:"notRun"`
}

func (t totals) String() string {
	text := fmt.Sprintf("%d passed, %d with a remark, %d failed, %d skipped", t.Passed, t.Remarked, t.Failed, t.Skipped)
	if t.Accepted > 0 {
		text += fmt.Sprintf(", %d failed and accepted", t.Accepted)
	}
	if t.NotRun > 0 {
		text += fmt.Sprintf(", %d not run", t.NotRun)
	}
	return text
}

func (r *results) add(c result) {
	t := &r.Totals
	*map[verdict]*int{passed: &t.Passed, remarked: &t.Remarked, failed: &t.Failed, accepted: &t.Accepted, skipped: &t.Skipped, notRun: &t.NotRun}[c.Verdict]++
	r.Cases = append(r.Cases, c)
}

type exitStatus int

const (
	exitOK exitStatus = iota
	exitFailure
	exitCouldNotTest
)

// exitStatus puts a failure first: it stands even if the run was cut short.
func (r *results) exitStatus() exitStatus {
	switch {
	case r.Totals.Failed > 0:
		return exitFailure
	case r.Error != "":
		return exitCouldNotTest
	}
	return exitOK
}
