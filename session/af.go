package session

import (
	"slices"

	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
)

// afSession is one AF session, but for its components.
type afSession struct {
	id        AFID
	inherited *inherited
	control   preempt.Control
	holds     mps.Holds
	// awaitsQoS is set while a DTS action has no answer, and newDTS if that
	// action took a hold which a failure must drop.
	awaitsQoS, newDTS bool
}

func (s *State) findAF(id AFID) int {
	for i := range s.afs {
		if s.afs[i].id == id {
			return i
		}
	}
	return -1
}

// control returns the latest value that a live AF session has given.
func (s *State) control() preempt.Control {
	for _, af := range slices.Backward(s.afs) {
		if af.control != 0 {
			return af.control
		}
	}
	return 0
}

func (s *State) holds() (all mps.Holds) {
	for i := range s.afs {
		all = all.Union(s.afs[i].holds)
	}
	return all
}

func (st *step) authorize(a *Authorize) error {
	if err := a.validate(); err != nil {
		return err
	}
	af, err := st.openAF(a)
	if err != nil {
		return err
	}
	if err := st.applyComponents(af, a); err != nil {
		return fault.At(err, "medComponents")
	}
	return st.applyAction(af, a.MPSAction)
}

// openAF finds or makes the AF session, and applies the request's own members.
func (st *step) openAF(a *Authorize) (*afSession, error) {
	at := st.findAF(a.AF)
	st.afs = append(make([]afSession, 0, len(st.afs)+1), st.afs...)
	switch {
	case at < 0:
		at, st.afs = len(st.afs), append(st.afs, afSession{id: a.AF})
	case a.PreemptControlInfo.value != 0: // the latest comes last
		af := st.afs[at]
		at, st.afs = len(st.afs)-1, append(slices.Delete(st.afs, at, at+1), af)
	}
	af := &st.afs[at]
	var next inherited
	if af.inherited != nil {
		next = *af.inherited
	}
	next.apply(a)
	af.inherited = st.intern(&next)
	af.control = a.PreemptControlInfo.or(af.control)
	return af, fault.At(fault.Count(len(st.afs), maxAFSessions, "AF sessions"), "af")
}

// intern lets AF sessions with the same identifiers, as the calls of one server
// have, share one copy of them.
func (s *State) intern(in *inherited) *inherited {
	for i := range s.afs {
		if other := s.afs[i].inherited; other != nil && *other == *in {
			return other
		}
	}
	own := *in
	return &own
}

func (st *step) release(id AFID) error {
	if err := fault.ID(string(id)); err != nil {
		return fault.At(err, "af")
	}
	at := st.findAF(id)
	if at < 0 {
		return fault.At(fault.New(ErrUnknown, "%s is no AF session of this session", fault.Quote(string(id))), "af")
	}
	st.removeComponents(AFReleased, func(r *request) bool { return r.af == id })
	st.afs = slices.Concat(st.afs[:at], st.afs[at+1:])
	return nil
}

func (st *step) applyAction(af *afSession, action mps.Action) error {
	if action == 0 {
		return nil
	}
	outcome, err := st.policy.mps.Authorize(st.setup.mps(), af.holds, action)
	if err != nil {
		return err
	}
	if !outcome.Authorized {
		st.refusal = []Reason{{AF: af.id, Why: outcome.Reason}}
		return fault.At(fault.New(ErrNotAuthorized, "%s is refused: %s", action, outcome.Reason), "mpsAction")
	}
	if action.IsDTS() {
		af.awaitsQoS, af.newDTS = true, outcome.Holds.DTS && (af.newDTS || !af.holds.DTS)
	}
	af.holds = outcome.Holds
	st.noteAF(af.id, outcome.Reason)
	return nil
}

// answerDTS answers every DTS action that waits for the default QoS.
func (st *step) answerDTS(kind NotificationKind, why Basis) {
	if !slices.ContainsFunc(st.afs, func(af afSession) bool { return af.awaitsQoS }) {
		return
	}
	st.afs = slices.Clone(st.afs)
	for i := range st.afs {
		af := &st.afs[i]
		if !af.awaitsQoS {
			continue
		}
		if kind == QoSUpdateFailed && af.newDTS {
			af.holds.DTS = false
		}
		af.awaitsQoS, af.newDTS = false, false
		st.out.Notify = append(st.out.Notify, Notification{Kind: kind, AF: af.id})
		st.noteAF(af.id, why)
	}
}

// terminateBereft tells the AF sessions that have just lost their last rule.
func (st *step) terminateBereft() {
	var terminate []Notification
	for i := range st.out.Notify {
		n := &st.out.Notify[i]
		lost := n.Kind == Failed || n.Kind == Lost || n.Kind == Preempted
		if !lost || slices.ContainsFunc(st.rules, func(r rule) bool { return r.asked.af == n.AF }) {
			continue
		}
		n.Superseded = true
		at := slices.IndexFunc(terminate, func(t Notification) bool { return t.AF == n.AF })
		if at < 0 {
			at, terminate = len(terminate), append(terminate, Notification{Kind: Terminate, AF: n.AF})
			st.noteAF(n.AF, LastRuleGone)
		}
		for _, cause := range n.Causes {
			if !slices.Contains(terminate[at].Causes, cause) {
				terminate[at].Causes = append(terminate[at].Causes, cause)
			}
		}
	}
	st.out.Notify = append(st.out.Notify, terminate...)
}
