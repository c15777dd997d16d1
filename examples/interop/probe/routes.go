package main

import "sync"

// routes find the handler for a target's request, by its Session-Id or its path.
type routes[H any] struct {
	mu       sync.Mutex
	handlers map[string]H
}

func (r *routes[H]) add(key string, handler H) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.handlers == nil {
		r.handlers = map[string]H{}
	}
	r.handlers[key] = handler
}

func (r *routes[H]) find(key string) (handler H, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	handler, ok = r.handlers[key]
	return handler, ok
}

// clear forgets the session that has ended. There is only ever one.
func (r *routes[H]) clear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.handlers)
}
