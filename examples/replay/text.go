package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/escape"
)

// textPrinter writes for a person.
type textPrinter struct {
	out  io.Writer
	file string
}

const indent = "   "

func (p *textPrinter) begin(file string, s *scenario.Scenario) {
	if p.file != "" {
		p.line("")
	}
	p.file = file
	for _, text := range []string{s.Title, strings.Join(s.Clauses, ", ")} {
		if text != "" {
			p.line(text)
		}
	}
	if s.Session != nil {
		p.beginSession(s.Session)
	}
}

func (p *textPrinter) end(steps, failed int) {
	p.line("")
	if failed > 0 {
		p.line(fmt.Sprintf("FAIL %s: %d of %d steps not as expected", p.file, failed, steps))
	} else {
		p.line(fmt.Sprintf("ok   %s: %d of %d steps as expected", p.file, steps, steps))
	}
}

func (p *textPrinter) heading(o *scenario.Outcome, summary string) {
	p.line("")
	p.line(strings.TrimSpace(fmt.Sprintf("%d. %s %s", o.Number, o.Name, summary)))
	if o.Note != "" {
		p.line(indent + "# " + o.Note)
	}
}

func (p *textPrinter) failure(f scenario.Failure) {
	if f.Error != "" {
		p.line(indent + f.Error + ", and nothing changes: " + f.Message)
	}
}

func (p *textPrinter) mismatches(o *scenario.Outcome) {
	for _, m := range o.Mismatches {
		p.line(indent + "MISMATCH " + m.String())
	}
}

// why is a reason to show.
type why struct{ subject, text, clause string }

// reasons shows each sentence once, with all that it is about.
func (p *textPrinter) reasons(all []why) {
	var merged []why
	for _, w := range all {
		at := slices.IndexFunc(merged, func(m why) bool { return m.text == w.text && m.clause == w.clause })
		if at < 0 {
			merged = append(merged, w)
		} else {
			merged[at].subject += ", " + w.subject
		}
	}
	rows := make([][]string, len(merged))
	for i, w := range merged {
		rows[i] = []string{"[" + w.clause + "]", w.subject + ": " + w.text}
	}
	p.table(rows)
}

// table aligns rows of equal length.
func (p *textPrinter) table(rows [][]string) {
	var widths []int
	for _, row := range rows {
		widths = append(widths, make([]int, len(row)-len(widths))...)
		for i := range row {
			row[i] = escape.Text(row[i])
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
		}
		p.line(indent + strings.TrimRight(line.String(), " "))
	}
}

func (p *textPrinter) line(text string) { fmt.Fprintln(p.out, escape.Text(text)) }
