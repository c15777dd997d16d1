package match

import (
	"encoding/binary"
	"slices"
)

// class stands for the values of one identifier that are in exactly the same lists.
type class int32

// classes is a set, in rising order. Regions share them, so none is ever changed.
type classes []class

func (s classes) has(c class) bool {
	_, found := slices.BinarySearch(s, c)
	return found
}

func (s classes) overlaps(other classes) bool {
	if len(s) > len(other) {
		s, other = other, s
	}
	return slices.ContainsFunc(s, other.has)
}

func (s classes) within(other classes) bool {
	return len(s) <= len(other) && !slices.ContainsFunc(s, func(c class) bool { return !other.has(c) })
}

// split returns the members of s that are in other, and the rest.
func (s classes) split(other classes) (in, out classes) {
	for _, c := range s {
		if other.has(c) {
			in = append(in, c)
		} else {
			out = append(out, c)
		}
	}
	return in, out
}

func (s classes) intersection(other classes) classes {
	if len(s) > len(other) {
		s, other = other, s
	}
	if s.within(other) {
		return s
	}
	in, _ := s.split(other)
	return in
}

// region is what a row tests. In a search it is a set of requests instead: each lacks
// the identifiers that are not tested, and has an unlisted value for those that are
// tested and not listed.
type region struct {
	box box
	// sets is for the keys in listed.
	tested, listed KeySet
	// without holds the keys that a search may not give a value.
	without KeySet
	sets    [Keys]classes
}

// size is a measure of what a comparison with g can cost.
func (g *region) size() Steps {
	n := 1
	for key := range g.listed.All() {
		n += len(g.sets[key])
	}
	return Steps(n)
}

// narrow adds the tests of a row to g, and reports whether a request can pass all.
func (g *region) narrow(row *region) bool {
	if g.box &= row.box; g.box.isEmpty() || g.without&row.tested != 0 {
		return false
	}
	for key := range row.listed.All() {
		if g.sets[key] == nil {
			g.sets[key] = row.sets[key]
		} else if g.sets[key] = g.sets[key].intersection(row.sets[key]); g.sets[key] == nil {
			return false
		}
	}
	g.tested, g.listed = g.tested|row.tested, g.listed|row.listed
	return true
}

// touches reports whether some request of g passes a row.
func (g *region) touches(row *region) bool {
	return !(g.box & row.box).isEmpty() && g.passesIdentifiers(row, classes.overlaps)
}

// within reports whether every request of g passes a row.
func (g *region) within(row *region) bool {
	return g.box&^row.box == 0 && g.passesIdentifiers(row, classes.within)
}

func (g *region) passesIdentifiers(row *region, passes func(classes, classes) bool) bool {
	if row.tested&^g.tested|row.listed&^g.listed != 0 {
		return false
	}
	for key := range row.listed.All() {
		if !passes(g.sets[key], row.sets[key]) {
			return false
		}
	}
	return true
}

// cut takes from g a piece that fails one test of a row which g touches. It returns
// false once all that is left of g passes the row.
func (g *region) cut(row *region) (piece region, ok bool) {
	piece = *g
	for _, field := range fields {
		if outside := g.box & field &^ row.box; outside != 0 {
			piece.box, g.box = g.box&^field|outside, g.box&^outside
			return piece, true
		}
	}
	key, ok := g.divided(row)
	if ok {
		g.sets[key], piece.sets[key] = g.sets[key].split(row.sets[key])
	}
	return piece, ok
}

// divided returns an identifier of which a row that g touches lists only some values.
func (g *region) divided(row *region) (Key, bool) {
	for key := range row.listed.All() {
		if !g.sets[key].within(row.sets[key]) {
			return key, true
		}
	}
	return 0, false
}

// key is equal for rows that the same requests pass.
func (g *region) key() string {
	key := binary.AppendUvarint(binary.AppendUvarint(nil, uint64(g.box)), uint64(g.tested))
	for _, set := range g.sets {
		key = binary.AppendUvarint(key, uint64(len(set)))
		for _, c := range set {
			key = binary.AppendUvarint(key, uint64(c))
		}
	}
	return string(key)
}
