package main

var (
	sharingClause   = clause{"TS 29.212 4.5.27", "TS 29.512 4.2.6.2.9"}
	indicatorClause = clause{"TS 29.214 4.4.8, TS 29.212 4.5.27", "TS 29.514 4.2.3.21, TS 29.512 4.2.6.2.9"}
	leavingClause   = clause{"TS 29.214 4.4.8, TS 29.212 4.5.27", "TS 29.514 4.2.4.9, TS 29.512 4.2.6.2.9"}
)

var sharingCases = []testCase{
	{"sharing/better-joins", "A better call lifts the group to its level", sharingClause, claiming(sharing), fixed, func(t *trial) {
		t.group(t.twoLevels())
	}},
	{"sharing/worse-joins", "A worse call takes the group's level", sharingClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		t.group(high, low)
	}},
	{"sharing/capability", "The group may pre-empt if any member may, though it be the worst", sharingClause, claiming(sharing), fixed, func(t *trial) {
		t.group(t.two("pair of which only the worse may pre-empt", func(high, low kind) bool {
			return high.outranks(low.priority) && low.mayPreempt && !high.mayPreempt
		}))
	}},
	{"sharing/no-capability", "The group may not pre-empt if no member may", sharingClause, claiming(sharing), fixed, func(t *trial) {
		t.group(t.two("pair at different levels of which neither may pre-empt", func(low, high kind) bool {
			return high.outranks(low.priority) && !low.mayPreempt && !high.mayPreempt
		}))
	}},
	{"sharing/protection", "The group is not pre-emptable if one member is not, though it be the worst", sharingClause, claiming(sharing), fixed, func(t *trial) {
		t.group(t.two("pair of which only the better is pre-emptable", func(high, low kind) bool {
			return high.outranks(low.priority) && high.preemptable && !low.preemptable
		}))
	}},
	{"sharing/vulnerability", "The group is pre-emptable if all members are", sharingClause, claiming(sharing), fixed, func(t *trial) {
		t.group(t.two("pair at different levels of which both are pre-emptable", func(low, high kind) bool {
			return high.outranks(low.priority) && low.preemptable && high.preemptable
		}))
	}},
	{"sharing/best-leaves", "A call falls back when the better one ends", leavingClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, high)
		t.hangUp(calls[1])
		t.expect(gone(calls[1].main()), has(calls[0], low.qos))
	}},
	{"sharing/worst-leaves", "A call keeps its own ARP when the worse one ends", leavingClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, high)
		t.hangUp(calls[0])
		t.expect(gone(calls[0].main()), has(calls[1], high.qos))
	}},
	{"sharing/step-down", "A group of three falls back to the next best, and then to the last", leavingClause, claiming(sharing), fixed, func(t *trial) {
		low, high, middle := t.three("three at different levels", func(low, high, middle kind) bool {
			return high.outranks(middle.priority) && middle.outranks(low.priority)
		})
		calls := t.group(low, high, middle)
		t.hangUp(calls[1])
		t.expect(allHave(merge(low.qos, middle.qos), calls[0], calls[2])...)
		t.hangUp(calls[2])
		t.expect(has(calls[0], low.qos))
	}},
	{"sharing/media-removed", "A call falls back when the better one's media is removed", indicatorClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, high)
		t.update(calls[1], high.request.withoutFirst())
		t.expect(gone(calls[1].main()), has(calls[0], low.qos))
	}},
	{"sharing/adjust", "The group follows a member's priority up and down", sharingClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, low)
		t.update(calls[1], high.request)
		t.expect(allHave(merge(low.qos, high.qos), calls...)...)
		t.update(calls[1], low.request)
		t.expect(allHave(low.qos, calls...)...)
	}},
	{"sharing/disabled-later", "A call that stops sharing has its own ARP again, and so has the other", indicatorClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, high)
		t.update(calls[1], high.request.sharing(sharingOff))
		t.expect(has(calls[0], low.qos), has(calls[1], high.qos))
	}},
	{"sharing/enabled-later", "A call that starts to share joins the group", indicatorClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		t.open(low.dnn)
		a, b := t.place(low.request.sharing(sharingOff)), t.place(high.request)
		t.expect(has(a, low.qos), has(b, high.qos))
		t.update(a, low.request)
		t.expect(allHave(merge(low.qos, high.qos), a, b)...)
	}},
	{"sharing/not-asked", "A call without the indicator neither gives nor takes", clause{"TS 29.214 5.3.47", "TS 29.514 4.2.2.21"}, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		t.open(low.dnn)
		a, b := t.place(low.request), t.place(high.request.sharing(""))
		t.expect(has(a, low.qos), has(b, high.qos))
		c, d := t.place(low.request.sharing("")), t.place(high.request)
		t.expect(append(allHave(merge(low.qos, high.qos), a, d), has(c, low.qos))...)
	}},
	{"sharing/other-qci", "Calls of different QCIs do not share", sharingClause, claiming(sharing), fixed, func(t *trial) {
		best, video := t.bestRung(), t.ordinary(t.known.video)
		if best.qci == video.qci || best.priority == video.priority {
			t.skip("%s and %s do not differ in both QCI and ARP", best.name, video.name)
		}
		t.open(best.dnn)
		a, b := t.place(video.request.sharing(sharingOn)), t.place(best.request)
		t.expect(has(a, video.qos), has(b, best.qos))
	}},
	{"sharing/bearer-lost", "A call falls back when the better one loses its resources", sharingClause, claiming(sharing), leftOpen, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.group(low, high)
		t.require()
		t.lose(calls[1].main())
		t.expect(has(calls[0], low.qos))
	}},
}

// group opens a session and places calls that share. After each, all must have
// the merge of their own ARPs.
func (t *trial) group(kinds ...kind) (calls []*call) {
	t.open(kinds[0].dnn)
	shared := kinds[0].qos
	for _, k := range kinds {
		calls, shared = append(calls, t.place(k.request)), merge(shared, k.qos)
		t.require(allHave(shared, calls...)...)
	}
	return calls
}
