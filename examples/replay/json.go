package main

import (
	"encoding/json"
	"io"

	"github.com/pccprio/pccprio/internal/scenario"
)

// jsonPrinter writes one result a line. Results always encode, and the writer
// keeps its own error.
type jsonPrinter struct {
	out io.Writer
	remarks
}

// place says which step a result belongs to, and how it differs from expect.
type place struct {
	File       string              `json:"file"`
	Step       int                 `json:"step"`
	Mismatches []scenario.Mismatch `json:"mismatches,omitempty"`
}

func (p *jsonPrinter) begin(file string, s *scenario.Scenario) { p.open(file, s) }

func (p *jsonPrinter) sessionStep(step *scenario.SessionStep) {
	p.warn(step.Warnings)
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
	p.mismatches(o)
	return place{p.file, o.Number, o.Mismatches}
}
