package main

import (
	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// policy is a session policy that compiles, and its file.
type policy struct {
	scenario.Policy
	table *table.Table
	file  *source.File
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
	if p.Config, p.Compiled, err = check.Policy(f); err != nil {
		return nil, err
	}
	p.table, err = table.New(p.Config.Derivation)
	return p, err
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
