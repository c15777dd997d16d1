package arp

import "strings"

// index finds the rows that match a service. For each value that a service can
// have, it holds the set of rows that pass it, so a match is a few ANDs.
type index struct {
	blocks []block
	// listed holds the rows that name an identifier. It is sparse, so that a
	// table with another identifier in each row stays small.
	listed [identifierCount]map[string][]posting
}

const blockSize = 64

// rowSet holds rows of one block. The lowest bit is the best row.
type rowSet uint64

// block holds the sets for 64 neighbours in rank order.
type block struct {
	resPrio             [Prio16 + 1]rowSet
	media               [AnyMedia]rowSet
	signalling, roaming [2]rowSet
	// absent passes a service without the identifier, present one with any.
	absent, present           [identifierCount]rowSet
	setsQCI, setsARP, mps, mc rowSet
}

// posting is the rows of one block that name an identifier.
type posting struct {
	block int
	rows  rowSet
}

func newIndex(ranked []*Row) index {
	x := index{blocks: make([]block, (len(ranked)+blockSize-1)/blockSize)}
	for i, r := range ranked {
		at := posting{i / blockSize, 1 << (i % blockSize)}
		x.blocks[at.block].add(r, at.rows)
		for key, list := range r.Match.identifiers() {
			x.addIdentifiers(key, list, at)
		}
	}
	return x
}

func (b *block) add(r *Row, row rowSet) {
	m := &r.Match
	for p := range b.resPrio {
		b.resPrio[p] |= row.when(m.passesResPrio(ResPrio(p)))
	}
	for t := range b.media {
		b.media[t] |= row.when(m.passesMedia(MediaType(t)))
	}
	for _, value := range [...]bool{false, true} {
		b.signalling[bit(value)] |= row.when(m.Signalling == nil || *m.Signalling == value)
		b.roaming[bit(value)] |= row.when(m.Roaming == nil || *m.Roaming == value)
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
		b.absent[key] |= at.rows
		b.present[key] |= at.rows
	}
	for _, id := range list {
		if id = strings.TrimSpace(id); id == wildcard {
			b.present[key] |= at.rows
		} else {
			x.post(key, id, at)
		}
	}
}

func (x *index) post(key int, id string, at posting) {
	if x.listed[key] == nil {
		x.listed[key] = map[string][]posting{}
	}
	postings := x.listed[key][id]
	if last := len(postings) - 1; last >= 0 && postings[last].block == at.block {
		postings[last].rows |= at.rows
		return
	}
	x.listed[key][id] = append(postings, at)
}

// query walks the blocks in order for one service.
type query struct {
	resPrio             ResPrio
	media               MediaType
	signalling, roaming bool
	identifiers         [identifierCount]cursor
}

// cursor walks the blocks in order for one identifier.
type cursor struct {
	given    bool
	postings []posting
}

func (x *index) prepare(q *query, s *Service) {
	q.resPrio, q.media, q.signalling, q.roaming = s.ResPrio, s.MediaType, s.Signalling, s.Roaming
	for key, id := range s.identifiers() {
		if id != "" {
			q.identifiers[key] = x.cursor(key, id)
		}
	}
}

func (x *index) cursor(key int, id string) cursor {
	id = strings.TrimSpace(id)
	return cursor{given: id != "", postings: x.listed[key][id]}
}

func (q *query) matches(i int, b *block) rowSet {
	rows := b.resPrio[q.resPrio] & b.media[q.media] & b.signalling[bit(q.signalling)] & b.roaming[bit(q.roaming)]
	for key := range q.identifiers {
		rows &= q.identifiers[key].passes(key, i, b)
	}
	return rows
}

// passes returns the rows of block i that pass the identifier. It must be
// called for each block in turn.
func (c *cursor) passes(key, i int, b *block) rowSet {
	if !c.given {
		return b.absent[key]
	}
	rows := b.present[key]
	if len(c.postings) > 0 && c.postings[0].block == i {
		rows |= c.postings[0].rows
		c.postings = c.postings[1:]
	}
	return rows
}
