package main

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// A connection remembers this many hosts behind it, and unanswered requests.
const maxHosts, maxPending = 1 << 10, 1 << 16

// client is a peer's connection. Its routes guard all but the link and the greeting.
type client struct {
	*link
	// greeting has the Origin-Host and any Origin-State-Id of its CER. Only its reader uses it.
	greeting wire.Restart
	// heard says when each host last spoke here, and failed when a request could not be
	// delivered to it since, by the routes' clock.
	heard, failed map[route]uint64
	// pending holds the unanswered requests by Hop-by-Hop Identifier.
	pending map[uint32]outgoing
	lastHop uint32
}

func newClient(l *link) *client {
	return &client{link: l, heard: map[route]uint64{}, failed: map[route]uint64{}, pending: map[uint32]outgoing{}}
}

type route struct {
	host        string
	application uint32
}

// outgoing is a request of ours.
type outgoing struct {
	wire.Message
	request diameter.Request
	// tried has the connections that could not deliver it.
	tried []*client
}

func (m *outgoing) route() route {
	return route{strings.ToLower(m.request.Host), m.request.Application}
}

// anyHost is the route of a relay.
var anyHost = route{application: relay}

// routes sends a request on the open connection where its host spoke last, or else to
// a relay. So a session outlives its connection. One that has failed to deliver to that
// host comes last.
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
		delete(c.failed, to)
		if c.heard[to] != 0 || len(c.heard) < maxHosts && len(host) <= 255 {
			c.heard[to] = r.clock
		}
	}
}

// remove returns the requests that c leaves unanswered.
func (r *routes) remove(c *client) map[uint32]outgoing {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.clients, c)
	return c.pending
}

// send reports whether the request has a route.
func (r *routes) send(m outgoing) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.best(m)
	if c == nil {
		return false
	}
	c.lastHop++
	c.pending[c.lastHop] = m
	delete(c.pending, c.lastHop-maxPending)
	out := diam.NewMessage(m.request.Command, diam.RequestFlag|diam.ProxiableFlag, m.request.Application, 0, 0, dict.Default)
	out.Header.HopByHopID = c.lastHop
	c.send(out, m.request.Body)
	return true
}

// failOver notes that c could not deliver a request, and reports whether another
// connection has taken it.
func (r *routes) failOver(c *client, m outgoing) bool {
	r.mu.Lock()
	if r.clock++; len(c.failed) >= maxHosts {
		clear(c.failed)
	}
	c.failed[m.route()] = r.clock
	r.mu.Unlock()
	m.tried = append(m.tried, c)
	return time.Now().Before(m.Deadline) && r.send(m)
}

func (r *routes) best(m outgoing) (best *client) {
	to := m.route()
	for c := range r.clients {
		if c.heard[to] == 0 && c.heard[anyHost] == 0 || slices.Contains(m.tried, c) {
			continue
		}
		if best == nil || cmp.Or(
			cmp.Compare(best.failed[to], c.failed[to]), cmp.Compare(c.heard[to], best.heard[to]), cmp.Compare(c.heard[anyHost], best.heard[anyHost]),
		) > 0 {
			best = c
		}
	}
	return best
}

// answered returns the request that an answer is to.
func (r *routes) answered(c *client, hop uint32) (outgoing, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	m, ok := c.pending[hop]
	delete(c.pending, hop)
	return m, ok
}
