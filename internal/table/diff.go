package table

import (
	"cmp"
	"iter"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/match"
)

// Budget is the steps that a comparison takes at most, unless its caller knows better.
const Budget match.Steps = 300_000_000

// Comparison is the result of Diff. The tables decide alike for every request if it
// has no differences and is complete.
type Comparison struct {
	// Differences has those who lose priority first.
	Differences []Difference
	// Complete is set if the budget was enough. There is then a difference for each
	// pair of an old and a new QoS, for each changed row that is behind one, and for
	// each row that makes or stops making an MPS or MC rule.
	Complete bool
}

// Diff compares two tables over all requests.
//
// It first finds the changes of each aspect alone, which settles whether the tables
// are alike. It then spends at most a tenth of the budget on the ways in which the
// changes of the QCI and of the ARP meet.
func Diff(before, after *Table, budget match.Steps) Comparison {
	d := differ{
		before: before, after: after, space: match.NewSpace(budget, before.Ranked, after.Ranked),
		shown: map[arp.Service]bool{}, outcomes: map[outcome]bool{},
	}
	qcis, arps := d.compare(match.QCI), d.compare(match.ARP)
	d.compare(match.MPS)
	d.compare(match.MC)
	if qcis.differs || arps.differs {
		d.space.Budget = min(d.space.Budget, budget/10)
		d.combine(qcis, arps)
	}
	slices.SortStableFunc(d.found, compareDifferences)
	return Comparison{d.found, !d.space.Spent()}
}

type differ struct {
	before, after *Table
	space         *match.Space
	found         []Difference
	shown         map[arp.Service]bool
	outcomes      map[outcome]bool
}

// value is what a row gives for one aspect.
type value struct {
	qci           arp.QCI
	priorityLevel arp.QCIPriority
	arp           arp.ARP
	suggestions   bool
	marked        bool // as an MPS or MC rule
}

func (t *Table) value(r *match.Row, aspect match.Aspect) value {
	switch gives := t.Gives(r); aspect {
	case match.QCI:
		return value{qci: gives.QCI, priorityLevel: gives.PriorityLevel}
	case match.ARP:
		return value{arp: gives.ARP, suggestions: gives.AcceptSuggestions}
	default:
		return value{marked: r != nil}
	}
}

// change is the values of one aspect for one request. They may be equal.
type change struct{ before, after value }

func (c change) differs() bool { return c.before != c.after }

// outcome is the changes of a request's whole QoS.
type outcome struct{ qci, arp change }

// side is one table's rows for one aspect.
type side struct {
	list   *match.List
	values []value
	// unmoved marks the places that have their like in the other table.
	unmoved []bool
}

func (d *differ) newSide(t *Table, aspect match.Aspect) side {
	s := side{list: d.space.List(t.Ranked, aspect).Winners()}
	for at := range s.list.Default() + 1 {
		s.values = append(s.values, t.value(s.list.Row(at), aspect))
	}
	s.unmoved = make([]bool, len(s.values))
	return s
}

// sides is both tables' rows for one aspect.
type sides struct {
	space         *match.Space
	before, after side
	unmoved       []match.Pair
	differs       bool
}

