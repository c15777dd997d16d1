package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

var explainCommand = command{
	name: "explain", arguments: "POLICY BODY|FLAGS",
	summary:  "Shows the QoS of each component of an N5 body, the rows that won, and why each other row lost.",
	statuses: "0, or 2 for errors",
	example:  "pccprio explain policy.yaml -mpsId GETS -resPrio PRIO_12 -medType AUDIO",
	define: func(c *console, flags *flag.FlagSet) func([]string) (status, error) {
		r := &explainRun{console: c, flags: flags}
		defineRequest(flags, &r.service)
		return r.run
	},
}

type explainRun struct {
	*console
	flags   *flag.FlagSet
	service arp.Service
	policy  *policy
	rows    []rowRef
}

func (r *explainRun) run(args []string) (status, error) {
	described := false
	r.flags.Visit(func(f *flag.Flag) { described = described || !goesWithBody(f.Name) })
	switch {
	case len(args) == 0 || len(args) > 2:
		return badInput, usageError("give a policy, and a body or flags")
	case len(args) == 2 && described:
		return badInput, usageError("give a body or flags, not both")
	}
	var err error
	if r.policy, err = r.openDraft(args[0]); err != nil {
		return badInput, err
	}
	body, err := r.body(args[1:])
	if err != nil {
		return badInput, err
	}
	all, err := subjects(r.policy.Compiled, body.Root.JSON(), &r.service)
	if err != nil {
		return badInput, body.Locate(err)
	}
	r.rows = r.policy.rows()
	for i := range all {
		if err := r.explain(&all[i], i == 0); err != nil {
			return badInput, err
		}
	}
	return success, nil
}

// body reads the file, or makes one of the flags.
func (r *explainRun) body(path []string) (*source.File, error) {
	if err := r.service.Validate(); err != nil {
		return nil, usageError("-" + err.Error())
	}
	if len(path) > 0 {
		return source.Open(path[0], r.stdin)
	}
	data, _ := json.Marshal(newRequest(&r.service)) // its values are valid
	return source.Read("the flags", bytes.NewReader(data))
}

// explanation is a line of -json.
type explanation struct {
	Component   string    `json:"component"`
	QoS         arp.QoS   `json:"qos"`
	Provisioned arp.QoS   `json:"provisioned,omitzero"`
	MPS         bool      `json:"mps"`
	MC          bool      `json:"mc"`
	Suggested   bool      `json:"suggested"`
	QCIFrom     origin    `json:"5qiFrom"`
	ARPFrom     origin    `json:"arpFrom"`
	Rows        []verdict `json:"rows"`
	BarredBy    *origin   `json:"barredBy,omitempty"`
}

type origin struct {
	rowRef
	Reason arp.Reason `json:"reason"`
}

type verdict struct {
	rowRef
	Won    []string        `json:"won,omitempty"`
	Failed []table.Failure `json:"failed,omitempty"`
	// OutrankedBy holds the winner of 5qi, arp or both, or of refuse.
	OutrankedBy map[string]rowRef `json:"outrankedBy,omitempty"`
}

var aspects = [...]struct {
	aspect    match.Aspect
	key, text string
}{
	{match.QCI, "5qi", "gives the 5QI"}, {match.ARP, "arp", "gives the ARP"}, {match.MPS, "mps", "makes it an MPS rule"},
	{match.MC, "mc", "makes it an MC rule"}, {match.Bar, "refuse", "refuses it"},
}

func (r *explainRun) explain(s *subject, first bool) error {
	d, verdicts, err := r.policy.table.Explain(s.service)
	switch {
	case err != nil:
	case r.json:
		r.emit(r.explanation(s, &d, verdicts))
	default:
		r.printHeading(s, &d, first)
		r.printRows(&d, verdicts)
	}
	return err
}

