package lint

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
)

// ranking finds the requests that a table puts in the wrong order. Each finding is at
// the row to blame, and shows a request.
type ranking struct {
	*table.Prover
	found *Findings
	// told keeps a row from being blamed twice for one thing.
	told map[blame]bool
}

type blame struct {
	code Code
	row  int
}

// Ranking checks the table against the profiles that are always on, at the root of a policy.
func (f *Findings) Ranking(t *table.Table, forMPS, forMCS *mps.Profile) {
	r := ranking{t.Prover(table.ProofBudget), f, map[blame]bool{}}
	r.priorityForTheAsking()
	r.belowOrdinary()
	r.demotedEmergencies()
	r.gbrSignalling()
	r.weakRefusals()
	r.belowProfile(forMPS, match.MPS, table.Match{MPSPriority: is(true)}, "mps", "MPS")
	r.belowProfile(forMCS, match.MC, table.Match{MCSPriority: is(true)}, "mcs", "MC")
	r.inversions(false)
	r.inversions(true)
	if r.Spent() {
		f.add(Undecided, Path{"derivation", "rows"}, "overlap in too many ways, so not every request that ranks wrongly was found")
	}
}

func (r *ranking) blame(code Code, row int, member, format string, args ...any) {
	path := Path{"derivation", "default", member}
	if row >= 0 {
		path = Path{"derivation", "rows", fault.Index(row), member}
	}
	if b := (blame{code, row}); !r.told[b] {
		r.told[b] = true
		r.found.add(code, path, format, args...)
	}
}

func is(value bool) *bool { return &value }

func selection(m table.Match, without match.KeySet) *match.Row {
	row := m.Row(0, match.Effect{})
	row.Without = without
	return &row
}

// anybody is the requests that show no right to priority.
func anybody(signalling *bool) *match.Row {
	const rights = match.PriorityIDs | 1<<match.AFAppID | 1<<match.QoSReference | 1<<match.Category | 1<<match.Peer
	return selection(table.Match{Emergency: is(false), MPSPriority: is(false), MCSPriority: is(false), Signalling: signalling}, rights)
}

func (r *ranking) priorityForTheAsking() {
	forAll := map[int]bool{-1: true} // these have PriorityForAll
	for _, row := range r.Ranked {
		forAll[row.Index] = row.TestsNothing()
	}
	for _, w := range r.ARPs(anybody(nil), func(row *arp.Row) bool { return row.ARP.Level() <= 8 }) {
		if !forAll[w.ARPFrom.Row] && !w.Barred {
			r.blame(PriorityForTheAsking, w.ARPFrom.Row, "arp",
				"a level from 1 to 8 needs no identifier, emergency, subscription, class or peer: %s", w)
		}
	}
}

func isForEmergencies(row *arp.Row) bool {
	return row.ARP.IsValid() && row.Match.Emergency != nil && *row.Match.Emergency
}

// belowOrdinary leaves out the emergency calls of a table that has no row for them,
// which is one for another kind of DNN.
func (r *ranking) belowOrdinary() {
	ordinary := r.Best(anybody(is(false)))
	below := func(row *arp.Row) bool { return ordinary.QoS.ARP.Outranks(row.ARP) }
	if slices.ContainsFunc(r.Rows, func(row arp.Row) bool { return isForEmergencies(&row) }) {
		for _, w := range r.ARPs(selection(table.Match{Emergency: is(true), Signalling: is(false)}, match.PriorityIDs), below) {
			r.blame(EmergencyBelowOrdinary, w.ARPFrom.Row, "arp", "an ordinary call outranks an emergency call: %s, and %s", ordinary, w)
		}
	}
	for _, w := range r.ARPs(selection(table.Match{Signalling: is(false)}, 0), func(row *arp.Row) bool { return row.Match.MPSID != nil && below(row) }) {
		r.blame(MPSBelowOrdinary, w.ARPFrom.Row, "arp", "an ordinary call outranks an MPS call: %s, and %s", ordinary, w)
	}
}

func (r *ranking) demotedEmergencies() {
	for plain, row := range r.Standing.Backward() {
		if !isForEmergencies(r.Gives(row)) || r.Spent() {
			continue
		}
		for named, other := range r.Gate.List.Backward() {
			gives := r.Gives(other)
			if other == nil || other.Tested&match.PriorityIDs == 0 || gives.Refuse || table.AtLeast(table.Weakest(gives), table.Weakest(r.Gives(row))) {
				continue
			}
			if w, ok := r.Show(match.Query{Claims: []match.Claim{named, plain}}); ok {
				if table.AtLeast(w.QoS.ARP, r.Gives(row).ARP) {
					w = r.Suggesting(w, table.Weakest(gives))
				}
				r.blame(EmergencyDemoted, other.Index, "arp", "an identifier demotes an emergency call: %s, where %s gives %s; add emergency: false to this row",
					w, r.Name(row.Index), r.Gives(row).ARP)
			}
		}
	}
}

