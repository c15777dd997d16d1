// Package filters writes the packet filters of rules as Gx and N7 want them. It
// also keeps those that the session does not know: of a snapshot of version 1, or
// of requests that were built without them.
//
// Deprecated: Package [github.com/pccprio/pccprio/wire] writes filters itself,
// and with [github.com/pccprio/pccprio/session/plan] they stay the host's. This
// package keeps working.
package filters

import (
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/session"
)

// Store holds flow descriptions by AF session, component and sub-component.
type Store map[session.AFID]map[string]map[string][]string

// Apply follows a request that the session has taken. Descriptions returns those
// that the request gives for a sub-component, or nil to keep the earlier ones.
//
// If that changes filters that the session does not know, Apply adds their rule
// to d.Install, with the version that it has.
func (s Store) Apply(a *session.Authorize, descriptions func(component, sub string) []string, state session.State, d *session.Decision) {
	rules := state.Rules()
	before := make([][]Filter, len(rules))
	for i := range rules {
		before[i] = s.Of(&rules[i])
	}
	s.merge(a, descriptions)
	for i, r := range rules {
		sent := slices.ContainsFunc(d.Install, func(other session.Rule) bool { return other.ID == r.ID })
		if !sent && !slices.Equal(before[i], s.Of(&r)) {
			d.Install = append(d.Install, r)
		}
	}
}

func (s Store) merge(a *session.Authorize, descriptions func(component, sub string) []string) {
	if s[a.AF] == nil || a.RemoveComponents {
		s[a.AF] = map[string]map[string][]string{}
	}
	components := s[a.AF]
	for i := range a.Components {
		c := &a.Components[i]
		if components[c.Key] == nil || c.RemoveSubComponents {
			components[c.Key] = map[string][]string{}
		}
		for _, sub := range c.SubComponents {
			if given := descriptions(c.Key, sub.Key); sub.Remove {
				delete(components[c.Key], sub.Key)
			} else if given != nil {
				components[c.Key][sub.Key] = given
			}
		}
		if c.Remove {
			delete(components, c.Key)
		}
	}
}

// Filter is a flow description as Gx and N7 want it: always written for the
// downlink, with its real direction beside it.
type Filter struct {
	Description string
	Uplink      bool
}

// Of returns the filters of a rule, from the store where the rule lacks them. A
// nil Store will do for a rule that has all of its own.
func (s Store) Of(rule *session.Rule) (all []Filter) {
	flows := slices.Collect(rule.Flows.All())
	described := slices.ContainsFunc(flows, func(f session.Flow) bool { return f.Descriptions != session.FlowDescriptions{} })
	texts := map[string][]string{}
	if !described {
		maps.Copy(texts, s[rule.AF][rule.Component])
	}
	for _, f := range flows {
		if own := slices.Collect(f.Descriptions.All()); f.Incomplete {
			texts[f.Key] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(own, s[rule.AF][rule.Component][f.Key]))))
		} else if described {
			texts[f.Key] = own
		}
	}
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		for _, description := range texts[key] {
			all = append(all, convert(description))
		}
	}
	return all
}

func convert(description string) Filter {
	rest, uplink := strings.CutPrefix(description, "permit in ")
	protocol, ends, _ := strings.Cut(rest, " from ")
	from, to, whole := strings.Cut(ends, " to ")
	if uplink && whole {
		description = "permit out " + protocol + " from " + to + " to " + from
	}
	return Filter{description, uplink}
}
