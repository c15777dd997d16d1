// Package table answers an operator's questions about derivation tables: why a
// request gets what it gets, and how two tables differ.
package table

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// Names returns a service's value for each key.
func Names(s *arp.Service) [match.Keys]*string {
	f := &s.Facts
	return [...]*string{
		&s.MPSID, &s.MCSID, &s.MCPTTID, &s.MCVideoID, &s.GCSID, &s.AFAppID, &s.QoSReference, &f.DNN, &f.Slice, &f.PLMN, &f.RATType, &f.Category, &s.Peer,
	}
}

// Match is an arp.Match in the form that package match reads.
type Match = match.Match[arp.MediaType, arp.ResPrio]

// Table is a configuration, with what it compiles to. It shares the configuration's
// lists.
type Table struct {
	arp.Config
	Compiled *arp.Table
	// Ranked holds the rows, the best first.
	Ranked []*match.Row
}

// New returns the error of arp.Compile.
func New(cfg arp.Config) (*Table, error) {
	compiled, err := arp.Compile(cfg)
	if err != nil {
		return nil, err
	}
	return Of(cfg, compiled), nil
}

// Of is New for a configuration that has been compiled.
func Of(cfg arp.Config, compiled *arp.Table) *Table {
	rows := make([]match.Row, len(cfg.Rows))
	for i := range rows {
		r := &cfg.Rows[i]
		rows[i] = Match(r.Match).Row(i, match.Effect{Override: r.Override, SetsQCI: r.QCI != 0, SetsARP: r.ARP.IsValid(), Refuses: r.Refuse})
	}
	return &Table{cfg, compiled, match.Ranked(rows)}
}

// Name returns the words for the row at an index, or for the default at -1.
func (t *Table) Name(index int) string {
	source := arp.Source{Row: index}
	if index >= 0 {
		source.Name = t.Rows[index].Name
	}
	return source.String()
}

// Gives returns a row's values, or the default's for nil.
func (t *Table) Gives(r *match.Row) *arp.Row {
	if r == nil {
		return &arp.Row{QCI: t.Default.QCI, ARP: t.Default.ARP}
	}
	return &t.Rows[r.Index]
}

// standardLevels holds the default priority levels of TS 23.501 table 5.7.4-1.
var standardLevels = map[arp.QCI]arp.QCIPriority{
	1: 20, 2: 40, 3: 30, 4: 50, 65: 7, 66: 20, 67: 15, 71: 56, 72: 56, 73: 56, 74: 56, 75: 25, 76: 56,
	5: 10, 6: 60, 7: 70, 8: 80, 9: 90, 10: 90, 69: 5, 70: 55, 79: 65, 80: 68,
	82: 19, 83: 22, 84: 24, 85: 21, 86: 18, 87: 25, 88: 25, 89: 25, 90: 25,
}

// StandardLevel returns the priority level that a 5QI has without an override, or zero
// if it is not a standardized one.
func StandardLevel(q arp.QCI) arp.QCIPriority { return standardLevels[q] }
