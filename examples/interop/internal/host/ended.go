package host

import (
	"cmp"
	"log/slog"
	"strings"

	"github.com/pccprio/pccprio/wire"
)

// claim ends the sessions whose address or URI another has taken.
func (h *Host) claim(input wire.Input) error {
	found, err := h.store.Find(wire.Keys(input))
	if err != nil {
		return err
	}
	return h.end(input, found)
}

// end hands an input to those of the records that it ends.
func (h *Host) end(input wire.Input, records []Record) error {
	for _, c := range wire.Ended(input, conversations(records)) {
		err := h.revise(pick(records, ID(c.ID())), func(r Record) change { return h.turn(r, input, h.deliver) })
		if err != nil {
			return err
		}
	}
	return nil
}

// maxGateways is how many epochs are remembered. To forget one only costs a search.
const maxGateways = 1 << 16

// Restart takes the epoch that a gateway shows. If that is news, the sessions of its earlier
// ones are ended in the background, since they may be millions. Each host does that for
// itself, so the work is done though one of them dies.
func (h *Host) Restart(r wire.Restart) {
	r.Gateway = strings.ToLower(r.Gateway)
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.Epoch <= h.epochs[r.Gateway] || h.running.Err() != nil {
		return
	}
	if len(h.epochs) >= maxGateways {
		clear(h.epochs)
	}
	h.epochs[r.Gateway] = r.Epoch
	h.workers.Go(func() {
		for {
			err := h.store.Review(r, func(records []Record) error { return cmp.Or(h.running.Err(), h.end(r, records)) })
			if err == nil || h.running.Err() != nil {
				return
			}
			slog.Warn("will try again", "task", "restart", "gateway", r.Gateway, "error", err)
			h.pause()
		}
	})
}
