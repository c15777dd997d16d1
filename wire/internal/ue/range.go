package ue

import (
	"math"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Range is the precedences that a session's rules can be given.
type Range struct {
	first message.Precedence
	size  slot
	onN7  bool
}

// slot counts the precedences of a Range from 0. One outside it has a slot outside, in order.
type slot int64

const (
	lowestSlot, highestSlot slot = math.MinInt64, math.MaxInt64
	// maxSlots is as much of a range as is used. It leaves gaps between a session's 256 rules.
	maxSlots = 1024
	// N7 keeps these for the rules that a UE derives (TS 29.512 5.6.2.6).
	firstDerived, lastDerived, derived = 70, 99, 30
)

// Reserve returns how many of some precedences, rules or AF sessions are kept for
// emergencies and priority levels.
func Reserve(size int) int { return min(16, size/4) }

// IsPriority reports whether a QoS has a level of priority services (TS 23.501 5.7.2.2).
func IsPriority(qos arp.QoS) bool { return qos.ARP.Level() >= 1 && qos.ARP.Level() <= 8 }

// NewRange returns the part of the operator's range that a dialect has.
func NewRange(first, last message.Precedence, dialect message.Dialect) Range {
	r := Range{first: first, onN7: dialect == message.SBI}
	if r.onN7 {
		last = min(last, math.MaxUint8)
	}
	if r.isDerived(first) {
		r.first = lastDerived + 1
	}
	if r.isDerived(last) {
		last = firstDerived - 1
	}
	r.size = min(max(r.slot(last)+1, 0), maxSlots)
	return r
}

func (r Range) isDerived(p message.Precedence) bool {
	return r.onN7 && p >= firstDerived && p <= lastDerived
}

// Size returns how many precedences it has.
func (r Range) Size() int { return int(r.size) }

// Has reports whether a rule's precedence is one of them.
func (r Range) Has(p message.Precedence) bool { return p >= r.first && r.slot(p) < r.size }

// CheckFixed refuses a precedence of the host's choice that the dialect does not have.
func (r Range) CheckFixed(p message.Precedence) error {
	if r.isDerived(p) || r.onN7 && p > math.MaxUint8 {
		return fault.Invalid("%d is above 255 or from 70 to 99, which N7 does not have", p)
	}
	return nil
}

func (r Range) slot(p message.Precedence) slot {
	if r.onN7 && r.first < firstDerived && p > lastDerived {
		p -= derived
	}
	return slot(p) - slot(r.first)
}

func (r Range) precedence(at slot) message.Precedence {
	p := r.first + message.Precedence(at)
	if r.onN7 && r.first < firstDerived && p >= firstDerived {
		p += derived
	}
	return p
}
