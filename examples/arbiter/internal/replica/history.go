package replica

import (
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

// Item is an event or, with the zero Event, a rebase. It is never changed.
type Item struct {
	ID    book.Position
	At    time.Time
	Event arbitration.Event
}

// IsRebase reports whether the item is a rebase, which is for every server.
func (it *Item) IsRebase() bool { return it.Event.Kind == 0 }

func (it *Item) isFor(server arbitration.ServerID) bool {
	return it.IsRebase() || it.Event.Request.Server == server || slices.Contains(it.Event.Informed, server)
}

// size is about what the item takes in the log.
func (it *Item) size() int64 {
	const fixed, quotesAndComma = 400, 3
	size := fixed
	for _, cells := range [][]arbitration.CellID{it.Event.Request.Cells, it.Event.Area} {
		for _, cell := range cells {
			size += len(cell) + quotesAndComma
		}
	}
	return int64(size)
}

// News is the next piece of a server's stream.
type News struct {
	Items []*Item
	// UpTo is how far Items is complete.
	UpTo book.Position
	// More is closed when it is worth asking again.
	More <-chan struct{}
}

// history holds the latest events for the streams. When it is full, the server whose
// requests take the most room loses its oldest event, so none can use up another's share.
type history struct {
	// limit is in bytes of the log.
	limit int64

	mu sync.Mutex
	// It has had the decisions after start, up to last.
	start book.Position
	last  arbitration.Sequence
	size  int64
	// shares are by the server of the request, with the rebases under "".
	shares map[arbitration.ServerID]*share
	// dropped has the latest item for each server that is gone.
	dropped map[arbitration.ServerID]book.Position
	more    chan struct{}
}

type share struct {
	items []*Item
	size  int64
}

// add passes over a record that is not new.
func (h *history) add(r *journal.Record) {
	h.reach(r.First - 1)
	defer h.notify()
	h.mu.Lock()
	defer h.mu.Unlock()
	if r.Last <= h.last {
		return
	}
	h.last = r.Last
	for i := range r.Decisions {
		d := &r.Decisions[i]
		if d.Rebased {
			h.push(&Item{ID: book.OfRebase(d), At: d.At})
		}
		for i := range d.Events {
			h.push(&Item{book.Of(d, i), d.At, d.Events[i]})
		}
	}
	for h.size > h.limit {
		if !h.drop(r.First - 1) {
			break
		}
	}
}

// reach starts anew after a decision, if it has not had all up to that.
func (h *history) reach(s arbitration.Sequence) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.shares == nil || s > h.last {
		h.start, h.last, h.size = book.After(s), s, 0
		h.shares, h.dropped = map[arbitration.ServerID]*share{}, map[arbitration.ServerID]book.Position{}
	}
}

func (h *history) push(it *Item) {
	s, size := h.shares[it.Event.Request.Server], it.size()
	if s == nil {
		s = &share{}
		h.shares[it.Event.Request.Server] = s
	}
	s.items, s.size, h.size = append(s.items, it), s.size+size, h.size+size
}

// drop forgets the oldest item of the largest share, and reports whether it did. It
// keeps those after a decision, which open streams have yet to send.
func (h *history) drop(upTo arbitration.Sequence) bool {
	largest := &share{}
	for _, s := range h.shares {
		if s.size > largest.size {
			largest = s
		}
	}
	it := largest.items[0]
	if book.After(upTo).Before(it.ID) {
		return false
	}
	size := it.size()
	largest.items[0], largest.items = nil, largest.items[1:]
	largest.size, h.size = largest.size-size, h.size-size
	if it.IsRebase() {
		h.start = it.ID
	}
	for _, server := range append([]arbitration.ServerID{it.Event.Request.Server}, it.Event.Informed...) {
		if h.dropped[server].Before(it.ID) {
			h.dropped[server] = it.ID
		}
	}
	return true
}

func (h *history) notify() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.more != nil {
		close(h.more)
		h.more = nil
	}
}

// piece is the most items that a stream takes at once.
const piece = 256

func (h *history) since(server arbitration.ServerID, after book.Position) (News, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if after.Before(h.start) || after.Before(h.dropped[server]) {
		return News{}, ErrTooOld
	}
	var items []*Item
	for _, s := range h.shares {
		items = s.appendFor(items, server, after)
	}
	slices.SortFunc(items, func(a, b *Item) int { return a.ID.Compare(b.ID) })
	if len(items) >= piece {
		now := make(chan struct{})
		close(now)
		return News{items[:piece], items[piece-1].ID, now}, nil
	}
	if h.more == nil {
		h.more = make(chan struct{})
	}
	return News{items, book.After(h.last), h.more}, nil
}

// appendFor appends up to a piece of items.
func (s *share) appendFor(dst []*Item, server arbitration.ServerID, after book.Position) []*Item {
	first := sort.Search(len(s.items), func(i int) bool { return after.Before(s.items[i].ID) })
	for i, most := first, len(dst)+piece; i < len(s.items) && len(dst) < most; i++ {
		if s.items[i].isFor(server) {
			dst = append(dst, s.items[i])
		}
	}
	return dst
}
