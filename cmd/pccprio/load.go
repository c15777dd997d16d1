package main

import (
	"errors"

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
	// unproved is set if it compiles only without its guarantees.
	unproved bool
}

// openDraft also takes a policy whose only faults are guarantees that do not hold, since
// that is one to explain or to compare. It prints those faults.
func (c *console) openDraft(path string) (*policy, error) {
	f, err := source.Open(path, c.stdin)
	if err != nil {
		return nil, err
	}
	p := &policy{file: f}
	if p.Config, err = decode.Strict[session.Config](f.Root.JSON()); err == nil {
		p.Compiled, err = session.Compile(p.Config)
	}
	if err != nil {
		faults := check.Faults(f, check.Options{Kind: schema.Policy}, err)
		if p.unproved = errors.As(err, new(table.Unproved)); !p.unproved {
			return nil, faults
		}
		c.fail(faults)
		draft := p.Config
		draft.Guarantees = nil
		p.Compiled, _ = session.Compile(draft) // the proof is the last check
	}
	p.table, err = table.New(p.Config.Derivation)
	return p, err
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
