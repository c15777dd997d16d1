package session

import (
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// provision works out afresh what every flow should have, and sends what
// differs from what the gateway has.
func (st *step) provision() error {
	var ruleRoom [few]*target.Rule
	room := target.Room{
		Flows: make([]mps.Flow, few+1), Members: make([]sharing.Rule, few),
		Shared: make([]sharing.Result, few), Wanted: make([]target.Wanted, few+1),
	}
	p := st.policy.parts()
	holds, err := st.Holds(p)
	if err != nil {
		return err
	}
	st.Base = p.Base(&st.Setup)
	wanted, err := p.Want(room, &st.Setup, holds, st.Targets(ruleRoom[:0]))
	if err != nil {
		return err
	}
	st.provisionDefault(&wanted[len(st.Rules)])
	st.provisionRules(wanted)
	return nil
}

// provisionRules leaves alone the rules for which nothing changes.
func (st *step) provisionRules(wanted []target.Wanted) {
	var room [few]int
	changing, copies := room[:0], 0
	for i, r := range st.Rules {
		want := &wanted[i]
		if want.Rides {
			want.QoS = st.Default.Present().QoS // which is not the wanted one after a refusal
		}
		if r.Requested || r.Left || r.Own != want.Own || r.Rides != want.Rides || !r.Meets(want.QoS, r.Using) {
			if changing = append(changing, i); r.Shared() {
				copies++
			}
		}
	}
	for n, i := range changing {
		if st.Rules[i].Shared() {
			st.Reserve(copies)
			copies--
		}
		if r := st.ChangeRule(i); st.provisionRule(r, &wanted[i]) {
			st.install(r, len(changing)-n)
		}
	}
}

func (st *step) provisionDefault(want *target.Wanted) {
	switch st.Default.Want(want.QoS, nil, false) {
	case ledger.HoldBack:
		st.note("", HeldBack)
	case ledger.SendAgain:
		st.note("", Resent)
		fallthrough
	case ledger.Send:
		st.explainDefault(want)
		st.out.SendDefault = true
	default:
	}
	if !st.Default.Phase.InFlight() {
		st.answerDTS(QoSUpdated, DTSInForce)
	}
}

func (st *step) provisionRule(r *record.Rule, want *target.Wanted) (send bool) {
	r.Own, r.Rides = want.Own, want.Rides
	id, before := r.Asked.ID, r.Present().Content
	switch r.Want(want.QoS, r.Using, r.Requested) {
	case ledger.Nothing:
	case ledger.HoldBack:
		st.note(id, HeldBack)
	case ledger.SendAgain:
		st.note(id, Resent)
		fallthrough
	case ledger.Send:
		st.explainRule(r, before, want)
		st.explainContent(r, before)
		send = true
	case ledger.Absorb:
		st.explainRule(r, before, want)
	case ledger.InForceAtOnce:
		st.explainRule(r, before, want)
		st.note(id, InForceAtOnce)
	}
	r.Requested, r.Left = false, r.Left && r.Phase.Outstanding()
	return send
}

// install sends a rule. Most bounds how many are still to come, with this one.
func (st *step) install(r *record.Rule, most int) {
	if st.out.Install == nil {
		st.out.Install = make([]Rule, 0, most)
	}
	st.out.Install = append(st.out.Install, view(r))
}
