package main

import (
	"slices"
	"strings"
)

var emergencyClause = clause{"TS 29.212 4.5.15.2.2.2", "TS 29.514 4.2.2.18"}

// 3GPP leaves the priority of an emergency call to the operator, so that is a
// claim of its own. It covers all that makes such a call win.
var emergencyCases = []testCase{
	{"emergency/priority", "An emergency call outranks an ordinary call", emergencyClause, claiming(emergencyPriority), fixed, func(t *trial) {
		t.outranks(t.recall(t.known.emergency), t.ordinary(t.known.voice))
	}},
	{"emergency/may-preempt", "An emergency call may pre-empt", emergencyClause, claiming(emergencyPriority), fixed, func(t *trial) {
		q := t.emergencyQoS()
		t.judge(q.mayPreempt, finding{"an emergency call has MAY_PREEMPT", q.String()})
	}},
	{"emergency/protected", "An emergency call is not pre-emptable", emergencyClause, claiming(emergencyPriority), fixed, func(t *trial) {
		q := t.emergencyQoS()
		t.judge(!q.preemptable, finding{"an emergency call has NOT_PREEMPTABLE", q.String()})
	}},
	{"emergency/default-flow", "An emergency session's default flow is as safe as the call, which is lost with it", clause{"TS 29.212 4.5.15.2.2.1", "TS 29.512 4.2.2.9"}, claiming(emergencyPriority), fixed, func(t *trial) {
		call := t.emergencyQoS()
		t.expect(defaultFlow("is no easier to drop than the call with "+call.priority.String(), func(q qos) bool {
			return !call.outranks(q.priority) && (call.preemptable || !q.preemptable)
		}))
	}},
	{"emergency/own-rule", "An emergency call's packets take its own rule, though a wider one came first", precedenceClause, claiming(emergencyPriority), fixed, func(t *trial) {
		t.behindWideRule(t.recall(t.known.emergency))
	}},
	{"emergency/wins", "An emergency call that shares takes the place of an ordinary one", sharingClause, claiming(emergencyPriority, sharing, preemption), fixed, func(t *trial) {
		// An emergency session has no ordinary call to take the place of.
		if k := t.known.emergencyOnIMS; k.refused {
			t.skip("the target refuses an emergency call on %q with %s", k.dnn, k.answer.status)
		}
		urgent, voice := t.recall(t.known.emergencyOnIMS), t.ordinary(t.known.voice)
		if urgent.qci != voice.qci || !beats(urgent, voice) {
			t.skip("an emergency call with %s is not one to pre-empt an ordinary call with %s", urgent.qos, voice.qos)
		}
		t.open(urgent.dnn)
		victim := t.place(voice.request.sharing(sharingOn).under(mostRecent))
		t.expect(append(replaces(t.squeeze(urgent.request.under(mostRecent), 1), victim.main()), toldOfLoss(victim.main()))...)
	}},
	{"emergency/only", "An ordinary call on an emergency session is refused", clause{"TS 29.214 A.1", "TS 29.514 4.2.2.18"}, claiming(emergency), fixed, func(t *trial) {
		t.open(t.profile.EmergencyDNN)
		t.expect(gone(t.refusedWith(t.profile.voiceCall(), noEmergency).main()))
	}},
	{"emergency/identities", "An emergency AF that asks gets the caller's identities", clause{"TS 29.214 4.4.1, A.5", "TS 29.514 4.2.2.18"}, claiming(emergency), fixed, func(t *trial) {
		r := t.profile.emergencyCall()
		r.wantsIdentities = true
		t.open(t.profile.EmergencyDNN)
		got := t.start(r).first.identities
		for _, id := range []word{t.profile.IMSI, t.profile.MSISDN, t.profile.IMEISV} {
			given := slices.ContainsFunc(got, func(text string) bool { return strings.HasSuffix(text, string(id)) })
			t.judge(given, finding{"the identity " + string(id) + " in the answer", "[" + strings.Join(got, ", ") + "]"})
		}
	}},
	{"emergency/no-imsi", "A phone with no subscription can make an emergency call", clause{"TS 29.212 4.5.15.1", "TS 29.512 4.2.2.9"}, claiming(emergency), fixed, func(t *trial) {
		s := t.profile.on(t.profile.EmergencyDNN)
		s.imsi, s.msisdn = "", ""
		t.openAs(s)
		t.expect(spared(t.place(t.profile.emergencyCall()).main())...)
	}},
}

// emergencyQoS places an emergency call in an emergency session.
func (t *trial) emergencyQoS() qos {
	urgent := t.recall(t.known.emergency)
	t.open(urgent.dnn)
	return t.qosOf(t.place(urgent.request))
}
