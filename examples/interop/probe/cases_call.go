package main

var (
	createClause = clause{"TS 29.214 4.4.1", "TS 29.514 4.2.2.2"}
	lossClause   = clause{"TS 29.214 4.4.6.2", "TS 29.514 4.2.5.5"}
)

// callCases are the plain procedures on which the priority ones rest.
var callCases = []testCase{
	{"call/rule", "A call gets a rule, which goes when it ends", clause{"TS 29.214 4.4.1, 4.4.4", "TS 29.514 4.2.2.2, 4.2.4.2"}, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		t.expect(has(a, t.known.voice.qos))
		t.hangUp(a)
		t.expect(gone(a.main()))
	}},
	{"call/no-session", "A call from an address with no session is refused", createClause, nil, fixed, func(t *trial) {
		r := t.ordinary(t.known.voice).request
		r.ue = t.profile.UnusedAddress.Addr
		t.open(t.profile.IMSDNN)
		t.expect(gone(t.refusedWith(r, noSession).main()))
	}},
	{"call/allocated", "The AF hears that its call has resources", clause{"TS 29.214 4.4.1, 5.3.13", "TS 29.514 4.2.5.8"}, nil, fixed, func(t *trial) {
		t.expect(told(t.ordinaryCall(), allocated))
	}},
	{"call/refused", "The AF hears that its call got no resources", clause{"TS 29.214 4.4.6.2", "TS 29.514 4.2.5.8"}, nil, fixed, func(t *trial) {
		voice := t.ordinary(t.known.voice)
		t.open(voice.dnn)
		a := t.squeeze(voice.request, 1)
		t.expect(append(turnedAway(a), notTold(a, allocated))...)
	}},
	{"call/lost", "An AF that loses all its flows is asked to terminate", lossClause, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		t.lose(a.main())
		t.expect(told(a, terminated))
	}},
	{"call/session-ends", "Every AF is asked to terminate when the session ends", clause{"TS 29.214 4.4.6.1", "TS 29.514 4.2.5.3"}, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		b := t.place(a.request)
		t.endSession()
		t.expect(told(a, terminated), told(b, terminated))
	}},
}

// ordinaryCall opens a session and places an ordinary call in it.
func (t *trial) ordinaryCall() *call {
	voice := t.ordinary(t.known.voice)
	t.open(voice.dnn)
	return t.place(voice.request)
}
