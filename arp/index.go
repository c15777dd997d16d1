package arp

import (
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// index finds the rows that match a service. For each value that a service can
// have, it holds the set of rows that pass it, so a match is a few ANDs.
type index struct {
	blocks []block
	// listed holds the rows that name an identifier. It is sparse, so that a
	// table with another identifier in each row stays small.
	listed [match.Keys]map[string]*posting
	// tested holds the keys that any row tests.
	tested match.KeySet
}

const (
	blockSize = 64
	// firstFact divides the keys in two: the AF's identifiers, and who asks and where.
	firstFact = match.DNN
)

// rowSet holds rows of one block. The lowest bit is the best row.
type rowSet uint64

// block holds the sets for 64 neighbours in rank order.
type block struct {
	resPrio, sessionResPrio        [Prio16 + 1]rowSet
	media                          [AnyMedia]rowSet
	signalling, roaming, emergency [2]rowSet
	mpsPriority, mcsPriority       [2]rowSet
	// idsOnly holds, for each set of identifiers, the rows that test no other.
	// factsOnly is its like for the other keys.
	idsOnly   [1 << firstFact]rowSet
	factsOnly [1 << (match.Keys - firstFact)]rowSet
	// anyValue holds the rows that have "*" for an identifier or do not test it.
	anyValue                           [match.Keys]rowSet
	setsQCI, setsARP, refuses, mps, mc rowSet
}

// posting is the rows of one block that name an identifier.
type posting struct {
	block int
	rows  rowSet
	next  *posting // for a later block
}

func newIndex(rows []Row, ranked []*match.Row) index {
	x := index{blocks: make([]block, (len(ranked)+blockSize-1)/blockSize)}
	for i, r := range slices.Backward(ranked) { // a posting goes before the later ones
		at := posting{block: i / blockSize, rows: 1 << (i % blockSize)}
		x.blocks[at.block].add(&rows[r.Index].Match, r, at.rows)
		x.tested |= r.Tested
		for key := range match.Keys {
			x.addList(key, r.Lists[key], at)
		}
	}
	return x
}

func (b *block) add(m *Match, r *match.Row, row rowSet) {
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
		b.mpsPriority[bit(value)] |= row.when(passesFlag(m.MPSPriority, value))
		b.mcsPriority[bit(value)] |= row.when(passesFlag(m.MCSPriority, value))
	}
	for given := range match.KeySet(len(b.idsOnly)) {
		b.idsOnly[given] |= row.when(r.Tested%(1<<firstFact)&^given == 0)
	}
	for given := range match.KeySet(len(b.factsOnly)) {
		b.factsOnly[given] |= row.when(r.Tested>>firstFact&^given == 0)
	}
	b.setsQCI |= row.when(r.Sets&match.QCI != 0)
	b.setsARP |= row.when(r.Sets&match.ARP != 0)
	b.refuses |= row.when(r.Sets&match.Bar != 0)
	b.mps |= row.when(r.Sets&match.MPS != 0)
	b.mc |= row.when(r.Sets&match.MC != 0)
}

func (s rowSet) when(condition bool) rowSet {
	if condition {
		return s
	}
	return 0
}

func (x *index) addList(key match.Key, list []string, at posting) {
	if list == nil {
		x.blocks[at.block].anyValue[key] |= at.rows
	}
	for _, id := range list {
		x.post(key, id, at)
	}
}

func (x *index) post(key match.Key, id string, at posting) {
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
	// given holds the keys for which the service has a value.
	given match.KeySet
	// postings holds what is left for each of them.
	postings [match.Keys]*posting
}

// prepare is spelt out because a loop over the identifiers would take a
// quarter of the time of Derive.
func (x *index) prepare(q *query, s *Service) {
	add := func(key match.Key, id string) {
		if id != "" {
			x.add(q, key, id)
		}
	}
	add(match.MPSID, s.MPSID)
	add(match.MCSID, s.MCSID)
	add(match.MCPTTID, s.MCPTTID)
	add(match.MCVideoID, s.MCVideoID)
	add(match.GCSID, s.GCSID)
	add(match.AFAppID, s.AFAppID)
	add(match.QoSReference, s.QoSReference)
	if x.tested>>firstFact != 0 {
		x.prepareFacts(q, s)
	}
}

func (x *index) prepareFacts(q *query, s *Service) {
	add := func(key match.Key, value string) {
		if value != "" && x.tested.Has(key) {
			x.addFact(q, key, value)
		}
	}
	add(match.DNN, s.Facts.DNN)
	add(match.Slice, s.Facts.Slice)
	add(match.PLMN, s.Facts.PLMN)
	add(match.RATType, s.Facts.RATType)
	add(match.Category, s.Facts.Category)
	add(match.Peer, s.Peer)
}

func (x *index) addFact(q *query, key match.Key, value string) {
	var buffer [fault.MaxID]byte
	if name := key.AppendCanonical(buffer[:0], value); len(name) > 0 {
		q.given |= 1 << key
		q.postings[key] = x.listed[key][string(name)]
	}
}

func (x *index) add(q *query, key match.Key, id string) {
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
	rows := b.idsOnly[q.given%(1<<firstFact)] & b.factsOnly[q.given>>firstFact]
	for rest := q.given; rest != 0; rest &= rest - 1 {
		key := match.Key(bits.TrailingZeros16(uint16(rest)))
		rows &= b.anyValue[key] | q.listed(key, i)
	}
	return rows
}

// listed returns the rows of block i that name an identifier, and moves past them.
func (q *query) listed(key match.Key, i int) rowSet {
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
		b.signalling[bit(s.Signalling)] & b.roaming[bit(s.Roaming)] & b.emergency[bit(s.Emergency)] &
		b.mpsPriority[bit(s.Facts.MPSPriority)] & b.mcsPriority[bit(s.Facts.MCSPriority)]
}
