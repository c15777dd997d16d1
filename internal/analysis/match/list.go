package match

import (
	"cmp"
	"iter"
	"slices"
)

// List is the rows of one table that set one aspect, the best first. The first that
// a request passes wins. Its last place is the default, which every request passes.
type List struct {
	space   *Space
	entries []*entry
	// byClass files each row under its values of one identifier, so that a search
	// meets few rows. general holds the rows that list none.
	byClass [Keys]map[class][]*entry
	general []*entry
}

// Place is a position in a List, from 0.
type Place int

type entry struct {
	*region
	row   *Row // nil for the default
	place Place
	size  Steps
	stamp int // of the last search that met it
}

// List returns the rows that set an aspect. They are in rank order, and of this space.
func (s *Space) List(ranked []*Row, aspect Aspect) *List {
	l := &List{space: s}
	for _, r := range ranked {
		if r.Sets&aspect != 0 {
			l.add(r, s.regions[r])
		}
	}
	l.add(nil, &region{box: everything})
	return l
}

func (l *List) add(r *Row, g *region) {
	e := &entry{region: g, row: r, place: Place(len(l.entries)), size: g.size()}
	l.entries = append(l.entries, e)
	if g.listed == 0 {
		l.general = append(l.general, e)
		return
	}
	key := l.space.rarest(g)
	if l.byClass[key] == nil {
		l.byClass[key] = map[class][]*entry{}
	}
	for _, c := range g.sets[key] {
		l.byClass[key][c] = append(l.byClass[key][c], e)
	}
}

// rarest returns the identifier whose values in g the fewest rows list.
func (s *Space) rarest(g *region) (best int) {
	least := 0
	for key, set := range g.sets {
		uses := 0
		for _, c := range set {
			uses += s.values[key].uses[c]
		}
		if uses > 0 && (least == 0 || uses < least) {
			best, least = key, uses
		}
	}
	return best
}

// Default returns the place of the default.
func (l *List) Default() Place { return Place(len(l.entries) - 1) }

// Row returns the row at a place, or nil for the default.
func (l *List) Row(at Place) *Row { return l.entries[at].row }

// Backward yields the claim of each place and its row, from the default up.
func (l *List) Backward() iter.Seq2[Claim, *Row] {
	return func(yield func(Claim, *Row) bool) {
		for at := l.Default(); at >= 0 && yield(Claim{l, at}, l.Row(at)); {
			at--
		}
	}
}

// Raised returns the list as it treats a request whose priority, or whose AF session's,
// is one step better. No request at the best priority passes any place of it.
func (l *List) Raised(ofSession bool) *List {
	raised, field := &List{space: l.space}, prioField(ofSession)
	for _, e := range l.entries {
		g := *e.region
		g.box = g.box&^field | g.box&field>>1&field
		raised.add(e.row, &g)
	}
	return raised
}

// Winners returns the list without the rows that can never win. It decides alike.
func (l *List) Winners() *List {
	winners := &List{space: l.space}
	for at, e := range l.entries {
		if _, wins := l.space.Find(Claim{l, Place(at)}); wins || l.space.Spent() || e.row == nil {
			winners.add(e.row, e.region)
		}
	}
	return winners
}

// Pair is a place in each of two lists.
type Pair struct{ Old, New Place }

// Unmoved pairs as many rows as it can that test the same and stand in the same order
// in both lists, and so the defaults. If two such rows win for one request, they are
// a pair. So only the other rows need be tried against every row.
func Unmoved(before, after *List) []Pair {
	waiting := map[string][]Place{}
	for _, e := range after.entries[:after.Default()] {
		key := e.key()
		waiting[key] = append(waiting[key], e.place)
	}
	var twins []Pair
	for _, e := range before.entries[:before.Default()] {
		if key := e.key(); len(waiting[key]) > 0 {
			twins, waiting[key] = append(twins, Pair{e.place, waiting[key][0]}), waiting[key][1:]
		}
	}
	return append(longestRising(twins), Pair{before.Default(), after.Default()})
}

// longestRising returns the longest subsequence in which New rises, by patience sorting.
func longestRising(pairs []Pair) []Pair {
	var tails []int // for each length, the index of the best last pair
	previous := make([]int, len(pairs))
	for i, p := range pairs {
		n, _ := slices.BinarySearchFunc(tails, p.New, func(tail int, at Place) int { return cmp.Compare(pairs[tail].New, at) })
		if n > 0 {
			previous[i] = tails[n-1]
		}
		if n == len(tails) {
			tails = append(tails, 0)
		}
		tails[n] = i
	}
	rising := make([]Pair, len(tails))
	for n := len(tails) - 1; n >= 0; n-- {
		if rising[n] = pairs[tails[n]]; n > 0 {
			tails[n-1] = previous[tails[n]]
		}
	}
	return rising
}
