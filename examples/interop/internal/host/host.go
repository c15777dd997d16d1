// Package host is what the two example servers share: their files, the turn of a
// stored conversation, its timers, and a store in memory. It knows no protocol.
package host

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// Deliver takes the output of a turn once that is stored. It runs under the session's
// lock, so that outputs are queued in their order. It must neither block nor call the host.
type Deliver func(wire.Output)

// Host runs the conversations of a store.
type Host struct {
	Settings
	store Store
	// deliver takes the outputs that answer no request.
	deliver Deliver
	locks   locks

	mu sync.Mutex
	// epochs has the highest that each gateway has shown.
	epochs map[string]wire.Epoch

	running context.Context
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

// New returns a host that calls deliver with what the store's timers cause, once it is started.
func New(settings Settings, store Store, deliver Deliver) *Host {
	h := &Host{Settings: settings, store: store, deliver: deliver, locks: locks{inUse: map[ID]*lock{}}, epochs: map[string]wire.Epoch{}}
	h.running, h.cancel = context.WithCancel(context.Background())
	return h
}

// Start begins the work on timers, of which a shared store may have some already.
func (h *Host) Start() {
	h.work(Tick, h.tick)
	h.work(Resend, h.resend)
	if h.Registrar != nil {
		h.work(Register, h.register)
	}
}

// Stop ends the work on timers, and closes the store.
func (h *Host) Stop() {
	h.mu.Lock() // so that Restart adds no worker afterwards
	h.cancel()
	h.mu.Unlock()
	h.workers.Wait()
	h.store.Close()
}

// Handle gives an input to its conversation, and the output to deliver. An error is the
// store's, and then nothing is delivered.
func (h *Host) Handle(input wire.Input, deliver Deliver) error {
	if open, ok := input.(*wire.Open); ok {
		open.Subscription = h.Subscribers.of(open.SUPI, open.DNN)
	}
	return h.update(wire.Keys(input), nil, func(found []Record) change {
		return h.turn(pick(found, ID(wire.Bind(input, conversations(found)).ID())), input, deliver)
	})
}

func conversations(records []Record) []wire.Conversation {
	all := make([]wire.Conversation, len(records))
	for i := range records {
		all[i] = records[i].Conversation
	}
	return all
}

// pick returns an empty record if the session has none.
func pick(records []Record, id ID) Record {
	for _, r := range records {
		if r.ID == id {
			return r
		}
	}
	return Record{ID: id}
}

// change is a decision that is not yet stored.
type change struct {
	old, next Record
	timers    []Timer
	// claim may end other sessions. That comes first, so that a host which dies in between
	// leaves none of them beside this one.
	claim wire.Input
	// then runs once it is stored. It may be nil.
	then func()
}

// maxSwaps bounds how often one input loses to other turns of its session.
const maxSwaps = 64

// update stores what decide makes of the records that have the keys. If another turn has
// come between, it finds them and decides again. If found is not nil, it starts with those.
func (h *Host) update(keys []wire.Key, found []Record, decide func([]Record) change) (err error) {
	lock := holder{locks: &h.locks} // it is kept after a loss, so that only other hosts can cause another
	defer lock.release()
	for range maxSwaps {
		if found == nil {
			if found, err = h.find(&lock, keys); err != nil {
				return err
			}
		}
		if stored, err := h.commit(&lock, decide(found)); stored || err != nil {
			return err
		}
		found = nil
	}
	return errBusy
}

// find takes the session's lock first, if the keys say which that is.
func (h *Host) find(lock *holder, keys []wire.Key) ([]Record, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	if id, own := IDOf(keys[0]); own {
		if err := lock.take(id); err != nil {
			return nil, err
		}
	}
	return h.store.Find(keys)
}

func (h *Host) commit(lock *holder, c change) (stored bool, err error) {
	if c.claim != nil {
		lock.release() // the others have locks of their own
		if err := h.claim(c.claim); err != nil {
			return false, err
		}
	}
	if c.next.ID != "" {
		if err := lock.take(c.next.ID); err != nil {
			return false, err
		}
		if stored, err := h.store.Swap(c.old, c.next, c.timers); !stored {
			return false, err
		}
	}
	if c.then != nil {
		c.then()
	}
	return true, nil
}

// revise is update for a record that is at hand.
func (h *Host) revise(r Record, decide func(Record) change) error {
	return h.update([]wire.Key{r.ID.Key()}, []Record{r}, func(found []Record) change { return decide(pick(found, r.ID)) })
}

// turn decides what an input makes of a record.
func (h *Host) turn(old Record, input wire.Input, deliver Deliver) change {
	conversation, out, err := old.Conversation.Handle(h.Policy, time.Now(), input)
	id := cmp.Or(old.ID, ID(out.ID))
	c := change{old: old, next: old, claim: out.Claim}
	c.next.ID, c.next.Conversation = id, conversation
	c.then = func() {
		if err != nil {
			slog.Warn("refused", "session", id, "error", err)
		}
		for i := 0; h.Explain && i < len(out.Reasons); i++ {
			r := &out.Reasons[i]
			rule := r.Rule
			if rule == "" && r.AF == "" {
				rule = "(default)"
			}
			slog.Info(r.String(), "session", id, "rule", rule, "af", r.AF, "clause", r.Clause())
		}
		if deliver(out); out.Restart.Epoch != 0 {
			h.Restart(out.Restart)
		}
	}
	if err != nil { // nothing has changed
		return change{then: c.then}
	}
	c.timers = h.timers(old.Conversation, conversation, input, &out)
	return c
}
