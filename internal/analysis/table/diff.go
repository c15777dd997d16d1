package table

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// Budget is the steps that a comparison takes at most, unless its caller knows better.
const Budget match.Steps = 300_000_000

// Comparison is the result of Diff. The tables decide alike for every request if it
// has no differences and is complete.
type Comparison struct {
	// Differences has those who lose priority first.
	Differences []Difference
	// Complete is set if the budget was enough. There is then a difference for each
	// change of a QCI, each change of an ARP, each changed row that is behind one, and
	// each changed row that makes or stops making an MPS or MC rule.
	Complete bool
	// Combined is set if there is also one for each pair of an old and a new QoS.
	Combined bool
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
	complete := !d.space.Spent()
	if !complete {
		d.glance()
	} else if qcis.differs || arps.differs {
		d.space.Budget, d.combining = min(d.space.Budget, budget/10), true
		d.combine(qcis, arps)
	}
	slices.SortStableFunc(d.found, compareDifferences)
	return Comparison{d.found, complete, !d.space.Spent()}
}

type differ struct {
	before, after *Table
	space         *match.Space
	found         []Difference
	shown         map[arp.Service]bool
	outcomes      map[outcome]bool
	combining     bool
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

// glance tries one request for each row. That proves no tables alike, but finds plain
// differences that the search had no steps left for.
func (d *differ) glance() {
	for _, r := range slices.Concat(d.before.Ranked, d.after.Ranked) {
		found := d.space.Passing(r)
		d.show(&found)
	}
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
		Facts: arp.Facts{MPSPriority: r.MPSPriority, MCSPriority: r.MCSPriority},
	}
	for key, id := range Names(&s) {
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
	diff := Difference{Service: s, Combination: d.combining}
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
