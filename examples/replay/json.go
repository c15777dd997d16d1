package main

import (
	"io"

	"github.com/pccprio/pccprio/internal/test/scenario"
)

// jsonPrinter writes one result a line. The writer keeps its own error.
type jsonPrinter struct {
	out io.Writer
	remarks
}

func (p *jsonPrinter) begin(file string, s *scenario.Scenario) { p.open(file, s) }

func (p *jsonPrinter) sessionStep(step *scenario.SessionStep) {
	p.warn(step.Warnings)
	p.mismatches(&step.Outcome)
	_, _ = p.out.Write(step.Line(p.file))
}

func (p *jsonPrinter) arbitrationStep(step *scenario.ArbitrationStep) {
	p.mismatches(&step.Outcome)
	_, _ = p.out.Write(step.Line(p.file))
}

func (p *jsonPrinter) end(_, _ int) {}
