package match

import "slices"

// Steps measures work. One step compares a row, or one value of its lists, with a
// class of requests. The same input always takes the same steps.
type Steps int64

// Space is all requests, in the classes that some rows can tell apart. It is not
// safe for concurrent use.
type Space struct {
	// Budget is the steps that are left. Below zero, every search fails.
	Budget Steps

	values  [Keys]values
	regions map[*Row]*region
	all     region
	// The rest serve the search that is under way.
	found    region
	blockers []*entry
	stamp    int
}

// values sorts the listed values of one identifier into classes.
type values struct {
	class map[string]class
	// names holds a member of each class, and uses counts the rows that list it.
	names []string
	uses  []int
}

// NewSpace returns the space of the rows of some tables.
func NewSpace(budget Steps, tables ...[]*Row) *Space {
	rows := slices.Concat(tables...)
	s := &Space{Budget: budget, all: region{box: everything}, regions: make(map[*Row]*region, len(rows))}
	for key := range Keys {
		s.values[key] = classify(rows, key)
	}
	for _, r := range rows {
		s.region(r)
	}
	return s
}

func (s *Space) region(r *Row) *region {
	if g := s.regions[r]; g != nil {
		return g
	}
	g := &region{box: r.box, tested: r.Tested, without: r.Without}
	for key, list := range r.Lists {
		if list != nil {
			g.listed |= 1 << key
			g.sets[key] = s.values[key].use(list)
		}
	}
	s.regions[r] = g
	return g
}

// Spent reports whether a search has failed for want of steps, and so proves nothing.
func (s *Space) Spent() bool { return s.Budget < 0 }

// classify starts from one class of all values, and lets each list divide those that
// it touches.
func classify(rows []*Row, key Key) values {
	v := values{class: map[string]class{}}
	successor := []class{0} // where the list at hand sends the members of each class
	for _, r := range rows {
		first := class(len(successor))
		for _, id := range r.Lists[key] {
			old := v.class[id]
			if old >= first { // it is listed twice
				continue
			}
			if successor[old] < first {
				successor[old] = class(len(successor))
				successor = append(successor, 0)
			}
			v.class[id] = successor[old]
		}
	}
	v.names, v.uses = make([]string, len(successor)), make([]int, len(successor))
	return v
}

// use returns the classes of a list.
func (v *values) use(list []string) classes {
	set := make(classes, len(list))
	for i, id := range list {
		if set[i] = v.class[id]; v.names[set[i]] == "" {
			v.names[set[i]] = id
		}
	}
	slices.Sort(set)
	set = slices.Compact(set)
	for _, c := range set {
		v.uses[c]++
	}
	return set
}

// unlisted returns a value that no row lists.
func (v *values) unlisted(key Key) string {
	n := 0
	for v.class[key.sample(n)] != 0 {
		n++
	}
	return key.sample(n)
}

// Request is one request. Its numbers are those of package arp.
type Request[Media, Prio ~uint8] struct {
	// IDs is empty for an identifier that is absent.
	IDs                            [Keys]string
	MediaType                      Media
	ResPrio, SessionResPrio        Prio
	Emergency, Signalling, Roaming bool
	MPSPriority, MCSPriority       bool
}

// Example returns the plainest request of what a search has found.
func Example[Media, Prio ~uint8](s *Space, found *Found) Request[Media, Prio] {
	g := found.region
	b := g.box.plainest()
	r := Request[Media, Prio]{
		MediaType: Media(b.least(media)), ResPrio: Prio(b.least(resPrio) + 1), SessionResPrio: Prio(b.least(sessionResPrio) + 1),
		Emergency: b.least(emergency) == 1, Signalling: b.least(signalling) == 1, Roaming: b.least(roaming) == 1,
		MPSPriority: b.least(mpsPriority) == 1, MCSPriority: b.least(mcsPriority) == 1,
	}
	for key := range g.tested.All() {
		if set := g.sets[key]; set != nil {
			r.IDs[key] = s.values[key].names[set[0]]
		} else {
			r.IDs[key] = s.values[key].unlisted(key)
		}
	}
	return r
}
