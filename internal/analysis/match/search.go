package match

import "slices"

// Claim says that the row at a place wins in its list.
type Claim struct {
	List *List
	At   Place
}

// Found is some requests, for [Example]. It holds until the next search.
type Found struct{ region *region }

// Find returns requests for which all the claims hold. If it finds none, and the space
// is not [Space.Spent], there is none.
func (s *Space) Find(claims ...Claim) (Found, bool) {
	return s.search(&s.all, claims, nil)
}

// Query is the requests for which some claims hold.
type Query struct {
	// Among, if it is given, is a row that they pass. One that lists values must be of
	// this space.
	Among  *Row
	Claims []Claim
	// Either holds lists of which one claim each must hold too. A nil list asks nothing.
	Either [][]Claim
}

// Ask is Find for a query.
func (s *Space) Ask(q Query) (Found, bool) {
	g := &s.all
	if q.Among != nil {
		g = s.region(q.Among)
	}
	return s.ask(g, q.Claims, q.Either)
}

func (s *Space) ask(g *region, claims []Claim, either [][]Claim) (Found, bool) {
	for len(either) > 0 && either[0] == nil {
		either = either[1:]
	}
	found, ok := s.search(g, claims, nil)
	if !ok || len(either) == 0 {
		return found, ok
	}
	claims = append(slices.Clip(claims), Claim{})
	for _, claims[len(claims)-1] = range either[0] {
		if found, ok = s.ask(g, claims, either[1:]); ok || s.Spent() {
			break
		}
	}
	return found, ok
}

// Passing returns the requests that pass a row of this space, whichever row wins.
func (s *Space) Passing(r *Row) Found { return Found{s.regions[r]} }

// search adds to beaten, if that is given, the rows that stood in its way.
func (s *Space) search(start *region, claims []Claim, beaten map[*Row]bool) (Found, bool) {
	g := *start
	for _, c := range claims {
		e := c.List.entries[c.At]
		if s.Budget -= e.size; s.Spent() || !g.narrow(e.region) {
			return Found{}, false
		}
	}
	s.blockers = s.blockers[:0]
	s.stamp++
	for _, c := range claims {
		if whole := s.gather(&g, c); whole != nil {
			note(beaten, whole)
			return Found{}, false
		}
	}
	var ok bool
	s.found, ok = s.escape(g, s.blockers, beaten)
	return Found{&s.found}, ok
}

func note(beaten map[*Row]bool, by *entry) {
	if beaten != nil {
		beaten[by.row] = true
	}
}

// gather adds to the blockers the rows above a claim that g touches. It stops at one
// that takes the whole of g, and returns that.
func (s *Space) gather(g *region, c Claim) (whole *entry) {
	for key, set := range g.sets {
		if c.List.byClass[key] == nil {
			continue
		}
		for _, value := range set {
			if whole = s.gatherFrom(g, c.List.byClass[key][value], c.At); whole != nil {
				return whole
			}
		}
	}
	return s.gatherFrom(g, c.List.general, c.At)
}

func (s *Space) gatherFrom(g *region, entries []*entry, before Place) (whole *entry) {
	size := g.size()
	s.Budget -= lookUp
	for _, e := range entries {
		if s.Budget--; e.place >= before || s.Spent() {
			break
		}
		if e.stamp == s.stamp {
			continue
		}
		e.stamp = s.stamp
		if s.Budget -= min(size, e.size) - 1; !g.touches(e.region) {
			continue
		}
		if g.within(e.region) {
			return e
		}
		s.blockers = append(s.blockers, e)
	}
	return nil
}

const (
	// lookUp and division are the steps that those take.
	lookUp, division Steps = 4, 8
	// With more blockers than this, a long list is halved, since to take their values
	// from it one by one is quadratic.
	manyBlockers = 32
)

// escape returns a part of g that passes none of the blockers, which it reorders.
func (s *Space) escape(g region, blockers []*entry, beaten map[*Row]bool) (region, bool) {
	size, n := g.size(), 0
	s.Budget -= division * size
	for i, e := range blockers {
		if s.Budget -= min(size, e.size); !g.touches(e.region) {
			continue
		}
		if g.within(e.region) {
			note(beaten, e)
			return g, false
		}
		blockers[n], blockers[i] = e, blockers[n]
		n++
	}
	if n == 0 || s.Spent() {
		return g, !s.Spent()
	}
	first := blockers[0]
	if key, divided := g.divided(first.region); divided && n > manyBlockers {
		return s.escapeByHalves(g, key, blockers[:n], beaten)
	}
	note(beaten, first)
	for piece, more := g.cut(first.region); more; piece, more = g.cut(first.region) {
		if left, ok := s.escape(piece, blockers[1:n], beaten); ok || s.Spent() {
			return left, ok
		}
	}
	return g, false
}

func (s *Space) escapeByHalves(g region, key Key, blockers []*entry, beaten map[*Row]bool) (region, bool) {
	set := g.sets[key]
	g.sets[key] = set[:len(set)/2]
	if left, ok := s.escape(g, blockers, beaten); ok {
		return left, true
	}
	g.sets[key] = set[len(set)/2:]
	return s.escape(g, blockers, beaten)
}
