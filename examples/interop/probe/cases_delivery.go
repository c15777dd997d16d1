package main

import (
	"fmt"
	"time"
)

var (
	installClause   = clause{"TS 29.214 4.4.1, 4.4.6.2", "TS 29.514 4.2.2.2, 4.2.5.8"}
	releaseClause   = clause{"TS 29.214 4.4.4", "TS 29.514 4.2.4.2"}
	modifyingClause = clause{"TS 29.214 4.4.2", "TS 29.514 4.2.3.2"}
)

// deliveryCases have a gateway that is silent, busy or slow. How a target recovers
// is its own affair, so they judge only what stands in the end.
var deliveryCases = []testCase{
	{"delivery/install-unanswered", "A call whose rule was lost on the way gets it, or its AF is told", installClause, nil, fixed, func(t *trial) { t.install(lost) }},
	{"delivery/install-failed", "A call whose rule met a busy gateway gets it, or its AF is told", installClause, nil, fixed, func(t *trial) { t.install(busy) }},
	{"delivery/removal-unanswered", "A rule goes though its removal was lost on the way", releaseClause, nil, fixed, func(t *trial) { t.removal(lost) }},
	{"delivery/removal-failed", "A rule goes though its removal met a busy gateway", releaseClause, nil, fixed, func(t *trial) { t.removal(busy) }},
	{"delivery/answer-lost", "A rule whose answer was lost goes when its call ends", releaseClause, nil, fixed, func(t *trial) {
		a := t.callUnder(answerLost)
		t.recovers(struck(t.session))
		if a.exists {
			t.release(a)
		}
		t.recovers(gone(a.main()))
	}},
	{"delivery/last-change", "Of several quick changes of a call's media the last stands", modifyingClause, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		checks := []check{gone(a.main())}
		t.update(a, a.request.moved())
		switch miss := t.await(0, installed(a.main())); {
		case miss == nil:
		case t.generation == n7N5 && !a.first.has(featureTables[n7N5][afSide][featPatch]):
			t.skip("the target ignores even a single change, which it may without the feature %s", featPatch)
		default:
			t.fail(*miss)
		}
		t.upset(mishap{fate: slow})
		for range 3 {
			checks = append(checks, gone(a.main()))
			t.update(a, a.request.moved())
		}
		t.expect(append(checks, installed(a.main()))...)
	}},
	{"delivery/last-notice", "An AF hears of success and then of loss in that order", lossClause, nil, fixed, func(t *trial) {
		voice := t.ordinary(t.known.voice)
		t.open(voice.dnn)
		a := t.newCall()
		// With a second component, the loss of the first does not end the AF session.
		if got := t.ask(a, voice.request.withSecond()); !got.ok {
			t.skip("the target refuses a call with video with %s", got.status)
		}
		if t.await(0, installed(a.main()), installed(flow{a, 2})) != nil {
			t.skip("the call's two components do not get a rule each")
		}
		t.lose(a.main())
		if miss := t.await(t.settle, toldOfLoss(a.main())); miss != nil {
			t.skip("the AF is not told of the loss, so no order can be seen: %s", miss.Got)
		}
		t.expect(lossStands(a.main()))
	}},
	{"delivery/last-priority", "Of several quick changes of a call's priority the last stands", clause{"TS 29.214 4.4.2, A.13.1", "TS 29.514 4.2.3.19"}, claiming(mcptt), fixed, func(t *trial) {
		low, high := t.twoLevels()
		t.open(high.dnn)
		a := t.place(high.request)
		t.upset(mishap{fate: slow})
		for _, k := range []kind{low, high, low} {
			t.update(a, k.request)
		}
		t.expect(has(a, low.qos))
	}},
	{"delivery/restore-unanswered", "MPS gives the default flow back though that was lost on the way", mpsIMSClause, claiming(mps), fixed, func(t *trial) { t.restore(lost) }},
	{"delivery/restore-failed", "MPS gives the default flow back though that met a busy gateway", mpsIMSClause, claiming(mps), fixed, func(t *trial) { t.restore(busy) }},
	{"delivery/crossing", "An answer to the gateway does not undo a later decision", sharingClause, claiming(sharing), fixed, func(t *trial) {
		low, high := t.twoLevels()
		calls := t.sharingPair(low, high)
		var c *call
		t.loseDuring(calls[1].main(), func() { c = t.start(high.request) })
		t.expect(allHave(merge(low.qos, high.qos), calls[0], c)...)
	}},
	// Open5GS's SMF applies a removal to every rule of its message.
	{"delivery/removal-alone", "A message that removes a rule changes no other", clause{"TS 29.212 4.5.2.0", "TS 29.512 4.2.6.2.1"}, claiming(sharing), leftOpen, func(t *trial) {
		calls := t.sharingPair(t.twoLevels())
		t.hangUp(calls[1])
		t.require(gone(calls[1].main()))
		t.judge(!read(t.session, func() bool { return t.session.gateway.mixed }), finding{"a removal in a message of its own", "a message with a removal and another rule"})
	}},
}

