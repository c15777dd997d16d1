package host

import (
	"log/slog"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// timers returns those that a turn changes.
func (h *Host) timers(old, next wire.Conversation, input wire.Input, out *wire.Output) (timers []Timer) {
	if _, leased := input.(wire.Tick); leased || !out.Deadline.Equal(old.Deadline()) {
		timers = append(timers, Timer{Task: Tick, At: out.Deadline})
	}
	if m := toGateway(out.Send); m != nil {
		timers = append(timers, Timer{Task: Resend, At: m.Deadline})
	} else if toGateway(old.Unanswered()) != nil && toGateway(next.Unanswered()) == nil {
		timers = append(timers, Timer{Task: Resend})
	}
	if h.Registrar != nil && h.Registrar.Wanted(old) != h.Registrar.Wanted(next) {
		timers = append(timers, Timer{Task: Register, At: time.Now(), IfUnset: true})
	}
	return timers
}

func toGateway(messages []wire.Message) *wire.Message {
	for i := range messages {
		if messages[i].AF == "" {
			return &messages[i]
		}
	}
	return nil
}

// workersPerTask bounds what a backlog of timers can take from the requests.
const workersPerTask = 16

// work does a task whenever a session's timer for it runs out. The task must set or
// cancel that timer. If it fails, it comes again when its lease is over.
func (h *Host) work(task Task, do func(Record) error) {
	for range workersPerTask {
		h.workers.Go(func() {
			for {
				select {
				case <-h.running.Done():
					return
				case id := <-h.store.Due(task):
					h.attempt(task, id, do)
				}
			}
		})
	}
}

func (h *Host) attempt(task Task, id ID, do func(Record) error) {
	r, claimed, err := h.store.Claim(task, id)
	if claimed {
		err = do(r)
	}
	if err != nil && h.running.Err() == nil {
		slog.Warn("will try again", "task", task, "session", id, "error", err)
	}
}

// pause follows a failure.
func (h *Host) pause() {
	select {
	case <-time.After(time.Second):
	case <-h.running.Done():
	}
}

// resend takes over the message to the gateway from a host that has died. One that is
// overdue is left to the next tick, as are those to AFs.
func (h *Host) resend(r Record) error {
	return h.revise(r, func(r Record) change {
		c := change{old: r, next: r, timers: []Timer{{Task: Resend}}}
		if m := toGateway(r.Conversation.Unanswered()); m != nil && time.Now().Before(m.Deadline) {
			c.timers[0].At, c.then = m.Deadline, func() { h.deliver(wire.Output{Send: []wire.Message{*m}}) }
		}
		return c
	})
}

func (h *Host) tick(r Record) error {
	return h.revise(r, func(r Record) change {
		if r.Conversation.ID() == "" {
			return change{old: r, next: r, timers: []Timer{{Task: Tick}}}
		}
		return h.turn(r, wire.Tick{}, h.deliver)
	})
}
