package arbitration

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config is the network and the operator's choices.
type Config struct {
	// Threshold is the highest priority that needs no arbitration.
	Threshold Priority `json:"threshold" yaml:"threshold"`
	// Cells holds the capacity of each cell.
	Cells   map[CellID]Capacity `json:"cells"   max:"1000000" yaml:"cells"`
	Servers map[ServerID]Server `json:"servers" yaml:"servers"`
	// DefaultCapacity is for a request that gives none. Zero means 1.
	DefaultCapacity Capacity `json:"defaultCapacity,omitempty" yaml:"defaultCapacity,omitempty"`
	// QueueDepth is the most waiters. Nil means 1024, and 0 no queue.
	QueueDepth *int `json:"queueDepth,omitempty" yaml:"queueDepth,omitempty"`
	// MaxLease caps every lease. Without it, a server that fails keeps its grants
	// for good.
	MaxLease Duration `json:"maxLease,omitempty" yaml:"maxLease,omitempty"`
	// MaxWait is how long a request may wait.
	MaxWait Duration `json:"maxWait,omitempty" yaml:"maxWait,omitempty"`
}

// Server is what one MC server may ask for.
type Server struct {
	// Cells lists the cells that it serves. Nil means all, and an empty list is
	// refused.
	Cells []CellID `json:"cells,omitempty" blank:"refuse" max:"1000000" yaml:"cells,omitempty"`
	// MaxPriority is the highest priority that it may ask for. Nil means any.
	MaxPriority *Priority `json:"maxPriority,omitempty" blank:"refuse" yaml:"maxPriority,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path. It takes
// a document of up to 16 MiB. Fill in Cells in Go for a network that needs more.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON].
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Policy is a compiled [Config]. It is immutable and safe for concurrent use.
type Policy struct {
	threshold         Priority
	defaultCapacity   Capacity
	queueDepth        int
	maxLease, maxWait Duration

	cells      []cellInfo // in the order of their IDs
	index      map[CellID]cellIndex
	servers    map[ServerID]serverInfo
	everywhere []ServerID // the servers of all cells, in order
}

type cellIndex int32

type cellInfo struct {
	id       CellID
	capacity Capacity
	servers  []ServerID // those that list the cell, in order
}

type serverInfo struct {
	maxPriority Priority
	everywhere  bool
}

const defaultQueueDepth = 1024

// Compile checks cfg and returns its policy, which keeps no reference to cfg.
func Compile(cfg Config) (*Policy, error) {
	p := &Policy{
		threshold: cfg.Threshold, defaultCapacity: cmp.Or(cfg.DefaultCapacity, 1), queueDepth: defaultQueueDepth,
		maxLease: cfg.MaxLease, maxWait: cfg.MaxWait,
	}
	if cfg.QueueDepth != nil {
		p.queueDepth = *cfg.QueueDepth
	}
	if p.queueDepth < 0 {
		return nil, fault.At(fault.Invalid("%d is negative", p.queueDepth), "queueDepth")
	}
	if err := cmp.Or(fault.At(p.maxLease.validate(), "maxLease"), fault.At(p.maxWait.validate(), "maxWait")); err != nil {
		return nil, err
	}
	if err := p.addCells(cfg.Cells); err != nil {
		return nil, fault.At(err, "cells")
	}
	if err := p.addServers(cfg.Servers); err != nil {
		return nil, fault.At(err, "servers")
	}
	return p, nil
}

func (p *Policy) addCells(cells map[CellID]Capacity) error {
	if len(cells) == 0 {
		return fault.Missing()
	}
	if err := fault.Count(len(cells), maxCells, "cells"); err != nil {
		return err
	}
	p.cells, p.index = make([]cellInfo, len(cells)), make(map[CellID]cellIndex, len(cells))
	for i, id := range slices.Sorted(maps.Keys(cells)) {
		if err := checkID(id); err != nil {
			return fault.At(err, string(id))
		}
		p.cells[i], p.index[id] = cellInfo{id: id, capacity: cells[id]}, cellIndex(i)
	}
	return nil
}

func (p *Policy) addServers(servers map[ServerID]Server) error {
	if len(servers) == 0 {
		return fault.Missing()
	}
	p.servers = make(map[ServerID]serverInfo, len(servers))
	for _, id := range slices.Sorted(maps.Keys(servers)) {
		if err := cmp.Or(checkID(id), fault.At(p.addServer(id, servers[id]), "cells")); err != nil {
			return fault.At(err, string(id))
		}
	}
	return nil
}

func (p *Policy) addServer(id ServerID, s Server) error {
	info := serverInfo{maxPriority: math.MaxUint8, everywhere: s.Cells == nil}
	if s.MaxPriority != nil {
		info.maxPriority = *s.MaxPriority
	}
	p.servers[id] = info
	if info.everywhere {
		p.everywhere = append(p.everywhere, id)
	} else if len(s.Cells) == 0 {
		return fault.Invalid("is empty; leave it out for all cells")
	}
	for i, cell := range s.Cells {
		at, known := p.index[cell]
		if !known {
			return fault.At(fault.Invalid("%s is not in cells", fault.Quote(string(cell))), fault.Index(i))
		}
		if c := &p.cells[at]; !c.lists(id) {
			c.servers = append(c.servers, id)
		}
	}
	return nil
}

func (c *cellInfo) lists(server ServerID) bool {
	_, found := slices.BinarySearch(c.servers, server)
	return found
}

// resolve returns the index of each cell, or the first cell that is not known.
func (p *Policy) resolve(ids []CellID) (cells []cellIndex, unknown CellID) {
	cells = make([]cellIndex, len(ids))
	for i, id := range ids {
		at, known := p.index[id]
		if !known {
			return nil, id
		}
		cells[i] = at
	}
	return cells, ""
}

// admit returns a request's cells, or why no state could grant it and the cell
// at fault.
func (p *Policy) admit(r *Request) (cells []cellIndex, why Reason, at CellID) {
	server, known := p.servers[r.Server]
	switch {
	case !known:
		return nil, UnknownServer, ""
	case r.Priority.Outranks(server.maxPriority):
		return nil, PriorityTooHigh, ""
	}
	if cells, at = p.resolve(r.Cells); at != "" {
		return nil, UnknownCell, at
	}
	for _, c := range cells {
		if !server.everywhere && !p.cells[c].lists(r.Server) {
			return nil, CellNotServed, p.cells[c].id
		}
	}
	for _, c := range cells {
		if r.Capacity > p.cells[c].capacity {
			return nil, ExceedsCell, p.cells[c].id
		}
	}
	return cells, 0, ""
}

// lease returns how long a grant for r lasts.
func (p *Policy) lease(r *Request) Duration {
	if p.maxLease != 0 && (r.Lease == 0 || r.Lease > p.maxLease) {
		return p.maxLease
	}
	return r.Lease
}

// others returns the servers but one that serve any of the cells, in order.
func (p *Policy) others(server ServerID, cells []cellIndex) []ServerID {
	all := slices.Clone(p.everywhere)
	var last []ServerID
	for _, c := range cells {
		if servers := p.cells[c].servers; !slices.Equal(servers, last) { // neighbours mostly agree
			all, last = append(all, servers...), servers
		}
	}
	slices.Sort(all)
	if all = slices.DeleteFunc(slices.Compact(all), func(s ServerID) bool { return s == server }); len(all) == 0 {
		return nil
	}
	return all
}

func (p *Policy) names(cells []cellIndex) []CellID {
	ids := make([]CellID, len(cells))
	for i, c := range cells {
		ids[i] = p.cells[c].id
	}
	return ids
}
