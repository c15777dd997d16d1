package gateway

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// keptAnswers is how many of a gateway's requests can be told from their repeats.
const keptAnswers = 4

// Remember keeps an answer for a repeat of its request.
func (l *Link) Remember(a record.Answer) {
	keep := keptAnswers - 1
	if a.LastID = l.LastID; l.Peer.Dialect == message.SBI {
		keep = 0
	}
	l.Answers = append(slices.Clip(l.Answers[max(0, len(l.Answers)-keep):]), a)
}

// Repeat returns the answer to a Gx request that came before, or nil. One that is older
// than all that are remembered gets a plain success.
func (l *Link) Repeat(number message.Repeat) *record.Answer {
	if l.Peer.Dialect != message.Diameter {
		return nil
	}
	if at := slices.IndexFunc(l.Answers, func(a record.Answer) bool { return a.Repeat == number }); at >= 0 {
		return &l.Answers[at]
	}
	if number > 0 && len(l.Answers) == keptAnswers && !slices.ContainsFunc(l.Answers, func(a record.Answer) bool { return a.Repeat < number }) {
		return &record.Answer{Subject: message.GatewayUpdated}
	}
	return nil
}

// Repeated takes an answer that is given again, which may undo what was sent since.
func (l *Link) Repeated(a *record.Answer) {
	if a.LastID != l.LastID {
		l.requeue(a.Provision)
	}
}

// MayRepeat is for N7, which numbers no request. One that comes twice in a row can be
// new, so it is taken, but its reports may be those that were heard before.
func (l *Link) MayRepeat(u *message.Update) bool {
	if l.Peer.Dialect != message.SBI || len(l.Answers) == 0 || l.Answers[0].Repeat != u.Repeat {
		return false
	}
	if l.ambiguousIf(!l.Peer.Versioned && len(u.Report.Rules) > 0); u.Report.DefaultQoS != 0 {
		l.DefaultReports = record.Ambiguous
	}
	return true
}

// RequeueAnswers has both answers to a request that may be a repeat follow in a
// message that is acknowledged. Without versions a retry does not: its second failure
// would pass for that of the next retry, and cost another victim.
func (l *Link) RequeueAnswers(u *message.Update, answer *message.Provision) {
	l.requeue(l.Answers[0].Provision)
	l.requeue(answer)
	for i := 0; answer != nil && !l.Peer.Versioned && i < len(answer.Install); i++ {
		id := session.RuleID(answer.Install[i].ID)
		if slices.ContainsFunc(u.Report.Rules, func(r session.RuleReport) bool { return r.FailureCode != "" && slices.Contains(r.IDs, id) }) {
			l.Named(message.Text(id)).Queued = false
		}
	}
}

// requeue has all that a provision names sent again, as it is by now.
func (l *Link) requeue(p *message.Provision) {
	if p == nil {
		return
	}
	names := slices.Concat(p.Remove, p.Forget)
	for i := range p.Install {
		names = append(names, p.Install[i].ID)
	}
	for _, name := range names {
		r := l.Named(name)
		if r != nil {
			r.Queued = true
		}
		if r == nil || r.Phase == record.Absent {
			l.remove(name)
		}
	}
	l.Default.Queued = l.Default.Queued || p.DefaultQoS != arp.QoS{}
	l.AMBR.Queued = l.AMBR.Queued || p.AMBR != message.Rate{}
}
