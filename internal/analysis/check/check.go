// Package check finds all the faults of a file at once.
//
// The library's loaders are the only judges, and each stops at its first fault. So this
// package reports that fault, mends it in a copy, and asks again.
package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// Severity says whether the library takes a file with the finding.
type Severity string

// The severities.
const (
	Warning Severity = "warning"
	Error   Severity = "error"
)

// Finding is one fault.
type Finding struct {
	source.Position
	Severity Severity `json:"severity"`
	// Code is for a warning only.
	Code    lint.Code `json:"code,omitempty"`
	Path    string    `json:"path,omitempty"`
	Message string    `json:"message"`

	offset source.Offset
}

func (f Finding) String() string {
	if f.Path == "" {
		return fmt.Sprintf("%s: %s: %s", f.Position, f.Severity, f.Message)
	}
	return fmt.Sprintf("%s: %s: %s: %s", f.Position, f.Severity, f.Path, f.Message)
}

// Result is what is known of a file.
type Result struct {
	// Findings is in the order of the file.
	Findings []Finding
	// Network is set for an arbitrator's configuration, as far as it could be read.
	Network *arbitration.Config
}

// Options is what is known beside the file.
type Options struct {
	Kind schema.Kind
	// Network is the arbitrator that a table of cells is for, or nil.
	Network *arbitration.Config
}

// File checks a file. It edits the nodes of one that has errors.
func File(f *source.File, o Options) Result {
	c := checker{root: f.Root, schema: schema.Of(o.Kind), budget: budget}
	var r Result
	switch o.Kind {
	case schema.Policy:
		c.policy(f.Root)
	case schema.Arbitrator:
		r.Network = c.arbitrator()
	case schema.Areas:
		c.areas(o.Network)
	case schema.Wire:
		c.wire()
	case schema.Scenario:
		c.scenario()
	}
	c.found = c.placed(f)
	if c.budget < 0 {
		c.found = append(c.found, Finding{Position: source.Position{File: f.Name}, Severity: Error, Message: "there may be more faults; mend these first"})
	}
	r.Findings = c.found
	return r
}

// placed returns the findings in the order of the file, with their positions.
func (c *checker) placed(f *source.File) []Finding {
	slices.SortStableFunc(c.found, func(a, b Finding) int { return cmp.Compare(a.offset, b.offset) })
	for i := range c.found {
		c.found[i].Position = f.Position(c.found[i].offset)
	}
	return c.found
}

type checker struct {
	root   *source.Node
	schema *schema.Schema
	found  []Finding
	budget int
}

// report adds a finding about a node, or about the member below it that rest names.
func (c *checker) report(f Finding, n *source.Node, rest []string) {
	if path := slices.Concat(n.Path(), rest); len(path) > 0 {
		text := (&fault.Error{Path: path}).Error()
		f.Path = text[:len(text)-len(": ")]
	}
	c.found = append(c.found, f)
}

// warn adds the findings below a node, but for those that come of our own edits.
func (c *checker) warn(below *source.Node, findings lint.Findings) {
	for _, f := range findings {
		n, rest := below.Find(f.Path)
		if !n.StandIn && (len(rest) == 0 || !n.Lost(rest[0])) {
			c.report(Finding{Severity: Warning, Code: f.Code, Message: f.Text, offset: n.Offset()}, n, rest)
		}
	}
}

func (c *checker) schemaOf(n *source.Node) *schema.Schema {
	if n.Parent == nil {
		return c.schema
	}
	return c.schemaOf(n.Parent).Child(n.Name())
}

// KindOf tells by the keys of a file what it is meant to be, misspelt ones included.
func KindOf(f *source.File) (kind schema.Kind, known bool) {
	const enough = 100
	members, best := f.Root.Children(), 0
	for _, k := range schema.Kinds() {
		keys, score := schema.Of(k).Keys(), 0
		for _, m := range members[:min(len(members), enough)] {
			if key := Nearest(m.Name(), keys); key != "" {
				score += weight(k, key, m)
			}
		}
		if score > best {
			kind, best = k, score
		}
	}
	return kind, best > 0
}

// weight tells the cells of an arbitrator from those of a table.
func weight(k schema.Kind, key string, member *source.Node) int {
	if k == schema.Areas && key == "cells" && member.Value().IsList() && len(member.Parent.Children()) == 1 {
		return 2
	}
	return 1
}
