package main

import (
	"fmt"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/test/scenario"
)

func (p *textPrinter) arbitrationStep(step *scenario.ArbitrationStep) {
	p.heading(&step.Outcome, joinWords(inputSummary(step.Input), "at", step.At.String()))
	p.failure(step.Result.Failure)
	if step.Err == nil {
		p.table(standingRows(step))
	}
	var messages [][]string
	var reasons []why
	for i := range step.Decision.Events {
		e := &step.Decision.Events[i]
		messages = append(messages, eventRows(e)...)
		reasons = append(reasons, why{e.Request.Key().String(), e.Reason.String(), e.Reason.Clause()})
	}
	p.table(messages)
	p.reasons(reasons)
	p.mismatches(&step.Outcome)
}

func standingRows(step *scenario.ArbitrationStep) (rows [][]string) {
	add := func(state string, s *arbitration.Standing) {
		r := &s.Request
		rows = append(rows, []string{
			r.Key().String(), state, fmt.Sprint(r.Priority), fmt.Sprint(r.Capacity), until(s.Deadline), someCells(r.Cells),
		})
	}
	for i := range step.Grants {
		add("granted", &step.Grants[i])
	}
	for i := range step.Queue {
		add(fmt.Sprint("waits #", i+1), &step.Queue[i])
	}
	if rows == nil {
		return nil
	}
	return append([][]string{{"REQUEST", "STATE", "PRIORITY", "CAPACITY", "UNTIL", "CELLS"}}, rows...)
}

func until(deadline time.Time) string {
	if deadline.IsZero() {
		return "-"
	}
	return deadline.Sub(scenario.Epoch()).String()
}

func someCells(cells []arbitration.CellID) string {
	const most = 6
	if len(cells) > most {
		return fmt.Sprintf("%s and %d more", joinNames(cells[:most]), len(cells)-most)
	}
	return joinNames(cells)
}

func answer(e *arbitration.Event) string {
	text := joinWords(e.Kind.String(), e.Request.Key().String(), string(e.Request.Service))
	if e.Winner != (arbitration.Key{}) {
		text += " for " + e.Winner.String()
	}
	if e.Cell != "" {
		text += " (cell " + string(e.Cell) + ")"
	}
	return text
}

// eventRows says what is sent, and to whom.
func eventRows(e *arbitration.Event) [][]string {
	rows := [][]string{{"-> " + string(e.Request.Server), answer(e)}}
	if len(e.Area) > 0 {
		notice := "clients in " + someCells(e.Area)
		if len(e.Informed) > 0 {
			notice = joinNames(e.Informed) + "; " + notice
		}
		rows = append(rows, []string{"", "notice to " + notice})
	}
	return rows
}
