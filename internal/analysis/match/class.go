package match

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Class describes all the requests that answer any of some queries.
type Class struct {
	// hull has every value that one of the requests has, in the keys that the shared
	// claims test. names spells out its sets.
	hull  region
	names [Keys][]string
}

// Class returns the class of some queries, which all have the shared claims. Past the
// budget it has all that the rows of those claims test.
func (s *Space) Class(shared []Claim, queries []Query) Class {
	c := Class{hull: region{box: everything}}
	for _, claim := range shared {
		c.hull.narrow(claim.List.entries[claim.At].region)
	}
	if tight := s.tighten(c.hull, queries); !s.Spent() {
		c.hull = tight
	}
	for _, claim := range shared {
		if r := claim.List.Row(claim.At); r != nil {
			s.name(&c, r)
		}
	}
	return c
}

// tighten returns g without the values that no answer has. Each search asks for a value
// that has not been seen.
func (s *Space) tighten(g region, queries []Query) region {
	seen := region{tested: g.tested, listed: g.listed}
	see := func(among region, q Query) bool {
		found, ok := s.ask(&among, q.Claims, q.Either)
		if ok {
			seen.box |= found.region.box
			for key := range g.listed.All() {
				seen.sets[key] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(seen.sets[key], found.region.sets[key]))))
			}
		}
		return ok
	}
	for _, q := range queries {
		for _, field := range fields {
			for rest, more := g, true; more; more = rest.box&field != 0 && see(rest, q) {
				rest.box &^= seen.box & field
			}
		}
		for key := range g.listed.All() {
			for rest, more := g, true; more; more = rest.sets[key] != nil && see(rest, q) {
				_, rest.sets[key] = rest.sets[key].split(seen.sets[key])
			}
		}
	}
	return seen
}

// naming is the steps that it takes to put a row into words.
const naming Steps = 50

// Rivals returns the places above a claim whose rows a request of the class can pass.
// It lacks some if the space is spent.
func (s *Space) Rivals(class *Class, c Claim) (places []Place) {
	for _, e := range c.List.entries[:c.At] {
		if s.Budget -= division + e.size; s.Spent() {
			break
		}
		if both := class.hull; both.narrow(e.region) {
			places, s.Budget = append(places, e.place), s.Budget-naming
		}
	}
	return places
}

func (s *Space) name(c *Class, r *Row) {
	for key, list := range r.Lists {
		if c.names[key] == nil {
			c.names[key] = slices.DeleteFunc(slices.Clone(list), func(name string) bool { return !c.hull.sets[key].has(s.values[key].class[name]) })
		}
	}
}

// Tests returns the class in words, such as `mcpttId fire or police` and `resPrio PRIO_9
// to PRIO_15`. A list has no more names than most.
func Tests[Media interface {
	~uint8
	fmt.Stringer
}](c *Class, most int) (tests []string) {
	for key := range c.hull.tested.All() {
		if names := c.names[key]; names == nil {
			tests = append(tests, "any "+key.String())
		} else {
			tests = append(tests, key.String()+" "+Join(names, fault.Name, "or", most))
		}
	}
	for i, field := range fields {
		switch values := c.hull.box.values(field); {
		case c.hull.box&field == field:
		case field == media:
			tests = append(tests, "medType "+Join(values, func(v int) string { return cmp.Or(Media(v).String(), "none") }, "or", len(values)))
		case field == resPrio, field == sessionResPrio:
			tests = append(tests, fieldNames[i]+" "+priorities(values))
		case values[0] == 0:
			tests = append(tests, "not "+fieldNames[i])
		default:
			tests = append(tests, fieldNames[i])
		}
	}
	return tests
}

// priorities writes neighbours as a range.
func priorities(values []int) string {
	var ranges []string
	for i, v := range values {
		switch name := "PRIO_" + strconv.Itoa(v+1); {
		case i == 0 || values[i-1] != v-1:
			ranges = append(ranges, name)
		case i == len(values)-1 || values[i+1] != v+1:
			ranges[len(ranges)-1] += " to " + name
		}
	}
	return strings.Join(ranges, " or ")
}

// Join lists things in words, as "a, b and 3 more". It names no more than most.
func Join[T any](things []T, name func(T) string, conjunction string, most int) string {
	var names []string
	for _, thing := range things[:min(len(things), most)] {
		names = append(names, name(thing))
	}
	if len(things) > most {
		names = append(names, strconv.Itoa(len(things)-most)+" more")
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
	}
	return strings.Join(names, "")
}
