package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/session"
)

const defaultName = "(default)"

func (p *textPrinter) beginSession(s *scenario.Session) {
	p.line("QoS is QCI/ARP level; +cap may pre-empt, +vuln is pre-emptable.")
	p.warnings(s.Policy.Warnings())
	if def := s.Started.Default; def.QoS != def.Base {
		p.line("The session starts with the default flow at " + shortQoS(def.QoS) + ".")
		p.sessionReasons(s.Started.Reasons)
	}
}

func (p *textPrinter) warnings(warnings []arp.Warning) {
	for _, w := range warnings {
		p.line("warning: " + w.String())
	}
}

func (p *textPrinter) sessionStep(step *scenario.SessionStep) {
	p.heading(&step.Outcome, summary(step.Event))
	p.warnings(step.Warnings)
	p.failure(step.Result.Failure)
	if step.Err == nil && !step.State.Ended() {
		p.table(flowRows(step))
	}
	p.table(messageRows(&step.Decision))
	p.sessionReasons(step.Decision.Reasons)
	p.mismatches(&step.Outcome)
}

func (p *textPrinter) sessionReasons(reasons []session.Reason) {
	all := make([]why, len(reasons))
	for i, r := range reasons {
		all[i] = why{cmp.Or(string(r.Rule), string(r.AF), defaultName), r.String(), r.Clause()}
	}
	p.reasons(all)
}

func flowRows(step *scenario.SessionStep) [][]string {
	def := step.State.Default()
	rows := [][]string{
		{"FLOW", "OWN", "PROVISIONED", "BEARER", "UP / DOWN", ""},
		{defaultName, shortQoS(def.Base), shortQoS(def.QoS), "1", "", progress(def.InFlight, def.Unsettled)},
	}
	for _, r := range step.State.Rules() {
		bearer := strconv.Itoa(step.Result.Flows[string(r.ID)].Bearer)
		rows = append(rows, []string{string(r.ID), shortQoS(r.Own), shortQoS(r.QoS), bearer, rates(&r), progress(r.InFlight, r.Unsettled)})
	}
	return rows
}

func shortQoS(q arp.QoS) string {
	sign := map[bool]string{true: "+", false: "-"}
	text := fmt.Sprintf("%2d/%-2d %scap %svuln", q.QCI, q.ARP.Level(),
		sign[q.ARP.Capability() == arp.MayPreempt], sign[q.ARP.Vulnerability() == arp.Preemptable])
	if q.PriorityLevel != 0 {
		text += fmt.Sprintf(" pl=%d", q.PriorityLevel)
	}
	return text
}

func rates(r *session.Rule) string {
	if r.Uplink == 0 && r.Downlink == 0 {
		return ""
	}
	return r.Uplink.String() + " / " + r.Downlink.String()
}

func progress(inFlight, unsettled bool) string {
	switch {
	case unsettled:
		return "unsettled"
	case inFlight:
		return "in flight"
	}
	return ""
}

// messageRows says what is sent, and to whom.
func messageRows(d *session.Decision) (rows [][]string) {
	if parts := toGateway(d); len(parts) > 0 {
		rows = append(rows, []string{"-> gateway", strings.Join(parts, "; ")})
	}
	for _, n := range d.Notify {
		words := []string{n.Kind.String(), string(n.Rule)}
		for _, cause := range n.Causes {
			words = append(words, string(cause))
		}
		rows = append(rows, []string{"-> AF " + string(n.AF), joinWords(words...)})
	}
	if _, given := d.MessagePriority.SBI(); given && len(rows) > 0 {
		rows = append(rows, []string{"   priority", d.MessagePriority.String()})
	}
	return rows
}

func toGateway(d *session.Decision) (parts []string) {
	var install []string
	for _, r := range d.Install {
		install = append(install, fmt.Sprintf("%s v%d", r.ID, r.Version))
	}
	if len(d.Remove) > 0 {
		parts = append(parts, "remove "+joinNames(d.Remove))
	}
	if len(install) > 0 {
		parts = append(parts, "install "+joinNames(install))
	}
	if d.SendDefault {
		parts = append(parts, "default QoS")
	}
	return parts
}
