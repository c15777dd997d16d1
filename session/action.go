package session

import (
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/record"
)

// applyAction takes or gives up a hold on MPS.
func (st *step) applyAction(af *record.AF, action mps.Action) error {
	if action == 0 {
		return nil
	}
	outcome, err := st.policy.plan.MPS.Authorize(st.Setup.MPS(), af.Holds, action)
	if err != nil {
		return err
	}
	if !outcome.Authorized {
		st.refusal = []Reason{{AF: AFID(af.ID), Why: outcome.Reason}}
		return fault.At(fault.New(ErrNotAuthorized, "%s is refused: %s", action, outcome.Reason), "mpsAction")
	}
	switch {
	case !action.IsDTS():
	case outcome.Holds.DTS && (af.DTS == record.WaitingForHold || !af.Holds.DTS):
		af.DTS = record.WaitingForHold
	default:
		af.DTS = record.Waiting
	}
	af.Holds, af.Service = outcome.Holds, true
	st.noteAF(af.ID, outcome.Reason)
	return nil
}

// answerDTS answers every DTS action that waits for the default QoS.
func (st *step) answerDTS(kind NotificationKind, why Basis) {
	for i, af := range st.AFs {
		if af.DTS == record.Answered {
			continue
		}
		af = st.ChangeAF(i)
		if kind == QoSUpdateFailed && af.DTS == record.WaitingForHold {
			af.Holds.DTS = false
		}
		af.DTS = record.Answered
		st.out.Notify = append(st.out.Notify, Notification{Kind: kind, AF: AFID(af.ID)})
		st.noteAF(af.ID, why)
	}
}
