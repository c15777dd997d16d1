package ue

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Table gives a session's rules their precedences. The gateway gives a packet to the matching
// rule with the lowest (TS 29.212 5.3.11), so a call's rule must come before each that would
// take its packets. To place one rule is one pass over the others, unless some must move.
type Table struct {
	Range
	// Rules goes with Records, by index. A record without a precedence is not placed yet.
	Rules   []session.Rule
	Records []record.Rule
	// Leaving holds rules that the gateway may still have, whose precedences are used last.
	Leaving  []record.Removal
	Networks []netip.Prefix
}

// side says where one rule must be, seen from another.
type side int8

const (
	before side = iota - 1
	either
	after
)

// FewFilters sizes the buffers that keep a usual rule's filters off the heap.
const FewFilters = 4

// matches appends those of a rule's filters.
func (t *Table) matches(dst []filter.Match, i int) []filter.Match {
	var room [FewFilters]message.Filter
	filters, _ := AppendFilters(room[:0], &t.Rules[i], &t.Records[i])
	for _, f := range filters {
		dst = append(dst, filter.NewMatch(f))
	}
	return dst
}

// side returns where rule j must be, seen from rule i, which has these filters. One that
// names the UE's port in every filter comes first, then one that matches a strict part of
// the other's packets, and of two equal ones that with the better derived level. Two count
// as equal if one supplants the other.
func (t *Table) side(i int, own []filter.Match, j int) side {
	if i == j || len(own) == 0 {
		return either
	}
	inside, around := true, true
	if t.Rules[i].AF == "" || t.Rules[i].Flows != t.Rules[j].Flows { // otherwise they are equal
		var room [FewFilters]filter.Match
		other := t.matches(room[:0], j)
		if len(other) == 0 {
			return either
		}
		if inside, around = namesPorts(other), namesPorts(own); inside == around {
			inside, around = t.within(other, own), t.within(own, other)
			if inside && t.supplants(i, own, j, other) || around && t.supplants(j, other, i, own) {
				inside, around = true, true
			}
		}
	}
	switch {
	case inside && around:
		return side(cmp.Compare(t.Rules[j].Derived.ARP.Level(), t.Rules[i].Derived.ARP.Level()))
	case inside:
		return before
	case around:
		return after
	}
	return either
}

// supplants reports whether rule i has a priority level, and every filter of rule j, whose
// level is worse. The two then count as equal, so that the rule which an AF has left for
// a port does not take the voice of an emergency call that has RTCP too.
func (t *Table) supplants(i int, own []filter.Match, j int, other []filter.Match) bool {
	qos := t.Rules[i].Derived
	return IsPriority(qos) && qos.ARP.Level().Outranks(t.Rules[j].Derived.ARP.Level()) &&
		!slices.ContainsFunc(other, func(m filter.Match) bool { return !slices.Contains(own, m) })
}

func namesPorts(filters []filter.Match) bool {
	return !slices.ContainsFunc(filters, func(m filter.Match) bool { return !m.NamesPort() })
}

func (t *Table) within(some, others []filter.Match) bool {
	at := 0 // both are sorted, so the search goes on where the last one ended
	for i := range some {
		for tried := 0; !some[i].Within(&others[at], t.Networks); at = (at + 1) % len(others) {
			if tried++; tried == len(others) {
				return false
			}
		}
	}
	return true
}

// span is the slots between two others.
type span struct{ above, below slot }

func (s span) has(at slot) bool { return at > s.above && at < s.below }

func (s *span) heed(at slot, where side) {
	switch where {
	case before:
		s.above = max(s.above, at)
	case after:
		s.below = min(s.below, at)
	case either:
	}
}

// spans returns where a rule can be: beside all others, and beside all but those whose
// precedence the host has fixed, which may leave no room.
func (t *Table) spans(i int, own []filter.Match) [2]span {
	all := span{lowestSlot, highestSlot}
	movable := all
	for j := range t.Records {
		if r := &t.Records[j]; r.Precedence != 0 {
			where := t.side(i, own, j)
			if all.heed(t.slot(r.Precedence), where); !r.IsFixed() {
				movable.heed(t.slot(r.Precedence), where)
			}
		}
	}
	return [...]span{all, movable}
}

// Place gives a rule that is new or changed its precedence. It keeps the one that it has
// if it can. Others move only if no free one is in the right place.
func (t *Table) Place(i int) {
	if t.Records[i].IsFixed() {
		t.placeAround(i)
		return
	}
	if t.placeFree(i) {
		return
	}
	saved := slices.Clone(t.Records)
	for _, direction := range [...]side{after, before} {
		if t.push(i, direction) {
			return
		}
		copy(t.Records, saved)
	}
	if t.Records[i].Precedence == 0 { // the order from version 1 is no reason to refuse a call
		at, _ := t.free(span{lowestSlot, highestSlot}, i, true)
		t.Records[i].Precedence = t.precedence(at)
	}
}

