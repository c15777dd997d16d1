// Package host is what the two example servers share: their files, a store in
// memory with its index, and the timers. It knows no protocol.
package host

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// Host keeps the conversations of a server. One lock serves all, since a turn takes
// microseconds and nothing under the lock waits for a peer.
type Host struct {
	Settings
	onTick func(wire.Output)

	mu      sync.Mutex
	stored  map[string]*entry
	index   map[wire.Key][]*entry
	stopped bool
}

type entry struct {
	conversation wire.Conversation
	keys         []wire.Key
	timer        *time.Timer
}

// New returns a host without conversations. It calls onTick, as Handle calls
// deliver, with what a deadline causes.
func New(settings Settings, onTick func(wire.Output)) *Host {
	return &Host{Settings: settings, onTick: onTick, stored: map[string]*entry{}, index: map[wire.Key][]*entry{}}
}

// Handle gives an input to its conversation, and the output to deliver. That runs
// under the lock, so that outputs are queued in their order. It must neither block
// nor call the host.
func (h *Host) Handle(input wire.Input, deliver func(wire.Output)) {
	if open, ok := input.(*wire.Open); ok {
		open.Subscription = h.Subscribers.of(open.SUPI, open.DNN)
	}
	keys := wire.Keys(input)
	h.mu.Lock()
	defer h.mu.Unlock()
	var candidates []wire.Conversation
	for _, key := range keys {
		for _, e := range h.index[key] {
			candidates = append(candidates, e.conversation)
		}
	}
	deliver(h.turn(wire.Bind(input, candidates), input))
}

// Stop ends the timers.
func (h *Host) Stop() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.stopped = true
	for _, e := range h.stored {
		e.timer.Stop()
	}
}

func (h *Host) tick(e *entry) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.stopped && e.conversation.ID() != "" {
		h.onTick(h.turn(e.conversation, wire.Tick{}))
	}
}

func (h *Host) turn(c wire.Conversation, input wire.Input) wire.Output {
	next, out, err := c.Handle(h.Policy, time.Now(), input)
	if err != nil {
		slog.Warn("refused", "session", c.ID(), "error", err)
	}
	for i := 0; h.Explain && i < len(out.Reasons); i++ {
		r := &out.Reasons[i]
		slog.Info(r.String(), "session", next.ID(), "rule", r.Rule, "af", r.AF, "clause", r.Clause())
	}
	if e := h.stored[c.ID()]; e != nil {
		h.store(e, next)
	} else if next.ID() != "" {
		e = &entry{}
		e.timer = time.AfterFunc(time.Hour, func() { h.tick(e) })
		h.stored[next.ID()] = e
		h.store(e, next)
	}
	return out
}

func (h *Host) store(e *entry, next wire.Conversation) {
	if next.ID() == "" {
		delete(h.stored, e.conversation.ID())
	}
	keys := next.Keys()
	for _, key := range e.keys {
		if slices.Contains(keys, key) {
			continue
		}
		if h.index[key] = slices.DeleteFunc(h.index[key], func(other *entry) bool { return other == e }); len(h.index[key]) == 0 {
			delete(h.index, key)
		}
	}
	for _, key := range keys {
		if !slices.Contains(e.keys, key) {
			h.index[key] = append(h.index[key], e)
		}
	}
	e.conversation, e.keys = next, keys
	if deadline := next.Deadline(); deadline.IsZero() {
		e.timer.Stop()
	} else {
		e.timer.Reset(time.Until(deadline))
	}
}
