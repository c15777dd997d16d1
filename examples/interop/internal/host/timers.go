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

// resend takes over from a host that died while it awaited the gateway's answer.
func (h *Host) resend(claimed Record) error {
	orphan := toGateway(claimed.Conversation.Unanswered())
	return h.revise(claimed, func(r Record) change {
		switch m := toGateway(r.Conversation.Unanswered()); {
		case m == nil:
			return change{old: r, next: r, timers: []Timer{{Task: Resend}}}
		case orphan == nil || !m.Deadline.Equal(orphan.Deadline): // a live host has sent another since
			return change{}
		}
		return h.turn(r, wire.Resume{}, h.deliver)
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
