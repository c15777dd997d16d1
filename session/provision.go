package session

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/sharing"
)

// provision works out afresh what every flow should have, and sends what
// differs from what the gateway has.
func (st *step) provision() error {
	var flowRoom [few + 1]mps.Flow
	var sharedRoom [few]sharing.Result
	flows, err := st.raise(flowRoom[:0])
	if err != nil {
		return err
	}
	shared, err := st.share(sharedRoom[:0], flows)
	if err != nil {
		return err
	}
	if st.sharesWithOrdinary() {
		if flows, err = mps.ApplyFloor(flows[:0], flows); err != nil {
			return err
		}
	}
	st.provisionDefault(&flows[len(st.rules)])
	for i := range st.rules {
		st.provisionRule(i, &flows[i], shared[i].Reason)
	}
	return nil
}

// raise gives each rule its own QoS. It returns a flow for each, then the
// default flow.
func (st *step) raise(flows []mps.Flow) ([]mps.Flow, error) {
	for i := range st.rules {
		flows = append(flows, mps.Flow{})
		st.rules[i].forMPS(&flows[i])
	}
	flows = append(flows, mps.Flow{Default: true, Base: st.setup.DefaultQoS})
	flows, err := st.policy.mps.Upgrade(flows[:0], st.setup.mps(), st.holds(), flows)
	if err != nil {
		return nil, err
	}
	for i := range st.rules {
		r := &st.rules[i]
		r.own, r.rides = flows[i].Own, flows[i].Reasons.Has(mps.RidesDefault)
		if r.own == (arp.QoS{}) { // it is bound to the default flow and has no QoS
			r.own = st.setup.DefaultQoS
		}
	}
	return flows, nil
}

// share gives the flows in groups their shared QoS.
func (st *step) share(dst []sharing.Result, flows []mps.Flow) ([]sharing.Result, error) {
	var room [few]sharing.Rule
	dst, err := st.policy.sharing.Apply(dst, st.sharingRules(room[:0]))
	for i := range dst {
		if st.rules[i].inGroup {
			flows[i].QoS = dst[i].QoS
		}
	}
	return dst, err
}

// sharesWithOrdinary reports whether a group has a rule that is neither MPS nor
// MC. Only then can a shared ARP be above the floor that raise has applied.
func (s *State) sharesWithOrdinary() bool {
	for i := range s.rules {
		if r := &s.rules[i]; r.inGroup && !r.mps && !r.mc {
			return true
		}
	}
	return false
}

func (s *State) sharingRules(dst []sharing.Rule) []sharing.Rule {
	for i := range s.rules {
		dst = append(dst, sharing.Rule{})
		s.rules[i].forSharing(&dst[i])
	}
	return dst
}

func (st *step) provisionDefault(flow *mps.Flow) {
	l, want := &st.defaultFlow, flow.QoS
	differs, wasUnsettled := !l.present().gives(want, nil), st.defaultUnsettled
	st.defaultUnsettled = differs && l.wasRefused(want, nil)
	switch {
	case st.defaultUnsettled:
		st.note("", HeldBack)
	case differs:
		if wasUnsettled && l.latest.gives(want, nil) {
			st.note("", Resent)
		}
		if st.explainMPS("", flow); flow.Reasons == 0 {
			st.note("", HasBaseQoS)
		}
		l.send(want, nil)
		st.out.SendDefault = true
	}
	if !l.inFlight {
		st.answerDTS(QoSUpdated, DTSInForce)
	}
}

func (st *step) provisionRule(i int, flow *mps.Flow, why sharing.Reason) {
	r, want := &st.rules[i], flow.QoS
	if r.rides {
		want = st.defaultFlow.present().qos // which is not the wanted one after a refusal
	}
	differs, wasUnsettled := !r.present().gives(want, r.using), r.unsettled
	r.unsettled = differs && r.wasRefused(want, r.using)
	switch {
	case r.unsettled:
		st.note(r.asked.id, HeldBack)
	case differs || r.retry:
		if wasUnsettled && r.latest.gives(want, r.using) {
			st.note(r.asked.id, Resent)
		}
		st.explainRule(r, flow, why)
		st.send(i, want)
	case r.changed:
		st.explainRule(r, flow, why)
		st.absorb(r)
	}
	r.changed, r.retry, r.left = false, false, r.left && r.outstanding()
}

func (st *step) send(i int, want arp.QoS) {
	r := &st.rules[i]
	r.send(want, r.using)
	if r.changed {
		r.since = r.latest.version
	}
	if st.out.Install == nil {
		st.out.Install = make([]Rule, 0, len(st.rules)-i)
	}
	st.out.Install = append(st.out.Install, r.view())
}

// absorb takes a change that needs no sending. If an earlier request is still
// outstanding, the change stands or falls with that.
func (st *step) absorb(r *rule) {
	if r.outstanding() {
		r.latest.request, r.since = r.using, r.latest.version
		return
	}
	r.acceptAtOnce(r.using)
	st.note(r.asked.id, InForceAtOnce)
}

func (st *step) explainMPS(id RuleID, flow *mps.Flow) {
	for why := range flow.Reasons.All() {
		st.note(id, why)
	}
}

// explainRule leaves out the sharing reason of a rule that has nothing to do
// with sharing.
func (st *step) explainRule(r *rule, flow *mps.Flow, why sharing.Reason) {
	id, before := r.asked.id, r.present().request
	st.explainMPS(id, flow)
	switch {
	case r.using.sharing || before != nil && before.sharing:
		st.note(id, why)
	case flow.Reasons == 0 && !r.changed:
		st.note(id, HasBaseQoS)
	}
}
