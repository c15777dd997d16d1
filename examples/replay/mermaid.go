package main

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/escape"
	"github.com/pccprio/pccprio/session"
)

// mermaidPrinter writes a sequence diagram for each scenario. Participants have
// identifiers of its own, so a name in a file is only ever a label.
type mermaidPrinter struct {
	out io.Writer
	remarks
	// peers holds the AF sessions or MC servers, and own the declarations of the rest.
	peers, own []string
	numbers    map[string]int // of the peers, from 1
	lines      []string
}

// The identifiers of the participants that are not peers.
const (
	centre = "C"
	beyond = "B" // the gateway, or the clients
)

func (p *mermaidPrinter) begin(file string, s *scenario.Scenario) {
	if p.file != "" {
		fmt.Fprintln(p.out)
	}
	p.open(file, s)
	p.peers, p.numbers, p.lines = nil, map[string]int{}, nil
	p.own = []string{centre + " as PCRF or PCF", beyond + " as Gateway"}
	if s.Session == nil {
		p.own = []string{centre + " as Arbitrator", beyond + " as Clients"}
	}
}

func (p *mermaidPrinter) end(_, _ int) {
	fmt.Fprintln(p.out, "sequenceDiagram")
	for i, name := range p.peers {
		fmt.Fprintf(p.out, "    participant P%d as %s\n", i+1, label(name))
	}
	for _, declaration := range p.own {
		fmt.Fprintln(p.out, "    participant "+declaration)
	}
	for _, line := range p.lines {
		fmt.Fprintln(p.out, "    "+line)
	}
}

func (p *mermaidPrinter) peer(name string) string {
	if strings.TrimSpace(name) == "" {
		return centre
	}
	if p.numbers[name] == 0 {
		p.peers = append(p.peers, name)
		p.numbers[name] = len(p.peers)
	}
	return fmt.Sprint("P", p.numbers[name])
}

func (p *mermaidPrinter) arrow(from, to string, lines ...string) {
	if len(lines) > 0 {
		p.lines = append(p.lines, from+"->>"+to+": "+label(lines...))
	}
}

// outcome draws the error of a step, if it has one.
func (p *mermaidPrinter) outcome(o *scenario.Outcome, f scenario.Failure, sender string) {
	p.mismatches(o)
	if f.Error != "" {
		p.lines = append(p.lines, centre+"--x"+sender+": "+label(f.Error))
	}
}

func (p *mermaidPrinter) sessionStep(step *scenario.SessionStep) {
	p.warn(step.Warnings)
	sender, text := centre, []string{joinWords(step.Name, summary(step.Event))}
	switch e := step.Event.(type) {
	case session.Authorize:
		sender = p.peer(string(e.AF))
	case session.Release:
		sender = p.peer(string(e.AF))
	case session.Report:
		sender, text = beyond, append([]string{step.Name}, reportParts(&e)...)
	case session.Confirm, session.End:
		sender = beyond
	}
	p.arrow(sender, centre, text...)
	p.outcome(&step.Outcome, step.Result.Failure, sender)
	p.arrow(centre, beyond, provisioning(&step.Decision)...)
	for _, n := range step.Decision.Notify {
		p.arrow(centre, p.peer(string(n.AF)), joinWords(n.Kind.String(), string(n.Rule)))
	}
}

func provisioning(d *session.Decision) (lines []string) {
	at := func(q arp.QoS) string { return fmt.Sprintf(" (QCI %d, level %d)", q.QCI, q.ARP.Level()) }
	for _, id := range d.Remove {
		lines = append(lines, "remove "+string(id))
	}
	for _, r := range d.Install {
		lines = append(lines, "install "+string(r.ID)+at(r.QoS))
	}
	if d.SendDefault {
		lines = append(lines, "default QoS"+at(d.Default.QoS))
	}
	return lines
}

func (p *mermaidPrinter) arbitrationStep(step *scenario.ArbitrationStep) {
	sender := p.peer(string(inputKey(step.Input).Server))
	p.arrow(sender, centre, joinWords(step.Name, inputSummary(step.Input), "at", step.At.String()))
	p.outcome(&step.Outcome, step.Result.Failure, sender)
	for i := range step.Decision.Events {
		p.event(&step.Decision.Events[i])
	}
}

func (p *mermaidPrinter) event(e *arbitration.Event) {
	p.arrow(centre, p.peer(string(e.Request.Server)), answer(e))
	for _, server := range e.Informed {
		p.arrow(centre, p.peer(string(server)), joinWords("notice of", e.Kind.String(), e.Request.Key().String()))
	}
	if len(e.Area) > 0 {
		p.arrow(centre, beyond, "notice in "+someCells(e.Area))
	}
}

// label writes all but letters, digits and a few harmless marks as entity codes,
// which Mermaid shows as text and never reads as syntax or HTML.
func label(lines ...string) string {
	var out strings.Builder
	for i, line := range lines {
		if i > 0 {
			out.WriteString("<br/>")
		}
		for _, r := range escape.Text(line) {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" /_.,()-", r) {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, "#%d;", r)
			}
		}
	}
	return out.String()
}
