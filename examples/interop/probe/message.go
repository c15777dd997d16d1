package main

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/pccprio/pccprio/internal/text/escape"
)

const (
	gatewayParty = "gateway"
	amfParty     = "AMF"
	targetParty  = "target"
)

// How much of a message a report shows.
const (
	maxSummaryLines = 16
	maxLineSize     = 400
	maxBodySize     = 16 << 10
)

// message is one message of a session, as the reports show it.
type message struct {
	Millis  int64    `json:"ms"`
	From    string   `json:"from"`
	To      string   `json:"to"`
	Name    string   `json:"name"`
	Answer  bool     `json:"answer,omitempty"`
	Trouble bool     `json:"-"` // a failure report, or what broke the case off
	Summary []string `json:"summary,omitempty"`
	Body    string   `json:"body,omitempty"`
}

// reply begins the answer to m.
func (m message) reply(name, body string) message {
	return message{From: m.To, To: m.From, Name: name, Answer: true, Body: body}
}

// printable cuts m to size and escapes it. All of a target's text passes through
// here or through finding.printable, so no report needs to distrust it but for
// its own syntax.
func (m message) printable() message {
	m.Name = plainLine(m.Name)
	if extra := len(m.Summary) - maxSummaryLines; extra > 0 {
		m.Summary = append(m.Summary[:maxSummaryLines:maxSummaryLines], fmt.Sprintf("and %d more", extra))
	}
	for i, line := range m.Summary {
		m.Summary[i] = plainLine(line)
	}
	lines := strings.Split(cut(m.Body, maxBodySize), "\n")
	for i, line := range lines {
		lines[i] = escape.Text(line)
	}
	m.Body = strings.Join(lines, "\n")
	return m
}

// finding is a difference between what was wanted and what the target did.
type finding struct {
	Wanted string `json:"wanted"`
	Got    string `json:"got"`
}

func (f finding) printable() finding { return finding{plainLine(f.Wanted), plainLine(f.Got)} }

func (f finding) String() string { return "wanted " + f.Wanted + "; got " + f.Got }

func plainLine(text string) string { return escape.Text(cut(text, maxLineSize)) }

func cut(text string, size int) string {
	if len(text) <= size {
		return text
	}
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(text[size]); back++ {
		size--
	}
	return text[:size] + "..."
}
