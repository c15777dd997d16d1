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
	Dialogue  Dialogue
	// NamesAny is set if the request names a component.
	NamesAny bool
}

// Delta is what a request says of a component that it names.
type Delta struct {
	Key                string
	Number             Ordinal
	Remove, RemoveSubs bool
	// OverridesSubs makes a rate or status of the component end those of its subs.
	OverridesSubs bool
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
	Status                patch.Field[Gate]
	Bandwidth             Bandwidth
}

// SubDelta is what a request says of a sub-component.
type SubDelta struct {
	Key              string
	Remove           bool
	Signalling, RTCP patch.Field[bool]
	Status           patch.Field[Gate]
	Descriptions     patch.Field[Descriptions]
	Max              GivenRate
}

// Unnamed returns what becomes of a component that the request does not name:
// nil if it goes, and old itself if nothing that a decision reads changes.
func (r *Request) Unnamed(old *Component) (*Component, error) {
	switch {
	case r.RemoveAll && r.Dialogue != Early, r.NamesAny && r.Dialogue == Final:
		return nil, nil
	case old.Inherited == r.Inherited && r.Dialogue != Final:
		return old, nil
	}
	next := *old
	next.Inherited = r.Inherited
	if r.Dialogue == Final {
		next.Subs = slices.Clone(old.Subs)
		if err := next.Complete(); err != nil {
			return nil, err
		}
	}
	if next.Same(old) {
		return old, nil
	}
	return &next, nil
}

// Ignores reports whether a component or sub-component counts as not named,
// given whether the request removes it.
func (r *Request) Ignores(remove bool) bool { return remove && r.Dialogue == Early }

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
	next.Subs = r.applySubs(next.Subs, d, subs)
	if len(next.Subs) == 0 && d.takesLastFlow(old, subs) {
		return nil, nil
	}
	if err := next.Complete(); err != nil || r.Dialogue != Early || old == nil {
		return next, err
	}
	return next, next.keep(&old.Provision)
}

// takesLastFlow reports whether a component that is left without sub-components
// goes. A new one goes too if the delta only removes, or the request that ends a
// rule would bring it back if it came twice.
func (d *Delta) takesLastFlow(old *Component, subs []SubDelta) bool {
	if old != nil {
		return len(old.Subs) > 0
	}
	return len(subs) > 0 || d.RemoveSubs && d.Members == Members{}
}

func (c *Component) apply(m *Members) {
	c.AFAppID, c.QoSReference = m.AFAppID.Or(c.AFAppID), m.QoSReference.Or(c.QoSReference)
	c.MediaType, c.ResPrio = m.MediaType.Or(c.MediaType), m.ResPrio.Or(c.ResPrio)
	c.PreemptCap, c.PreemptVuln = m.PreemptCap.Or(c.PreemptCap), m.PreemptVuln.Or(c.PreemptVuln)
	c.Sharing, c.Status = m.Sharing.Or(c.Sharing), m.Status.Or(c.Status)
	c.Class = sharing.Class(strings.ToLower(strings.TrimSpace(string(m.Class.Or(c.Class)))))
	c.Bandwidth = m.Bandwidth.over(c.Bandwidth)
}

// applySubs returns a new list.
func (r *Request) applySubs(earlier []Sub, of *Delta, deltas []SubDelta) []Sub {
	if of.RemoveSubs && r.Dialogue != Early {
		earlier = nil
	}
	subs := append(make([]Sub, 0, len(earlier)+len(deltas)), earlier...)
	for i := 0; i < len(subs) && of.OverridesSubs; i++ {
		subs[i].giveWay(&of.Members)
	}
	if r.Dialogue == Final && len(deltas) > 0 {
		subs = slices.DeleteFunc(subs, func(s Sub) bool {
			return !slices.ContainsFunc(deltas, func(d SubDelta) bool { return d.Key == s.Key })
		})
	}
	for i := range deltas {
		d := &deltas[i]
		if r.Ignores(d.Remove) {
			continue
		}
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

// giveWay clears what the component gives anew.
func (s *Sub) giveWay(to *Members) {
	for d, rate := range to.Bandwidth.Max {
		if !rate.Omitted() {
			s.Max[d] = patch.Field[arp.BitRate]{}
		}
	}
	if !to.Status.Omitted() {
		s.Status = 0
	}
}

func (s *Sub) apply(d *SubDelta) {
	s.Signalling, s.RTCP, s.Max = d.Signalling.Or(s.Signalling), d.RTCP.Or(s.RTCP), d.Max.over(s.Max)
	s.Status, s.Descriptions = d.Status.Or(s.Status), d.Descriptions.Or(s.Descriptions)
	if !d.Descriptions.Omitted() {
		s.Gaps &^= NoDescriptions | NoUsage // an AF that describes a flow says what it is for
	}
	if !d.RTCP.Omitted() || d.Max != (GivenRate{}) {
		s.Gaps &^= NoUsage
	}
	if !d.Status.Omitted() {
		s.Gaps &^= NoStatus
	}
}

// Complete works out the fields that follow from the others, and checks what
// the deltas could break together. No other component may share Subs.
func (c *Component) Complete() error {
	c.Signalling = slices.ContainsFunc(c.Subs, func(s Sub) bool { return s.Signalling })
	return cmp.Or(
		c.sumRates(),
		c.packFlows(),
		fault.At(fault.Count(len(c.Subs), MaxComponents, "sub-components"), "medSubComps"),
		fault.At(fault.OptionalID(string(c.Class)), "prioSharingClass"), // lower case can be longer
	)
}
