package main

import (
	"fmt"
	"io"
	"strings"
)

// textReport prints a run as it goes.
type textReport struct{ out io.Writer }

func (r textReport) learned(l lesson) {
	what := l.QoS
	if l.Failure != nil {
		what = l.Failure.String()
	}
	fmt.Fprintf(r.out, "%-7s %s on %s: %s\n", "learned", l.Call, l.DNN, what)
}

func (r textReport) finished(c result) {
	if c.Verdict == notRun {
		return
	}
	fmt.Fprintf(r.out, "%-7s %s\n", strings.ToUpper(string(c.Verdict)), caseLine(c.Case, c.Title, c.Clause))
	if details := c.details(); details != "" {
		fmt.Fprintln(r.out, indent(details))
	}
}

func (r textReport) end(all results) {
	if len(all.Messages) > 0 {
		fmt.Fprintln(r.out, indent(transcript(all.Messages)))
	}
	if len(all.Causes) > 0 {
		fmt.Fprintln(r.out, "\nWhat failed, with the widest cause first:")
	}
	for _, c := range all.Causes {
		fmt.Fprintf(r.out, "%s%s\n%s\n", strings.Join(c.Failed, ", "), c.Hiding(), indent("wanted: "+c.Wanted+"\ngot:    "+c.Got))
	}
	if all.Fit != nil {
		fmt.Fprintf(r.out, "\nThe target lacks services that the profile claims. This would fit it: %s\n", all.Fit)
	}
	fmt.Fprintf(r.out, "\n%s, %s: %s\n", all.Target, all.Interfaces, all.Totals)
}

// Hiding follows the names of the failed cases, in text and on the page.
func (c cause) Hiding() string {
	if len(c.Hidden) == 0 {
		return ""
	}
	return fmt.Sprintf(", which hides %d more", len(c.Hidden))
}

func caseLine(name, title, clause string) string {
	return fmt.Sprintf("%-28s %s (%s)", name, title, clause)
}

func indent(text string) string {
	const margin = "        "
	return margin + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n"+margin)
}

// details is all that a result says beside its verdict.
func (c result) details() string {
	var out strings.Builder
	if c.Reason != "" {
		fmt.Fprintln(&out, c.Reason)
	}
	for _, f := range c.Remarks {
		fmt.Fprintf(&out, "preferred: %s\ngot:       %s\n", f.Wanted, f.Got)
	}
	if c.Failure != nil {
		fmt.Fprintf(&out, "wanted: %s\ngot:    %s\n%s", c.Failure.Wanted, c.Failure.Got, transcript(c.Messages))
	}
	return out.String()
}

func transcript(messages []message) string {
	var out strings.Builder
	for _, m := range messages {
		head := fmt.Sprintf("%5d ms  %-7s -> %-7s  %-18s", m.Millis, m.From, m.To, m.Name)
		if len(m.Summary) == 0 {
			fmt.Fprintln(&out, strings.TrimRight(head, " "))
		}
		for _, line := range m.Summary {
			fmt.Fprintln(&out, head, line)
			head = strings.Repeat(" ", len(head))
		}
	}
	return out.String()
}
