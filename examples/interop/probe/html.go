package main

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
)

//go:embed report.html
var pageSource string

var page = template.Must(template.New("page").Funcs(template.FuncMap{"picture": newPicture, "anchor": anchor}).Parse(pageSource))

func writeHTML(w io.Writer, all results) error { return page.Execute(w, all) }

// The measures of a call-flow picture, in pixels.
const (
	gatewayX   = 50
	targetX    = 510
	afX        = 970
	firstY     = 48
	lineHeight = 15
	lineLength = 61 // characters between two lanes
)

// picture is a call flow with three lanes. All AFs share one, and each message
// names its own.
type picture struct {
	Lanes  []label
	Arrows []arrow
	Height int
}

type label struct {
	X, Y int
	Text string
}

type arrow struct {
	From, To, Y     int
	Tip             int // where the head begins
	Answer, Trouble bool
	Name            label
	Lines           []label
}

func newPicture(messages []message) picture {
	p := picture{Lanes: []label{{X: gatewayX, Text: "gateway"}, {X: targetX, Text: "target"}, {X: afX, Text: "AFs"}}}
	y := firstY
	for _, m := range messages {
		a := arrow{From: laneOf(m.From), To: laneOf(m.To), Answer: m.Answer, Trouble: m.Trouble}
		x := min(a.From, a.To) + 10
		a.Name = label{x, y, cut(caption(m), lineLength-3)}
		for _, line := range m.Summary {
			for _, part := range wrap(line) {
				y += lineHeight
				a.Lines = append(a.Lines, label{x, y, part})
			}
		}
		if a.Y, a.Tip = y+7, a.To-9; a.To < a.From {
			a.Tip = a.To + 9
		}
		p.Arrows = append(p.Arrows, a)
		y += lineHeight + 11
	}
	p.Height = y
	return p
}

func laneOf(party string) int {
	switch party {
	case gatewayParty, amfParty:
		return gatewayX
	case targetParty:
		return targetX
	}
	return afX
}

func caption(m message) string {
	for _, party := range []string{m.From, m.To} {
		if laneOf(party) == afX {
			return party + ": " + m.Name
		}
	}
	return m.Name
}

// wrap breaks a line at spaces where it can.
func wrap(line string) (parts []string) {
	rest := []rune(line)
	for len(rest) > lineLength {
		head := string(rest[:lineLength+1])
		if space := strings.LastIndexByte(head, ' '); space > len("  ") {
			head = head[:space]
		} else {
			head = string(rest[:lineLength])
		}
		parts = append(parts, head)
		rest = []rune("  " + strings.TrimLeft(string(rest)[len(head):], " "))
	}
	return append(parts, string(rest))
}

// anchor names a case's section of the page.
func anchor(name string) string { return strings.ReplaceAll(name, "/", "-") }
