package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
)

func (st *step) authorize(a *Authorize) error {
	if err := a.validate(); err != nil {
		return err
	}
	if err := st.admit(a); err != nil {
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

// admit keeps an AF session to its peer, and all but emergency calls off an emergency session.
func (st *step) admit(a *Authorize) error {
	switch af, urn := st.AF(description.AFID(a.AF)), a.ServiceURN.patch.Value(); {
	case af == nil && st.Setup.Emergency && !arp.IsEmergency(urn):
		st.refusal = []Reason{{AF: a.AF, Why: NonEmergency}}
		return record.NonEmergency(urn)
	case af != nil && af.Inherited.Peer != "" && a.peer() != "" && a.peer() != af.Inherited.Peer:
		st.refusal = []Reason{{AF: a.AF, Why: OtherPeer}}
		return fault.At(fault.New(ErrNotAuthorized, "%s did not create the AF session", fault.Quote(a.Peer)), "peer")
	}
	return nil
}

// openAF finds or makes the AF session, and applies the request's own members.
func (st *step) openAF(a *Authorize) (*record.AF, error) {
	at := st.FindAF(description.AFID(a.AF))
	st.OwnAFs(1)
	switch {
	case at < 0:
		st.makeRoom()
		at = len(st.AFs)
		st.AddAF(description.AFID(a.AF))
	case a.PreemptControlInfo.patch.Value() != 0: // the latest comes last
		af := st.AFs[at]
		at, st.AFs = len(st.AFs)-1, append(slices.Delete(st.AFs, at, at+1), af)
	}
	af := st.ChangeAF(at)
	in := a.inherited(cmp.Or(af.Inherited, &description.Inherited{}), af.Forked)
	af.Inherited = st.intern(&in)
	af.Service = af.Service || a.SignallingPath
	af.Control = a.PreemptControlInfo.patch.Or(af.Control)
	return af, fault.At(fault.Count(len(st.AFs), record.MaxAFSessions, "AF sessions"), "af")
}

// makeRoom forgets, at the limit, the first AF session that was told to terminate.
// It spares those that hold MPS while there is another.
func (st *step) makeRoom() {
	if len(st.AFs) < record.MaxAFSessions {
		return
	}
	at := slices.IndexFunc(st.AFs, func(af *record.AF) bool { return af.Terminated && af.Holds == mps.Holds{} })
	if at < 0 {
		at = slices.IndexFunc(st.AFs, func(af *record.AF) bool { return af.Terminated })
	}
	if at >= 0 {
		st.noteAF(st.AFs[at].ID, Evicted)
		st.AFs = slices.Delete(st.AFs, at, at+1)
	}
}

// intern lets AF sessions with the same identifiers, as the calls of one server
// have, share one copy of them.
func (st *step) intern(in *description.Inherited) *description.Inherited {
	for _, af := range st.AFs {
		if other := af.Inherited; other != nil && *other == *in {
			return other
		}
	}
	own := *in
	return &own
}

// changeAF returns an AF session that the step may change.
func (st *step) changeAF(id description.AFID) *record.AF {
	return st.ChangeAF(st.findAF(id))
}

func (st *step) release(id AFID) error {
	if err := fault.ID(string(id)); err != nil {
		return fault.At(err, "af")
	}
	at := st.FindAF(description.AFID(id))
	if at < 0 {
		return fault.At(fault.New(ErrUnknown, "%s is no AF session of this session", fault.Quote(string(id))), "af")
	}
	for i, r := range st.Rules {
		if r.Asked.AF() == st.AFs[at].ID {
			st.remove(i, AFReleased)
		}
	}
	st.Sweep()
	st.AFs = slices.Concat(st.AFs[:at], st.AFs[at+1:])
	return nil
}
