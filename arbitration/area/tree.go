package area

import (
	"cmp"
	"slices"

	"github.com/golang/geo/s2"
)

// disc is a cell's coverage.
type disc struct {
	circle
	cell  int // its index in Table.ids
	order s2.CellID
}

// tree finds the discs that a region touches without trying them all. Each node
// is a circle around all discs below it, so one huge cell widens only the nodes
// above itself.
type tree struct {
	bound circle
	// A leaf has discs, and any other node two halves.
	discs  []disc
	halves *[2]tree
}

const leafSize = 8

func newTree(discs []disc) tree {
	// The order of s2 cells keeps neighbours together.
	slices.SortFunc(discs, func(a, b disc) int { return cmp.Compare(a.order, b.order) })
	return build(discs)
}

func build(discs []disc) tree {
	if len(discs) <= leafSize {
		t := tree{bound: discs[0].circle, discs: discs}
		for _, d := range discs[1:] {
			t.bound = enclose(t.bound, d.circle)
		}
		return t
	}
	halves := [2]tree{build(discs[:len(discs)/2]), build(discs[len(discs)/2:])}
	return tree{bound: enclose(halves[0].bound, halves[1].bound), halves: &halves}
}

// enclose returns a small circle around both. Unlike an s2.Cap, its radius stays
// precise at any size.
func enclose(a, b circle) circle {
	if a.radius < b.radius {
		a, b = b, a
	}
	centre := a.centre
	if apart := a.centre.Distance(b.centre); apart+b.radius > a.radius && apart > tolerance {
		centre = s2.InterpolateAtDistance((apart+b.radius-a.radius)/2, a.centre, b.centre)
	}
	return circle{centre, max(centre.Distance(a.centre)+a.radius, centre.Distance(b.centre)+b.radius)}
}

func (c circle) touches(r region) bool { return r.distance(c.centre) <= c.radius+tolerance }

// visit calls found for each cell that r touches, until that returns false.
func (t *tree) visit(r region, found func(cell int) bool) bool {
	if !t.bound.touches(r) {
		return true
	}
	if t.halves != nil {
		return t.halves[0].visit(r, found) && t.halves[1].visit(r, found)
	}
	for _, d := range t.discs {
		if d.touches(r) && !found(d.cell) {
			return false
		}
	}
	return true
}
