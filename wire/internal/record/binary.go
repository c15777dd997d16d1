package record

import "github.com/pccprio/pccprio/internal/stored/compact"

// The order of the values in this file and in binary_message.go is the binary form of a
// conversation, which hosts have stored. A change needs a new version. What version 2
// added comes last in each record.

// Code writes or reads all of a conversation, which may be zero.
func Code(c *compact.Codec, v *Conversation) {
	if compact.Optional(c, &v.Facts, codeFacts); v.Facts == nil {
		return
	}
	compact.List(c, "rules", &v.Rules, compact.NoLimit, codeRule)
	compact.Pointers(c, "afSessions", &v.AFs, compact.NoLimit, codeAF)
	if c.Version() == 1 {
		readLinksV1(c, v)
	} else {
		codeLinks(c, v)
	}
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
	if c.Flags(&f.OwnAMBR); c.Version() > 1 {
		codeRate(c, &f.VisitedAMBR)
		codeAccess(c, &f.Access)
		compact.Signed(c, &f.Readdressed)
		c.Flags(&f.UniqueURI)
	}
}

func codeLinks(c *compact.Codec, v *Conversation) {
	compact.Number(c, &v.Link)
	compact.Signed(c, &v.Until)
	compact.Optional(c, &v.Flight, codeFlight)
	compact.Number(c, &v.LastID)
	compact.Number(c, &v.Failures)
	compact.Signed(c, &v.GiveUpAt)
	compact.Signed(c, &v.CheckAt)
	compact.Number(c, &v.LastAlias)
	compact.List(c, "removals", &v.Removals, compact.NoLimit, codeRemoval)
	codeTexts(c, "forget", &v.Forget)
	codeDelivery(c, &v.Default)
	codeDelivery(c, &v.AMBR)
	c.Flags(&v.DTS, (*bool)(&v.RuleReports), (*bool)(&v.DefaultReports), &v.Unsettled)
	c.MessagePriority(&v.Priority)
	compact.Signed(c, &v.ResyncAt)
	compact.Number(c, &v.Resyncs)
	compact.List(c, "notices", &v.Notices, compact.NoLimit, codeNotice)
	compact.Number(c, &v.LastNotice)
}

func codeRemoval(c *compact.Codec, r *Removal) {
	compact.Text(c, &r.Name)
	compact.Number(c, &r.State)
	compact.Signed(c, &r.NotBefore)
	compact.Number(c, &r.Tries)
	compact.Number(c, &r.Precedence)
}

func codeDelivery(c *compact.Codec, d *Delivery) {
	compact.Number(c, &d.Sent)
	compact.Signed(c, &d.AssumeAt)
	compact.Number(c, &d.Phase)
	c.Flags(&d.Queued)
}

func codeRule(c *compact.Codec, r *Rule) {
	compact.Text(c, &r.ID)
	codeDelivery(c, &r.Delivery)
	compact.Number(c, &r.Unsent)
	compact.Number(c, &r.Precedence)
	c.Flags(&r.InForce, &r.Moved)
	if compact.Optional(c, &r.Extra, codeExtra); c.Version() > 1 {
		compact.Number(c, &r.Alias)
	}
}

func codeExtra(c *compact.Codec, e *Extra) {
	compact.Optional(c, &e.Asked, compact.Number)
	compact.Optional(c, &e.Standing, compact.Number)
	c.Flags(&e.SIP, &e.Fixed)
	codeDescriptions(c, &e.Filters)
}

func codeAF(c *compact.Codec, af *AF) {
	compact.Text(c, &af.ID)
	codePeer(c, &af.Peer)
	compact.Number(c, &af.Subscription.Events)
	compact.Number(c, &af.Subscription.Once)
	compact.Optional(c, &af.Path, codePath)
	codeTexts(c, "causes", &af.Causes)
	if c.Flags(&af.Emergency); c.Version() > 1 {
		compact.Number(c, &af.State)
		compact.Text(c, &af.Name)
		compact.Text(c, &af.ChargingID)
		compact.List(c, "classes", &af.Classes, compact.NoLimit, codeClass)
		compact.Text(c, &af.Data)
		compact.Signed(c, &af.RepeatUntil)
		c.MessagePriority(&af.Priority)
	}
}

func codePath(c *compact.Codec, p *Path) {
	compact.Text(c, &p.Key)
	compact.Number(c, &p.Number)
}

func codeFlight(c *compact.Codec, f *Flight) {
	compact.Number(c, &f.ID)
	c.MessagePriority(&f.Priority)
	c.Flags(&f.Default, &f.AMBR, &f.Check)
	compact.Optional(c, &f.Provision, codeProvision)
	compact.List(c, "rules", &f.Rules, compact.NoLimit, codeSent)
	codeTexts(c, "forget", &f.Forget)
}

func codeSent(c *compact.Codec, s *Sent) {
	compact.Text(c, &s.Name)
	compact.Number(c, &s.Version)
	compact.Number(c, &s.From)
}

func codeNotice(c *compact.Codec, n *Notice) {
	compact.Number(c, &n.ID)
	compact.Optional(c, &n.Notice, codeNoticeBody)
	c.MessagePriority(&n.Priority)
	compact.Signed(c, &n.Deadline)
	compact.Number(c, &n.Tries)
	if c.Version() > 1 {
		compact.Number(c, &n.State)
	}
}

func codeAnswer(c *compact.Codec, a *Answer) {
	compact.Number(c, &a.Repeat)
	compact.Number(c, &a.Subject)
	c.MessagePriority(&a.Priority)
	compact.Optional(c, &a.Provision, codeProvision)
	compact.Number(c, &a.LastID)
}
