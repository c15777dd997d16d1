package main

import (
	"context"
	"crypto/rand"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"sync"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/session"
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

	mu sync.Mutex
	// latest is closed when the last message that was queued for an AF session is over.
	latest map[session.AFID]chan struct{}
}

func newPCF(settings host.Settings, store host.Store, endpoint sbi.Endpoint, reach networks) *pcf {
	p := &pcf{endpoint: endpoint, client: newClient(reach), latest: map[session.AFID]chan struct{}{}}
	p.running, p.cancel = context.WithCancel(context.Background())
	p.host = host.New(settings, store, p.sendNow)
	p.host.Start()
	return p
}

func (p *pcf) stop() {
	p.cancel()
	p.host.Stop()
	p.client.CloseIdleConnections()
}

func (p *pcf) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(io.LimitReader(r.Body, sbi.MaxBody+1))
	if err != nil {
		panic(http.ErrAbortHandler) // half a request must not count as a whole one
	}
	var out wire.Output
	answered := make(chan struct{})
	defer close(answered)
	input := sbi.Read(sbi.Request{Method: r.Method, Path: r.URL.Path, Body: body, NewID: rand.Text()})
	err = p.host.Handle(input, func(o wire.Output) {
		out = o
		p.send(o, answered)
	})
	if err != nil {
		slog.Warn("unavailable", "error", err)
		w.Header().Set("Retry-After", "1")
		reply(w, unavailable)
		return
	}
	if reply(w, p.endpoint.Answer(out)); len(out.Send) > 0 {
		_ = http.NewResponseController(w).Flush() // an AF must know its session before it hears of it
	}
}

var unavailable = sbi.Response{
	Status: http.StatusServiceUnavailable, ContentType: "application/problem+json",
	Body: []byte(`{"status":503,"detail":"the store of sessions cannot be used at present"}`),
}

func reply(w http.ResponseWriter, answer sbi.Response) {
	for name, value := range map[string]string{"Content-Type": answer.ContentType, "Location": answer.Location, "Allow": answer.Allow} {
		if value != "" {
			w.Header().Set(name, value)
		}
	}
	setPriority(w.Header(), answer.Priority)
	w.WriteHeader(int(answer.Status))
	_, _ = w.Write(answer.Body) // a peer that misses its answer asks again
}

func setPriority(header http.Header, priority arp.MessagePriority) {
	if value, ok := priority.SBI(); ok {
		header.Set(sbi.PriorityHeader, strconv.Itoa(int(value)))
	}
}
