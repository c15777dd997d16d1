package session

import (
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/record"
)

// applyAction takes or gives up a hold on MPS.
func (st *step) applyAction(af *record.AF, action mps.Action) error {
	if action == 0 {
		return nil
	}
	why, err := af.Act(st.policy.parts(), &st.Setup, action)
	if err == nil {
		st.noteAF(af.ID, why)
	} else if why != 0 {
		st.refusal = []Reason{{AF: AFID(af.ID), Why: why}}
	}
	return err
}

// answerDTS answers every DTS action that waits for the default QoS.
func (st *step) answerDTS(kind NotificationKind, why Basis) {
	for i, af := range st.AFs {
		if af.DTS == record.Answered {
			continue
		}
		st.ChangeAF(i).AnswerDTS(kind == QoSUpdateFailed)
		st.out.Notify = append(st.out.Notify, Notification{Kind: kind, AF: AFID(af.ID)})
		st.noteAF(af.ID, why)
	}
}
