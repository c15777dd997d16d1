package wire

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/af"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// turn is a conversation on its way to the next one. It only passes things between the
// session and three parts that do not know each other: the link to the gateway, the links
// to the AFs, and package ue, which reads the facts.
type turn struct {
	state    session.State
	facts    *record.Facts
	gateway  gateway.Link
	afs      af.Links
	forgetAt record.Time

	policy  *Policy
	now     record.Time
	out     Output
	refusal []session.Reason
	// sendRoom is out.Send, or room for it.
	sendRoom []Message
	// priority is that of the last decision.
	priority arp.MessagePriority
	// dropped holds the rules with an AF's version that have just gone, for their notices.
	dropped []record.Rule
	// newAF is set if the input starts an AF session, and claims if it brings an address.
	newAF, claims bool
	// arranged is the state that the precedences fit. Decided is set if a decision has followed it.
	arranged session.State
	decided  bool
}

func (t *turn) run(c *record.Conversation, policy *Policy, now record.Time, input Input) error {
	switch {
	case policy == nil || policy.session == nil:
		return fault.At(fault.Invalid("is not from Compile"), "policy")
	case now <= 0:
		return fault.At(fault.Invalid("is not after 1970"), "now")
	}
	t.state, t.arranged, t.forgetAt, t.policy, t.now = c.State, c.State, c.ForgetAt, policy, now
	t.gateway.GatewayLink, t.gateway.Timers, t.gateway.Now = c.GatewayLink, &policy.timers, now
	t.afs.AFLinks, t.afs.Timers, t.afs.Now = c.AFLinks, &policy.timers, now
	if t.gateway.Own(); c.Facts != nil {
		t.setFacts(c.Facts)
	}
	if err := t.handle(input); err != nil {
		return err
	}
	return t.finish()
}

// finish sends what the input has left to send.
func (t *turn) finish() error {
	if t.gateway.Link == record.Gone {
		if err := t.end(session.End{}, nil); err != nil {
			return err
		}
	}
	if t.live() {
		if unique := t.policy.cfg.UniqueNotificationURIs && t.facts.Gateway.Dialect == message.SBI; unique != t.facts.UniqueURI {
			t.changeFacts().UniqueURI = unique
		}
		t.arrange("")
		t.hurryUnsent()
		t.provision()
		t.gateway.PlanResync()
	}
	if t.claims && t.live() {
		t.out.Claim = claim{facts: t.facts}
	}
	for _, m := range t.afs.Out {
		t.send(m)
	}
	return nil
}

func (t *turn) setFacts(f *record.Facts) {
	t.facts, t.gateway.Peer, t.afs.Session = f, &f.Gateway, f.ID
}

// result is no conversation once an ended one has nothing left to wait for.
func (t *turn) result() record.Conversation {
	if !t.live() && t.forgetAt == 0 && len(t.afs.Notices) == 0 {
		return record.Conversation{}
	}
	return record.Conversation{State: t.state, Facts: t.facts, GatewayLink: t.gateway.GatewayLink, AFLinks: t.afs.AFLinks, ForgetAt: t.forgetAt}
}

func (t *turn) handle(input Input) error {
	switch in := input.(type) {
	case *message.Unreadable:
		return in.Err
	case *message.Request:
		return t.authorize(in)
	case *message.Release:
		return t.release(in)
	case *message.Update:
		return t.update(in)
	case *message.Close:
		return t.close(in)
	case *message.Read:
		return t.read(in)
	case *message.Response:
		return t.response(in)
	case Resume:
		t.gateway.On(gateway.Resumed)
		t.afs.Resume()
		return t.tick()
	case Tick:
		return t.tick()
	case Event:
		return t.event(in.Event)
	case SetRule:
		return t.setRule(&in)
	case *Open:
		if r := in.request(); r != nil {
			return t.open(in, r)
		}
	case claim, Restart:
		return t.supersede(in)
	}
	return fault.At(fault.Invalid("is not from a translator, nor one of this package's by value"), "input")
}

func (t *turn) live() bool { return t.facts != nil && !t.state.Ended() }

func (t *turn) answer(a *message.Answer) {
	room := &struct {
		message.Answer
		send [1]Message
	}{Answer: *a}
	room.Priority = message.Better(a.Priority, t.priority)
	t.out.Answer, t.sendRoom = message.Seal(&room.Answer), room.send[:0]
}

func (t *turn) send(m *message.Out) {
	t.sendRoom = append(t.sendRoom, newMessage(m))
	t.out.Send = t.sendRoom
}

// tick does all that is due.
func (t *turn) tick() error {
	if t.facts == nil {
		return fault.At(fault.New(session.ErrUnknown, "a Tick or a Resume names no conversation; hand it to the one of Output.ID"), "input")
	}
	if t.afs.Tick(); t.forgetAt.Due(t.now) {
		t.forgetAt = 0
	}
	if !t.live() {
		return nil
	}
	if t.gateway.Tick(); t.gateway.Link == record.Gone {
		return nil
	}
	return cmp.Or(t.assume(), t.resync())
}

// assume gives the session the successes that nobody has reported.
func (t *turn) assume() error {
	event := t.gateway.Assume()
	if event.DefaultQoS == 0 && len(event.Rules) == 0 {
		return nil
	}
	d, err := t.decide(event)
	for i := range d.Notify {
		if n := &d.Notify[i]; n.Kind == session.Allocated {
			t.component(n) // its version stands, but nobody has said so
		} else {
			t.notify(d.Notify[i : i+1])
		}
	}
	return err
}

func (t *turn) resync() error {
	if !t.gateway.ResyncAt.Due(t.now) {
		return nil
	}
	d, err := t.decide(session.Resync{})
	t.notify(d.Notify)
	t.gateway.Resync(&d)
	return err
}
