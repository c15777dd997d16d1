package ledger

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// Action is what it takes to give the gateway what is wanted.
type Action uint8

// The actions.
const (
	Nothing       Action = iota // the gateway has it, or is getting it
	Send                        // it is the new Latest
	SendAgain                   // likewise, and it is what the gateway last refused
	HoldBack                    // the gateway has refused it
	InForceAtOnce               // a request changed nothing that the gateway sees
	Absorb                      // likewise, but it stands or falls with an outstanding request
)

// Meets reports whether Want would change nothing, if there is no request.
func (l *Ledger[C]) Meets(qos arp.QoS, c C) bool {
	return !l.Phase.Unsettled() && l.Phase != Recovering && l.Present().gives(qos, c)
}

// Want compares the wanted values with what the gateway has, and books the
// action. Requested says that a request has just changed the flow.
func (l *Ledger[C]) Want(qos arp.QoS, c C, requested bool) Action {
	differs := !l.Present().gives(qos, c)
	switch {
	case differs && l.wasRefused(qos, c):
		l.Phase.on(heldBack)
		return HoldBack
	case differs || l.Phase == Recovering:
		return l.send(qos, c, requested)
	}
	l.Phase.on(matched)
	switch {
	case !requested:
		return Nothing
	case l.Phase.Outstanding():
		l.Latest.Content, l.Since = c, l.Latest.Version
		return Absorb
	}
	l.adopt(c)
	return InForceAtOnce
}

func (l *Ledger[C]) send(qos arp.QoS, c C, requested bool) Action {
	action := Send
	if l.Phase.Unsettled() && l.Latest.gives(qos, c) {
		action = SendAgain
	}
	if open := l.Open(); l.Phase.InFlight() && l.Latest.Version != 0 { // no report can name an offer without a version
		l.SetBacklog(append(slices.Clip(open[max(0, len(open)+1-maxOpen):]), l.Latest), l.Refusals())
	}
	l.Latest = Offer[C]{c, l.Latest.Version + 1, qos}
	if requested {
		l.Since = l.Latest.Version
		l.Phase.on(sentOnRequest)
	} else {
		l.Phase.on(sent)
	}
	return action
}

// adopt makes c the content to fall back to, whichever offer like it stands.
func (l *Ledger[C]) adopt(c C) {
	adopt := func(o *Offer[C]) {
		if o.Exists() && o.gives(o.QoS, c) {
			o.Content = c
		}
	}
	adopt(&l.Held)
	adopt(&l.Latest)
	open := slices.Clone(l.Open())
	for i := range open {
		adopt(&open[i])
	}
	l.SetBacklog(open, l.Refusals())
}
