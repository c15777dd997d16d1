package replica

import (
	"cmp"
	"slices"
	"sync"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

// history holds the latest records, without a gap, for the streams.
type history struct {
	// limit is in bytes of the log.
	limit int64

	mu      sync.Mutex
	records []*journal.Record
	more    chan struct{}
}

// add passes over a record that is not new, and starts anew after a gap.
func (h *history) add(r *journal.Record) {
	defer h.notify()
	h.mu.Lock()
	defer h.mu.Unlock()
	if n := len(h.records); n > 0 && r.Last <= h.records[n-1].Last {
		return
	} else if n > 0 && r.First != h.records[n-1].Last+1 {
		h.records = nil
	}
	h.records = append(h.records, r)
	for r.End-h.records[0].End > h.limit {
		h.records[0], h.records = nil, h.records[1:]
	}
}

func (h *history) clear() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.records = nil
}

func (h *history) notify() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.more != nil {
		close(h.more)
		h.more = nil
	}
}

// since returns no more than a stream should write at once.
func (h *history) since(after arbitration.Sequence) (decisions []arbitration.Decision, more <-chan struct{}, err error) {
	const enough = 256
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.records) > 0 && after+1 < h.records[0].First {
		return nil, nil, ErrTooOld
	}
	at, _ := slices.BinarySearchFunc(h.records, after+1, func(r *journal.Record, s arbitration.Sequence) int { return cmp.Compare(r.Last, s) })
	for _, r := range h.records[at:] {
		if len(decisions) >= enough {
			now := make(chan struct{})
			close(now)
			return decisions, now, nil
		}
		decisions = append(decisions, r.Decisions[max(after+1, r.First)-r.First:]...)
	}
	if h.more == nil {
		h.more = make(chan struct{})
	}
	return decisions, h.more, nil
}
