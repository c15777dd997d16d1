package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// maxUnanswered is how many sessions in a row may end for want of an answer
// before the probe gives up.
const maxUnanswered = 3

// prober runs cases against one target, a session at a time.
type prober struct {
	link       link
	generation generation
	profile    profile
	timeout    time.Duration // for an answer, and for what must follow it
	settle     time.Duration // of silence, after which nothing more is expected
	progress   progress

	known      knowledge
	results    results
	unanswered int
	stop       context.CancelCauseFunc
	leftBehind []string
}

// progress hears of a run as it goes.
type progress interface {
	learned(lesson)
	finished(result)
}

// run learns what the cases need and plays them.
func (p *prober) run(ctx context.Context, cases []testCase) results {
	ctx, p.stop = context.WithCancelCause(ctx)
	defer p.stop(nil)

	if o := p.try(&trial{ctx: ctx}, func(t *trial) { t.open(p.profile.IMSDNN) }); o.failure != nil {
		p.results.Messages = o.messages
		p.stop(fmt.Errorf("no session could be made: %v", o.failure))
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

	p.results.LeftBehind = p.leftBehind
	if totals := p.results.Totals; totals.NotRun > 0 {
		p.results.Error = plainLine(context.Cause(ctx).Error())
	} else if totals.Skipped == len(cases) {
		p.results.Error = "every case was skipped"
	}
	return p.results
}

// unclaimed returns a service that the case needs and the profile lacks, if any.
func (p *prober) unclaimed(c testCase) service {
	if i := slices.IndexFunc(c.services, func(s service) bool { return !p.profile.claims(s) }); i >= 0 {
		return c.services[i]
	}
	return ""
}

func (p *prober) try(t *trial, script func(*trial)) outcome {
	if t.ctx.Err() != nil {
		return outcome{stopped: true}
	}
	t.prober = p
	o := t.run(script)
	switch {
	case t.unanswered:
		p.unanswered++
	case t.session != nil:
		p.unanswered = 0
	}
	if p.unanswered >= maxUnanswered {
		p.stop(errors.New("the target has stopped answering: " + o.failure.Got))
	}
	return o
}

func (p *prober) learned(k kind) {
	l := lesson{Call: k.name, DNN: string(k.dnn)}
	switch {
	case k.outcome.stopped:
		return
	case k.isLearned():
		l.QoS = fmt.Sprint(k.qos)
	default:
		l.Failure = new(k.outcome.failure.printable())
	}
	p.results.Learned = append(p.results.Learned, l)
	p.progress.learned(l)
}

func (p *prober) play(ctx context.Context, c testCase) {
	began := time.Now()
	o := p.try(&trial{ctx: ctx, services: c.services, advisory: c.advisory[p.generation]}, func(t *trial) {
		if s := p.unclaimed(c); s != "" {
			t.skip("the profile does not claim %s", s)
		}
		c.script(t)
	})
	r := newResult(c, p.generation, o)
	r.Seconds = time.Since(began).Round(time.Millisecond).Seconds()
	p.results.add(r)
	p.progress.finished(r)
}
