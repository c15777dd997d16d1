package area

import (
	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// CheckAgainst returns an error if the table names a cell that the arbitrator lacks.
// Call it whenever either is loaded. Otherwise the fault first shows when a request
// for an area that touches that cell is rejected.
func (c Config) CheckAgainst(network arbitration.Config) error {
	for i := range c.Cells {
		id := c.Cells[i].ID
		if _, known := network.Cells[id]; !known {
			return fault.At(fault.Invalid("%s is not in arbitrator.cells", fault.Quote(string(id))), "cells", fault.Index(i), "id")
		}
	}
	return nil
}
