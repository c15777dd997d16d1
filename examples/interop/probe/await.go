package main

import (
	"fmt"
	"slices"
	"time"
)

// await plays the gateway and the AFs until all checks hold and no message has
// passed for the time calm. If that takes too long it returns what is missing.
func (t *trial) await(calm time.Duration, checks ...check) *finding {
	deadline := time.Now().Add(t.session.patience)
	for {
		t.proceed()
		late := time.Now().After(deadline)
		acted := t.act()
		miss, silence := t.inspect(checks)
		switch {
		case !acted && miss == nil && silence >= calm:
			return nil
		case late && miss == nil:
			t.fail(finding{"the target comes to rest", fmt.Sprintf("messages still come after %v", t.session.patience)})
		case late:
			return miss
		case !acted:
			t.pause(silence)
		}
	}
}

// pause returns when something happens, or when the target counts as quiet.
func (t *trial) pause(silence time.Duration) {
	wait := t.settle
	if silence < wait {
		wait -= silence
	}
	select {
	case <-t.session.wake:
	case <-t.ctx.Done():
	case <-time.After(wait):
	}
}

// act sends one request that the gateway or an AF owes the target, if any does.
func (t *trial) act() bool {
	var due report
	var told []*call
	s := t.session
	s.locked(func() {
		due = s.gateway.admit(time.Since(s.last) >= t.settle)
		told = slices.DeleteFunc(slices.Clone(s.calls), func(c *call) bool { return !c.exists || !c.heard(terminated) })
	})
	switch {
	case !due.isEmpty() && t.exists:
		t.send(due)
	case len(told) > 0:
		t.hangUpTold(told[0])
	default:
		return false
	}
	return true
}

// hangUpTold ends an AF session that was asked to (TS 29.214 4.4.6.2). The target
// may have forgotten it already.
func (t *trial) hangUpTold(c *call) {
	if a := t.release(c); !a.unknown {
		t.accepted(a, "the end of "+c.String())
	}
}

// inspect returns the first check that does not hold, and how long the session
// has been at rest, which is negative while the gateway has work to do.
func (t *trial) inspect(checks []check) (miss *finding, silence time.Duration) {
	s := t.session
	s.locked(func() {
		if silence = time.Since(s.last); s.gateway.isBusy() {
			silence = -1
		}
		for _, c := range checks {
			if got, ok := c.test(&s.gateway); !ok {
				miss = &finding{c.want, got}
				return
			}
		}
	})
	return miss, silence
}

// require fails unless the checks hold once the target has come to rest.
func (t *trial) require(checks ...check) {
	if miss := t.await(t.settle, checks...); miss != nil {
		t.fail(*miss)
	}
}

// prefer is require for what 3GPP leaves open: a miss is a remark.
func (t *trial) prefer(checks ...check) {
	if miss := t.await(t.settle, checks...); miss != nil {
		t.session.remark(*miss)
	}
}

// expect is a case's own point: prefer if the case is advisory, else require.
func (t *trial) expect(checks ...check) {
	if t.advisory {
		t.prefer(checks...)
	} else {
		t.require(checks...)
	}
}

// judge is expect for what is known already.
func (t *trial) judge(ok bool, f finding) {
	switch {
	case ok:
	case t.advisory:
		t.session.remark(f)
	default:
		t.fail(f)
	}
}

// qosOf returns a call's QoS once the target has come to rest.
func (t *trial) qosOf(c *call) (q qos) {
	t.require(holds(c.main(), "has a rule with a QCI and an ARP", func(now qos) bool {
		q = now
		return q.qci != 0 && q.level != 0
	}))
	return q
}

// defaultQoS returns the default flow's QoS once the target has come to rest.
func (t *trial) defaultQoS() qos {
	t.require()
	return read(t.session, func() qos { return t.session.gateway.defaultQoS })
}
