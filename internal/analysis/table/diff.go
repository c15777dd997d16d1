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
	// Whole is set if Changes leaves out no request. Otherwise it leaves out some that
	// only repeat a change, and of rows that it has.
	Whole bool

	differ *differ
}

// Diff compares two tables over all requests. It finds the changes of each aspect alone,
// which settles whether the tables are alike.
func Diff(before, after *Table, budget match.Steps) Comparison {
	d := &differ{
		before: before, after: after, space: match.NewSpace(budget, before.Ranked, after.Ranked), thrift: budget - budget/10,
		shown: map[arp.Service]bool{}, outcomes: map[outcome]bool{}, groupOf: map[groupKey]*group{},
	}
	// The rows that refuse compete for the ARP, so that shows who is barred by one table
	// alone. The rest is for those whom neither bars, and then for those whom both do.
	oldGate, newGate := d.space.Gate(before.Ranked), d.space.Gate(after.Ranked)
	admitted := scope{either: [][]match.Claim{oldGate.Clear, newGate.Clear}}
	d.arps, d.qcis = d.compare(match.ARP, scope{}), d.compare(match.QCI, admitted)
	d.compare(match.MPS, admitted)
	d.compare(match.MC, admitted)
	if oldGate.Barred != nil && newGate.Barred != nil {
		barred := scope{either: [][]match.Claim{oldGate.Barred, newGate.Barred}, standing: true}
		d.compare(match.ARP, barred)
		d.compare(match.QCI, barred)
	}
	complete := !d.space.Spent()
	if !complete {
		d.glance()
	}
	return Comparison{d.differences(), complete, complete && !d.skipped, d}
}

// Combine adds a difference for each pair of an old and a new QoS that the changes
// combine to, and reports whether the budget was enough.
func (c *Comparison) Combine(budget match.Steps) bool {
	d := c.differ
	if !c.Complete || !d.qcis.differs && !d.arps.differs {
		return c.Complete
	}
	d.space.Budget = budget
	d.combine(d.qcis, d.arps)
	c.Differences = d.differences()
	return !d.space.Spent()
}

func (d *differ) differences() []Difference {
	return slices.SortedStableFunc(slices.Values(d.found), func(a, b Difference) int {
		return cmp.Or(cmp.Compare(a.Trend(), b.Trend()), compareLevels(&a, &b))
	})
}

type differ struct {
	before, after  *Table
	space          *match.Space
	found, glanced []Difference
	shown          map[arp.Service]bool
	outcomes       map[outcome]bool
	arps, qcis     *sides

	groups  []*group
	groupOf map[groupKey]*group
	moves   moves
	// thrift is the budget below which pairs that repeat a change are skipped.
	thrift  match.Steps
	skipped bool
}

// compare shows each change of one aspect, and each changed row that makes one.
func (d *differ) compare(aspect match.Aspect, in scope) *sides {
	s := d.newSides(aspect, in)
	changes := map[change]bool{}
	// An unmoved row needs no example of its own, unless its value has changed.
	oldShown, newShown := slices.Clone(s.before.unmoved), slices.Clone(s.after.unmoved)
	for p := range s.pairs() {
		c, edited := s.change(p), s.before.unmoved[p.Old] && s.after.unmoved[p.New]
		repeats := !edited && oldShown[p.Old] && newShown[p.New] && changes[c]
		if !c.differs() {
			d.noteMove(s, p, false)
		} else if repeats && d.space.Budget < d.thrift {
			d.skipped = true
		} else if found, ok := d.space.Ask(s.query(p)); ok {
			s.differs, changes[c], oldShown[p.Old], newShown[p.New] = true, true, true, true
			d.noteMove(s, p, true)
			if d.file(s, p, &found); !repeats {
				d.show(&found)
			}
		}
	}
	return s
}

// noteMove notes the levels of a pair of rows, if they win together.
func (d *differ) noteMove(s *sides, p match.Pair, win bool) {
	c := s.change(p)
	if s.standing || c.before.arp.IsZero() || c.after.arp.IsZero() {
		return
	}
	rows, name := &d.moves[c.before.arp.Level()][c.after.arp.Level()], s.after.names[p.New]
	if !win && !rows.has[name] {
		_, win = d.space.Ask(s.query(p))
	}
	if win {
		rows.add(name)
	}
}

// glance tries one request for each row. That proves no tables alike, but finds plain
// differences that the search had no steps left for.
func (d *differ) glance() {
	known := len(d.found)
	for _, r := range slices.Concat(d.before.Ranked, d.after.Ranked) {
		found := d.space.Passing(r)
		d.show(&found)
	}
	d.glanced = slices.Clone(d.found[known:])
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
			if found, ok := d.space.Ask(match.Query{Claims: claims[:], Either: qcis.either}); ok {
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
	s := plainest(d.space, found)
	plain := d.add(s)
	o := outcome{
		change{d.before.valueFrom(plain.Old.QCIFrom, match.QCI), d.after.valueFrom(plain.New.QCIFrom, match.QCI)},
		change{d.before.valueFrom(plain.Old.ARPFrom, match.ARP), d.after.valueFrom(plain.New.ARPFrom, match.ARP)},
	}
	if !plain.Old.Barred && !plain.New.Barred {
		d.outcomes[o] = true
	}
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

// derive takes both results from the tables themselves, so an example cannot be wrong.
func (d *differ) derive(s arp.Service) Difference {
	return Difference{s, d.before.Witness(s).Derivation, d.after.Witness(s).Derivation}
}

func (d *differ) add(s arp.Service) Difference {
	diff := d.derive(s)
	before, after := &diff.Old, &diff.New
	if !d.shown[s] && (before.QoS != after.QoS || before.MPS != after.MPS || before.MC != after.MC || before.Barred != after.Barred) {
		d.shown[s], d.found = true, append(d.found, diff)
	}
	return diff
}

// compareLevels puts first those who had the most to lose.
func compareLevels(a, b *Difference) int {
	return cmp.Or(
		cmp.Compare(a.Old.QoS.ARP.Level(), b.Old.QoS.ARP.Level()),
		cmp.Compare(b.New.QoS.ARP.Level(), a.New.QoS.ARP.Level()), cmp.Compare(a.Old.ARPFrom.Row, b.Old.ARPFrom.Row),
	)
}
