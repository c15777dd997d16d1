package scenario

import (
	"cmp"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Arbitration is an arbitration scenario.
type Arbitration struct {
	// Brief leaves out a step's grants and queue unless it expects them. Listing them
	// at every step is quadratic.
	Brief bool

	policy *arbitration.Policy
	table  *area.Table // nil without cellTable
	steps  []arbitrationStep
}

type arbitrationStep struct {
	note string
	at   time.Duration
	parsed[arbitration.Input]
	expect arbitrationExpect
}

func loadArbitration(f *file, d Deployed) (*Arbitration, error) {
	if f.Policy != nil || f.Session != nil {
		return nil, fault.At(fault.Invalid("cannot stand beside policy or session"), "arbitrator")
	}
	network, err := d.network(f)
	if err != nil {
		return nil, err
	}
	a := Arbitration{policy: network.Policy, table: network.Table}
	if f.CellTable != nil && a.table == nil {
		if a.table, err = loadTable(f.CellTable, &network.Config); err != nil {
			return nil, fault.At(err, "cellTable")
		}
	}
	a.steps, err = loadSteps(f.Steps, a.loadStep)
	return &a, err
}

func loadTable(v decode.Value, network *arbitration.Config) (*area.Table, error) {
	cfg, err := decode.Strict[area.Config](v)
	if err = cmp.Or(err, cfg.CheckAgainst(*network)); err != nil {
		return nil, err
	}
	return area.Compile(cfg)
}

func (a *Arbitration) loadStep(v decode.Value) (arbitrationStep, error) {
	s, err := decode.Strict[struct {
		Note    string                `json:"note"`
		At      *arbitration.Duration `json:"at"`
		Expect  arbitrationExpect     `json:"expect"`
		Request decode.Value          `json:"request"`
		Release decode.Value          `json:"release"`
		Renew   decode.Value          `json:"renew"`
		Tick    decode.Value          `json:"tick"`
		Rebase  decode.Value          `json:"rebase"`
	}](v)
	if err != nil {
		return arbitrationStep{}, err
	}
	if s.At == nil {
		return arbitrationStep{}, fault.At(fault.Missing(), "at")
	}
	p, err := oneEvent([]event[arbitration.Input]{
		{"request", s.Request, a.readRequest},
		{"release", s.Release, readInput[arbitration.Release]},
		{"renew", s.Renew, readInput[arbitration.Renew]},
		{"tick", s.Tick, readInput[arbitration.Tick]},
		{"rebase", s.Rebase, readInput[arbitration.Rebase]},
	})
	return arbitrationStep{s.Note, time.Duration(*s.At), p, s.Expect}, err
}

func readInput[T arbitration.Input](v decode.Value) (arbitration.Input, error) {
	return decode.Strict[T](v)
}

func (a *Arbitration) readRequest(v decode.Value) (arbitration.Input, error) {
	r, err := decode.Strict[struct {
		Server   arbitration.ServerID  `json:"server"`
		ID       arbitration.RequestID `json:"id"`
		Priority *arbitration.Priority `json:"priority"`
		Cells    []arbitration.CellID  `json:"cells"`
		Area     *area.Area            `json:"area"`
		Capacity arbitration.Capacity  `json:"capacity"`
		Service  arbitration.Service   `json:"service"`
		Preempt  bool                  `json:"preempt"`
		Queue    bool                  `json:"queue"`
		Lease    arbitration.Duration  `json:"lease"`
	}](v)
	if err != nil || r.Priority == nil { // as 0 it would be answered NOT_NEEDED
		return nil, cmp.Or(err, fault.At(fault.Missing(), "priority"))
	}
	touched, err := a.resolve(r.Area)
	return arbitration.Request{
		Server: r.Server, ID: r.ID, Priority: *r.Priority, Cells: slices.Concat(r.Cells, touched),
		Capacity: r.Capacity, Service: r.Service, Preempt: r.Preempt, Queue: r.Queue, Lease: r.Lease,
	}, fault.At(err, "area")
}

func (a *Arbitration) resolve(given *area.Area) ([]arbitration.CellID, error) {
	switch {
	case given == nil:
		return nil, nil
	case a.table == nil:
		return nil, fault.Invalid("needs a cellTable in the scenario")
	}
	return a.table.Resolve(*given)
}
