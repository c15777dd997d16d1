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
	listed [match.Keys]postings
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
	resPrio, sessionResPrio [Prio16 + 1]rowSet
	media                   [AnyMedia]rowSet
	// flags is by Service.flags.
	flags [1 << 5]rowSet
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

// postings finds the rows that name a value of one key.
type postings struct {
	byName map[string]*posting
	// few repeats byName if that is so small that comparing is quicker than hashing.
	few []namedPosting
}

type namedPosting struct {
	name string
	*posting
}

const fewNames = 4

func (p *postings) find(name string) *posting {
	if len(p.byName) > fewNames {
		return p.byName[name]
	}
	for i := range p.few {
		if p.few[i].name == name {
			return p.few[i].posting
		}
	}
	return nil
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
	for key := range x.listed {
		if p := &x.listed[key]; len(p.byName) <= fewNames {
			for name, first := range p.byName {
				p.few = append(p.few, namedPosting{name, first})
			}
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
	for flags := range b.flags {
		passes := true
		for i, test := range [...]*bool{m.Signalling, m.Roaming, m.Emergency, m.MPSPriority, m.MCSPriority} {
			passes = passes && (test == nil || *test == (flags>>i&1 == 1))
		}
		b.flags[flags] |= row.when(passes)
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
	listed := &x.listed[key]
	if listed.byName == nil {
		listed.byName = map[string]*posting{}
	}
	if at.next = listed.byName[id]; at.next != nil && at.next.block == at.block {
		at.next.rows |= at.rows
		return
	}
	listed.byName[id] = &at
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
	f := &s.Facts
	values := [...]*string{&f.DNN, &f.Slice, &f.PLMN, &f.RATType, &f.Category, &s.Peer}
	for i, value := range &values {
		key := firstFact + match.Key(i)
		if *value == "" || !x.tested.Has(key) {
			continue
		}
		if q.postings[key] = x.listed[key].find(*value); q.postings[key] != nil { // it is canonical already
			q.given |= 1 << key
		} else {
			x.addFact(q, key, *value)
		}
	}
}

func (x *index) addFact(q *query, key match.Key, value string) {
	var buffer [fault.MaxID]byte
	if name := key.AppendCanonical(buffer[:0], value); len(name) > 0 {
		q.given |= 1 << key
		q.postings[key] = x.listed[key].byName[string(name)]
	}
}

func (x *index) add(q *query, key match.Key, id string) {
	if !visible(id[0]) || !visible(id[len(id)-1]) {
		if id = strings.TrimSpace(id); id == "" {
			return
		}
	}
	q.given |= 1 << key
	q.postings[key] = x.listed[key].find(id)
}

// visible reports whether a byte is ASCII, and sure to be no white space.
func visible(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

// candidates returns the rows of a block that test no key for which the service lacks
// a value.
func (q *query) candidates(b *block) rowSet {
	return b.idsOnly[q.given%(1<<firstFact)] & b.factsOnly[(q.given>>firstFact)%(1<<(match.Keys-firstFact))]
}

// passes returns those of some rows of block i that pass the service's names. Blocks
// must come in rising order.
func (q *query) passes(i int, b *block, rows rowSet) rowSet {
	for rest := q.given; rest != 0 && rows != 0; rest &= rest - 1 {
		key := bits.TrailingZeros16(uint16(rest))
		passing, p := b.anyValue[key], q.postings[key]
		for ; p != nil && p.block <= i; p = p.next {
			passing |= p.rows.when(p.block == i)
		}
		rows, q.postings[key] = rows&passing, p
	}
	return rows
}

// passes returns the rows that pass all of a service but its names.
func (b *block) passes(s *Service, flags uint8) rowSet {
	return b.resPrio[s.ResPrio] & b.sessionResPrio[s.SessionResPrio] & b.media[s.MediaType] & b.flags[flags]
}

// flags has a bit for each truth value, in the order of block.add.
func (s *Service) flags() uint8 {
	return uint8(bit(s.Signalling) | bit(s.Roaming)<<1 | bit(s.Emergency)<<2 | bit(s.Facts.MPSPriority)<<3 | bit(s.Facts.MCSPriority)<<4)
}
