package session

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// offer is one provisioning. The zero offer is none.
type offer struct {
	// request gives the rates, and is what a rule falls back to if this offer is
	// the one that stands. It is nil for the default flow.
	request *request
	version Version
	qos     arp.QoS
}

func (o *offer) exists() bool { return o.qos.ARP.IsValid() }

// gives reports whether the gateway gets from o what it would from qos and r.
func (o *offer) gives(qos arp.QoS, r *request) bool {
	return o.qos == qos && (o.request == r || o.request.uplink == r.uplink && o.request.downlink == r.downlink)
}

// answer is what a report says of one offer. The worse is the greater.
type answer uint8

const (
	accepted answer = iota + 1
	refused         // the gateway keeps what it had
	gone            // the gateway has nothing
)

// maxOpen bounds the memory that a gateway which never reports can cost.
const maxOpen = 16

// ledger tracks what the gateway has for one flow.
//
// A report on an older version starts no action, but the ledger still learns
// from it. Otherwise, when the latest offer is refused, it would not know which
// of the earlier ones stands.
type ledger struct {
	// held is the newest offer that was accepted. If that is gone, only its
	// version is left.
	held     offer
	latest   offer
	backlog  *backlog // nil if it is empty
	inFlight bool     // latest has no answer yet
}

// backlog is the part of a ledger that is mostly empty. States share it, so a
// change makes a new one.
type backlog struct {
	// open holds the offers between held and latest that have no answer, the
	// oldest first.
	open []offer
	// refusals holds what the gateway refused since the last chance to resend.
	refusals []offer
}

func (l *ledger) open() []offer {
	if l.backlog == nil {
		return nil
	}
	return l.backlog.open
}

func (l *ledger) refusals() []offer {
	if l.backlog == nil {
		return nil
	}
	return l.backlog.refusals
}

func (l *ledger) setBacklog(open, refusals []offer) {
	if l.backlog = nil; len(open)+len(refusals) > 0 {
		l.backlog = &backlog{open, refusals}
	}
}

func (l *ledger) forgetRefusals() {
	if len(l.refusals()) > 0 {
		l.setBacklog(l.open(), nil)
	}
}

// present returns what the gateway has if it accepts what is in flight.
func (l *ledger) present() *offer {
	if l.inFlight {
		return &l.latest
	}
	return l.standing()
}

// standing returns what the gateway has if it refuses the latest offer. It may
// not exist.
func (l *ledger) standing() *offer {
	if open := l.open(); len(open) > 0 && !l.held.exists() {
		return &open[len(open)-1]
	}
	return &l.held
}

func (l *ledger) wasRefused(qos arp.QoS, r *request) bool {
	return slices.ContainsFunc(l.refusals(), func(o offer) bool { return o.gives(qos, r) })
}

func (l *ledger) send(qos arp.QoS, r *request) {
	if open := l.open(); l.inFlight {
		l.setBacklog(append(slices.Clip(open[max(0, len(open)+1-maxOpen):]), l.latest), l.refusals())
	}
	l.latest, l.inFlight = offer{r, l.latest.version + 1, qos}, true
}

// awaits reports whether v is the version in flight.
func (l *ledger) awaits(v Version) bool { return l.inFlight && v == l.latest.version }

// hear takes in an answer on any version, in any order, any number of times.
func (l *ledger) hear(v Version, a answer) {
	if v < l.held.version || v > l.latest.version {
		return
	}
	o := l.take(v)
	switch {
	case a == accepted && o.exists():
		l.hold(o)
	case a == gone:
		l.hold(offer{version: v})
	case a == refused && o.exists() && v == l.latest.version:
		l.setBacklog(l.open(), append(slices.Clip(l.refusals()), o))
	}
}

// take removes the unanswered offer with version v, if there is one.
func (l *ledger) take(v Version) offer {
	if l.awaits(v) {
		l.inFlight = false
		return l.latest
	}
	open := l.open()
	i := slices.IndexFunc(open, func(o offer) bool { return o.version == v })
	if i < 0 {
		return offer{}
	}
	l.setBacklog(slices.Concat(open[:i], open[i+1:]), l.refusals())
	return open[i]
}

func (l *ledger) hold(o offer) {
	open := l.open()
	for len(open) > 0 && open[0].version < o.version {
		open = open[1:]
	}
	l.held = o
	l.setBacklog(open, l.refusals())
}

// acceptAtOnce makes r the request to fall back to, whichever offer with its
// rates stands.
func (l *ledger) acceptAtOnce(r *request) {
	adopt := func(o *offer) {
		if o.exists() && o.gives(o.qos, r) {
			o.request = r
		}
	}
	adopt(&l.held)
	adopt(&l.latest)
	open := slices.Clone(l.open())
	for i := range open {
		adopt(&open[i])
	}
	l.setBacklog(open, l.refusals())
}
