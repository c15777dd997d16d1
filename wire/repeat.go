package wire

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// keptAnswers is how many of a gateway's requests can be told from their repeats.
const keptAnswers = 4

// answerGateway answers a request, and remembers that for a repeat of it.
func (t *turn) answerGateway(repeat message.Repeat, subject message.Subject, p *message.Provision) {
	if p != nil {
		t.LastID++ // so that an earlier answer knows of this one
	}
	a := record.Answer{Repeat: repeat, Subject: subject, Priority: t.priority, Provision: p, LastID: t.LastID}
	keep := keptAnswers - 1
	if t.Facts.Gateway.Dialect == message.SBI {
		keep = 0
	}
	t.Answers = append(slices.Clip(t.Answers[max(0, len(t.Answers)-keep):]), a)
	t.answerWith(&a)
}

func (t *turn) answerWith(a *record.Answer) {
	f := t.Facts
	t.answer(&message.Answer{
		Subject: a.Subject, Name: f.ID, Peer: f.Gateway.Peer, Priority: a.Priority, Gateway: &f.Gateway, UE: &f.UE, Provision: a.Provision,
	})
}

// repeat gives a Gx request that came before the same answer. One that is older than
// all that are remembered gets a plain success.
func (t *turn) repeat(id message.Text, number message.Repeat) bool {
	if !t.isNamed(id) || t.Facts.Gateway.Dialect != message.Diameter {
		return false
	}
	for i := range t.Answers {
		if a := &t.Answers[i]; a.Repeat == number {
			if t.answerWith(a); a.LastID != t.LastID && t.live() { // it may undo what was sent since
				t.redo(a.Provision)
			}
			return true
		}
	}
	old := len(t.Answers) == keptAnswers && !slices.ContainsFunc(t.Answers, func(a record.Answer) bool { return a.Repeat < number })
	if old = old && number > 0; old {
		t.answerWith(&record.Answer{Subject: message.GatewayUpdated})
	}
	return old
}

// mayRepeat is for N7, which numbers no request. One that comes twice in a row can be
// new, so it is taken, but its reports may be those that were heard before.
func (t *turn) mayRepeat(u *message.Update) bool {
	gw := &t.Facts.Gateway
	if gw.Dialect != message.SBI || len(t.Answers) == 0 || t.Answers[0].Repeat != u.Repeat {
		return false
	}
	t.RulesCrossed = t.RulesCrossed || !gw.Versioned && len(u.Report.Rules) > 0
	t.DefaultCrossed = t.DefaultCrossed || u.Report.DefaultQoS != 0
	return true
}

// redoLostAnswer has both answers to a request that may be a repeat follow in a
// message that is acknowledged. Without versions a retry does not: its second failure
// would pass for that of the next retry, and cost another victim.
func (t *turn) redoLostAnswer(u *message.Update, answer *message.Provision) {
	t.redo(t.Answers[0].Provision)
	t.redo(answer)
	for i := 0; answer != nil && !t.Facts.Gateway.Versioned && i < len(answer.Install); i++ {
		id := session.RuleID(answer.Install[i].ID)
		if slices.ContainsFunc(u.Report.Rules, func(r session.RuleReport) bool { return r.FailureCode != "" && slices.Contains(r.IDs, id) }) {
			t.Rule(id).Due = false
		}
	}
}

// redo makes all that a provision names due again, as it is by now.
func (t *turn) redo(p *message.Provision) {
	if p == nil {
		return
	}
	ids := slices.Concat(p.Remove, p.Forget)
	for i := range p.Install {
		ids = append(ids, p.Install[i].ID)
	}
	for _, id := range ids {
		r := t.Rule(session.RuleID(id))
		if r != nil {
			r.Due = true
		}
		if r == nil || r.Phase == record.Absent {
			t.Remove = with(t.Remove, id)
		}
	}
	t.Default.Due = t.Default.Due || p.DefaultQoS != arp.QoS{}
	t.AMBRDue = t.AMBRDue || p.AMBR != message.Rate{}
}
