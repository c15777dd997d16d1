package main

import (
	"errors"
	"fmt"
	"slices"
)

// The steps that a case can take as the gateway and as the AFs.

func (t *trial) open(dnn word) { t.openAs(t.profile.on(dnn)) }

func (t *trial) openAs(s setup) {
	t.session = newSession(s)
	t.dialogue = t.link.attach(t.session)
	t.proceed()
	a, err := t.dialogue.open()
	t.exists = mayExist(a, err)
	t.opened = t.answered(a, err)
	t.accepted(t.opened, fmt.Sprintf("a session on %q", s.dnn))
	t.negotiated(gatewaySide, t.opened)
	t.await(0)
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
	t.negotiated(afSide, c.first)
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
	t.require()
	var r report
	t.session.locked(func() { r = t.session.gateway.lose(f) })
	t.send(r)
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
