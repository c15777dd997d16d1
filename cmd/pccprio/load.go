package main

import (
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
	"github.com/pccprio/pccprio/session"
)

// policy is a session policy that compiles, and its file.
type policy struct {
	scenario.Policy
	table *table.Table
	file  *source.File
}

var kindNames = map[schema.Kind]string{
	schema.Policy: "a session policy", schema.Arbitrator: "an arbitrator's configuration", schema.Wire: "a configuration of wire",
	schema.Areas: "a table of cells", schema.Scenario: "a scenario",
}

func (c *console) openPolicy(path string) (*policy, error) {
	f, err := source.Open(path, c.stdin)
	if err != nil {
		return nil, err
	}
	return loadPolicy(f)
}

func loadPolicy(f *source.File) (*policy, error) {
	p := &policy{file: f}
	var err error
	if p.Config, err = decode.Strict[session.Config](f.Root.JSON()); err == nil {
		p.Compiled, err = session.Compile(p.Config)
	}
	if err != nil {
		return nil, faultsOf(f, check.Options{Kind: schema.Policy}, err)
	}
	p.table, err = table.New(p.Config.Derivation)
	return p, err
}

// faultsOf returns all the errors of a file whose first is known, as check finds them.
func faultsOf(f *source.File, o check.Options, first error) error {
	if kind, known := check.KindOf(f); known && kind != o.Kind {
		return source.NewError(f.Name, fmt.Errorf("it is %s, and this takes %s", kindNames[kind], kindNames[o.Kind]))
	}
	located := f.Locate(first)
	var all []error
	for _, finding := range check.File(f, o).Findings {
		if finding.Severity == check.Error {
			all = append(all, errors.New(finding.String()))
		}
	}
	if all == nil {
		return located
	}
	return errors.Join(all...)
}

// rowRef names a row, or the default, for a program.
type rowRef struct {
	// Row is the index in rows, or -1 for the default.
	Row  int    `json:"row"`
	Name string `json:"name,omitempty"`
	Line int    `json:"line"`
}

// rows returns a reference to each row, by its index.
func (p *policy) rows() []rowRef {
	refs := make([]rowRef, len(p.table.Rows))
	for i := range refs {
		refs[i] = rowRef{i, p.table.Rows[i].Name, p.position("rows", fault.Index(i)).Line}
	}
	return refs
}

func (p *policy) position(inDerivation ...string) source.Position {
	n, _ := p.file.Root.Find(append([]string{"derivation"}, inDerivation...))
	return p.file.Position(n.Offset())
}
