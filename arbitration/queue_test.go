package arbitration_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	arb "github.com/pccprio/pccprio/arbitration"
)

// crowd is a network with a long queue, and the one step that is measured on it.
type crowd struct {
	cfg    arb.Config
	before []arb.Request
	now    time.Time
	input  arb.Input
	// events is how many the step must give, which shows that it does its work.
	events int
	// restored makes it the first step after a restore.
	restored bool
}

const wide = 200

func newCrowd(cells []arb.CellID, capacity int) *crowd {
	c := &crowd{cfg: network(cells), now: start, input: arb.Tick{}}
	c.cfg.QueueDepth, c.cfg.MaxWait = ptr(2000), seconds(3600)
	for _, cell := range cells {
		c.cfg.Cells[cell] = arb.Capacity(capacity)
	}
	return c
}

// add appends n requests that are like r, but for what vary changes.
func (c *crowd) add(n int, r arb.Request, vary ...func(i int, r *arb.Request)) *crowd {
	for i := range n {
		next := r
		next.Server, next.ID = "ptt", arb.RequestID(fmt.Sprint(len(c.before)))
		for _, change := range vary {
			change(i, &next)
		}
		c.before = append(c.before, next)
	}
	return c
}

func (c *crowd) step(events int, input arb.Input) *crowd {
	c.events, c.input = events, input
	return c
}

func (c *crowd) after(d, events int) *crowd {
	c.now, c.events = at(d), events
	return c
}

func ask(priority arb.Priority, capacity int, cells []arb.CellID) arb.Request {
	return arb.Request{Server: "video", ID: "new", Priority: priority, Capacity: arb.Capacity(capacity), Cells: cells}
}

func mixed(i int, r *arb.Request)   { r.Priority += arb.Priority(i * 37 % 100) }
func byTurns(i int, r *arb.Request) { r.Preempt = i%2 == 0 }
func brief(_ int, r *arb.Request)   { r.Lease = seconds(10) }

func window(cells []arb.CellID, width int) func(int, *arb.Request) {
	return func(i int, r *arb.Request) { r.Cells = cells[i : i+width] }
}

var releaseFirst = arb.Release{Server: "ptt", ID: "0"}

// lastCellFull has n waiters on the same cells. The first grant fills the last cell.
func lastCellFull(n int, vary ...func(int, *arb.Request)) (*crowd, []arb.CellID) {
	cells := numberedCells(wide)
	return newCrowd(cells, 2*n).add(1, ask(250, 2*n, cells[wide-1:])).add(n, queueing(ask(9, 1, cells)), vary...), cells
}

// overLower has n lower grants that fill the cells, and n waiters that may pre-empt
// them but for the first grant, in a cell of its own.
func overLower(n, width int, vary ...func(int, *arb.Request)) *crowd {
	cells := numberedCells(width + 1)
	return newCrowd(cells, n).add(1, ask(250, n, cells[width:])).add(n, ask(1, 1, cells[:width]), vary...).
		add(n, preempting(queueing(ask(101, 1, cells))), vary...)
}

