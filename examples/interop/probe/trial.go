package main

import (
	"context"
	"fmt"
	"slices"
)

// trial is one session in which a case runs, or a kind of call is learned. Its
// methods end it early, as those of testing.T do, so that a case reads as a script.
type trial struct {
	*prober
	ctx      context.Context
	services []service // what must be negotiated
	advisory bool      // a missed expectation is only a remark

	session    *session
	dialogue   dialogue
	opened     answer
	exists     bool // the session, at the target
	unanswered bool
}

// outcome is how a trial ended. With none of the first three, it passed.
type outcome struct {
	failure  *finding
	skipped  string // why
	stopped  bool   // with the whole run
	remarks  []finding
	messages []message
}

// run plays a script, and then ends what it has made at the target.
func (t *trial) run(script func(*trial)) (o outcome) {
	defer t.cleanUp()
	defer func() {
		if stop := recover(); stop != nil {
			var ours bool
			if o, ours = stop.(outcome); !ours {
				panic(stop)
			}
		}
		if s := t.session; s != nil && o.messages == nil {
			s.locked(func() { o.remarks, o.messages = slices.Clone(s.remarks), slices.Clone(s.messages) })
		}
	}()
	script(t)
	return outcome{}
}

func (t *trial) fail(f finding) { panic(outcome{failure: &f}) }

func (t *trial) skip(format string, args ...any) {
	panic(outcome{skipped: fmt.Sprintf(format, args...)})
}

// proceed ends the trial if the run has been stopped or the target has broken the
// protocol.
func (t *trial) proceed() {
	if t.ctx.Err() != nil {
		panic(outcome{stopped: true})
	}
	var broken *finding
	t.session.locked(func() { broken = t.session.broken })
	if broken != nil {
		t.fail(*broken)
	}
}

// answered takes what a dialogue returns.
func (t *trial) answered(a answer, err error) answer {
	if err != nil {
		t.unanswered = true
		t.fail(finding{"a valid answer", err.Error()})
	}
	return a
}

func (t *trial) accepted(a answer, what string) {
	if !a.ok {
		t.fail(finding{what + " is accepted", "the answer " + a.status})
	}
}

func (t *trial) negotiated(s side, a answer) {
	if miss := t.unnegotiated(s, a); miss != nil {
		t.fail(*miss)
	}
}

// unnegotiated returns the first feature of the trial's services that an answer lacks.
func (t *trial) unnegotiated(s side, a answer) *finding {
	table := featureTables[t.generation][s]
	for _, claimed := range t.services {
		for _, f := range serviceFeatures[claimed][s] {
			if bit, defined := table[f]; defined && !a.has(bit) {
				want := fmt.Sprintf("the feature %s on %s, since the profile claims %s", f, t.generation.reference(s), claimed)
				return &finding{want, table.list(a.features)}
			}
		}
	}
	return nil
}

// cleanUp ends the calls and the session, and notes what it could not end.
func (t *trial) cleanUp() {
	if t.session == nil {
		return
	}
	defer t.dialogue.detach()
	ended := func(what string, a answer, err error) {
		if err == nil && !a.ok && !a.unknown {
			err = fmt.Errorf("the answer %s", a.status)
		}
		if err != nil {
			t.leftBehind = append(t.leftBehind, plainLine(fmt.Sprintf("%s of %s on %q: %v", what, t.profile.UEAddress, t.session.setup.dnn, err)))
		}
	}
	for _, c := range t.session.calls {
		if c.exists {
			a, err := t.dialogue.release(c)
			ended("an AF session", a, err)
		}
	}
	if t.exists {
		a, err := t.dialogue.end()
		ended("a session", a, err)
	}
}
