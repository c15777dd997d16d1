package main

import (
	"strings"
	"sync"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// A connection remembers this many hosts behind it, and unanswered requests.
const maxHosts, maxPending = 1 << 10, 1 << 16

// client is a peer's connection. Its routes guard all but the link.
type client struct {
	*link
	// heard says when each host last spoke here, by the routes' clock.
	heard map[route]uint64
	// pending holds the unanswered requests by Hop-by-Hop Identifier.
	pending map[uint32]wire.Message
	lastHop uint32
}

func newClient(l *link) *client {
	return &client{link: l, heard: map[route]uint64{}, pending: map[uint32]wire.Message{}}
}

type route struct {
	host        string
	application uint32
}

// anyHost is the route of a relay.
var anyHost = route{application: relay}

// routes sends a request on the open connection where its host spoke last, or else to
// a relay. So a session outlives its connection.
type routes struct {
	mu      sync.Mutex
	clients map[*client]struct{}
	clock   uint64
}

// add notes that a host spoke on c. It calls first before a request can take that route.
func (r *routes) add(c *client, host string, applications []uint32, first func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	first()
	r.clients[c] = struct{}{}
	r.clock++
	for _, application := range applications {
		to := route{strings.ToLower(host), application}
		if application == relay {
			to = anyHost
		}
		if c.heard[to] != 0 || len(c.heard) < maxHosts && len(host) <= 255 {
			c.heard[to] = r.clock
		}
	}
}

// remove returns the requests that c leaves unanswered.
func (r *routes) remove(c *client) map[uint32]wire.Message {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.clients, c)
	return c.pending
}

// send reports whether the request has a route.
func (r *routes) send(m wire.Message, request diameter.Request) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.latest(route{strings.ToLower(request.Host), request.Application})
	if c == nil {
		if c = r.latest(anyHost); c == nil {
			return false
		}
	}
	c.lastHop++
	c.pending[c.lastHop] = m
	delete(c.pending, c.lastHop-maxPending)
	out := diam.NewMessage(request.Command, diam.RequestFlag|diam.ProxiableFlag, request.Application, 0, 0, dict.Default)
	out.Header.HopByHopID = c.lastHop
	c.send(out, request.Body)
	return true
}

func (r *routes) latest(to route) (best *client) {
	var at uint64
	for c := range r.clients {
		if c.heard[to] > at {
			best, at = c, c.heard[to]
		}
	}
	return best
}

// answered returns the request that an answer is to.
func (r *routes) answered(c *client, hop uint32) (wire.Message, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	m, ok := c.pending[hop]
	delete(c.pending, hop)
	return m, ok
}
