package main

import "slices"

var (
	controlClause = clause{"TS 29.212 4.5.27, TS 29.214 5.3.51", "TS 29.512 4.2.6.2.9, TS 29.514 4.2.2.21"}
	preempting    = claiming(sharing, preemption)
)

// In these cases the gateway refuses the last call until another has gone. All
// calls have one QCI, since an operator's policy may spare those of another.
var preemptCases = []testCase{
	{"preempt/one-candidate", "A better call takes the place of a worse one", sharingClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		calls := t.crowd(mostRecent, low.request)
		winner := t.squeeze(high.request.under(mostRecent), 1)
		t.expect(append(replaces(winner, calls[0].main()), has(winner, high.qos))...)
	}},
	{"preempt/lowest-not-newest", "The victim is the lowest, though the control would pick a newer call", sharingClause, preempting, fixed, func(t *trial) {
		low, middle, high := t.twoCandidates()
		t.contest(mostRecent, high, 0, low.request, middle.request)
	}},
	{"preempt/lowest-not-oldest", "The victim is the lowest, though the control would pick an older call", sharingClause, preempting, fixed, func(t *trial) {
		low, middle, high := t.twoCandidates()
		t.contest(leastRecent, high, 1, middle.request, low.request)
	}},
	tie("most-recent", "Of equal candidates MOST_RECENT takes the newest", mostRecent, 2),
	tie("least-recent", "Of equal candidates LEAST_RECENT takes the oldest", leastRecent, 0),
	tie("highest-bandwidth", "Of equal candidates HIGHEST_BW takes the widest", highestBW, 1),
	{"preempt/latest-control", "The control that was given last applies", clause{"TS 29.214 5.3.51", "TS 29.514 4.2.3.21"}, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		calls := t.crowd(mostRecent, low.request, low.request)
		t.expect(replaces(t.squeeze(high.request.under(leastRecent), 1), calls[0].main(), calls[1])...)
	}},
	{"preempt/equal-level", "With nobody lower, the control picks a call of the same level", sharingClause, preempting, fixed, func(t *trial) {
		peer, rival := t.two("pair at one level of which one is pre-emptable and one may pre-empt", func(peer, rival kind) bool {
			return peer.level == rival.level && peer.preemptable && rival.mayPreempt
		})
		calls := t.crowd(leastRecent, peer.request, peer.request)
		winner := t.squeeze(rival.request.under(leastRecent), 1)
		t.expect(append([]check{refused(winner), gone(calls[0].main())}, spared(calls[1].main())...)...)
		t.prefer(installed(winner.main())) // the clause speaks of a retry only for a lower victim
	}},
	{"preempt/protected", "A call that is not pre-emptable is passed over, though it be the lowest", sharingClause, preempting, fixed, func(t *trial) {
		exposed, protected, high := t.three("protected call below a pre-emptable one, with one above both that may pre-empt", func(exposed, protected, high kind) bool {
			return beats(high, exposed) && !protected.preemptable && exposed.outranks(protected.priority)
		})
		t.contest(mostRecent, high, 0, exposed.request, protected.request)
	}},
	{"preempt/all-protected", "With nobody pre-emptable, the new call fails", sharingClause, preempting, fixed, func(t *trial) {
		t.standOff(t.two("protected call with a better one that may pre-empt", func(low, high kind) bool {
			return high.outranks(low.priority) && high.mayPreempt && !low.preemptable
		}))
	}},
	{"preempt/not-capable", "A call that may not pre-empt drops nobody", sharingClause, preempting, fixed, func(t *trial) {
		t.standOff(t.two("pre-emptable call with a better one that may not pre-empt", func(low, high kind) bool {
			return high.outranks(low.priority) && !high.mayPreempt && low.preemptable
		}))
	}},
	{"preempt/own-capability", "A call does not pre-empt by a capability that it has only from the group", sharingClause, preempting, fixed, func(t *trial) {
		low, capable, incapable := t.three("pre-emptable call with one no worse that may not pre-empt, and one that may", func(low, capable, incapable kind) bool {
			return low.preemptable && capable.mayPreempt && !incapable.mayPreempt && !low.outranks(incapable.priority)
		})
		calls := t.crowd(mostRecent, low.request, capable.request)
		t.expect(turnedAway(t.squeeze(incapable.request.under(mostRecent), 1), calls...)...)
	}},
	{"preempt/outranked", "A call never takes the place of a better one", sharingClause, preempting, fixed, func(t *trial) {
		t.standOff(t.two("pre-emptable call with a worse one that may pre-empt", func(high, low kind) bool {
			return high.outranks(low.priority) && low.mayPreempt && high.preemptable
		}))
	}},
	{"preempt/not-sharing", "A call that does not share is no candidate", sharingClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		t.contest(mostRecent, high, 0, low.request, low.request.sharing(""))
	}},
	{"preempt/modification", "A running call that becomes urgent pre-empts too", sharingClause, preempting, fixed, func(t *trial) {
		low, high := t.two("pre-emptable call with a better one that may pre-empt, neither by a suggestion", func(low, high kind) bool {
			return beats(high, low) && !low.suggests() && !high.suggests()
		})
		calls := t.crowd(mostRecent, low.request, low.request)
		t.congest(calls[1], noResources, 1)
		t.update(calls[1], high.request.under(mostRecent))
		t.expect(append(replaces(calls[1], calls[0].main()), has(calls[1], high.qos))...)
	}},
	{"preempt/victim-told", "The victim's AF is asked to terminate", lossClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		calls, _ := t.contest(mostRecent, high, 0, low.request)
		t.expect(told(calls[0], terminated))
	}},
	{"preempt/victim-told-in-part", "A victim with other media hears which component it lost, and goes on", lossClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		calls, _ := t.contest(mostRecent, high, 0, low.request.withSecond())
		t.expect(append(spared(flow{calls[0], 2}), toldOfLoss(calls[0].main()))...)
	}},
	{"preempt/survivor", "A survivor shares the winner's ARP, and falls back when the winner ends", leavingClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		calls, winner := t.contest(mostRecent, high, 1, low.request, low.request)
		t.expect(allHave(merge(low.qos, high.qos), calls[0], winner)...)
		t.hangUp(winner)
		t.expect(has(calls[0], low.qos))
	}},
	{"preempt/second-victim", "If the retry fails too, the next call goes", sharingClause, preempting, leftOpen, func(t *trial) {
		low, high := t.victimAndWinner()
		calls := t.crowd(mostRecent, low.request, low.request, low.request)
		t.expect(append(replaces(t.squeeze(high.request.under(mostRecent), 2), calls[2].main(), calls[0]), gone(calls[1].main()))...)
	}},
	{"preempt/bandwidth-tie", "Of equally wide candidates HIGHEST_BW takes the newest", controlClause, preempting, leftOpen, func(t *trial) {
		low, high := t.victimAndWinner()
		t.contest(highestBW, high, 1, low.request, low.request)
	}},
	{"preempt/age-kept", "A modified call does not become the newest", controlClause, preempting, leftOpen, func(t *trial) {
		low, high := t.victimAndWinner()
		calls := t.crowd(mostRecent, low.request, low.request)
		t.update(calls[0], calls[0].request.atKbps(usualKbps+8))
		t.expect(replaces(t.squeeze(high.request.under(mostRecent), 1), calls[1].main(), calls[0])...)
	}},
	{"preempt/other-failure", "A failure that is not for want of resources drops nobody", sharingClause, preempting, leftOpen, func(t *trial) {
		low, high := t.victimAndWinner()
		calls, rival := t.crowd(mostRecent, low.request), t.newCall()
		t.congest(rival, malfunction, 1)
		t.update(rival, high.request.under(mostRecent))
		t.expect(turnedAway(rival, calls...)...)
	}},
}

