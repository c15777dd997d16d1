package table

import (
	"iter"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// value is what a row gives for one aspect.
type value struct {
	qci                  arp.QCI
	priorityLevel        arp.QCIPriority
	arp                  arp.ARP
	suggestions, refuses bool
	marked               bool // as an MPS or MC rule
}

func (t *Table) value(r *match.Row, aspect match.Aspect) value {
	switch gives := t.Gives(r); aspect {
	case match.QCI:
		return value{qci: gives.QCI, priorityLevel: gives.PriorityLevel}
	case match.ARP:
		return value{arp: gives.ARP, suggestions: gives.AcceptSuggestions, refuses: gives.Refuse}
	default:
		return value{marked: r != nil}
	}
}

// change is the values of one aspect for one request. They may be equal.
type change struct{ before, after value }

func (c change) differs() bool { return c.before != c.after }

// trend returns the gravest that the AF's suggestions can make of a change, and those
// suggestions as the flags of an ARP, which may be zero.
func (c change) trend() (trend Trend, suggestion arp.ARP) {
	with := func(suggestion arp.ARP) Trend {
		d := Difference{Old: c.before.derivation(suggestion), New: c.after.derivation(suggestion)}
		return d.Trend()
	}
	if trend = with(arp.ARP{}); c.before.suggestions != c.after.suggestions {
		for _, flags := range [...]string{"1/NOT_PREEMPT/PREEMPTABLE", "1/MAY_PREEMPT/NOT_PREEMPTABLE"} {
			if a := arp.MustParse(flags); overall(trend, with(a)) != trend {
				trend, suggestion = with(a), a
			}
		}
	}
	return trend, suggestion
}

// derivation has only what v gives. Either mark counts alike.
func (v value) derivation(suggestion arp.ARP) arp.Derivation {
	if v.suggestions {
		v.arp = v.arp.WithFlags(suggestion.Capability(), suggestion.Vulnerability())
	}
	return arp.Derivation{QoS: arp.QoS{QCI: v.qci, ARP: v.arp, PriorityLevel: v.priorityLevel}, MPS: v.marked, Barred: v.refuses}
}

// outcome is the changes of a request's whole QoS.
type outcome struct{ qci, arp change }

// side is one table's rows for one aspect.
type side struct {
	list   *match.List
	values []value
	names  []string
	// unmoved marks the places that have their like in the other table.
	unmoved []bool
}

func (d *differ) newSide(t *Table, aspect match.Aspect, standing bool) side {
	rows, competing := t.Ranked, aspect
	if standing {
		rows = match.Standing(rows)
	} else if aspect == match.ARP {
		competing |= match.Bar
	}
	s := side{list: d.space.List(rows, competing).Winners()}
	for at := range s.list.Default() + 1 {
		r, index := s.list.Row(at), -1
		if r != nil {
			index = r.Index
		}
		s.values, s.names = append(s.values, t.value(r, aspect)), append(s.names, t.Name(index))
	}
	s.unmoved = make([]bool, len(s.values))
	return s
}

// scope is the requests that are compared.
type scope struct {
	either [][]match.Claim
	// standing is set if they are barred, and so have lost their identifiers.
	standing bool
}

// sides is both tables' rows for one aspect.
type sides struct {
	scope
	aspect        match.Aspect
	space         *match.Space
	before, after side
	unmoved       []match.Pair
	differs       bool
}

func (d *differ) newSides(aspect match.Aspect, in scope) *sides {
	s := &sides{scope: in, aspect: aspect, space: d.space, before: d.newSide(d.before, aspect, in.standing), after: d.newSide(d.after, aspect, in.standing)}
	s.unmoved = match.Unmoved(s.before.list, s.after.list)
	for _, p := range s.unmoved {
		s.before.unmoved[p.Old], s.after.unmoved[p.New] = true, true
	}
	return s
}

// pairs yields all that can win for one request, and more. The weakest rows come
// first, since they have the plainest requests.
func (s *sides) pairs() iter.Seq[match.Pair] {
	return func(yield func(match.Pair) bool) {
		offer := func(p match.Pair) bool {
			s.space.Budget -= pairSteps
			return !s.space.Spent() && yield(p)
		}
		for _, p := range slices.Backward(s.unmoved) {
			if !offer(p) {
				return
			}
		}
		all, moved := s.after.places()
		for before, unmoved := range slices.Backward(s.before.unmoved) {
			partners := all
			if unmoved {
				partners = moved
			}
			for _, after := range partners {
				if !offer(match.Pair{Old: match.Place(before), New: after}) {
					return
				}
			}
		}
	}
}

// The steps that it takes to consider a pair of rows, to write out a request and to show
// a difference.
const pairSteps, requestSteps, showSteps match.Steps = 4, 500, 2000

// places lists the weakest first.
func (s *side) places() (all, moved []match.Place) {
	for at, unmoved := range slices.Backward(s.unmoved) {
		if all = append(all, match.Place(at)); !unmoved {
			moved = append(moved, match.Place(at))
		}
	}
	return all, moved
}

func (s *sides) change(p match.Pair) change {
	return change{s.before.values[p.Old], s.after.values[p.New]}
}

func (s *sides) claims(p match.Pair) (before, after match.Claim) {
	return match.Claim{List: s.before.list, At: p.Old}, match.Claim{List: s.after.list, At: p.New}
}

func (s *sides) query(p match.Pair) match.Query {
	before, after := s.claims(p)
	return match.Query{Claims: []match.Claim{before, after}, Either: s.either}
}

// meeting is the pairs of rows that win together and make one change.
type meeting struct {
	change change
	pairs  []match.Pair
}

func (s *sides) meetings() (all []meeting) {
	index := map[change]int{}
	for p := range s.pairs() {
		if _, ok := s.space.Find(s.claims(p)); !ok {
			continue
		}
		c := s.change(p)
		if _, known := index[c]; !known {
			index[c], all = len(all), append(all, meeting{change: c})
		}
		all[index[c]].pairs = append(all[index[c]].pairs, p)
	}
	return all
}
