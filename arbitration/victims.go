package arbitration

import (
	"cmp"
	"slices"
)

// shortage is what a pre-emptor must free, and the grants that it may take for it.
type shortage struct {
	gaps       []gap // in the order of their cells
	candidates []*entry
}

// gap is what a cell lacks, and what victims free in it.
type gap struct {
	cell           cellIndex
	lacking, freed Capacity
}

// add notes the next short cell. Lowest are its lowest and newest grants, as many as
// cover what it lacks. No other is ever taken for this cell's sake.
func (s *shortage) add(c cellIndex, lacking Capacity, lowest []*entry) {
	s.gaps = append(s.gaps, gap{cell: c, lacking: lacking})
	if !slices.Equal(lowest, s.candidates[max(0, len(s.candidates)-len(lowest)):]) { // neighbours mostly agree
		s.candidates = append(s.candidates, lowest...)
	}
}

// victims returns the grants to revoke, the lowest first and then the newest.
func (s *shortage) victims() []*entry {
	slices.SortFunc(s.candidates, func(a, b *entry) int { return compareQueue(b, a) })
	// Each candidate's turn comes while the cell that listed it is still short, so all
	// are taken.
	taken := slices.Compact(s.candidates)
	for _, g := range taken {
		s.eachGap(g, func(at *gap) { at.freed += g.Capacity })
	}
	return s.handBack(taken)
}

// handBack spares, the last taken first, each victim that no cell needs.
func (s *shortage) handBack(victims []*entry) []*entry {
	for i, v := range slices.Backward(victims) {
		if !s.anyGap(v, func(at *gap) bool { return at.freed-v.Capacity < at.lacking }) {
			victims[i] = nil
			s.eachGap(v, func(at *gap) { at.freed -= v.Capacity })
		}
	}
	return slices.DeleteFunc(victims, func(v *entry) bool { return v == nil })
}

// anyGap tests the gaps in a grant's cells, until one passes.
func (s *shortage) anyGap(grant *entry, test func(*gap) bool) bool {
	for _, c := range grant.cells {
		at, short := slices.BinarySearchFunc(s.gaps, c, func(g gap, c cellIndex) int { return cmp.Compare(g.cell, c) })
		if short && test(&s.gaps[at]) {
			return true
		}
	}
	return false
}

func (s *shortage) eachGap(grant *entry, change func(*gap)) {
	s.anyGap(grant, func(at *gap) bool { change(at); return false })
}
