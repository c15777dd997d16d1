package ledger

import "slices"

// Answer is what a report says of one offer. The worse is the greater.
type Answer uint8

// The answers.
const (
	Accepted Answer = iota + 1
	Declined        // the gateway keeps what it had
	Gone            // the gateway has nothing, and gives no failure code
	Rejected        // the gateway has nothing, and gives a failure code
)

// AnswerOf returns the answer in a rule report, which is active or not, and has a failure
// code or not.
func AnswerOf(active, coded bool) Answer {
	switch {
	case !active && coded:
		return Rejected
	case !active:
		return Gone
	case coded:
		return Declined
	}
	return Accepted
}

// Verdict is what an answer means for the flow.
type Verdict uint8

// The verdicts.
const (
	Noted     Verdict = iota + 1 // the answer is not on the version in flight, and starts nothing
	Confirmed                    // the version in flight is in force
	Kept                         // it is refused, and what stands meets every request
	Failed                       // it is refused, and the flow is Recovering
	Lost                         // the gateway no longer has the flow
)

// Hear takes in an answer on any version, in any order, any number of times.
//
// One on an older version starts no action, but the ledger still learns from it.
// Otherwise, when the latest offer is refused, it would not know which of the
// earlier ones stands.
func (l *Ledger[C]) Hear(v Version, a Answer) Verdict {
	if l.Phase.InFlight() && v == l.Latest.Version {
		return l.hearLatest(a)
	}
	if v >= l.Held.Version && v <= l.Latest.Version {
		l.book(l.takeOpen(v), a)
	}
	if !l.Present().Exists() {
		return Lost
	}
	l.Confirmed = l.Confirmed || l.Held.Exists()
	return Noted
}

func (l *Ledger[C]) hearLatest(a Answer) Verdict {
	// If an older version met the request, the latest was sent for others.
	unmet := l.Phase.Outstanding() && (!l.Held.Exists() || l.Held.Version < l.Since)
	if l.book(l.Latest, a); a == Declined {
		l.SetBacklog(l.Open(), append(slices.Clip(l.Refusals()), l.Latest))
	}
	stands := l.Standing().Exists()
	l.Confirmed = l.Confirmed || stands
	if unmet && (a == Declined || a == Rejected) {
		l.Phase.on(failed)
		return Failed
	}
	l.Settle()
	switch {
	case a == Accepted:
		return Confirmed
	case stands:
		return Kept
	}
	return Lost
}

// Settle ends the outstanding request. The caller uses it to give up a flow that
// is Recovering, and to retry one it calls Want.
func (l *Ledger[C]) Settle() {
	l.Since = 0
	l.Phase.on(settled)
}

func (l *Ledger[C]) book(o Offer[C], a Answer) {
	switch {
	case a == Accepted && o.Exists():
		l.hold(o)
	case a >= Gone:
		l.hold(Offer[C]{Version: o.Version})
	}
}

// takeOpen removes the open offer with version v. Without one, it returns only
// the version.
func (l *Ledger[C]) takeOpen(v Version) Offer[C] {
	open := l.Open()
	i := slices.IndexFunc(open, func(o Offer[C]) bool { return o.Version == v })
	if i < 0 {
		return Offer[C]{Version: v}
	}
	l.SetBacklog(slices.Concat(open[:i], open[i+1:]), l.Refusals())
	return open[i]
}

func (l *Ledger[C]) hold(o Offer[C]) {
	open := l.Open()
	for len(open) > 0 && open[0].Version < o.Version {
		open = open[1:]
	}
	l.Held = o
	l.SetBacklog(open, l.Refusals())
}
