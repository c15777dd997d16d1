package session

import (
	"slices"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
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
	record.Loss
	af      *record.AF
	dropped []*description.Component
	causes  []ReleaseCause
}

func (l *loss) terminates() bool { return l.af.EndsWith(&l.Loss) }

// losses is in the order of each AF session's first.
type losses struct {
	list []loss
	at   map[description.AFID]int
}

// noteLoss counts a rule that is dropped on a finding.
func (st *step) noteLoss(r *record.Rule, kind NotificationKind, f *finding) {
	l := st.lossOf(r.Asked.AF())
	l.af.Lose(&l.Loss, f.FailureCode, r.Using.Signalling, kind == Preempted)
	l.dropped, l.causes = append(l.dropped, r.Asked), append(l.causes, f.Causes...)
}

func (st *step) lossOf(id description.AFID) *loss {
	ls := &st.losses
	if ls.at == nil {
		ls.at = map[description.AFID]int{}
	}
	at, known := ls.at[id]
	if !known {
		af := st.changeAF(id)
		at, ls.at[id] = len(ls.list), len(ls.list)
		ls.list = append(ls.list, loss{af: af, dropped: slices.Clip(af.Dropped())})
	}
	return &ls.list[at]
}

// bookLosses keeps the descriptions of the dropped rules, and tells the AF sessions
// that have just lost their last.
func (st *step) bookLosses() {
	for i := range st.out.Notify {
		if n := &st.out.Notify[i]; n.Kind == Failed || n.Kind == Lost || n.Kind == Preempted {
			n.Superseded = st.losses.list[st.losses.at[description.AFID(n.AF)]].terminates()
		}
	}
	for i := range st.losses.list {
		l := &st.losses.list[i]
		switch l.af.SetDropped(l.dropped); {
		case l.terminates():
			st.terminate(l)
		case l.af.Rules == 0:
			st.noteAF(l.af.ID, SignallingLost)
		}
	}
}

func (st *step) terminate(l *loss) {
	af, cause := l.af, TerminationCause(l.Cause)
	st.out.Notify = append(st.out.Notify, Notification{Kind: Terminate, AF: AFID(af.ID), Cause: cause, Causes: record.Distinct(l.causes)})
	st.noteAF(af.ID, LastRuleGone)
	st.explainCause(af.ID, cause)
	af.Terminate(&l.Loss)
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
