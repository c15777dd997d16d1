package description

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/internal/patch"
	"github.com/pccprio/pccprio/sharing"
)

// Request is what one request means to every component of its AF session.
type Request struct {
	AF        AFID
	Inherited *Inherited
	RemoveAll bool
}

// Delta is what a request says of a component that it names.
type Delta struct {
	Key                string
	Number             Ordinal
	Remove, RemoveSubs bool
	Members
}

// Members are the values of a Delta.
type Members struct {
	AFAppID, QoSReference patch.Field[string]
	MediaType             patch.Field[arp.MediaType]
	ResPrio               patch.Field[arp.ResPrio]
	PreemptCap            patch.Field[arp.Capability]
	PreemptVuln           patch.Field[arp.Vulnerability]
	Sharing               patch.Field[bool]
	Class                 patch.Field[sharing.Class]
	Bandwidth             Bandwidth
}

// SubDelta is what a request says of a sub-component.
type SubDelta struct {
	Key        string
	Remove     bool
	Signalling patch.Field[bool]
	Max        GivenRate
}

// Unnamed returns what becomes of a component that the request does not name:
// nil if it goes, and old itself if nothing that a decision reads changes.
func (r *Request) Unnamed(old *Component) *Component {
	switch {
	case r.RemoveAll:
		return nil
	case old.Inherited == r.Inherited:
		return old
	}
	next := *old
	if next.Inherited = r.Inherited; next.Same(old) {
		return old
	}
	return &next
}

// Named returns what becomes of a component that the request names, or nil if it
// goes. Old is nil for a new one.
func (r *Request) Named(old *Component, d *Delta, subs []SubDelta) (*Component, error) {
	if d.Remove {
		return nil, nil
	}
	next := &Component{}
	if old != nil {
		*next = *old
	} else {
		next.AF, next.ID = r.AF, RuleID(string(r.AF)+"/"+d.Key)
	}
	next.Inherited, next.Number = r.Inherited, cmp.Or(d.Number, next.Number)
	next.apply(&d.Members)
	if d.RemoveSubs {
		next.Subs = nil
	}
	if len(subs) > 0 {
		next.Subs = applySubs(next.Subs, subs)
	}
	return next, next.Complete()
}

func (c *Component) apply(m *Members) {
	c.AFAppID, c.QoSReference = m.AFAppID.Or(c.AFAppID), m.QoSReference.Or(c.QoSReference)
	c.MediaType, c.ResPrio = m.MediaType.Or(c.MediaType), m.ResPrio.Or(c.ResPrio)
	c.PreemptCap, c.PreemptVuln = m.PreemptCap.Or(c.PreemptCap), m.PreemptVuln.Or(c.PreemptVuln)
	c.Sharing = m.Sharing.Or(c.Sharing)
	c.Class = sharing.Class(strings.ToLower(strings.TrimSpace(string(m.Class.Or(c.Class)))))
	c.Bandwidth = m.Bandwidth.over(c.Bandwidth)
}

// applySubs returns a new list.
func applySubs(earlier []Sub, deltas []SubDelta) []Sub {
	subs := append(make([]Sub, 0, len(earlier)+len(deltas)), earlier...)
	for i := range deltas {
		d := &deltas[i]
		at, found := slices.BinarySearchFunc(subs, d.Key, func(s Sub, key string) int { return cmp.Compare(s.Key, key) })
		if !found {
			subs = slices.Insert(subs, at, Sub{Key: d.Key})
		}
		subs[at].apply(d)
		if d.Remove {
			subs = slices.Delete(subs, at, at+1)
		}
	}
	return subs
}

func (s *Sub) apply(d *SubDelta) {
	s.Signalling, s.Max = d.Signalling.Or(s.Signalling), d.Max.over(s.Max)
}

// Complete works out the fields that follow from the others, and checks what
// the deltas could break together.
func (c *Component) Complete() error {
	c.Signalling = slices.ContainsFunc(c.Subs, func(s Sub) bool { return s.Signalling })
	return cmp.Or(
		c.sumRates(),
		fault.At(fault.Count(len(c.Subs), MaxComponents, "sub-components"), "medSubComps"),
		fault.At(fault.OptionalID(string(c.Class)), "prioSharingClass"), // lower case can be longer
	)
}
