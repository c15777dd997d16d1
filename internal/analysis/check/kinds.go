package check

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// loading returns a loader that decodes into dst, and then checks it.
func loading[T any](dst *T, validate func(T) error) loader {
	return func(v decode.Value) (err error) {
		if !v.IsObject() {
			return decode.Want("an object", v)
		}
		if *dst, err = decode.Strict[T](v); err != nil {
			return err
		}
		return validate(*dst)
	}
}

// inElement takes from the path of a fault the list, and the index in it.
func inElement(err error) error {
	if f := new(fault.Error); errors.As(err, &f) {
		return &fault.Error{Kind: f.Kind, Path: f.Path[min(2, len(f.Path)):], Problem: f.Problem}
	}
	return err
}

// mendWithList is mend for a file that has one long list. It returns the list, or nil.
func (c *checker) mendWithList(top *source.Node, load loader, element loader, path ...string) (list *source.Node, loads bool) {
	err := load(top.JSON())
	if err == nil {
		return nil, true
	}
	if n, rest := top.Find(path); rest == nil && n.Value().IsList() && len(n.Children()) <= c.schemaOf(n).MaxItems {
		c.mendEach(n, element)
	}
	loads = c.mend(top, load)
	if n, rest := top.Find(path); rest == nil {
		list = n
	}
	return list, loads
}

func (c *checker) policy(top *source.Node) {
	var cfg session.Config
	var unproved table.Unproved // there is nothing to mend in these, and all come at once
	load := loading(&cfg, func(cfg session.Config) error {
		if _, err := session.Compile(cfg); !errors.As(err, &unproved) {
			return err
		}
		return nil
	})
	rows, loads := c.mendWithList(top, load, loadRow, "derivation", "rows")
	if !loads {
		return
	}
	found := advise(cfg, unproved != nil)
	c.guarantees(top, unproved)
	if rows == nil || !rows.Edited {
		c.warn(top, found)
		return
	}
	// What is left of a faulty row may match more than was meant. So only its text is
	// judged, and the table without it.
	c.warn(top, slices.DeleteFunc(found, func(f lint.Finding) bool { return !isOfText(f) }))
	for _, row := range rows.Children() {
		if row.Edited {
			row.Replace(decode.Value("{}"))
		}
	}
	if load(top.JSON()) == nil {
		c.warn(top, slices.DeleteFunc(advise(cfg, true), isOfText))
	}
}

// guarantees leaves out a verdict on what is no longer as its author wrote it.
func (c *checker) guarantees(top *source.Node, unproved table.Unproved) {
	for _, err := range unproved {
		if f := new(fault.Error); errors.As(err, &f) && !top.Child("derivation").Edited {
			if n, _ := top.Find(f.Path); !n.Edited {
				c.report(Finding{Severity: Error, Message: f.Problem, offset: n.Offset()}, n, nil)
			}
		}
	}
}

func loadRow(v decode.Value) error {
	row, err := decode.Strict[arp.Row](v)
	if err == nil {
		_, err = arp.Compile(arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}, Rows: []arp.Row{row}})
		return inElement(err)
	}
	return err
}

func isOfText(f lint.Finding) bool {
	return f.Code == lint.BlankValue || f.Code == lint.NotAPattern || f.Code == lint.InvisibleCharacter
}

// advise is for a configuration that compiles, but perhaps for its guarantees.
func advise(cfg session.Config, unproved bool) (found lint.Findings) {
	if unproved {
		cfg.Guarantees = nil
	}
	advice, _ := cfg.Lint()
	for _, a := range advice {
		found = append(found, lint.Finding{Code: lint.Code(a.Code), Path: a.Path, Text: a.Text})
	}
	return found
}

func (c *checker) arbitrator() *arbitration.Config {
	var cfg arbitration.Config
	if !c.mend(c.root, loading(&cfg, func(cfg arbitration.Config) error { _, err := arbitration.Compile(cfg); return err })) {
		return nil
	}
	found := c.blanks()
	for _, key := range [...]string{"cells", "servers"} {
		for name := range c.root.Child(key).JSON().Members() {
			found.Invisible(name, lint.Path{key}, name)
		}
	}
	c.warn(c.root, found)
	if c.root.Child("cells").StandIn {
		return nil
	}
	return &cfg
}

func (c *checker) blanks() (found lint.Findings) {
	found.Blanks(c.root.JSON(), nil)
	return found
}

func (c *checker) areas(network *arbitration.Config) {
	validate := func(cfg area.Config) error {
		_, err := area.Compile(cfg)
		if network == nil {
			return err
		}
		return cmp.Or(err, cfg.CheckAgainst(*network))
	}
	cell := loading(new(area.Cell), func(cell area.Cell) error { return inElement(validate(area.Config{Cells: []area.Cell{cell}})) })
	if _, loads := c.mendWithList(c.root, loading(new(area.Config), validate), cell, "cells"); loads {
		c.warn(c.root, c.blanks())
	}
}

func (c *checker) wire() {
	var cfg wire.Config
	if !c.mend(c.root, loading(&cfg, wire.Config.Validate)) {
		return
	}
	found := c.blanks()
	found.DefaultFlow(cfg.DefaultQoS, lint.Path{"defaultQos"})
	for key, dnns := range map[string][]string{"imsDnns": cfg.IMSDNNs, "emergencyDnns": cfg.EmergencyDNNs} {
		for i, dnn := range dnns {
			found.Invisible(strings.TrimSpace(dnn), lint.Path{key}, fault.Index(i))
		}
	}
	c.warn(c.root, found)
}

// scenario checks a scenario's own policy as it does any. The configuration may be
// left out, for the test command to supply.
func (c *checker) scenario() {
	if policy := c.root.Child("policy"); policy != nil {
		c.policy(policy)
	}
	// This one lets every setup pass that some policy does.
	qos := arp.QoS{QCI: 9, ARP: arp.MustParse("12")}
	cfg := session.Config{Derivation: arp.Config{Default: qos}, Emergency: session.EmergencyConfig{DefaultQoS: qos}}
	compiled, _ := session.Compile(cfg)
	deployed := scenario.Deployed{Policy: &scenario.Policy{Config: cfg, Compiled: compiled}}
	_, untimed := c.root.Find([]string{"steps", fault.Index(0), "at"})
	if untimed == nil && c.root.Child("arbitrator") == nil && c.root.Child("cellTable") == nil {
		deployed.Network = &scenario.Network{}
	}
	if c.mend(c.root, func(v decode.Value) error { _, err := scenario.Load(v, deployed); return err }) {
		c.steps()
	}
}
