package host

import (
	"context"
	"slices"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// RegistrarTimeout is how long the BSF has to answer.
const RegistrarTimeout = 3 * time.Second

// Registrar is the BSF. No request waits for it: a timer brings it up to date afterwards.
type Registrar interface {
	// Wanted returns the binding that a session should have, without an ID, or zero.
	Wanted(wire.Conversation) Binding
	// Register returns the id of the new binding, which is empty if the BSF refuses it for good.
	Register(ctx context.Context, c wire.Conversation) (id string, err error)
	Remove(ctx context.Context, id string) error
}

// Binding is what the BSF was last told of a session. Its JSON is part of the stored format.
type Binding struct {
	// ID is the BSF's, or empty if it refused.
	ID string `json:"id"`
	// Address is the UE's first.
	Address string `json:"address"`
	// Digest changes with anything that the BSF is told of the UE.
	Digest uint32 `json:"digest"`
}

func (b Binding) key() wire.Key { return wire.Key("binding " + b.Address) }

func (h *Host) isOutdated(r Record) bool {
	r.Binding.ID = ""
	return r.Binding != h.Registrar.Wanted(r.Conversation)
}

// register takes one step towards the binding that a session should have.
func (h *Host) register(r Record) error {
	ctx, cancel := context.WithTimeout(h.running, RegistrarTimeout)
	defer cancel()
	binding, wait, err := h.rebind(ctx, r)
	if err != nil {
		h.pause() // so that a BSF that is away costs the store a few claims a second, however many wait
		return err
	}
	return h.revise(r, func(old Record) change {
		c := change{old: old, next: old, timers: []Timer{{Task: Register}}}
		if c.next.Binding = binding; h.isOutdated(c.next) {
			c.timers[0].At = time.Now().Add(wait)
		}
		return c
	})
}

// rebind returns the binding after one request at most, and how long the next must wait.
//
// Open5GS keeps one binding for an address, and gives its id to each session that registers
// that. So a removal must neither follow another session's registration nor take its binding.
func (h *Host) rebind(ctx context.Context, r Record) (_ Binding, wait time.Duration, _ error) {
	if !h.isOutdated(r) {
		return r.Binding, 0, nil
	}
	if r.Binding.ID != "" {
		shared, err := h.anyOther(r.ID, r.Binding, func(other Record) bool { return other.Binding.ID == r.Binding.ID && !h.isOutdated(other) })
		if err == nil && !shared {
			err = h.Registrar.Remove(ctx, r.Binding.ID)
		}
		return Binding{}, 0, err
	}
	binding := h.Registrar.Wanted(r.Conversation)
	if binding == (Binding{}) {
		return binding, 0, nil
	}
	early, err := h.anyOther(r.ID, binding, h.isOutdated)
	if err != nil || early {
		return Binding{}, 100 * time.Millisecond, err
	}
	binding.ID, err = h.Registrar.Register(ctx, r.Conversation)
	return binding, 0, err
}

// anyOther asks about the other sessions that are registered with a binding's address.
func (h *Host) anyOther(own ID, b Binding, holds func(Record) bool) (bool, error) {
	found, err := h.store.Find([]wire.Key{b.key()})
	return slices.ContainsFunc(found, func(r Record) bool {
		return r.ID != own && r.Binding.ID != "" && r.Binding.Address == b.Address && holds(r)
	}), err
}