var crowds = []struct {
	name string
	make func(n int) *crowd
}{
	{"one-more", func(n int) *crowd {
		c, cells := lastCellFull(n)
		return c.step(1, queueing(ask(9, 1, cells)))
	}},
	{"emergency", func(n int) *crowd {
		c, cells := lastCellFull(n)
		return c.step(2+n, preempting(ask(255, 1, cells)))
	}},
	{"displace", func(n int) *crowd {
		c, cells := lastCellFull(n)
		c.cfg.QueueDepth = &n
		return c.step(2, queueing(ask(10, 1, cells)))
	}},
	{"cancel-first", func(n int) *crowd {
		c, _ := lastCellFull(n)
		return c.step(1, arb.Release{Server: "ptt", ID: "1"})
	}},
	{"cancel-first-mixed", func(n int) *crowd {
		c, _ := lastCellFull(n, mixed, byTurns)
		return c.step(1, arb.Release{Server: "ptt", ID: "1"})
	}},
	{"cancel-over-lower", func(n int) *crowd {
		return overLower(n, wide, mixed).step(1, arb.Release{Server: "ptt", ID: arb.RequestID(fmt.Sprint(n + 1))})
	}},
	{"all-in", func(n int) *crowd {
		c, _ := lastCellFull(n)
		return c.step(1+n, releaseFirst)
	}},
	{"all-in-mixed", func(n int) *crowd {
		c, _ := lastCellFull(n, mixed, byTurns)
		return c.step(1+n, releaseFirst)
	}},
	{"all-preempt", func(n int) *crowd { return overLower(n, wide, mixed).step(1+2*n, releaseFirst) }},
	{"all-preempt-one-cell", func(n int) *crowd { return overLower(n, 1, mixed).step(1+2*n, releaseFirst) }},
	{"all-preempt-and-spare", func(n int) *crowd { // each takes the one small grant, and hands it back
		cells := numberedCells(2)
		return newCrowd(cells, 2*n+1).add(1, ask(250, 2*n+1, cells[1:])).add(n, ask(2, 2, cells[:1])).add(1, ask(1, 1, cells[:1])).
			add(n, preempting(queueing(ask(9, 2, cells)))).step(1+2*n, releaseFirst)
	}},
	{"victims-let-others-in", func(n int) *crowd { // each victim frees room for one waiter further ahead
		cells := numberedCells(3)
		return newCrowd(cells, n/2).add(1, ask(250, n/2, cells[2:])).add(n/2, ask(1, 1, cells[:2])).
			add(n/2, queueing(ask(20, 1, cells[:1]))).add(n/2, preempting(queueing(ask(9, 1, cells[1:])))).step(1+3*n/2, releaseFirst)
	}},
	{"leases-end", func(n int) *crowd {
		cells := numberedCells(wide)
		return newCrowd(cells, n).add(n, ask(9, 1, cells), brief).add(n, queueing(ask(9, 1, cells)), mixed).after(10, 2*n)
	}},
	{"leases-end-disjoint", func(n int) *crowd {
		cells := numberedCells(n)
		own := window(cells, 1)
		return newCrowd(cells, 1).add(n, ask(9, 1, nil), own, brief).add(n, queueing(ask(9, 1, nil)), own, mixed).after(10, 2*n)
	}},
	{"waits-end", func(n int) *crowd {
		c, _ := lastCellFull(n, mixed)
		return c.after(3600, n)
	}},
	{"sliding", func(n int) *crowd {
		cells := numberedCells(n + 20)
		return newCrowd(cells, 20).add(1, ask(250, 20, cells)).add(n, queueing(ask(9, 1, nil)), window(cells, 20), mixed).step(1+n, releaseFirst)
	}},
	{"restored", func(n int) *crowd {
		c, _ := lastCellFull(n, mixed, byTurns)
		c.restored = true
		return c
	}},
}

// snapshot returns the state before the step.
func (c *crowd) snapshot(t require.TestingT) (*arb.Policy, []byte) {
	a := fresh(t, c.cfg)
	for _, r := range c.before {
		step(t, a, start, r)
	}
	return compile(t, c.cfg), []byte(snapshot(t, a))
}

// BenchmarkQueue decides and commits one step on a long queue of each shape. Wide
// shapes have 200 cells a request. Each step starts from a state of its own, which
// takes long to make, so give it a count: -benchtime 20x.
func BenchmarkQueue(b *testing.B) {
	for _, shape := range crowds {
		for _, n := range []int{100, 1000} {
			b.Run(fmt.Sprintf("%s/waiters=%d", shape.name, n), func(b *testing.B) {
				c := shape.make(n)
				policy, saved := c.snapshot(b)
				b.ReportAllocs()
				for b.Loop() {
					b.StopTimer()
					a, err := restore(b, policy, saved)
					require.NoError(b, err)
					if !c.restored {
						step(b, a, start, arb.Tick{})
					}
					runtime.GC() // the garbage of making the state is not the step's
					b.StartTimer()
					if got := len(step(b, a, c.now, c.input).Events); got != c.events {
						b.Fatalf("%d events, not %d", got, c.events)
					}
				}
			})
		}
	}
}

func TestModelAgreesOnEveryCrowd(t *testing.T) {
	for _, shape := range crowds {
		t.Run(shape.name, func(t *testing.T) {
			c := shape.make(6)
			m, a := modelNew(c.cfg), fresh(t, c.cfg)
			for _, r := range c.before {
				modelRequireSameStep(t, m, a, start, r)
			}
			modelRequireSameStep(t, m, a, c.now, c.input)
			require.Len(t, m.events, c.events)
		})
	}
}
