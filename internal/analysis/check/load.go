package check

import (
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/source"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// This file is how every program loads a configuration. An error has a line for each
// fault of the file, as the check command prints them.

// Policy loads a session policy.
func Policy(f *source.File) (cfg session.Config, compiled *session.Policy, err error) {
	err = load(f, Options{Kind: schema.Policy}, loading(&cfg, func(cfg session.Config) (err error) {
		compiled, err = session.Compile(cfg)
		return err
	}))
	return cfg, compiled, err
}

// Wire loads a configuration of wire.
func Wire(f *source.File) (cfg wire.Config, err error) {
	err = load(f, Options{Kind: schema.Wire}, loading(&cfg, wire.Config.Validate))
	return cfg, err
}

// Arbitrator loads an arbitrator's configuration.
func Arbitrator(f *source.File) (cfg arbitration.Config, compiled *arbitration.Policy, err error) {
	err = load(f, Options{Kind: schema.Arbitrator}, loading(&cfg, func(cfg arbitration.Config) (err error) {
		compiled, err = arbitration.Compile(cfg)
		return err
	}))
	return cfg, compiled, err
}

// Areas loads the table of cells of an arbitrator.
func Areas(f *source.File, network arbitration.Config) (cfg area.Config, compiled *area.Table, err error) {
	err = load(f, Options{Kind: schema.Areas, Network: &network}, loading(&cfg, func(cfg area.Config) (err error) {
		if compiled, err = area.Compile(cfg); err != nil {
			return err
		}
		return cfg.CheckAgainst(network)
	}))
	return cfg, compiled, err
}

func load(f *source.File, o Options, read loader) error {
	if err := read(f.Root.JSON()); err != nil {
		return Faults(f, o, err)
	}
	return nil
}

// Faults returns all the errors of a file whose first is known, joined.
func Faults(f *source.File, o Options, first error) error {
	if kind, known := KindOf(f); known && kind != o.Kind {
		return source.NewError(f.Name, fmt.Errorf("it is %s, and this takes %s", kind.Words(), o.Kind.Words()))
	}
	located := f.Locate(first)
	var all []error
	for _, finding := range File(f, o).Findings {
		if finding.Severity == Error {
			all = append(all, errors.New(finding.String()))
		}
	}
	if all == nil {
		return located
	}
	return errors.Join(all...)
}