func (r *explainRun) explanation(s *subject, d *arp.Derivation, verdicts []table.Verdict) explanation {
	e := explanation{s.key, d.QoS, s.provisioned, d.MPS, d.MC, d.Suggested, r.origin(d.QCIFrom), r.origin(d.ARPFrom), []verdict{}, nil}
	if d.Barred {
		by := r.origin(d.BarredBy)
		e.BarredBy = &by
	}
	winners := map[match.Aspect]rowRef{match.QCI: e.QCIFrom.rowRef, match.ARP: e.ARPFrom.rowRef, match.Bar: r.origin(gatekeeper(d)).rowRef}
	for _, v := range verdicts {
		row := verdict{rowRef: r.rows[v.Row], Failed: v.Failed, OutrankedBy: map[string]rowRef{}}
		for _, a := range aspects {
			if v.Won&a.aspect != 0 {
				row.Won = append(row.Won, a.key)
			}
			if v.Lost&a.aspect != 0 {
				row.OutrankedBy[a.key] = winners[a.aspect]
			}
		}
		e.Rows = append(e.Rows, row)
	}
	return e
}

// gatekeeper returns the best of the matching rows that set an ARP or refuse.
func gatekeeper(d *arp.Derivation) arp.Source {
	if d.Barred {
		return d.BarredBy
	}
	return d.ARPFrom
}

func (r *explainRun) origin(s arp.Source) origin {
	if s.Row < 0 {
		return origin{rowRef{Row: -1, Line: r.policy.position("default").Line}, s.Reason}
	}
	return origin{r.rows[s.Row], s.Reason}
}

func (r *explainRun) printHeading(s *subject, d *arp.Derivation, first bool) {
	if !first {
		r.say("")
	}
	name := "component " + fault.Name(s.key)
	if s.key == "" {
		name = "the AF session, which has no component"
	}
	r.say("%s: %s", name, table.Describe(d))
	if d.Barred {
		r.say("  Barred by %s, so its MPS, MC and GCS identifiers count for nothing.", d.BarredBy)
	}
	r.say("  5QI from %s, %s [%s]", d.QCIFrom, d.QCIFrom.Reason, d.QCIFrom.Reason.Clause())
	r.say("  ARP from %s, %s%s [%s]", d.ARPFrom, d.ARPFrom.Reason, when(d.Suggested, ", with the AF's suggestions"), d.ARPFrom.Reason.Clause())
	if s.provisioned == (arp.QoS{}) {
		r.say("  The whole request is NOT_AUTHORIZED.")
	} else if s.provisioned != d.QoS {
		r.say("  With the other components, by the subscription, sharing or the floor, it gets %s.", table.QoSText(s.provisioned))
	}
}

func (r *explainRun) printRows(d *arp.Derivation, verdicts []table.Verdict) {
	width := 0
	for _, v := range verdicts {
		width = max(width, len(r.policy.table.Name(v.Row)))
	}
	for _, v := range verdicts {
		result := "lost"
		if v.Won&(match.QCI|match.ARP) != 0 || v.Won != 0 && v.Lost == 0 {
			result = "won"
		}
		r.say("  %-4s  line %-4d %-*s  %s", result, r.rows[v.Row].Line, width, r.policy.table.Name(v.Row), verdictText(d, &v))
	}
}

func verdictText(d *arp.Derivation, v *table.Verdict) string {
	switch {
	case v.Barred:
		return "a barred request loses the identifier that it tests"
	case v.Lost == match.Bar:
		return fmt.Sprintf("its refusal is outranked by %s", gatekeeper(d))
	}
	var parts []string
	for _, f := range v.Failed {
		parts = append(parts, fmt.Sprintf("%s: wants %s, got %s", f.Key, f.Wanted, f.Got))
	}
	if v.Lost == match.QCI|match.ARP && d.QCIFrom == d.ARPFrom {
		parts = append(parts, fmt.Sprintf("outranked by %s", d.ARPFrom))
	} else {
		parts = append(parts, when(v.Lost&match.QCI != 0, fmt.Sprintf("its 5QI is outranked by %s", d.QCIFrom)),
			when(v.Lost&match.ARP != 0, fmt.Sprintf("its ARP is outranked by %s", d.ARPFrom)))
	}
	var wins []string
	for _, a := range aspects {
		wins = append(wins, when(v.Won&a.aspect != 0, a.text))
	}
	if text := join("; ", append(wins, parts...)); text != "" {
		return text
	}
	return "matches, but sets nothing"
}
