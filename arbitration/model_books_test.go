package arbitration_test

import (
	"math/big"
	"reflect"
	"slices"

	"github.com/pccprio/pccprio/arbitration"
)

// modelBooks is who holds and who waits, as plain lists. It decides nothing.
type modelBooks struct {
	cfg    arbitration.Config
	grants []arbitration.Standing // the oldest first
	queue  []arbitration.Standing // in order
}

func (b *modelBooks) clone() modelBooks {
	return modelBooks{cfg: b.cfg, grants: slices.Clone(b.grants), queue: slices.Clone(b.queue)}
}

func (b *modelBooks) remove(key arbitration.Key) {
	b.grants, b.queue = modelWithout(b.grants, key), modelWithout(b.queue, key)
}

// addGrant books the newest grant, in place of whatever had its key.
func (b *modelBooks) addGrant(grant arbitration.Standing) {
	b.remove(grant.Request.Key())
	b.grants = append(b.grants, grant)
}

func (b *modelBooks) addWaiter(waiter arbitration.Standing) {
	b.queue = slices.Insert(b.queue, len(b.ahead(waiter.Request)), waiter)
}

// ahead lists the waiters in front of r, whether it waits or has just arrived.
func (b *modelBooks) ahead(r arbitration.Request) []arbitration.Standing {
	for i, waiter := range b.queue {
		if waiter.Request.Key() == r.Key() || waiter.Request.Priority < r.Priority {
			return b.queue[:i]
		}
	}
	return b.queue
}

// growsIn lists the cells in which r asks for more than its key holds.
func (b *modelBooks) growsIn(r arbitration.Request) []arbitration.CellID {
	held, _ := modelFind(b.grants, r.Key())
	return slices.DeleteFunc(slices.Clone(r.Cells), func(cell arbitration.CellID) bool {
		return slices.Contains(held.Request.Cells, cell) && r.Capacity <= held.Request.Capacity
	})
}

// modelLoad adds up what the lists take in one cell.
func modelLoad(cell arbitration.CellID, lists ...[]arbitration.Standing) *big.Int {
	sum := new(big.Int)
	for _, list := range lists {
		for _, s := range list {
			if slices.Contains(s.Request.Cells, cell) {
				sum.Add(sum, modelBig(s.Request.Capacity))
			}
		}
	}
	return sum
}

func modelBig(c arbitration.Capacity) *big.Int {
	return new(big.Int).SetUint64(uint64(c))
}

func modelFind(list []arbitration.Standing, key arbitration.Key) (arbitration.Standing, bool) {
	for _, s := range list {
		if s.Request.Key() == key {
			return s, true
		}
	}
	return arbitration.Standing{}, false
}

func modelWithout(list []arbitration.Standing, key arbitration.Key) []arbitration.Standing {
	return slices.DeleteFunc(slices.Clone(list), func(s arbitration.Standing) bool { return s.Request.Key() == key })
}

func modelSame(a, b arbitration.Request) bool {
	return reflect.DeepEqual(a, b)
}

// modelSet returns the cells of the lists, sorted and each once.
func modelSet(lists ...[]arbitration.CellID) []arbitration.CellID {
	cells := slices.Concat(lists...)
	slices.Sort(cells)
	return slices.Compact(cells)
}

func modelOverlap(a, b []arbitration.CellID) bool {
	return slices.ContainsFunc(a, func(cell arbitration.CellID) bool { return slices.Contains(b, cell) })
}

func modelServes(server arbitration.Server, cell arbitration.CellID) bool {
	return server.Cells == nil || slices.Contains(server.Cells, cell)
}
