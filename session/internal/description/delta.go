package description

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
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
	next.inherit(r.Inherited)
	if r.Dialogue == Early {
		next.keepService(old)
	}
	if r.Dialogue == Final {
		m := old.Media.Unpack(nil)
		if err := next.SetMedia(old.AF(), old.Key(), &m); err != nil {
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
	}
	next.inherit(r.Inherited)
	next.Number = cmp.Or(d.Number, next.Number)
	next.apply(&d.Members)
	var room [FewSubs]Sub
	m := next.Media.Unpack(room[:0])
	hadSubs := len(m.Subs) > 0
	m.Bandwidth, m.Status, m.Subs = d.Bandwidth.over(m.Bandwidth), d.Status.Or(m.Status), r.applySubs(m.Subs, d, subs)
	if len(m.Subs) == 0 && (hadSubs || old == nil && d.onlyRemoves(subs)) {
		return nil, nil
	}
	if err := next.SetMedia(r.AF, d.Key, &m); err != nil {
		return nil, err
	}
	if err := fault.OptionalID(string(next.Class)); err != nil { // lower case can be longer
		return nil, fault.At(err, "prioSharingClass")
	}
	if r.Dialogue == Early && old != nil {
		next.keepService(old)
		return next, next.keep(&old.Provision)
	}
	return next, nil
}

// onlyRemoves is for a delta that leaves a new component without sub-components. Such
// a one makes no rule, or the request that ends a rule would bring it back if it
// came twice.
func (d *Delta) onlyRemoves(subs []SubDelta) bool {
	return len(subs) > 0 || d.RemoveSubs && d.Members == Members{}
}

func (c *Component) apply(m *Members) {
	c.AFAppID, c.QoSReference = m.AFAppID.Or(c.AFAppID), m.QoSReference.Or(c.QoSReference)
	c.MediaType, c.ResPrio = m.MediaType.Or(c.MediaType), m.ResPrio.Or(c.ResPrio)
	c.PreemptCap, c.PreemptVuln = m.PreemptCap.Or(c.PreemptCap), m.PreemptVuln.Or(c.PreemptVuln)
	c.Sharing = m.Sharing.Or(c.Sharing)
	if !m.Class.Omitted() {
		c.Class = ClassOf(m.Class.Value())
	}
}

// applySubs changes the list in place.
func (r *Request) applySubs(subs []Sub, of *Delta, deltas []SubDelta) []Sub {
	if of.RemoveSubs && r.Dialogue != Early {
		subs = subs[:0]
	}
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

// ClassOf returns a class as it is compared.
func ClassOf(given sharing.Class) sharing.Class {
	return sharing.Class(strings.ToLower(strings.TrimSpace(string(given))))
}
