package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// prober runs cases against one target, a session at a time.
type prober struct {
	link       link
	generation generation
	profile    profile
	timers
	progress textReport

	known   knowledge
	served  []word // the DNNs that have had a session
	blame   blame
	results results
	stop    context.CancelCauseFunc
}

type timers struct {
	timeout  time.Duration // for an answer, and for what must follow it
	settle   time.Duration // of silence, after which nothing more is expected
	recovery time.Duration // takes the place of timeout once a message was lost or refused
}

// run learns what the cases need, plays them and closes the link.
func (p *prober) run(ctx context.Context, cases []testCase) results {
	ctx, p.stop = context.WithCancelCause(ctx)
	defer p.stop(nil)

	if o := (&trial{prober: p, ctx: ctx}).run((*trial).reach); o.failure != nil {
		p.giveUp(o.failure.Got, o.messages)
	}
	var services []service
	for _, c := range cases {
		if p.unclaimed(c) == "" {
			services = append(services, c.services...)
		}
	}
	p.learn(ctx, services)
	for _, c := range cases {
		p.play(ctx, c)
	}
	if err := p.link.close(); err != nil {
		p.results.LeftBehind = append(p.results.LeftBehind, plainLine(err.Error()))
	}

	p.results.Causes, p.results.Fit = causesOf(p.results.Cases), p.blame.fit(p.results.Claims)
	if totals := p.results.Totals; totals.NotRun > 0 && ctx.Err() != nil {
		p.results.Error = plainLine(context.Cause(ctx).Error())
	} else if totals.Skipped == len(cases) {
		p.results.Error = "every case was skipped"
	}
	return p.results
}

func (p *prober) giveUp(why string, messages []message) {
	p.results.Messages = messages
	p.stop(errors.New(why))
}

// reach shows that messages pass between the target and each of the probe's
// parties. What fails here is the set-up, not the target, and Got says what to mend.
func (t *trial) reach() {
	s := t.profile.on(t.profile.IMSDNN)
	if a := t.tryOpen(s); !a.ok {
		t.fail(finding{Got: t.noSession(s, a)})
	}
	if t.ask(t.newCall(), t.profile.voiceCall()).ok && t.generation == n7N5 && !t.calledBack() {
		t.fail(finding{Got: "the target accepted a call, and no request of its own came; it must be able to reach the address of -listen"})
	}
}

// calledBack waits for a request from the target, whatever it holds.
func (t *trial) calledBack() bool {
	s, deadline := t.session, time.After(t.timeout)
	isRequest := func(m message) bool { return m.From == targetParty && !m.Answer }
	for !read(s, func() bool { return slices.ContainsFunc(s.messages, isRequest) }) {
		select {
		case <-s.wake:
		case <-t.ctx.Done():
			return true
		case <-deadline:
			return false
		}
	}
	return true
}

// noSession says what to set up on a DNN whose first session is refused.
func (p *prober) noSession(s setup, a answer) string {
	why := fmt.Sprintf("no session could be made: the answer %s; give the target the subscriber %s with the DNN %q, or name yours in the profile",
		a.status, s.imsi, s.dnn)
	if p.generation == n7N5 && !p.profile.AMPolicy && len(p.served) == 0 {
		why += `; if it wants an AM policy association first, as free5GC does, set "amPolicy" there`
	}
	return why
}

// try runs a script. If a request of it got no answer, it finds out whether the
// target is still there, since otherwise nothing can be held against it.
func (p *prober) try(ctx context.Context, name string, advisory bool, script func(*trial)) outcome {
	t := &trial{prober: p, ctx: ctx, advisory: advisory}
	o := t.run(script)
	if t.unanswered == nil {
		return o
	}
	why := t.unanswered.Error()
	if !errors.As(t.unanswered, new(unsent)) {
		again := (&trial{prober: p, ctx: ctx}).run((*trial).reach)
		if again.failure == nil {
			return o
		}
		why = again.failure.Got
	}
	p.giveUp(fmt.Sprintf("the target has stopped answering, during %s: %s", name, why), o.messages)
	return outcome{stopped: true}
}

// unclaimed returns a service that the case needs and the profile lacks, if any.
func (p *prober) unclaimed(c testCase) service {
	if i := slices.IndexFunc(c.services, func(s service) bool { return !p.profile.claims(s) }); i >= 0 {
		return c.services[i]
	}
	return ""
}

func (p *prober) play(ctx context.Context, c testCase) {
	began := time.Now()
	var o outcome
	unclaimed, lack := p.unclaimed(c), p.blame.lackOf(c)
	switch {
	case ctx.Err() != nil:
		o.stopped = true
	case unclaimed != "":
		o.skipped = "the profile does not claim " + string(unclaimed)
	case lack.certain:
		o = lack.hide()
	default:
		o = p.blame.assign(c, p.try(ctx, c.name, c.advisory[p.generation], c.script), p.profile.Accepted[c.name] != "")
	}
	r := newResult(c, p.generation, o, p.profile.Accepted[c.name])
	r.Seconds = time.Since(began).Round(time.Millisecond).Seconds()
	p.results.add(r)
	p.progress.finished(r)
}
