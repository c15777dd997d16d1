package plan

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// Want says what each rule and the default flow should have now. Call it when a session
// starts, after each request of an AF, and after any other change to the session or to
// the policy. It derives each QoS (TS 29.513 7.3.3), raises it for MPS and MCS
// (TS 23.503 6.1.3.11), shares it (TS 29.212 4.5.27), and applies the floor and the
// visited network's limit (TS 29.512 4.2.3.6).
//
// It returns dst, whose memory it uses again, or a new Decision if dst is nil. With a dst
// from a session that was as large it does not allocate. It does not change s.
//
// After an error there is nothing to do. [session.ErrNotAuthorized] refuses the request:
// undo it, and answer the AF as that error describes.
func Want[R, A comparable](dst *Decision[R, A], policy *session.Policy, s Session[R, A]) (*Decision[R, A], error) {
	if dst == nil {
		dst = &Decision[R, A]{}
	}
	if err := dst.load(policy, &s); err != nil {
		return dst.none(err)
	}
	w := &dst.work
	for i := range s.AFs {
		if action := s.AFs[i].MPSAction; action != 0 {
			if _, err := w.afs[i].Act(w.policy, &w.setup, action); err != nil {
				return dst.none(afError(err, s.AFs[i].ID))
			}
		}
	}
	return dst.finish()
}

func (d *Decision[R, A]) none(err error) (*Decision[R, A], error) {
	d.Rules, d.Default, d.AFs, d.Notify = d.Rules[:0], Flow[R]{}, d.AFs[:0], d.Notify[:0]
	return d, err
}

// finish closes the gap between what is wanted and what the gateway has, and puts the
// host's ids to the result.
func (d *Decision[R, A]) finish() (*Decision[R, A], error) {
	w := &d.work
	def, err := w.provision()
	if err != nil {
		return d.none(err)
	}
	d.Default = Flow[R]{}
	d.Default.fill(&w.def, w.explainDefault(def))
	d.Rules = zeroed(d.Rules, len(w.flows))
	for i := range w.flows {
		f, out := &w.flows[i], &d.Rules[i]
		out.fill(f, w.explain(f))
		out.ID, out.QCIFrom, out.ARPFrom = d.ruleIDs.ids[i], f.of.derived.QCIFrom, f.of.derived.ARPFrom
	}
	d.AFs, d.Notify = zeroed(d.AFs, len(w.afs)), d.Notify[:0]
	for i := range w.afs {
		af, out := &w.afs[i], &d.AFs[i]
		m := &out.Memo.af
		out.ID, out.Holds, m.dts, m.terminated, m.ousted, m.service = d.afIDs.ids[i], af.Holds, af.DTS, af.Terminated, af.Ousted, af.Service
	}
	for _, n := range w.notices {
		d.Notify = append(d.Notify, Notice[A]{d.afIDs.ids[n.AF], n.What, n.Why})
	}
	return d, nil
}

// fill is for a zero Flow.
func (out *Flow[R]) fill(f *flow, why []session.Why) {
	if out.Action, out.Why = f.action, why; f.gone() {
		return
	}
	out.QoS, out.Unsettled = f.Present().QoS, f.Phase.Unsettled()
	if f.close(&out.Memo.flow); f.of != nil {
		out.Memo.component = f.of.memo
	}
}

// zeroed returns n zero values, in the memory of room if they fit.
func zeroed[T any](room []T, n int) []T {
	room = slices.Grow(room[:0], n)[:n]
	clear(room)
	return room
}

func (w *work) holds() (all mps.Holds, err error) {
	for i := range w.afs {
		held, err := w.afs[i].Held(w.policy, &w.setup)
		if err != nil {
			return all, err
		}
		all = all.Union(held)
	}
	return all, nil
}

func (w *work) targetRules() []*target.Rule {
	w.targets = w.targets[:0]
	for _, c := range w.byAge {
		w.targets = append(w.targets, &c.Rule)
	}
	return w.targets
}

// provision returns what the default flow should have.
func (w *work) provision() (*target.Wanted, error) {
	holds, err := w.holds()
	if err != nil {
		return nil, err
	}
	if n := len(w.byAge); cap(w.room.Wanted) <= n {
		w.room = target.Room{
			Flows: make([]mps.Flow, n+1), Members: make([]sharing.Rule, n), Shared: make([]sharing.Result, n), Wanted: make([]target.Wanted, n+1),
		}
	}
	wanted, err := w.policy.Want(w.room, &w.setup, holds, w.targetRules())
	if err != nil {
		return nil, err
	}
	def := &wanted[len(w.byAge)]
	w.provisionDefault(def.QoS)
	for i, c := range w.byAge {
		if c.wanted, c.outstanding = &wanted[i], false; c.wanted.Rides {
			c.wanted.QoS = w.def.Present().QoS // which is not the wanted one after a refusal
		}
	}
	for i := range w.flows {
		if f, c := &w.flows[i], w.flows[i].of; !f.gone() {
			f.force = f.force || c.change > ServiceChanged
			f.want(c.wanted.QoS, c.change != 0)
			c.outstanding = c.outstanding || f.Phase.Outstanding()
		}
	}
	for _, c := range w.byAge {
		c.close()
	}
	return def, nil
}

func (w *work) provisionDefault(qos arp.QoS) {
	establishing := !w.def.Present().Exists()
	if w.def.want(qos, false); establishing { // it goes in the answer to the gateway
		w.def.Hear(w.def.Latest.Version, ledger.Accepted)
	}
	if !w.def.Phase.InFlight() {
		w.answerDTS(session.QoSUpdated, session.DTSInForce)
	}
}

// answerDTS answers every DTS action that waits for the default QoS.
func (w *work) answerDTS(kind session.NotificationKind, why session.Basis) {
	for i := range w.afs {
		if af := &w.afs[i]; af.DTS != record.Answered {
			af.AnswerDTS(kind == session.QoSUpdateFailed)
			w.notices = append(w.notices, notice{i, session.Notification{Kind: kind}, why})
		}
	}
}
