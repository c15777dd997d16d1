package main

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// send queues an output's messages, which leave once answered is closed, or at once if it
// is nil. It does not wait, so a peer that stalls holds up nobody else.
//
// HTTP/2 keeps no order between requests. A gateway has one message at a time anyway, and
// each of an AF session's waits here for the end of the one before.
func (p *pcf) send(out wire.Output, answered <-chan struct{}) {
	for _, m := range out.Send {
		before, done := p.enqueue(m.AF)
		go func() {
			defer done()
			for _, turn := range []<-chan struct{}{answered, before} {
				if turn != nil {
					<-turn
				}
			}
			p.call(m)
		}()
	}
}

// enqueue returns what to wait for, or nil, and what to call at the end.
func (p *pcf) enqueue(af session.AFID) (before <-chan struct{}, done func()) {
	if af == "" {
		return nil, func() {}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	own := make(chan struct{})
	before, p.latest[af] = p.latest[af], own
	return before, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if close(own); p.latest[af] == own {
			delete(p.latest, af)
		}
	}
}

// call sends a message, and hands in what comes of it.
func (p *pcf) call(m wire.Message) {
	ctx, cancel := context.WithDeadline(p.running, m.Deadline)
	defer cancel()
	callback, header := p.endpoint.Callback(m), http.Header{"Content-Type": {"application/json"}}
	setPriority(header, callback.Priority)
	answer, err := exchange(ctx, p.client, http.MethodPost, callback.URI, header, callback.Body)
	if p.running.Err() != nil {
		return
	}
	input := m.Failed()
	if err == nil {
		input = sbi.ReadAnswer(m, sbi.Status(answer.status), answer.body)
	} else {
		slog.Warn("callback failed", "error", err)
	}
	if err := p.host.Handle(input, p.sendNow); err != nil { // the message's deadline stands in for it
		slog.Warn("answer dropped", "error", err)
	}
}

func (p *pcf) sendNow(out wire.Output) { p.send(out, nil) }
