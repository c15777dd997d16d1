package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// budget is the bytes that may be loaded again after a fault, for one file. Each time
// counts for at least reload, which bounds the number of findings too.
const budget, reload = 32 << 20, 512

// loader returns the first fault of a value, with a path that starts at that value.
type loader func(decode.Value) error

// mend reports the faults at and below a node. It returns whether the node then loads.
func (c *checker) mend(top *source.Node, load loader) bool {
	for c.budget >= 0 {
		doc := top.JSON()
		err := load(doc)
		if err == nil {
			return true
		}
		f := &fault.Error{Kind: fault.ErrInvalid, Problem: err.Error()}
		errors.As(err, &f)
		if n, rest := top.Find(f.Path); !c.mendOne(n, rest, f, top) {
			return false
		}
		c.budget -= max(len(doc), reload)
	}
	return false
}

// mendEach does so for each element of a list by itself, which is quicker by far.
func (c *checker) mendEach(list *source.Node, load loader) {
	for _, element := range list.Children() {
		c.mend(element, load)
	}
}

// mendOne reports a fault and edits it away. It returns false if top itself must go.
func (c *checker) mendOne(n *source.Node, rest []string, f *fault.Error, top *source.Node) bool {
	finding := Finding{Severity: Error, Message: f.Problem, offset: n.Offset()}
	switch member := len(rest) == 0 && n != top; {
	case member && errors.Is(f, decode.ErrUnknownMember):
		c.mendUnknown(n, f)
		return true
	case member && f.Problem == decode.Repeated().Error():
		n = n.Repeat()
		finding.offset = n.KeyOffset()
		c.report(finding, n, nil)
		n.Remove()
		return true
	case n.StandIn, len(rest) == 0 && n.Edited, len(rest) > 0 && n.Lost(rest[0]): // it comes of an edit
	case n.Value().IsNull() && !strings.HasPrefix(f.Problem, "has no value"):
		finding.Message = "the value is missing"
		c.report(finding, n, nil)
	case len(rest) > 0 && n.Value().IsObject() && slices.Contains(c.schemaOf(n).Object().Required, rest[0]):
		finding.Message = "is required, and missing"
		c.report(finding, n, rest[:1])
	default:
		finding.Message += valueHint(n, c.schemaOf(n))
		c.report(finding, n, rest)
	}
	return c.edit(n, rest, top)
}

// edit adds the member that is missing, or else replaces the node, or else removes it.
func (c *checker) edit(n *source.Node, rest []string, top *source.Node) bool {
	s := c.schemaOf(n)
	switch {
	case len(rest) > 0 && n.Value().IsObject() && !n.StandIn && !n.Lost(rest[0]) && s.Child(rest[0]).Example != "":
		n.Add(rest[0], decode.Value(s.Child(rest[0]).Example))
	case !n.StandIn && s.Example != "":
		n.Replace(decode.Value(s.Example))
	case n == top:
		return false
	default:
		n.Remove()
	}
	return true
}

// mendUnknown takes a misspelt key for the right one, so that its value is checked too.
func (c *checker) mendUnknown(n *source.Node, f *fault.Error) {
	parent := c.schemaOf(n.Parent)
	finding := Finding{Severity: Error, Message: f.Problem, offset: n.KeyOffset()}
	meant := Nearest(n.Name(), parent.Keys())
	if home := homeOf(n.Name(), parent); home != "" {
		meant, finding.Message = "", "unknown member; it belongs inside "+home
	} else if meant != "" {
		finding.Message = fmt.Sprintf("unknown member; did you mean %q?", meant)
	}
	if n.Name() != n.Step { // it is our own guess, which this kind of object does not take
		n.Remove()
		return
	}
	c.report(finding, n, nil)
	if meant != "" && n.Parent.Child(meant) == nil {
		n.Rename(meant)
	} else {
		n.Remove()
	}
}
