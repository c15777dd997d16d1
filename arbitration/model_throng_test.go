package arbitration_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// modelThrong draws inputs that keep many grants and waiters in a few cells.
type modelThrong struct{ *rand.Rand }

const modelThrongCells = 6

func (s modelThrong) config() arbitration.Config {
	cfg := network(numberedCells(modelThrongCells))
	cfg.QueueDepth, cfg.MaxWait = ptr(10+s.IntN(30)), seconds(30+s.IntN(60))
	for _, cell := range numberedCells(modelThrongCells) {
		cfg.Cells[cell] = arbitration.Capacity(12 + s.IntN(12))
	}
	return cfg
}

func (s modelThrong) elapsed() time.Duration {
	if s.IntN(12) == 0 {
		return 10 * time.Second
	}
	return 0
}

func (s modelThrong) input(books modelBooks) arbitration.Input {
	r := s.request()
	if standing := slices.Concat(books.grants, books.queue); len(standing) > 0 && s.IntN(4) == 0 {
		key := standing[s.IntN(len(standing))].Request.Key()
		r.ID = key.ID
		return []arbitration.Input{r, arbitration.Release(key), arbitration.Renew(key)}[s.IntN(3)]
	}
	return r
}

func (s modelThrong) request() arbitration.Request {
	r := arbitration.Request{
		Server: "ptt", ID: arbitration.RequestID(fmt.Sprint(s.Uint32())), Priority: arbitration.Priority(1 + s.IntN(8)),
		Capacity: arbitration.Capacity(1 + s.IntN(3)), Preempt: s.IntN(2) == 0, Queue: s.IntN(8) > 0, Lease: seconds(20 * s.IntN(4)),
	}
	for range 1 + s.IntN(3) {
		r.Cells = append(r.Cells, numberedCells(modelThrongCells)[s.IntN(modelThrongCells)])
	}
	if s.IntN(6) == 0 { // it holds up a cell for a while, and then many get their turn
		r.Priority, r.Capacity, r.Cells, r.Lease, r.Preempt = 9, 12, r.Cells[:1], seconds(10), true
	}
	return r
}