// sharingPair places two calls, and skips the case unless the second lifts the first.
func (t *trial) sharingPair(low, high kind) []*call {
	calls := t.crowd("", low.request, high.request)
	if t.await(t.settle, has(calls[0], merge(low.qos, high.qos))) != nil {
		t.skip("the calls do not share, so the end of one changes no other")
	}
	return calls
}

// loseDuring reports the loss of a flow, and takes an AF's step without waiting
// long for the answer.
func (t *trial) loseDuring(f flow, step func()) {
	var a answer
	var err error
	r, done := read(t.session, func() report { return t.session.gateway.lose(f) }), make(chan struct{})
	go func() {
		defer close(done)
		a, err = t.dialogue.report(r)
	}()
	defer func() { <-done }() // also if step ends the trial
	select {
	case <-done:
	case <-time.After(t.settle / 4):
	}
	step()
	<-done
	t.accepted(t.answered(a, err), "the gateway's report")
}

// upset lets the target come to rest, and sets a mishap for its next request to the gateway.
func (t *trial) upset(m mishap) {
	t.require()
	t.session.locked(func() { t.session.mishap = m })
	if m.fate != slow {
		// A target may hold an AF's answer back until the gateway has given its own.
		t.session.patience = max(t.timeout, t.recovery)
	}
}

// recovers requires the checks to hold after the mishap.
func (t *trial) recovers(checks ...check) {
	if miss := t.await(t.settle, append([]check{struck(t.session)}, checks...)...); miss != nil {
		t.fail(finding{fmt.Sprintf("%s, within %v of a message that %s", miss.Wanted, t.session.patience, t.session.mishap.fate), miss.Got})
	}
}

// callUnder asks for an ordinary call whose rule meets with f. The target may refuse it for that.
func (t *trial) callUnder(f fate) *call {
	voice := t.ordinary(t.known.voice)
	t.open(voice.dnn)
	t.upset(mishap{fate: f})
	a := t.newCall()
	t.ask(a, voice.request)
	return a
}

func (t *trial) install(f fate) {
	a := t.callUnder(f)
	if a.first.ok {
		t.recovers(either(installed(a.main()), toldOfLoss(a.main())))
	} else {
		t.recovers(gone(a.main()))
	}
	if miss, _ := t.inspect([]check{installed(a.main())}); miss != nil {
		t.session.remark(finding{"the rule is sent again", "the call is given up"})
	}
}

func (t *trial) removal(f fate) {
	a := t.ordinaryCall()
	t.upset(mishap{fate: f})
	t.release(a)
	t.recovers(gone(a.main()))
}

func (t *trial) restore(f fate) {
	a, before := t.raiseDefault()
	t.upset(mishap{fate: f, onDefault: true})
	t.release(a)
	t.recovers(gone(a.main()), defaultIs(before))
}
