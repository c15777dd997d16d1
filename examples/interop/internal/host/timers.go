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
	if h.Registrar != nil && h.Registrar.Wanted(old) != h.Registrar.Wanted(next) {
		timers = append(timers, Timer{Task: Register, At: time.Now(), IfUnset: true})
	}
	return timers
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

func (h *Host) tick(r Record) error {
	return h.revise(r, func(r Record) change {
		if r.Conversation.ID() == "" {
			return change{old: r, next: r, timers: []Timer{{Task: Tick}}}
		}
		return h.turn(r, wire.Tick{}, h.deliver)
	})
}
