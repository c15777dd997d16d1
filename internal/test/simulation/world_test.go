// Package simulation runs package wire between gateways and AFs, and judges it by what
// their users would see. It stands outside wire's folder, so it cannot import the
// internals, and it reads only the messages, never a conversation's state.
//
// There is one world, which asks its dice for every choice. TestSimulation throws them,
// and TestSearch tries every face.
package simulation

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/wire"
)

// dice make the choices of a world.
type dice interface {
	// pick returns a number below n.
	pick(n int) int
	// fault reports whether this goes wrong now.
	fault(f fault) bool
}

type fault string

const (
	lost     fault = "lost"
	repeated fault = "repeated"
	late     fault = "late" // a deadline comes while messages are under way

	busy           fault = "busy"
	rejected       fault = "rejected"
	refusedRule    fault = "refused rule"
	refusedDefault fault = "refused default QoS"
)

// stage is what stays the same throughout a run.
type stage struct {
	peer.Dialect
	profile
	policy *wire.Policy
	// tamper plants a fault in what the gateway is sent.
	tamper func(*world, *peer.Change)
	// seen counts what has happened, so that a test can tell that it was tried.
	seen map[string]int
}

func (s *stage) onDiameter() bool { return s.String() == "Diameter" }

// world is a host, one gateway with one session at a time, the AFs, and the network.
type world struct {
	*stage
	dice
	now     time.Duration
	store   []wire.Conversation
	gateway gateway
	calls   []call
	// What goes to the gateway keeps its order, as the host must see to, and so do the
	// gateway's requests. All else is loose.
	down, up, loose []packet

	trace *note
	// harm is the first that a user came to.
	harm *harm
}

// packet is a message under way.
type packet struct {
	// text tells it from every packet that would act otherwise.
	text   string
	arrive func(*world)
	// bounce, unless it is nil, tells the sender that it was lost.
	bounce func(*world)
}

type harm struct{ kind, detail string }

type note struct {
	earlier *note
	at      time.Duration
	text    string
}

func (w *world) clone() *world {
	c := *w
	c.store, c.calls = slices.Clone(w.store), slices.Clone(w.calls)
	c.down, c.up, c.loose = slices.Clone(w.down), slices.Clone(w.up), slices.Clone(w.loose)
	c.gateway.rules, c.gateway.touched = maps.Clone(w.gateway.rules), maps.Clone(w.gateway.touched)
	c.gateway.requests = slices.Clone(w.gateway.requests)
	return &c
}

func (w *world) note(text string) {
	if w.harm == nil {
		w.trace = &note{w.trace, w.now, text}
	}
}

func (w *world) harmed(kind, format string, args ...any) {
	if w.harm == nil {
		detail := fmt.Sprintf(format, args...)
		w.note("HARM: " + kind + ": " + detail)
		w.harm = &harm{kind, detail}
	}
}

func (w *world) story() string {
	var lines []string
	for n := w.trace; n != nil; n = n.earlier {
		lines = append(lines, fmt.Sprintf("%10v  %s", n.at, n.text))
	}
	slices.Reverse(lines)
	return strings.Join(lines, "\n")
}

func (w *world) suffers(f fault) bool {
	if !w.fault(f) {
		return false
	}
	w.seen[string(f)]++
	w.note("fault: " + string(f))
	return true
}

func (w *world) underWay() int { return len(w.down) + len(w.up) + len(w.loose) }

// mayWait reports whether time can pass. No sender can keep its messages apart if the
// network bunches them, so those to a fragile gateway are neither late nor repeated.
func (w *world) mayWait() bool { return !w.fragile || len(w.down) == 0 }

// atRest reports whether nothing more happens for an hour.
func (w *world) atRest() bool { return w.underWay() == 0 && w.nextDeadline() > w.now+time.Hour }

// move lets one packet arrive or be lost, or the next deadline come.
func (w *world) move() {
	// In a crowd of packets, one could be passed over until its peer counts as gone.
	mayBeLate := w.mayWait() && w.underWay() < 20 && w.nextDeadline() < w.now+time.Minute
	if w.underWay() == 0 || mayBeLate && w.suffers(late) {
		w.wait(forever)
		return
	}
	w.carry(w.nextPacket())
}

func (w *world) carry(link *[]packet, at int) {
	p := (*link)[at]
	if (link != &w.down || !w.fragile) && w.suffers(repeated) {
		w.note(p.text)
		p.arrive(w)
		return
	}
	*link = slices.Delete(*link, at, at+1)
	if !w.suffers(lost) {
		w.note(p.text)
		p.arrive(w)
		return
	}
	if w.note("(" + p.text + ")"); p.bounce != nil && w.pick(2) == 1 {
		w.note("the host sees that")
		p.bounce(w)
	}
}

func (w *world) nextPacket() (link *[]packet, at int) {
	var ordered []*[]packet
	for _, link := range []*[]packet{&w.down, &w.up} {
		if len(*link) > 0 {
			ordered = append(ordered, link)
		}
	}
	if at = w.pick(len(ordered) + len(w.loose)); at < len(ordered) {
		return ordered[at], 0
	}
	return &w.loose, at - len(ordered)
}

const forever = 1000 * time.Hour

func (w *world) nextDeadline() time.Duration {
	next := w.now + forever
	if len(w.gateway.requests) > 0 {
		next = w.gateway.retryAt
	}
	for _, c := range w.store {
		if d := c.Deadline(); !d.IsZero() {
			next = min(next, d.Sub(peer.Epoch()))
		}
	}
	return next
}

// wait lets that much time pass, but not beyond the next deadline.
func (w *world) wait(most time.Duration) {
	w.now = max(w.now, min(w.now+most, w.nextDeadline()))
	if len(w.gateway.requests) > 0 && w.gateway.retryAt <= w.now {
		w.transmit()
	}
	for _, c := range slices.Clone(w.store) {
		if d := c.Deadline(); !d.IsZero() && !d.After(w.time()) {
			w.handle(c, wire.Tick{})
		}
	}
}

func (w *world) time() time.Time { return peer.Epoch().Add(w.now) }

// runFor moves until nothing more is due within that time from its start.
func (w *world) runFor(span time.Duration) {
	end := w.now + span
	for moves := 0; w.harm == nil && (w.underWay() > 0 || w.nextDeadline() <= end); moves++ {
		if w.move(); moves > 5000 {
			w.harmed("it never comes to rest", "after %d moves", moves)
		}
	}
}
