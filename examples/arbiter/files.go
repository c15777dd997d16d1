package main

import (
	"embed"
	"fmt"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/text/source"
)

//go:embed demo
var demo embed.FS

// files is what the files hold that are read once.
type files struct {
	config  arbitration.Config
	network *journal.Network
	table   *area.Table
}

func readFiles(o *options) (*files, error) {
	f := &files{}
	file, err := openOr(o.configFile, "demo/config.json")
	if err == nil {
		f.config, _, err = check.Arbitrator(file)
	}
	if err != nil {
		return nil, fmt.Errorf("-config %w", err)
	}
	var areas area.Config
	if o.areasFile != "" || o.configFile == "" {
		if file, err = openOr(o.areasFile, "demo/areas.json"); err == nil {
			areas, f.table, err = check.Areas(file, f.config)
		}
		if err != nil {
			return nil, fmt.Errorf("-areas %w", err)
		}
	}
	f.network, err = journal.NewNetwork(f.config, areas)
	return f, err
}

// openOr opens a file of the demonstration if no path is given.
func openOr(path, otherwise string) (*source.File, error) {
	if path != "" {
		return source.Open(path, nil)
	}
	file, err := demo.Open(otherwise)
	if err != nil {
		return nil, err
	}
	return source.Read(otherwise, file)
}
