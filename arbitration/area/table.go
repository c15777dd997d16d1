package area

import (
	"cmp"

	"github.com/golang/geo/s2"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config is the table of cells, from 1 to 1,000,000.
type Config struct {
	Cells []Cell `json:"cells" max:"1000000" yaml:"cells"`
}

// Cell says where one cell of the arbitrator is.
type Cell struct {
	// ID is the cell's name in arbitration.Config. It is required and unique.
	ID arbitration.CellID `json:"id" yaml:"id"`
	// ECGI, NCGI and TAI are optional. An ECGI or NCGI is unique.
	ECGI ECGI `json:"ecgi,omitzero" yaml:"ecgi,omitempty"`
	NCGI NCGI `json:"ncgi,omitzero" yaml:"ncgi,omitempty"`
	TAI  TAI  `json:"tai,omitzero"  yaml:"tai,omitempty"`
	// Position and Radius give the disc that the cell covers. The radius must be
	// above zero.
	Position Coordinates `json:"position" yaml:"position"`
	Radius   Metres      `json:"radius"   yaml:"radius"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path. It takes
// a document of up to 16 MiB. Fill in Cells in Go for a table that needs more.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON].
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// UnmarshalJSON needs a position, and refuses an unknown member.
func (c *Cell) UnmarshalJSON(data []byte) error {
	type plain Cell
	doc, err := decode.Document(data)
	if err != nil {
		return err
	}
	read, err := decode.Strict[plain](doc)
	if err := cmp.Or(err, doc.Require("position")); err != nil {
		return err
	}
	*c = Cell(read)
	return nil
}

// UnmarshalYAML reads what [Cell.UnmarshalJSON] reads.
func (c *Cell) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Table is a compiled [Config]. It is immutable and safe for concurrent use.
type Table struct {
	ids   []arbitration.CellID
	named map[identity][]int
	tree  tree
}

// Compile checks cfg and builds its table, which keeps no reference to cfg.
func Compile(cfg Config) (*Table, error) {
	if len(cfg.Cells) == 0 {
		return nil, fault.At(fault.Missing(), "cells")
	}
	if err := fault.Count(len(cfg.Cells), maxCells, "cells"); err != nil {
		return nil, fault.At(err, "cells")
	}
	t := &Table{ids: make([]arbitration.CellID, len(cfg.Cells)), named: map[identity][]int{}}
	discs, seen := make([]disc, len(cfg.Cells)), make(map[arbitration.CellID]bool, len(cfg.Cells))
	for i := range cfg.Cells {
		c := &cfg.Cells[i]
		if err := cmp.Or(c.validate(seen), t.name(c, i)); err != nil {
			return nil, fault.At(err, "cells", fault.Index(i))
		}
		centre := c.Position.point()
		t.ids[i], seen[c.ID] = c.ID, true
		discs[i] = disc{circle{centre, c.Radius.angle()}, i, s2.CellFromPoint(centre).ID()}
	}
	t.tree = newTree(discs)
	return t, nil
}

func (c *Cell) validate(seen map[arbitration.CellID]bool) error {
	switch {
	case seen[c.ID]:
		return fault.At(fault.Invalid("%s is given twice", fault.Quote(string(c.ID))), "id")
	case c.Radius == 0:
		return fault.At(fault.Missing(), "radius")
	}
	return cmp.Or(fault.At(fault.ID(string(c.ID)), "id"), fault.At(c.Position.validate(), "position"), fault.At(c.Radius.validate(), "radius"))
}

func (t *Table) name(c *Cell, cell int) error {
	return cmp.Or(
		fault.At(addName(t, c.ECGI, cell, true), "ecgi"),
		fault.At(addName(t, c.NCGI, cell, true), "ncgi"),
		fault.At(addName(t, c.TAI, cell, false), "tai"),
	)
}

type identifier interface {
	comparable
	identity() (identity, error)
}

func addName[T identifier](t *Table, given T, cell int, unique bool) error {
	var none T
	if given == none {
		return nil
	}
	id, err := given.identity()
	if others := t.named[id]; err == nil && unique && len(others) > 0 {
		return fault.Invalid("%s is also that of cells%s", id, fault.Index(others[0]))
	}
	t.named[id] = append(t.named[id], cell)
	return err
}
