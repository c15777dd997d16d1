package session

import (
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/plan"
)

// provision works out afresh what every flow should have, and sends what
// differs from what the gateway has.
func (st *step) provision() error {
	var ruleRoom [few]*plan.Rule
	var wantedRoom [few + 1]plan.Wanted
	p := &st.policy.plan
	holds, err := st.Holds(p)
	if err != nil {
		return err
	}
	st.Base = p.Base(&st.Setup)
	wanted, err := p.Want(wantedRoom[:0], &st.Setup, holds, st.Planned(ruleRoom[:0]))
	if err != nil {
		return err
	}
	st.provisionDefault(&wanted[len(st.Rules)])
	for i := range st.Rules {
		st.provisionRule(i, &wanted[i])
	}
	return nil
}

func (st *step) provisionDefault(want *plan.Wanted) {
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

func (st *step) provisionRule(i int, want *plan.Wanted) {
	r := &st.Rules[i]
	if r.Rides {
		want.QoS = st.Default.Present().QoS // which is not the wanted one after a refusal
	}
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
		st.install(i)
	case ledger.Absorb:
		st.explainRule(r, before, want)
	case ledger.InForceAtOnce:
		st.explainRule(r, before, want)
		st.note(id, InForceAtOnce)
	}
	r.Requested, r.Left = false, r.Left && r.Phase.Outstanding()
}

func (st *step) install(i int) {
	if st.out.Install == nil {
		st.out.Install = make([]Rule, 0, len(st.Rules)-i)
	}
	st.out.Install = append(st.out.Install, view(&st.Rules[i]))
}
