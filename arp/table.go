package arp

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pccprio/pccprio/internal/fault"
)

// Table is a compiled [Config]. It is immutable and safe for concurrent use.
type Table struct {
	fallback QoS
	rows     []rankedRow // the best first
	index    index
	warnings []Warning
}

// rankedRow is what is left of a Row once the index holds its Match.
type rankedRow struct {
	source            Source
	qci               QCI
	arp               ARP
	acceptSuggestions bool
}

// Compile checks cfg and builds its table. The table keeps no reference to cfg.
func Compile(cfg Config) (*Table, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	t := &Table{fallback: cfg.Default, rows: rank(cfg.Rows)}
	ranked := make([]*Row, len(t.rows))
	for i, r := range t.rows {
		ranked[i] = &cfg.Rows[r.source.Row]
	}
	t.index = newIndex(ranked)
	t.warnings = t.findWarnings(ranked)
	return t, nil
}

func rank(rows []Row) []rankedRow {
	ranked := make([]rankedRow, len(rows))
	for i := range rows {
		r := &rows[i]
		ranked[i] = rankedRow{Source{Row: i, Name: r.Name, Reason: r.reason()}, r.QCI, r.ARP, r.AcceptSuggestions}
	}
	slices.SortStableFunc(ranked, func(a, b rankedRow) int {
		return cmp.Compare(a.source.Reason.rank(), b.source.Reason.rank())
	})
	return ranked
}

// Source names the row that gave a value.
type Source struct {
	// Row is the index in Config.Rows, or -1 for Config.Default.
	Row    int
	Name   string
	Reason Reason
}

// String returns `row "voice"`, "rows[3]" for a row without a name, or "the
// default".
func (s Source) String() string {
	switch {
	case s.Row < 0:
		return "the default"
	case s.Name == "":
		return "rows" + fault.Index(s.Row)
	}
	return "row " + fault.Quote(s.Name)
}

func defaultSource() Source { return Source{Row: -1, Reason: ByDefault} }

// Derivation is the QoS of one service, and where it came from.
type Derivation struct {
	QoS QoS
	// MPS is set if some matching row tests MPSID, and MC if one tests MCSID,
	// MCPTTID or MCVideoID. An identifier that no row knows earns neither.
	MPS, MC bool
	// Suggested is set if the AF's suggestions changed a flag of the ARP.
	Suggested        bool
	QCIFrom, ARPFrom Source
}

// Derive returns the QCI and ARP of a service (TS 29.513 7.3.3). It does not
// allocate, and tests 64 rows at a time.
func (t *Table) Derive(s Service) (Derivation, error) {
	if t == nil || !t.fallback.ARP.IsValid() {
		return Derivation{}, fault.Invalid("the table is not from Compile")
	}
	if err := s.validate(); err != nil {
		return Derivation{}, err
	}
	d := Derivation{QoS: t.fallback, QCIFrom: defaultSource(), ARPFrom: defaultSource()}
	var q query
	t.index.prepare(&q, &s)
	for i := range t.index.blocks {
		b := &t.index.blocks[i]
		matches := q.matches(i, b)
		d.MPS = d.MPS || matches&b.mps != 0
		d.MC = d.MC || matches&b.mc != 0
		if rows := matches & b.setsQCI; rows != 0 && d.QCIFrom.Row < 0 {
			r := t.best(i, rows)
			d.QoS.QCI, d.QCIFrom = r.qci, r.source
		}
		if rows := matches & b.setsARP; rows != 0 && d.ARPFrom.Row < 0 {
			d.takeARP(t.best(i, rows), &s)
		}
	}
	return d, nil
}

func (t *Table) best(block int, rows rowSet) *rankedRow {
	return &t.rows[block*blockSize+bits.TrailingZeros64(uint64(rows))]
}

func (d *Derivation) takeARP(r *rankedRow, s *Service) {
	d.QoS.ARP, d.ARPFrom = r.arp, r.source
	if r.acceptSuggestions {
		d.QoS.ARP = r.arp.WithFlags(s.PreemptCap, s.PreemptVuln)
		d.Suggested = d.QoS.ARP != r.arp
	}
}
