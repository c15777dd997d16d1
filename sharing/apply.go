package sharing

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
)

// Result is the QoS to provision for one rule.
type Result struct {
	QoS    arp.QoS
	Reason Reason

	// While Apply runs, the results double as a hash table of the groups, which
	// keeps it linear without memory of its own. Both are zero afterwards.
	bucket, next link
}

// link is the index of a group's first member, plus one. Zero ends a chain.
type link uint32

// Apply appends to dst one Result for each rule, in the order of rules, which
// has no effect on the values. Members of a group get the merge of their ARPs,
// and the best of their priority-level overrides so that they bind together.
// Every other rule keeps its QoS.
//
// It takes linear time, and does not allocate if dst has room. On an error it
// returns dst as it was.
func (p *Policy) Apply(dst []Result, rules []Rule) ([]Result, error) {
	if err := validate(rules); err != nil {
		return dst, err
	}
	start := len(dst)
	dst = slices.Grow(dst, len(rules))
	for i := range rules {
		dst = append(dst, Result{QoS: rules[i].QoS, Reason: p.apart(&rules[i])})
	}
	g := groups{rules, dst[start:]}
	g.gather()
	g.spread()
	return dst, nil
}

// apart returns why r keeps its own QoS, or Alone if it is ready to share.
func (p *Policy) apart(r *Rule) Reason {
	if why := p.outside(r); why != 0 {
		return why
	}
	if p.when() == OnFailure && !r.Joined {
		return NotJoined
	}
	return Alone
}

type groups struct {
	rules   []Rule
	results []Result
}

// gather merges each member into the first of its group, and leaves the later
// members pointing at that one.
func (g groups) gather() {
	for i := range g.results {
		self := &g.results[i]
		if self.Reason != Alone {
			continue
		}
		if first := g.findOrAdd(i); first != link(i+1) {
			head := &g.results[first-1]
			head.QoS, head.Reason = merge(head.QoS, self.QoS), Shared
			self.QoS, self.Reason, self.next = arp.QoS{}, Shared, first
		}
	}
}

func (g groups) findOrAdd(i int) link {
	r := &g.rules[i]
	bucket := &g.results[hash(r)%uint32(len(g.results))].bucket
	for at := *bucket; at != 0; at = g.results[at-1].next {
		if r.sameGroup(&g.rules[at-1]) {
			return at
		}
	}
	g.results[i].next, *bucket = *bucket, link(i+1)
	return *bucket
}

// spread hands the merged QoS to the later members and clears the table.
func (g groups) spread() {
	for i := range g.results {
		self := &g.results[i]
		if self.QoS == (arp.QoS{}) {
			self.QoS = g.results[self.next-1].QoS
		}
		if self.QoS.PriorityLevel != g.rules[i].QoS.PriorityLevel {
			self.Reason = SharedWithOverride
		}
		self.bucket, self.next = 0, 0
	}
}

func merge(a, b arp.QoS) arp.QoS {
	a.ARP = a.ARP.Merge(b.ARP)
	if b.PriorityLevel.Outranks(a.PriorityLevel) {
		a.PriorityLevel = b.PriorityLevel
	}
	return a
}

// hash is FNV-1a. The standard library's hashes allocate or need a random seed.
func hash(r *Rule) uint32 {
	const offset, prime = 2166136261, 16777619
	h := (offset ^ uint32(r.QoS.QCI)) * prime
	for i := range len(r.Class) {
		h = (h ^ uint32(r.Class[i])) * prime
	}
	return h
}