// placeAround moves the rules that are in the way of a fixed one.
func (t *Table) placeAround(i int) {
	own, fixed := t.matches(nil, i), t.Records[i].Precedence
	for j := range t.Records {
		r := &t.Records[j]
		if r.Precedence == fixed && !r.IsFixed() {
			r.Precedence = 0
		}
		if !r.IsFixed() && (r.Precedence == 0 || t.side(i, own, j) == side(cmp.Compare(fixed, r.Precedence))) {
			t.Place(j)
		}
	}
}

// placeFree places a rule without moving another, if it can.
func (t *Table) placeFree(i int) bool {
	var room [FewFilters]filter.Match
	r, own := &t.Records[i], t.matches(room[:0], i)
	for _, s := range t.spans(i, own) {
		if r.Precedence != 0 && s.has(t.slot(r.Precedence)) {
			return true
		}
		if at, ok := t.free(s, i, namesPorts(own)); ok {
			r.Precedence = t.precedence(at)
			return true
		}
	}
	return false
}

// aim returns the best slot for a rule in a span, and the one above those to try next.
//
// Rules with ports start low, so that those without never need their room, and priority
// calls below the others. A rule that must be beside another leaves a gap.
func (t *Table) aim(s span, namesPorts, urgent bool) (best, floor slot) {
	if !namesPorts {
		if s.below > t.size*3/4 {
			s.above = max(s.above, t.size*3/4-1)
		}
		return (s.above + s.below) / 2, s.above
	}
	kept := slot(Reserve(t.Size()))
	if best = kept; urgent {
		best = kept / 2
	}
	if !s.has(best) {
		return min((s.above+s.below)/2, s.above+1+kept/2), s.above
	}
	if urgent {
		return best, s.above
	}
	return best, best - 1
}

// free returns the slot for rule i in a span, if there is one.
func (t *Table) free(s span, i int, namesPorts bool) (slot, bool) {
	s = span{max(s.above, -1), min(s.below, t.size)}
	var uses [maxSlots]use
	t.fill(&uses)
	best, floor := t.aim(s, namesPorts, IsPriority(t.Rules[i].Derived))
	for _, most := range [...]use{unused, leaving} {
		for _, run := range [...]struct{ from, to, step slot }{{best, floor, -1}, {best + 1, s.below, 1}, {floor, s.above, -1}} {
			for at := run.from; at != run.to && s.has(at); at += run.step {
				if uses[at] <= most {
					return at, true
				}
			}
		}
	}
	return 0, false
}

// use says what has a slot.
type use uint8

const (
	unused use = iota
	leaving
	held
)

func (t *Table) fill(uses *[maxSlots]use) {
	for i := range t.Leaving {
		if p := t.Leaving[i].Precedence; t.Has(p) {
			uses[t.slot(p)] = leaving
		}
	}
	for i := range t.Records {
		if p := t.Records[i].Precedence; t.Has(p) {
			uses[t.slot(p)] = held
		}
	}
}

// push gives a rule the first slot that is free or can be freed, in a direction. Those that
// must be further on move there. Each moves only that way, so this ends.
func (t *Table) push(i int, direction side) bool {
	own := t.matches(nil, i)
	t.Records[i].Precedence = 0
	var further []int
	var uses [maxSlots]use
	t.fill(&uses)
	for j := range t.Records {
		if r := &t.Records[j]; r.Precedence != 0 && !r.IsFixed() && t.side(i, own, j) == direction {
			if further = append(further, j); t.Has(r.Precedence) {
				uses[t.slot(r.Precedence)] = unused
			}
		}
	}
	s, step := t.spans(i, own)[1], slot(direction)
	at := max(s.above+1, 0)
	if direction == before {
		at = min(s.below, t.size) - 1
	}
	for at >= 0 && at < t.size && uses[at] == held {
		at += step
	}
	if at < 0 || at >= t.size {
		return false
	}
	further = slices.DeleteFunc(further, func(j int) bool { return (t.slot(t.Records[j].Precedence)-at)*step > 0 })
	for _, j := range further {
		t.Records[j].Precedence = 0
	}
	t.Records[i].Precedence = t.precedence(at)
	return !slices.ContainsFunc(further, func(j int) bool { return !t.placeFree(j) && !t.push(j, direction) })
}
