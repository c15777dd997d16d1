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
	advisory bool // a missed expectation is only a remark

	session    *session
	dialogue   dialogue
	opened     answer
	exists     bool     // the session, at the target
	forgotten  dialogue // of an earlier session that the gateway has lost
	unanswered error
}

// outcome is how a trial ended. With none of the first three, it passed.
type outcome struct {
	failure  *finding
	skipped  string // why
	stopped  bool   // it could not be tested
	remarks  []finding
	messages []message

	unlearned string // the kind of call whose failure this is
	ignored   bool   // the failure is that a priority call got an ordinary one's QoS
	cause     string // the case whose failure hides this one
}

// run plays a script, and then ends what it has made at the target.
func (t *trial) run(script func(*trial)) (o outcome) {
	if t.ctx.Err() != nil {
		return outcome{stopped: true}
	}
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
	s := t.session
	switch broken := read(s, func() *finding { return s.broken }); {
	case broken == nil:
	case *broken == releasedByTarget && read(s, func() bool { return s.mishap.struck && s.mishap.fate != slow }):
		s.remark(*broken) // that is drastic, but leaves no priority on
		panic(outcome{})
	default:
		t.fail(*broken)
	}
}

// answered takes what a dialogue returns.
func (t *trial) answered(a answer, err error) answer {
	if a.undelivered {
		advice := [...]string{gxRx: "; check destinationRealm in the profile", n7N5: ""}[t.generation]
		err = fmt.Errorf("the answer %s, so the target is overloaded, or an agent on the way has no route to it%s", a.status, advice)
	}
	if err != nil {
		t.unanswered = err
		t.fail(finding{"a valid answer", err.Error()})
	}
	return a
}

func (t *trial) accepted(a answer, what string) {
	if !a.ok {
		t.fail(finding{what + " is accepted", "the answer " + a.status})
	}
}

// cleanUp ends the calls and the session, and notes what it could not end.
func (t *trial) cleanUp() {
	if t.session == nil {
		return
	}
	defer t.dialogue.detach()
	close(t.session.over)
	ended := func(what string, a answer, err error) {
		if err = a.ended(err); err != nil {
			t.results.LeftBehind = append(t.results.LeftBehind, plainLine(fmt.Sprintf("%s of %s on %q: %v", what, t.profile.UEAddress, t.session.setup.dnn, err)))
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
	if t.forgotten != nil {
		a, err := t.forgotten.end()
		ended("an earlier session", a, err)
	}
}
