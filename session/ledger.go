package session

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// values is what the gateway is given for a flow.
type values struct {
	qos              arp.QoS
	uplink, downlink arp.BitRate
}

// offer is one provisioning. The zero offer is none.
type offer struct {
	values
	version Version
	// request is what a rule falls back to if this offer is the one that stands.
	request *request
}

func (o *offer) exists() bool { return o.qos.ARP.IsValid() }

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
	inFlight bool // latest has no answer yet
	// open holds the other offers after held that have no answer, the oldest
	// first. Like refusals it is shared among states, and replaced to change it.
	open []offer
	// refusals holds what the gateway refused since the last chance to resend.
	refusals []values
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
	if l.held.exists() || len(l.open) == 0 {
		return &l.held
	}
	return &l.open[len(l.open)-1]
}

func (l *ledger) has(want values) bool { return l.present().values == want }

func (l *ledger) wasRefused(want values) bool { return slices.Contains(l.refusals, want) }

func (l *ledger) send(want values, r *request) {
	if l.inFlight {
		kept := l.open[max(0, len(l.open)+1-maxOpen):]
		l.open = append(slices.Clip(kept), l.latest)
	}
	l.latest, l.inFlight = offer{want, l.latest.version + 1, r}, true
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
		l.refusals = append(slices.Clip(l.refusals), o.values)
	}
}

// take removes the unanswered offer with version v, if there is one.
func (l *ledger) take(v Version) (o offer) {
	if l.awaits(v) {
		l.inFlight = false
		return l.latest
	}
	if i := slices.IndexFunc(l.open, func(o offer) bool { return o.version == v }); i >= 0 {
		o, l.open = l.open[i], slices.Concat(l.open[:i], l.open[i+1:])
	}
	return o
}

func (l *ledger) hold(o offer) {
	l.held = o
	for len(l.open) > 0 && l.open[0].version < o.version {
		l.open = l.open[1:]
	}
	if len(l.open) == 0 {
		l.open = nil
	}
}

// acceptAtOnce makes r the request to fall back to, whichever offer stands.
func (l *ledger) acceptAtOnce(r *request) {
	if l.held.exists() {
		l.held.request = r
	}
	l.latest.request = r
	l.open = slices.Clone(l.open)
	for i := range l.open {
		l.open[i].request = r
	}
}
