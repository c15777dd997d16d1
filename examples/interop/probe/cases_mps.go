package main

import "fmt"

var (
	mpsFloorClause = clause{"TS 29.212 4.5.19.1.1", "TS 29.512 4.2.6.2.12.1"}
	mpsIMSClause   = clause{"TS 29.212 4.5.19.1.3", "TS 29.512 4.2.6.2.12.3"}
)

var mpsCases = []testCase{
	{"mps/priority", "An MPS call outranks an ordinary call", mpsIMSClause, claiming(mps), fixed, func(t *trial) {
		t.outranks(t.recall(t.known.mps), t.ordinary(t.known.voice))
	}},
	{"mps/default-flow", "An MPS call raises the default flow to its level and capability", mpsFloorClause, claiming(mps), fixed, func(t *trial) {
		t.raiseDefault()
	}},
	{"mps/default-flow-back", "The default flow is as before when the MPS call ends", mpsIMSClause, claiming(mps), fixed, func(t *trial) {
		a, before := t.raiseDefault()
		t.hangUp(a)
		t.expect(gone(a.main()), defaultIs(before))
	}},
	{"mps/two-calls", "The default flow stays up until the last MPS call ends", mpsFloorClause, claiming(mps), fixed, func(t *trial) {
		a, before := t.raiseDefault()
		b := t.place(a.request)
		t.hangUp(a)
		t.expect(gone(a.main()), defaultCovers(t.known.mps.qos))
		t.hangUp(b)
		t.expect(defaultIs(before))
	}},
	{"mps/signalling", "An MPS call raises the signalling flow", mpsIMSClause, claiming(mps, signalling), fixed, func(t *trial) {
		sip, _, _ := t.raiseSignalling()
		call := t.known.mps
		t.prefer(holds(sip.main(), fmt.Sprintf("is at level %d or better", call.level), func(q qos) bool { return !call.outranks(q.priority) }))
	}},
	{"mps/signalling-back", "The signalling flow is as before when the MPS call ends", mpsIMSClause, claiming(mps, signalling), fixed, func(t *trial) {
		sip, call, before := t.raiseSignalling()
		t.hangUp(call)
		t.expect(has(sip, before))
	}},
	{"mps/mid-call", "A running call becomes an MPS call", clause{"TS 29.214 4.4.2, TS 29.212 4.5.19.1.1", "TS 29.514 4.2.3.12, TS 29.512 4.2.6.2.12.1"}, claiming(mps), fixed, func(t *trial) {
		urgent := t.mpsKind()
		a := t.ordinaryCall()
		t.defaultBelow(urgent)
		t.update(a, urgent.request)
		t.expect(has(a, urgent.qos), defaultCovers(urgent.qos))
	}},
	{"mps/ordinary-call", "An ordinary call beside an MPS call keeps its QoS", mpsFloorClause, claiming(mps), leftOpen, func(t *trial) {
		urgent := t.mpsKind()
		a := t.ordinaryCall()
		b := t.place(urgent.request)
		t.expect(has(a, t.known.voice.qos), has(b, urgent.qos))
	}},
}

// mpsKind skips the case if nothing could tell an MPS call from an ordinary one.
func (t *trial) mpsKind() kind {
	urgent := t.recall(t.known.mps)
	if urgent.qos == t.known.voice.qos {
		t.skip("MPS and ordinary calls both have %s", urgent.qos)
	}
	return urgent
}

// raiseDefault places an MPS call, and returns it with the default flow's earlier QoS.
func (t *trial) raiseDefault() (*call, qos) {
	urgent := t.mpsKind()
	t.open(urgent.dnn)
	before := t.defaultBelow(urgent)
	c := t.place(urgent.request)
	t.expect(defaultCovers(urgent.qos))
	return c, before
}

// raiseSignalling places a signalling flow and then an MPS call.
func (t *trial) raiseSignalling() (sip, call *call, before qos) {
	urgent := t.mpsKind()
	t.open(urgent.dnn)
	sip = t.place(signallingFlow())
	if before = t.qosOf(sip); !urgent.outranks(before.priority) {
		t.skip("signalling has %s, which is no worse than an MPS call", before)
	}
	call = t.place(urgent.request)
	t.expect(holds(sip.main(), "is at a better level than "+before.String(), func(q qos) bool { return q.outranks(before.priority) }))
	return sip, call, before
}
