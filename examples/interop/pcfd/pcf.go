package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"io"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// pcf joins HTTP to the conversations.
type pcf struct {
	host     *host.Host
	endpoint sbi.Endpoint
	client   *http.Client
	running  context.Context
	cancel   context.CancelFunc
}

func newPCF(settings host.Settings, endpoint sbi.Endpoint, reach networks) *pcf {
	p := &pcf{endpoint: endpoint, client: newClient(reach)}
	p.running, p.cancel = context.WithCancel(context.Background())
	p.host = host.New(settings, p.send)
	return p
}

func (p *pcf) stop() {
	p.host.Stop()
	p.cancel()
	p.client.CloseIdleConnections()
}

func (p *pcf) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(io.LimitReader(r.Body, sbi.MaxBody+1))
	if err != nil {
		panic(http.ErrAbortHandler) // half a request must not count as a whole one
	}
	var out wire.Output
	input := sbi.Read(sbi.Request{Method: r.Method, Path: r.URL.Path, Body: body, NewID: rand.Text()})
	p.host.Handle(input, func(o wire.Output) { out = o })

	answer := p.endpoint.Answer(out)
	for name, value := range map[string]string{"Content-Type": answer.ContentType, "Location": answer.Location, "Allow": answer.Allow} {
		if value != "" {
			w.Header().Set(name, value)
		}
	}
	setPriority(w.Header(), answer.Priority)
	w.WriteHeader(int(answer.Status))
	_, _ = w.Write(answer.Body) // a peer that misses its answer asks again
	if len(out.Send) > 0 {
		_ = http.NewResponseController(w).Flush() // an AF must know its session before it hears of it
		p.send(out)
	}
}

func setPriority(header http.Header, priority arp.MessagePriority) {
	if value, ok := priority.SBI(); ok {
		header.Set(sbi.PriorityHeader, strconv.Itoa(int(value)))
	}
}

// send does not wait, so a peer that stalls holds up nobody else.
func (p *pcf) send(out wire.Output) {
	for _, m := range out.Send {
		go func() {
			input, err := p.call(m)
			if p.running.Err() != nil {
				return
			}
			if err != nil {
				slog.Warn("callback failed", "error", err)
				input = m.Failed()
			}
			p.host.Handle(input, p.send)
		}()
	}
}

func (p *pcf) call(m wire.Message) (wire.Input, error) {
	ctx, cancel := context.WithDeadline(p.running, m.Deadline)
	defer cancel()
	callback := p.endpoint.Callback(m)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, callback.URI, bytes.NewReader(callback.Body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "PCF") // TS 29.500 5.2.2.2
	setPriority(request.Header, callback.Priority)
	response, err := p.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	body, err := io.ReadAll(io.LimitReader(response.Body, sbi.MaxBody+1))
	return sbi.ReadAnswer(m, sbi.Status(response.StatusCode), body), err
}
