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
	// Error says why the probe could not test, or not to the end.
	Error string `json:"error,omitempty"`
	// Messages are those of the first session, if it could not be made.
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
	skipped  verdict = "skip"
	notRun   verdict = "not-run"
)

type result struct {
	Case     string    `json:"case"`
	Title    string    `json:"title"`
	Clause   string    `json:"clause"`
	Verdict  verdict   `json:"verdict"`
	Seconds  float64   `json:"seconds"`
	Reason   string    `json:"reason,omitempty"` // for a skip
	Failure  *finding  `json:"failure,omitempty"`
	Remarks  []finding `json:"remarks,omitempty"`
	Messages []message `json:"messages,omitempty"` // for a failure or a remark
}

func newResult(c testCase, g generation, o outcome) result {
	r := result{Case: c.name, Title: c.title, Clause: c.clause[g], Verdict: passed}
	switch {
	case o.stopped:
		r.Verdict = notRun
		return r
	case o.skipped != "":
		r.Verdict, r.Reason = skipped, plainLine(o.skipped)
		return r
	case o.failure != nil:
		r.Verdict, r.Failure, r.Messages = failed, new(o.failure.printable()), o.messages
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
	Skipped  int `json:"skipped"`
	NotRun   int `json:"notRun"`
}

func (t totals) String() string {
	text := fmt.Sprintf("%d passed, %d with a remark, %d failed, %d skipped", t.Passed, t.Remarked, t.Failed, t.Skipped)
	if t.NotRun > 0 {
		text += fmt.Sprintf(", %d not run", t.NotRun)
	}
	return text
}

func (r *results) add(c result) {
	t := &r.Totals
	*map[verdict]*int{passed: &t.Passed, remarked: &t.Remarked, failed: &t.Failed, skipped: &t.Skipped, notRun: &t.NotRun}[c.Verdict]++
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
