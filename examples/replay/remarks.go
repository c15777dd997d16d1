package main

import (
	"fmt"
	"io"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/escape"
)

// remarks puts warnings and mismatches on standard error, for the formats that
// another program reads.
type remarks struct {
	stderr io.Writer
	file   string
}

func (r *remarks) open(file string, s *scenario.Scenario) {
	r.file = file
	if s.Session != nil {
		r.warn(s.Session.Policy.Warnings())
	}
}

func (r *remarks) warn(warnings []arp.Warning) {
	for _, w := range warnings {
		r.remark("warning: " + w.String())
	}
}

func (r *remarks) mismatches(o *scenario.Outcome) {
	for _, m := range o.Mismatches {
		r.remark(fmt.Sprintf("step %d: %s", o.Number, m))
	}
}

func (r *remarks) remark(text string) { fmt.Fprintln(r.stderr, escape.Text(r.file+": "+text)) }
