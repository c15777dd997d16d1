package session

import (
	"slices"

	"github.com/pccprio/pccprio/internal/enum"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
)

// TerminationCause says why an AF session gets [Terminate] (TS 29.514 4.2.5.3).
// Zero is "not given".
type TerminationCause uint8

// The causes.
const (
	AllSDFDeactivation           TerminationCause = iota + 1 // its last rule is gone
	PDUSessionTermination                                    // the session has ended
	PSToCSHandover                                           // the call goes on in the circuit-switched domain
	InsufficientQoSFlowResources                             // a rule failed with MAX_NR_QoS_FLOW or RES_LIM
)

var causeNames = enum.Names[TerminationCause]{
	AllSDFDeactivation: "ALL_SDF_DEACTIVATION", PDUSessionTermination: "PDU_SESSION_TERMINATION",
	PSToCSHandover: "PS_TO_CS_HO", InsufficientQoSFlowResources: "INSUFFICIENT_QOS_FLOW_RESOURCES",
}

// String returns the N5 name, or "" for zero.
func (c TerminationCause) String() string { return causeNames.String(c) }

// MarshalText writes the N5 name.
func (c TerminationCause) MarshalText() ([]byte, error) { return causeNames.Marshal(c) }

// UnmarshalText reads the N5 name in any case.
func (c *TerminationCause) UnmarshalText(text []byte) error { return causeNames.Unmarshal(c, text) }

// loss is what an AF session has lost in one step.
type loss struct {
	af    description.AFID
	cause TerminationCause
	// media is set if a rule was not signalling, and victim if one was pre-empted.
	media, victim bool
}

// noteLoss counts a rule that is dropped. Code is empty for a victim.
func (st *step) noteLoss(r *record.Rule, kind NotificationKind, code preempt.FailureCode) {
	cause := causeOf(code)
	at := slices.IndexFunc(st.losses, func(l loss) bool { return l.af == r.Asked.AF })
	if at < 0 {
		at, st.losses = len(st.losses), append(st.losses, loss{af: r.Asked.AF, cause: cause})
	}
	l := &st.losses[at]
	l.media, l.victim = l.media || !r.Using.Signalling, l.victim || kind == Preempted
	switch { // one shortage is enough, but a handover takes all
	case cause == InsufficientQoSFlowResources:
		l.cause = cause
	case cause != l.cause && l.cause != InsufficientQoSFlowResources:
		l.cause = AllSDFDeactivation
	}
}

func causeOf(code preempt.FailureCode) TerminationCause {
	switch name := string(code); {
	case enum.Is(name, "PS_TO_CS_HAN"):
		return PSToCSHandover
	case enum.Is(name, string(preempt.ResLim)), enum.Is(name, string(preempt.MaxNrQoSFlow)):
		return InsufficientQoSFlowResources
	}
	return AllSDFDeactivation
}

// terminateBereft tells the AF sessions that have just lost their last rule.
func (st *step) terminateBereft() {
	for _, l := range st.losses {
		switch {
		case st.HasRule(l.af):
		case l.media:
			st.terminate(l)
		default:
			st.noteAF(l.af, SignallingLost)
		}
	}
}

func (st *step) terminate(l loss) {
	t := Notification{Kind: Terminate, AF: AFID(l.af), Cause: l.cause}
	for i := range st.out.Notify {
		n := &st.out.Notify[i]
		if n.AF != t.AF || n.Kind != Failed && n.Kind != Lost && n.Kind != Preempted {
			continue
		}
		n.Superseded = true
		for _, cause := range n.Causes {
			if !slices.Contains(t.Causes, cause) {
				t.Causes = append(t.Causes, cause)
			}
		}
	}
	st.out.Notify = append(st.out.Notify, t)
	st.noteAF(l.af, LastRuleGone)
	st.explainCause(l.af, l.cause)
	af := st.changeAF(l.af)
	af.Terminated, af.Ousted = true, af.Ousted || l.victim
}

func (st *step) explainCause(af description.AFID, cause TerminationCause) {
	switch cause {
	case PSToCSHandover:
		st.noteAF(af, HandedOver)
	case InsufficientQoSFlowResources:
		st.noteAF(af, NoFlowResources)
	default:
	}
}

func (st *step) end(e End) error {
	if err := fault.OptionalID(string(e.Cause)); err != nil {
		return fault.At(err, "cause")
	}
	cause := PDUSessionTermination
	if enum.Is(string(e.Cause), string(EndByPSToCSHandover)) {
		cause = PSToCSHandover
	}
	for i := range st.AFs {
		af := st.AFs[i].ID
		st.out.Notify = append(st.out.Notify, Notification{Kind: Terminate, AF: AFID(af), SessionEnded: true, Cause: cause})
		st.noteAF(af, SessionOver)
		st.explainCause(af, cause)
	}
	last := *st.Default.Present()
	st.Session = record.Session{Setup: st.Setup, Base: st.Base, Ended: true, Default: record.Ledger{Held: last, Latest: last, Phase: ledger.InForce}}
	return nil
}
