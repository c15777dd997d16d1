package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/internal/scenario"
)

// jsonPrinter writes one result a line, and all else to standard error.
type jsonPrinter struct {
	out, stderr io.Writer
	file        string
}

// place says which step a result belongs to, and how it differs from expect.
type place struct {
	File       string              `json:"file"`
	Step       int                 `json:"step"`
	Mismatches []scenario.Mismatch `json:"mismatches,omitempty"`
}

func (p *jsonPrinter) begin(file string, s *scenario.Scenario) {
	p.file = file
	if s.Session != nil {
		p.warn(s.Session.Policy.Warnings())
	}
}

func (p *jsonPrinter) sessionStep(step *scenario.SessionStep) {
	p.warn(step.Warnings)
	// Results always encode, and the writer keeps its own error.
	_ = json.NewEncoder(p.out).Encode(struct {
		place
		scenario.SessionResult
	}{p.place(&step.Outcome), step.Result})
}

func (p *jsonPrinter) arbitrationStep(step *scenario.ArbitrationStep) {
	_ = json.NewEncoder(p.out).Encode(struct {
		place
		scenario.ArbitrationResult
	}{p.place(&step.Outcome), step.Result})
}

func (p *jsonPrinter) end(_, _ int) {}

func (p *jsonPrinter) place(o *scenario.Outcome) place {
	for _, m := range o.Mismatches {
		p.remark(fmt.Sprintf("step %d: %s", o.Number, m))
	}
	return place{p.file, o.Number, o.Mismatches}
}

func (p *jsonPrinter) warn(warnings []arp.Warning) {
	for _, w := range warnings {
		p.remark("warning: " + w.String())
	}
}

func (p *jsonPrinter) remark(text string) { fmt.Fprintln(p.stderr, printable(p.file+": "+text)) }
