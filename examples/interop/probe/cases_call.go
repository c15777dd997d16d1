package main

var (
	precedenceClause = clause{"TS 29.212 4.3.1, 5.3.11", "TS 29.512 4.1.4.2.1"}
	bindingClause    = clause{"TS 29.214 4.4.1, TS 29.213 5.2", "TS 29.514 4.2.2.2, TS 29.513 6.2"}
	createClause     = clause{"TS 29.214 4.4.1", "TS 29.514 4.2.2.2"}
	lossClause       = clause{"TS 29.214 4.4.6.2", "TS 29.514 4.2.5.5"}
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
		t.expect(t.toldOfSuccess(t.ordinaryCall(), allocated))
	}},
	{"call/refused", "The AF hears that its call got no resources", clause{"TS 29.214 4.4.6.2", "TS 29.514 4.2.5.8"}, nil, fixed, func(t *trial) {
		voice := t.ordinary(t.known.voice)
		t.open(voice.dnn)
		a := t.squeeze(voice.request, 1)
		t.expect(append(turnedAway(a), notTold(a, allocated))...)
	}},
	{"call/lost", "An AF that loses all its flows is asked to terminate", lossClause, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		t.require()
		t.lose(a.main())
		t.expect(told(a, terminated))
	}},
	{"call/session-ends", "Every AF is asked to terminate when the session ends", clause{"TS 29.214 4.4.6.1", "TS 29.514 4.2.5.3"}, nil, fixed, func(t *trial) {
		a := t.ordinaryCall()
		b := t.place(a.request)
		t.endSession()
		t.expect(told(a, terminated), told(b, terminated))
	}},
	{"call/own-rule", "A call's packets take its own rule, though a wider one came first", precedenceClause, nil, fixed, func(t *trial) {
		t.behindWideRule(t.ordinary(t.known.voice))
	}},
	{"call/reused-address", "A call binds to the newer session when a restarted gateway reuses an address", bindingClause, nil, leftOpen, func(t *trial) {
		t.reuseAddress(t.profile.on(t.profile.IMSDNN))
	}},
	{"call/reused-by-another", "So does the call of another subscriber who is given that address", bindingClause, nil, leftOpen, func(t *trial) {
		s := t.profile.on(t.profile.IMSDNN)
		if s.imsi, s.msisdn = t.profile.OtherIMSI, ""; s.imsi == "" {
			t.skip("the profile has no otherImsi")
		}
		t.reuseAddress(s)
	}},
}

// behindWideRule places a call in a session that has a rule for all its traffic.
func (t *trial) behindWideRule(k kind) {
	t.open(k.dnn)
	wide := k.request.widened()
	wide.alone = qos{}
	got, c := t.ask(t.newCall(), wide), t.newCall()
	rivalled := check{test: func(g *gateway) (string, bool) { return "", len(g.rivals(flow{c, 1}, t.profile)) > 0 }}
	if got.ok {
		t.await(t.settle, rivalled)
	}
	t.update(c, k.request)
	t.established(c)
	t.expect(comesFirst(c.main(), t.profile))
	if miss, _ := t.inspect([]check{rivalled}); miss != nil {
		t.skip("the target answers %s to a request for all traffic, and makes no rule for it", got.status)
	}
}

// reuseAddress opens a session as next while the target still has one with its address.
func (t *trial) reuseAddress(next setup) {
	voice := t.ordinary(t.known.voice)
	t.open(voice.dnn)
	t.require() // a restart takes time, and a target may tell the newer session by its clock
	next.again = true
	a := t.tryOpen(next)
	if !a.ok && next.imsi != t.profile.IMSI {
		t.skip("the target answers %s to a session of %s, the profile's otherImsi", a.status, next.imsi)
	}
	c := t.newCall()
	if a.ok {
		a = t.ask(c, voice.request)
	}
	if t.judge(a.ok, finding{"the new session and its call are accepted", "the answer " + a.status}); a.ok {
		t.expect(check{c.String() + " has a rule in the newer session", installed(c.main()).test})
	}
}

// ordinaryCall opens a session and places an ordinary call in it.
func (t *trial) ordinaryCall() *call {
	voice := t.ordinary(t.known.voice)
	t.open(voice.dnn)
	return t.place(voice.request)
}
