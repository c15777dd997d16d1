package main

import (
	"fmt"
	"slices"
)

// testCase is one relation, written once for both generations.
type testCase struct {
	name, title string
	clause      clause
	services    []service // what the profile must claim
	advisory    advisory
	script      func(*trial)
}

// clause is where a relation is specified, by generation. A generation with none
// does not have the case.
type clause [2]string

// advisory says, by generation, that 3GPP leaves the answer open.
type advisory [2]bool

var (
	fixed    = advisory{}
	leftOpen = advisory{gxRx: true, n7N5: true}
)

func claiming(services ...service) []service { return services }

// allCases end with a session that has no IMSI, which brings some targets down.
var allCases = slices.Concat(callCases, featureCases, mcCases, sharingCases, preemptCases, mpsCases, dtsCases, deliveryCases, emergencyCases)

// refusal is an error answer as each generation writes it.
type refusal [2]string

// From TS 29.214 5.5.1 and TS 29.514 5.7.3.
var (
	notAuthorized = refusal{"5063", "403 REQUESTED_SERVICE_NOT_AUTHORIZED"}
	noSession     = refusal{"5065", "500 PDU_SESSION_NOT_AVAILABLE"}
	noEmergency   = refusal{"5066", "403 UNAUTHORIZED_NON_EMERGENCY_SESSION"}
)

// refusedWith sends a new AF's request, and expects that refusal.
func (t *trial) refusedWith(r request, want refusal) *call {
	c := t.newCall()
	a := t.ask(c, r)
	t.judge(a.status == want[t.generation], finding{"the answer " + want[t.generation], "the answer " + a.status})
	return c
}

// outranks places a call alone, and expects a better level than an ordinary one's.
func (t *trial) outranks(k, ordinary kind) {
	t.open(k.dnn)
	q := t.qosOf(t.place(k.request))
	if !q.outranks(ordinary.priority) {
		want := fmt.Sprintf("%s has a better level than %s, which has %s", k.name, ordinary.name, ordinary.qos)
		panic(outcome{failure: &finding{want, q.String()}, ignored: q == ordinary.qos})
	}
}