// beats reports whether the clause has winner take victim's place.
func beats(winner, victim kind) bool {
	return winner.mayPreempt && victim.preemptable && winner.outranks(victim.priority)
}

func (t *trial) victimAndWinner() (low, high kind) {
	return t.two("pre-emptable call with a better one that may pre-empt", func(low, high kind) bool { return beats(high, low) })
}

func (t *trial) twoCandidates() (low, middle, high kind) {
	return t.three("pair of pre-emptable calls at different levels with a better one that may pre-empt", func(low, middle, high kind) bool {
		return beats(high, low) && beats(high, middle) && middle.outranks(low.priority)
	})
}

// crowd opens a session and places calls in it, one after the other.
func (t *trial) crowd(c control, requests ...request) (calls []*call) {
	t.open(t.profile.MCDNN)
	for _, r := range requests {
		calls = append(calls, t.place(r.under(c)))
	}
	return calls
}

// contest expects a call of the kind winner to take the place of crowd[victim].
func (t *trial) contest(c control, winner kind, victim int, crowd ...request) ([]*call, *call) {
	calls := t.crowd(c, crowd...)
	last := t.squeeze(winner.request.under(c), 1)
	t.expect(replaces(last, calls[victim].main(), slices.Delete(slices.Clone(calls), victim, victim+1)...)...)
	return calls, last
}

// standOff expects the second call to fail, and the first to go on.
func (t *trial) standOff(first, second kind) {
	calls := t.crowd(mostRecent, first.request)
	t.expect(turnedAway(t.squeeze(second.request.under(mostRecent), 1), calls...)...)
}

// tie has three equal candidates, of which each control picks another.
func tie(name, title string, c control, victim int) testCase {
	return testCase{"preempt/" + name, title, controlClause, preempting, fixed, func(t *trial) {
		low, high := t.victimAndWinner()
		t.contest(c, high, victim, low.request, low.request.atKbps(usualKbps+16), low.request.atKbps(usualKbps+8))
	}}
}
