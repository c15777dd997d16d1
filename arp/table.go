package arp

import (
	"math/bits"

	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Table is a compiled [Config]. It is immutable and safe for concurrent use.
type Table struct {
	fallback rankedRow
	rows     []rankedRow // the best first
	index    index
	tests    []*match.Row // in the order of rows, for Warnings
}

// rankedRow is what is left of a Row once the index holds its Match.
type rankedRow struct {
	source                     Source
	qci                        QCI
	priorityLevel              QCIPriority
	arp                        ARP
	acceptSuggestions, refuses bool
}

// Compile checks cfg and builds its table. The table keeps no reference to cfg.
func Compile(cfg Config) (*Table, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	fallback := rankedRow{source: Source{Row: -1, Reason: ByDefault}, qci: cfg.Default.QCI, arp: cfg.Default.ARP}
	t := &Table{fallback: fallback, rows: make([]rankedRow, len(cfg.Rows)), tests: rank(cfg.Rows)}
	for i, test := range t.tests {
		r := &cfg.Rows[test.Index]
		t.rows[i] = rankedRow{Source{test.Index, r.Name, r.reason(test.Rank)}, r.QCI, r.PriorityLevel, r.ARP, r.AcceptSuggestions, r.Refuse}
	}
	t.index = newIndex(cfg.Rows, t.tests)
	return t, nil
}

func rank(rows []Row) []*match.Row {
	tests := make([]match.Row, len(rows))
	for i := range rows {
		r := &rows[i]
		tests[i] = match.Match[MediaType, ResPrio](r.Match).Row(i, match.Effect{Override: r.Override, SetsQCI: r.QCI != 0, SetsARP: r.ARP.IsValid(), Refuses: r.Refuse})
	}
	return match.Ranked(tests)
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

// Derivation is the QoS of one service, and where it came from.
type Derivation struct {
	QoS QoS
	// MPS is set if some matching row tests MPSID, and MC if one tests MCSID,
	// MCPTTID or MCVideoID. An identifier that no row knows earns neither.
	MPS, MC bool
	// Suggested is set if the AF's suggestions changed a flag of the ARP.
	Suggested bool
	// Barred is set if the row BarredBy refuses the service. Refuse the request that
	// creates such a service or changes what rows read of it, unless it is an
	// emergency or the final answer to a fork. The other fields are for a barred
	// service that stands all the same. They are derived without its MPS, MC and GCS
	// identifiers, by the rows that do not refuse.
	Barred                     bool
	QCIFrom, ARPFrom, BarredBy Source
}

// Derive returns the QCI and ARP of a service (TS 29.513 7.3.3). It does not
// allocate, and tests 64 rows at a time.
func (t *Table) Derive(s Service) (d Derivation, err error) {
	err = t.derive(&s, &d) // this much is inlined, which spares the caller a copy
	return d, err
}

func (t *Table) derive(s *Service, d *Derivation) error {
	if t == nil || !t.fallback.arp.IsValid() {
		return fault.Invalid("the table is not from Compile")
	}
	if !s.plainlyValid() {
		if err := s.Validate(); err != nil {
			return err
		}
	}
	qciRow, arpRow := t.find(s, d)
	if arpRow.refuses {
		*d = Derivation{Barred: true, BarredBy: arpRow.source}
		qciRow, arpRow = t.find(s, d)
	}
	d.QoS, d.QCIFrom, d.ARPFrom = QoS{qciRow.qci, arpRow.arp, qciRow.priorityLevel}, qciRow.source, arpRow.source
	if arpRow.acceptSuggestions {
		d.QoS.ARP = arpRow.arp.WithFlags(s.PreemptCap, s.PreemptVuln)
		d.Suggested = d.QoS.ARP != arpRow.arp
	}
	return nil
}

// find returns the rows that give the QCI and the ARP, and sets d.MPS and d.MC. Unless
// d is barred already, the second may be one that refuses.
func (t *Table) find(s *Service, d *Derivation) (qciRow, arpRow *rankedRow) {
	var q query
	t.index.prepare(&q, s)
	if d.Barred {
		q.given &^= match.PriorityIDs
	}
	flags := s.flags()
	qciRow, arpRow = &t.fallback, &t.fallback
	for i := range t.index.blocks {
		b := &t.index.blocks[i]
		matches := q.candidates(b)
		if matches != 0 {
			matches = q.passes(i, b, matches)
		}
		if matches == 0 {
			continue
		}
		matches &= b.passes(s, flags)
		d.MPS = d.MPS || matches&b.mps != 0
		d.MC = d.MC || matches&b.mc != 0
		if rows := matches & b.setsQCI; rows != 0 && qciRow == &t.fallback {
			qciRow = t.best(i, rows)
		}
		if rows := matches & (b.setsARP | b.refuses.when(!d.Barred)); rows != 0 && arpRow == &t.fallback {
			arpRow = t.best(i, rows)
		}
	}
	return qciRow, arpRow
}

func (t *Table) best(block int, rows rowSet) *rankedRow {
	return &t.rows[block*blockSize+bits.TrailingZeros64(uint64(rows))]
}
