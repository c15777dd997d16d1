package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// The warnings for a scenario.
const (
	NothingChecked lint.Code = "NOTHING_CHECKED"
	BlankExpect    lint.Code = "BLANK_EXPECT"
	MisspeltMember lint.Code = "MISSPELT_MEMBER"
)

// mostHints bounds the search for misspelt members.
const mostHints = 10_000

// Steps returns the warnings for the steps of a scenario that loads, and is run as a test.
func Steps(f *source.File) []Finding {
	c := checker{root: f.Root, schema: schema.Of(schema.Scenario)}
	if !c.steps() {
		c.warnOf(f.Root.Child("steps"), NothingChecked, "nothing was checked, as no step has anything in expect")
	}
	return c.placed(f)
}

// steps reports whether any checks anything. A scenario that is only replayed need not.
func (c *checker) steps() (checks bool) {
	meant := map[spelling]string{}
	for _, step := range c.root.Child("steps").Children() {
		checks = c.expectation(step.Child("expect")) || checks
		for _, event := range step.Children() {
			if name := event.Name(); !strings.EqualFold(name, "policy") && !strings.EqualFold(name, "expect") {
				c.misspelt(event, c.schemaOf(event), meant)
			}
		}
	}
	return checks
}

// expectation reports whether it checks anything.
func (c *checker) expectation(expect *source.Node) (checks bool) {
	if expect == nil {
		return false
	}
	const blank = "has no value, so it checks nothing; is what follows indented too little?"
	if expect.Value().IsNull() {
		c.warnOf(expect, BlankExpect, blank)
	}
	for _, member := range expect.Children() {
		if name := strings.ToLower(member.Name()); !member.Value().IsNull() || name == "error" || name == "messagepriority" {
			checks = true
		} else {
			c.warnOf(member, BlankExpect, blank)
		}
	}
	return checks
}

type spelling struct {
	in   *schema.Schema
	name string
}

// misspelt looks in the 3GPP bodies at and below a node, where an unknown member is ignored.
func (c *checker) misspelt(n *source.Node, s *schema.Schema, meant map[spelling]string) {
	if s = s.Object(); s.Properties == nil && s.Values == nil && s.Items == nil {
		return
	}
	for _, member := range n.Children() {
		key := spelling{s, member.Name()}
		if _, tried := meant[key]; s.Open && !tried && len(meant) < mostHints {
			meant[key] = misspeltFor(strings.TrimSpace(key.name), s)
		}
		if meant[key] != "" {
			c.report(Finding{
				Severity: Warning, Code: MisspeltMember, offset: member.KeyOffset(),
				Message: fmt.Sprintf("is no member of this 3GPP body, and is ignored; did you mean %s?", fault.Quote(meant[key])),
			}, member, nil)
		}
		c.misspelt(member, s.Child(member.Name()), meant)
	}
}

// misspeltFor returns the member that an unknown one is near, or "". 3GPP shortens its
// words, so a name that spells them out is near too.
func misspeltFor(name string, s *schema.Schema) string {
	known := slices.Concat(s.Keys(), s.Others)
	if slices.ContainsFunc(known, func(key string) bool { return strings.EqualFold(key, name) }) {
		return ""
	}
	if meant := Nearest(name, known); meant != "" {
		return meant
	}
	for _, key := range s.Keys() {
		if spellsOut(strings.ToLower(name), strings.ToLower(key)) {
			return key
		}
	}
	return ""
}

// spellsOut reports whether name starts as short does, and has its letters in order.
func spellsOut(name, short string) bool {
	const start = 3
	if len(short) <= start || !strings.HasPrefix(name, short[:start]) {
		return false
	}
	for _, letter := range short {
		var found bool
		if _, name, found = strings.Cut(name, string(letter)); !found {
			return false
		}
	}
	return true
}

func (c *checker) warnOf(n *source.Node, code lint.Code, message string) {
	c.report(Finding{Severity: Warning, Code: code, Message: message, offset: n.Offset()}, n, nil)
}
