package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// The steps that a case can take as the gateway and as the AFs.

func (t *trial) open(dnn word) { t.openAs(t.profile.on(dnn)) }

func (t *trial) openAs(s setup) {
	a := t.tryOpen(s)
	if !a.ok && s.imsi != "" && !slices.Contains(t.served, s.dnn) {
		// The lab may well lack the DNN. The cases on the others can still run.
		t.results.Error = cmp.Or(t.results.Error, plainLine(t.noSession(s, a)))
		panic(outcome{stopped: true})
	}
	t.accepted(a, fmt.Sprintf("a session on %q", s.dnn))
	t.await(0)
}

// tryOpen asks for a session and returns the answer, whatever it is. The gateway
// forgets any session that it had, as one that restarts does.
func (t *trial) tryOpen(s setup) answer {
	next := newSession(s, t.timers)
	if old := t.session; old != nil {
		t.dialogue.detach()
		t.forgotten = t.dialogue
		old.locked(func() { next.began, next.messages = old.began, slices.Clone(old.messages) })
	}
	t.session, t.dialogue, t.exists = next, t.link.attach(next), false
	t.proceed()
	a, err := t.dialogue.open()
	t.exists = mayExist(a, err)
	if t.opened = t.answered(a, err); a.ok && !slices.Contains(t.served, s.dnn) {
		t.served = append(t.served, s.dnn)
	}
	t.proceed()
	return a
}

// mayExist reports whether a request may have made a session at the target.
func mayExist(a answer, err error) bool { return a.ok || err != nil && !errors.As(err, new(unsent)) }

// newCall makes an AF that has sent nothing yet.
func (t *trial) newCall() (c *call) {
	t.session.locked(func() {
		c = &call{index: len(t.session.calls)}
		t.session.calls = append(t.session.calls, c)
	})
	return c
}

// ask sends an AF's request and returns the answer, whatever it is.
func (t *trial) ask(c *call, r request) answer {
	t.proceed()
	t.session.locked(func() {
		c.request = r
		t.session.gateway.dtsAsked = t.session.gateway.dtsAsked || r.action != ""
		for _, m := range r.media {
			if f := (flow{c, m.number}); !slices.Contains(t.session.flows, f) {
				t.session.flows = append(t.session.flows, f)
			}
		}
	})
	a, err := t.dialogue.request(c)
	if !c.exists {
		c.first, c.exists = a, mayExist(a, err)
	}
	return t.answered(a, err)
}

// update sends a request that the target must accept.
func (t *trial) update(c *call, r request) {
	t.accepted(t.ask(c, r), "the request of "+c.String())
}

// start makes an AF session that the target must accept.
func (t *trial) start(r request) *call {
	c := t.newCall()
	t.update(c, r)
	return c
}

// place starts a call and waits for its rules.
func (t *trial) place(r request) *call {
	c := t.start(r)
	t.established(c)
	return c
}

func (t *trial) established(c *call) {
	for _, m := range c.request.media {
		if miss := t.await(0, installed(flow{c, m.number})); miss != nil {
			t.fail(*miss)
		}
	}
}

// congest makes the gateway refuse c's next rules with code, until as many other
// flows as victims have gone.
func (t *trial) congest(c *call, code failure, victims int) {
	t.require()
	t.session.locked(func() {
		t.session.gateway.congestion = &congestion{c, code, victims, slices.Clone(t.session.flows)}
	})
}

// squeeze starts a call that fits only once as many flows as victims have gone.
func (t *trial) squeeze(r request, victims int) *call {
	c := t.newCall()
	t.congest(c, noResources, victims)
	t.update(c, r)
	return c
}

// lose reports that the radio has released a flow's bearer.
func (t *trial) lose(f flow) {
	t.send(read(t.session, func() report { return t.session.gateway.lose(f) }))
}

func (t *trial) send(r report) { t.accepted(t.answered(t.dialogue.report(r)), "the gateway's report") }

func (t *trial) hangUp(c *call) {
	t.proceed()
	t.accepted(t.release(c), "the end of "+c.String())
}

func (t *trial) release(c *call) answer {
	a := t.answered(t.dialogue.release(c))
	c.exists = !a.ok && !a.unknown
	return a
}

// endSession ends the session at the gateway, whatever calls it has.
func (t *trial) endSession() {
	t.require()
	t.accepted(t.answered(t.dialogue.end()), "the end of the session")
	t.exists = false
}
