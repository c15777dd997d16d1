package arp

import (
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"
)

// index finds the rows that match a service. For each value that a service can
// have, it holds the set of rows that pass it, so a match is a few ANDs.
type index struct {
	blocks []block
	// listed holds the rows that name an identifier. It is sparse, so that a
	// table with another identifier in each row stays small.
	listed [identifierCount]map[string]*posting
}

const blockSize = 64

// rowSet holds rows of one block. The lowest bit is the best row.
type rowSet uint64

// block holds the sets for 64 neighbours in rank order.
type block struct {
	resPrio, sessionResPrio        [Prio16 + 1]rowSet
	media                          [AnyMedia]rowSet
	signalling, roaming, emergency [2]rowSet
	// testsOnly holds, for each set of identifiers, the rows that test no other.
	testsOnly [1 << identifierCount]rowSet
	// anyValue holds the rows that have "*" for an identifier or do not test it.
	anyValue                  [identifierCount]rowSet
	setsQCI, setsARP, mps, mc rowSet
}

// posting is the rows of one block that name an identifier.
type posting struct {
	block int
	rows  rowSet
	next  *posting // for a later block
}

func newIndex(ranked []*Row) index {
	x := index{blocks: make([]block, (len(ranked)+blockSize-1)/blockSize)}
	for i, r := range slices.Backward(ranked) { // a posting goes before the later ones
		at := posting{block: i / blockSize, rows: 1 << (i % blockSize)}
		x.blocks[at.block].add(r, at.rows)
		for key, list := range r.Match.identifiers() {
			x.addIdentifiers(key, list, at)
		}
	}
	return x
}

func (b *block) add(r *Row, row rowSet) {
	m, tested := &r.Match, r.Match.tested()
	for p := range b.resPrio {
		b.resPrio[p] |= row.when(m.resPrio().passes(ResPrio(p)))
		b.sessionResPrio[p] |= row.when(m.sessionResPrio().passes(ResPrio(p)))
	}
	for t := range b.media {
		b.media[t] |= row.when(m.passesMedia(MediaType(t)))
	}
	for _, value := range [...]bool{false, true} {
		b.signalling[bit(value)] |= row.when(passesFlag(m.Signalling, value))
		b.roaming[bit(value)] |= row.when(passesFlag(m.Roaming, value))
		b.emergency[bit(value)] |= row.when(passesFlag(m.Emergency, value))
	}
	for given := range b.testsOnly {
		b.testsOnly[given] |= row.when(tested&^uint8(given) == 0)
	}
	b.setsQCI |= row.when(r.QCI != 0)
	b.setsARP |= row.when(r.ARP.IsValid())
	b.mps |= row.when(m.testsMPS())
	b.mc |= row.when(m.testsMC())
}

func (s rowSet) when(condition bool) rowSet {
	if condition {
		return s
	}
	return 0
}

func (x *index) addIdentifiers(key int, list []string, at posting) {
	b := &x.blocks[at.block]
	if list == nil {
		b.anyValue[key] |= at.rows
	}
	for _, id := range list {
		if id = strings.TrimSpace(id); id == wildcard {
			b.anyValue[key] |= at.rows
		} else {
			x.post(key, id, at)
		}
	}
}

func (x *index) post(key int, id string, at posting) {
	if x.listed[key] == nil {
		x.listed[key] = map[string]*posting{}
	}
	if at.next = x.listed[key][id]; at.next != nil && at.next.block == at.block {
		at.next.rows |= at.rows
		return
	}
	x.listed[key][id] = &at
}

// query walks the blocks in order for one service.
type query struct {
	// given has a bit for each identifier that the service has.
	given uint8
	// postings holds what is left for each of them.
	postings [identifierCount]*posting
}

// prepare is spelt out because a loop over Service.identifiers would take a
// quarter of the time of Derive.
func (x *index) prepare(q *query, s *Service) {
	add := func(key int, id string) {
		if id != "" {
			x.add(q, key, id)
		}
	}
	add(0, s.MPSID)
	add(1, s.MCSID)
	add(2, s.MCPTTID)
	add(3, s.MCVideoID)
	add(4, s.GCSID)
	add(5, s.AFAppID)
	add(6, s.QoSReference)
}

func (x *index) add(q *query, key int, id string) {
	if !visible(id[0]) || !visible(id[len(id)-1]) {
		if id = strings.TrimSpace(id); id == "" {
			return
		}
	}
	q.given |= 1 << key
	q.postings[key] = x.listed[key][id]
}

// visible reports whether a byte is ASCII, and sure to be no white space.
func visible(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

// passes returns the rows of block i that pass the service's identifiers. It
// must be called for each block in turn.
func (q *query) passes(i int, b *block) rowSet {
	rows := b.testsOnly[q.given]
	for rest := q.given; rest != 0; rest &= rest - 1 {
		key := bits.TrailingZeros8(rest)
		rows &= b.anyValue[key] | q.listed(key, i)
	}
	return rows
}

// listed returns the rows of block i that name an identifier, and moves past them.
func (q *query) listed(key, i int) rowSet {
	p := q.postings[key]
	if p == nil || p.block != i {
		return 0
	}
	q.postings[key] = p.next
	return p.rows
}

// passes returns the rows that pass all of a service but its identifiers.
func (b *block) passes(s *Service) rowSet {
	return b.resPrio[s.ResPrio] & b.sessionResPrio[s.SessionResPrio] & b.media[s.MediaType] &
		b.signalling[bit(s.Signalling)] & b.roaming[bit(s.Roaming)] & b.emergency[bit(s.Emergency)]
}
