package area_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestCheckAgainstFindsACellThatTheArbitratorLacks(t *testing.T) {
	network := arbitration.Config{Cells: map[arbitration.CellID]arbitration.Capacity{"a": 1, "b": 0, "unplaced": 1}}
	table := area.Config{Cells: []area.Cell{{ID: "a"}, {ID: "b"}}}
	require.NoError(t, table.CheckAgainst(network))
	table.Cells = append(table.Cells, area.Cell{ID: "B"})
	testkit.Refused(t, table.CheckAgainst(network), arbitration.ErrInvalid, `cells[2].id: "B" is not in`)
}
