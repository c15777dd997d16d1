package host

import (
	"errors"
	"sync"
	"time"
)

// locks has one for each session that is being worked on. They keep its outputs in order,
// and spare the store swaps that would lose. It is the swap that keeps its turns apart.
type locks struct {
	mu    sync.Mutex
	inUse map[ID]*lock
}

type lock struct {
	taken chan struct{}
	users int
}

// maxWait keeps requests from piling up behind a store that hangs, and from taking effect
// long after their senders have given up.
const maxWait = 5 * time.Second

var errBusy = errors.New("the session is too busy")

// holder has one lock at most.
type holder struct {
	*locks
	id   ID
	lock *lock
}

// take gives up any other lock first.
func (h *holder) take(id ID) error {
	if h.lock != nil && h.id == id {
		return nil
	}
	h.release()
	h.mu.Lock()
	if h.inUse[id] == nil {
		h.inUse[id] = &lock{taken: make(chan struct{}, 1)}
	}
	h.id, h.lock = id, h.inUse[id]
	h.lock.users++
	h.mu.Unlock()
	select {
	case h.lock.taken <- struct{}{}:
		return nil
	case <-time.After(maxWait):
		h.leave()
		return errBusy
	}
}

func (h *holder) release() {
	if h.lock != nil {
		<-h.lock.taken
		h.leave()
	}
}

func (h *holder) leave() {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.lock.users--; h.lock.users == 0 {
		delete(h.inUse, h.id)
	}
	h.lock = nil
}