func (d *differ) newSides(aspect match.Aspect) *sides {
	s := &sides{space: d.space, before: d.newSide(d.before, aspect), after: d.newSide(d.after, aspect)}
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

// The steps that it takes to consider a pair of rows, and to show a difference.
const pairSteps, showSteps match.Steps = 4, 2000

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

// compare shows each change of one aspect, and each changed row that makes one.
func (d *differ) compare(aspect match.Aspect) *sides {
	s := d.newSides(aspect)
	changes := map[change]bool{}
	// An unmoved row needs no example of its own, unless its value has changed.
	oldShown, newShown := slices.Clone(s.before.unmoved), slices.Clone(s.after.unmoved)
	for p := range s.pairs() {
		c, edited := s.change(p), s.before.unmoved[p.Old] && s.after.unmoved[p.New]
		if !c.differs() || !edited && oldShown[p.Old] && newShown[p.New] && changes[c] {
			continue
		}
		if found, ok := d.space.Find(s.claims(p)); ok {
			s.differs, changes[c], oldShown[p.Old], newShown[p.New] = true, true, true, true
			d.show(&found)
		}
	}
	return s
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

// combine shows each pair of an old and a new QoS that has not been shown.
func (d *differ) combine(qcis, arps *sides) {
	qciMeetings, arpMeetings := qcis.meetings(), arps.meetings()
	for _, a := range arpMeetings {
		for _, q := range qciMeetings {
			if d.space.Budget -= pairSteps; d.space.Spent() {
				return
			}
			if (a.change.differs() || q.change.differs()) && !d.outcomes[outcome{q.change, a.change}] {
				d.showFirst(qcis, arps, q.pairs, a.pairs)
			}
		}
	}
}

func (d *differ) showFirst(qcis, arps *sides, qciPairs, arpPairs []match.Pair) {
	var claims [4]match.Claim
	for _, a := range arpPairs {
		claims[0], claims[1] = arps.claims(a)
		for _, q := range qciPairs {
			claims[2], claims[3] = qcis.claims(q)
			if found, ok := d.space.Find(claims[:]...); ok {
				d.show(&found)
				return
			}
			if d.space.Spent() {
				return
			}
		}
	}
}

// show adds the plainest request of what was found. If only one table takes the AF's
// suggestions, it adds the request with suggestions too.
func (d *differ) show(found *match.Found) {
	d.space.Budget -= showSteps
	r := match.Example[arp.MediaType, arp.ResPrio](d.space, found)
	s := arp.Service{
		MediaType: r.MediaType, ResPrio: r.ResPrio, SessionResPrio: r.SessionResPrio,
		Emergency: r.Emergency, Signalling: r.Signalling, Roaming: r.Roaming,
	}
	for key, id := range Identifiers(&s) {
		*id = r.IDs[key]
	}
	plain := d.add(s)
	o := outcome{
		change{d.before.valueFrom(plain.Old.QCIFrom, match.QCI), d.after.valueFrom(plain.New.QCIFrom, match.QCI)},
		change{d.before.valueFrom(plain.Old.ARPFrom, match.ARP), d.after.valueFrom(plain.New.ARPFrom, match.ARP)},
	}
	d.outcomes[o] = true
	switch c := o.arp; {
	case c.before.suggestions && !c.after.suggestions:
		d.add(against(s, c.after.arp))
	case c.after.suggestions && !c.before.suggestions:
		d.add(against(s, c.before.arp))
	}
}

func (t *Table) valueFrom(source arp.Source, aspect match.Aspect) value {
	if source.Row < 0 {
		return t.value(nil, aspect)
	}
	return t.value(&match.Row{Index: source.Row}, aspect)
}

// against returns s with the suggestions that an ARP does not have.
func against(s arp.Service, a arp.ARP) arp.Service {
	s.PreemptCap, s.PreemptVuln = arp.MayPreempt, arp.Preemptable
	if a.Capability() == arp.MayPreempt {
		s.PreemptCap = arp.NotPreempt
	}
	if a.Vulnerability() == arp.Preemptable {
		s.PreemptVuln = arp.NotPreemptable
	}
	return s
}

// add takes both results from the tables themselves, so an example cannot be wrong.
func (d *differ) add(s arp.Service) Difference {
	diff := Difference{Service: s}
	diff.Old, _ = d.before.Compiled.Derive(s) // s has only values of the tables
	diff.New, _ = d.after.Compiled.Derive(s)
	if !d.shown[s] && (diff.Old.QoS != diff.New.QoS || diff.Old.MPS != diff.New.MPS || diff.Old.MC != diff.New.MC) {
		d.shown[s], d.found = true, append(d.found, diff)
	}
	return diff
}

// compareDifferences puts losses first, and among them those who had the most to lose.
func compareDifferences(a, b Difference) int {
	return cmp.Or(
		cmp.Compare(a.Trend(), b.Trend()), cmp.Compare(a.Old.QoS.ARP.Level(), b.Old.QoS.ARP.Level()),
		cmp.Compare(b.New.QoS.ARP.Level(), a.New.QoS.ARP.Level()), cmp.Compare(a.Old.ARPFrom.Row, b.Old.ARPFrom.Row),
	)
}
