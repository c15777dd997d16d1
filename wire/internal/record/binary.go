package record

import "github.com/pccprio/pccprio/internal/stored/compact"

// The order of the values in this file and in binary_message.go is the binary form of a
// conversation, which hosts have stored. A change needs a new version.

// Code writes or reads all of a conversation, which may be zero.
func Code(c *compact.Codec, v *Conversation) {
	if compact.Optional(c, &v.Facts, codeFacts); v.Facts == nil {
		return
	}
	compact.List(c, "rules", &v.Rules, compact.NoLimit, codeRule)
	compact.Pointers(c, "afSessions", &v.AFs, compact.NoLimit, codeAF)
	codeOutbox(c, &v.Outbox)
	compact.List(c, "answers", &v.Answers, compact.NoLimit, codeAnswer)
	compact.Signed(c, &v.ForgetAt)
	c.Last("state", &v.State)
}

func codeFacts(c *compact.Codec, f *Facts) {
	compact.Text(c, &f.ID)
	compact.Signed(c, &f.Opened)
	codeGateway(c, &f.Gateway)
	codeUE(c, &f.UE)
	codeRate(c, &f.AMBR)
	c.Flags(&f.OwnAMBR)
}

func codeOutbox(c *compact.Codec, o *Outbox) {
	codeDelivery(c, &o.Default)
	c.Flags(&o.DTS, &o.AMBRDue, &o.RulesCrossed, &o.DefaultCrossed, &o.Unsettled)
	codeTexts(c, "remove", &o.Remove)
	codeTexts(c, "forget", &o.Forget)
	c.MessagePriority(&o.Priority)
	compact.Optional(c, &o.Flight, codeFlight)
	compact.Number(c, &o.LastID)
	compact.Number(c, &o.Failures)
	compact.Signed(c, &o.ResyncAt)
	compact.Number(c, &o.Resyncs)
	compact.List(c, "notices", &o.Notices, compact.NoLimit, codeNotice)
}

func codeDelivery(c *compact.Codec, d *Delivery) {
	compact.Number(c, &d.Sent)
	compact.Signed(c, &d.AssumeAt)
	compact.Number(c, &d.Phase)
	c.Flags(&d.Due)
}

func codeRule(c *compact.Codec, r *Rule) {
	compact.Text(c, &r.ID)
	codeDelivery(c, &r.Delivery)
	compact.Number(c, &r.Unsent)
	compact.Number(c, &r.Precedence)
	c.Flags(&r.InForce)
	compact.Optional(c, &r.Extra, codeExtra)
}

func codeExtra(c *compact.Codec, e *Extra) {
	compact.Optional(c, &e.Asked, compact.Number)
	compact.Optional(c, &e.Standing, compact.Number)
	c.Flags(&e.SIP)
	codeDescriptions(c, &e.Filters)
}

func codeAF(c *compact.Codec, af *AF) {
	compact.Text(c, &af.ID)
	codePeer(c, &af.Peer)
	compact.Number(c, &af.Subscription.Events)
	compact.Number(c, &af.Subscription.Once)
	compact.Optional(c, &af.Path, codePath)
	codeTexts(c, "causes", &af.Causes)
	c.Flags(&af.Emergency)
}

func codePath(c *compact.Codec, p *Path) {
	compact.Text(c, &p.Key)
	compact.Number(c, &p.Number)
}

func codeFlight(c *compact.Codec, f *Flight) {
	compact.Number(c, &f.ID)
	compact.Signed(c, &f.Deadline)
	c.MessagePriority(&f.Priority)
	c.Flags(&f.Paused, &f.Default, &f.AMBR)
	compact.List(c, "rules", &f.Rules, compact.NoLimit, codeSent)
	codeTexts(c, "remove", &f.Remove)
	codeTexts(c, "forget", &f.Forget)
}

func codeSent(c *compact.Codec, s *Sent) {
	compact.Text(c, &s.ID)
	compact.Number(c, &s.Version)
	compact.Number(c, &s.From)
}

func codeNotice(c *compact.Codec, n *Notice) {
	compact.Number(c, &n.ID)
	compact.Optional(c, &n.Notice, codeNoticeBody)
	c.MessagePriority(&n.Priority)
	compact.Signed(c, &n.Deadline)
	compact.Number(c, &n.Tries)
	c.Flags(&n.Paused)
}

func codeAnswer(c *compact.Codec, a *Answer) {
	compact.Number(c, &a.Repeat)
	compact.Number(c, &a.Subject)
	c.MessagePriority(&a.Priority)
	compact.Optional(c, &a.Provision, codeProvision)
	compact.Number(c, &a.LastID)
}
