package main

import (
	"fmt"
	"slices"
)

var mcpttClause = clause{"TS 29.214 4.4.1, A.13", "TS 29.514 4.2.2.19"}

var mcCases = []testCase{
	{"mcptt/priority", "The best MCPTT call outranks an ordinary call", mcpttClause, claiming(mcptt), fixed, func(t *trial) {
		t.outranks(t.bestRung(), t.ordinary(t.known.voice))
	}},
	{"mcptt/order", "A higher reservation priority never gets a worse level", clause{"TS 29.214 A.13.2", "TS 29.514 B.10"}, claiming(mcptt), leftOpen, func(t *trial) {
		rungs := slices.DeleteFunc(slices.Clone(t.ladder()), kind.suggests)
		if len(rungs) < 2 {
			t.skip("only one reservation priority was learned")
		}
		t.open(t.profile.MCDNN)
		for i, higher := range rungs[1:] {
			lower := rungs[i]
			t.judge(!lower.outranks(higher.priority), finding{
				fmt.Sprintf("%s is no worse than %s, which has %s", higher.name, lower.name, lower.qos), fmt.Sprint(higher.qos),
			})
		}
	}},
	{"mcptt/adjust", "A call follows its priority up and down", clause{"TS 29.214 4.4.2, A.13.1", "TS 29.514 4.2.3.19"}, claiming(mcptt), fixed, func(t *trial) {
		low, high := t.twoLevels()
		t.open(low.dnn)
		a := t.place(low.request)
		t.update(a, high.request)
		t.expect(has(a, high.qos))
		t.update(a, low.request)
		t.expect(has(a, low.qos))
	}},
	// TS 29.212 has no such clause for mission-critical services.
	{"mcptt/default-flow", "The default flow is no easier to drop than an MCPTT call", clause{"TS 29.214 4.4.1", "TS 29.512 4.2.6.2.19.1"}, claiming(mcptt), advisory{gxRx: true}, func(t *trial) {
		best := t.bestRung()
		t.open(best.dnn)
		t.defaultBelow(best)
		t.place(best.request)
		t.expect(defaultCovers(best.qos))
	}},
	{"mcvideo/priority", "The best MCVideo call outranks an ordinary one", clause{"TS 29.214 4.4.1, A.15", "TS 29.514 4.2.2.20"}, claiming(mcVideo), fixed, func(t *trial) {
		t.outranks(t.recall(t.known.mcVideo), t.ordinary(t.known.video))
	}},
}

// bestRung returns the call with the best level, and of those the one that asked
// for the highest priority.
func (t *trial) bestRung() kind {
	best := t.ladder()[0]
	for _, k := range t.ladder() {
		if !k.suggests() && !best.outranks(k.priority) {
			best = k
		}
	}
	return best
}

// twoLevels returns calls that suggest nothing, so that either can be updated to
// the other, or placed without sharing.
func (t *trial) twoLevels() (low, high kind) {
	return t.two("pair at different levels", func(low, high kind) bool {
		return high.outranks(low.priority) && !low.suggests() && !high.suggests()
	})
}

// defaultBelow returns the default flow's QoS, and skips the case if k could not
// raise it.
func (t *trial) defaultBelow(k kind) qos {
	before := t.defaultQoS()
	if !k.outranks(before.priority) && (before.mayPreempt || !k.mayPreempt) {
		t.skip("the default flow has %s, which covers %s already", before, k.name)
	}
	return before
}