// gbrSignalling takes signalling as AFs send it, without a media type.
func (r *ranking) gbrSignalling() {
	signalling := selection(table.Match{Signalling: is(true)}, 0)
	signalling.Lack("medType")
	for claim, row := range r.List(r.Ranked, match.QCI).Backward() {
		if row == nil || !r.Gives(row).QCI.IsGBR() {
			continue
		}
		if w, ok := r.Show(match.Query{Among: signalling, Claims: []match.Claim{claim}, Either: [][]match.Claim{r.Gate.Clear}}); ok {
			r.blame(GBRSignalling, row.Index, "5qi", "signalling has no rate to reserve, and %s gets the GBR 5QI %d from %s", w.Request(), w.QoS.QCI, w.QCIFrom)
		}
	}
}

// weakRefusals takes a better row that tests the peer too for an exception that is meant.
func (r *ranking) weakRefusals() {
	for _, ban := range r.Ranked {
		if ban.Sets != match.Bar || !ban.Tested.Has(match.Peer) || r.Spent() {
			continue
		}
		for claim, row := range r.Gate.List.Backward() {
			if row == nil || row.Rank >= ban.Rank || row.Rank == match.ByOverride || row.Sets == match.Bar || row.Tested.Has(match.Peer) {
				continue
			}
			if w, ok := r.Show(match.Query{Among: ban, Claims: []match.Claim{claim}}); ok && !w.Service.Emergency {
				r.blame(RefusalOutranked, ban.Index, "refuse", "the peer gets past %s: %s; add override: true", r.Name(ban.Index), w)
				break
			}
		}
	}
}

// belowProfile is for Priority PDU connectivity, which raises all of a subscriber's
// rules but those of its own service.
func (r *ranking) belowProfile(p *mps.Profile, kind match.Aspect, subscriber table.Match, key, name string) {
	if p == nil {
		return
	}
	var marked []match.Claim
	for claim, row := range r.List(r.Ranked, kind).Backward() {
		if row != nil {
			marked = append(marked, claim)
		}
	}
	subscriber.Signalling = is(false)
	q := match.Query{Among: selection(subscriber, 0)}
	for claim, row := range r.Gate.List.Backward() {
		if gives := r.Gives(row); marked == nil || gives.Refuse || !p.ARP.Outranks(gives.ARP) {
			continue
		}
		if q.Claims, q.Either = []match.Claim{claim}, nil; row == nil || row.Sets&kind == 0 {
			q.Either = [][]match.Claim{marked}
		}
		if w, ok := r.Show(q); ok {
			r.blame(BelowProfile, w.ARPFrom.Row, "arp", "a subscriber's ordinary call outranks an %s call: %s.pduConnectivity raises the first to level %d, and %s",
				name, key, p.ARP.Level(), w)
		}
	}
}

// inversions raises a priority by one step. If no step gives a worse level, no rise does.
func (r *ranking) inversions(ofSession bool) {
	var all, ending []match.Claim
	for low, row := range r.Gate.List.Backward() {
		if all = append(all, low); row.Ends(ofSession) {
			ending = append(ending, low)
		}
	}
	for high, worse := range r.Gate.List.Raised(ofSession).Backward() {
		// Either the worse row begins to match at this step, or the better one ends.
		lows := ending
		if worse.Begins(ofSession) {
			lows = all
		}
		for _, low := range lows {
			if r.Budget--; r.Spent() {
				return
			}
			better := low.List.Row(low.At)
			if low.At < high.At && !better.Ends(ofSession) {
				continue
			}
			if a, b := r.Gives(better), r.Gives(worse); b.Refuse || !a.ARP.Outranks(b.ARP) {
				continue
			}
			if w, ok := r.Show(match.Query{Claims: []match.Claim{low, high}}); ok {
				raised := r.raise(w.Service, ofSession)
				r.blame(ResPrioInverted, raised.ARPFrom.Row, "arp", "a higher resPrio gets a worse level: %s, and %s", w, raised)
				break
			}
		}
	}
}

// raise moves both priorities where that gives the same, as the request is then plainer.
func (r *ranking) raise(s arp.Service, ofSession bool) table.Witness {
	one, both := s, s
	if ofSession {
		one.SessionResPrio++
	} else {
		one.ResPrio++
	}
	both.ResPrio++
	both.SessionResPrio++
	if s.ResPrio == s.SessionResPrio && r.Witness(both).Derivation == r.Witness(one).Derivation {
		return r.Witness(both)
	}
	return r.Witness(one)
}

// MessagePriorities checks that a worse level gets no better priority.
func (f *Findings) MessagePriorities(rows arp.MessagePriorities, path Path) {
	for i := 1; i < len(rows); i++ {
		if above, row := rows[i-1], rows[i]; row.SBI < above.SBI || row.DRMP < above.DRMP {
			f.add(MessagePriorityInverted, path.To(fault.Index(i)), "a call at level %d gets %s, and one at level %d only %s; the lower number is the better",
				row.UpToLevel, rows.For(row.UpToLevel), above.UpToLevel, rows.For(above.UpToLevel))
		}
	}
}
