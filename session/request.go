package session

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/sharing"
)

// inherited is what an AF session gives to all of its components.
type inherited struct {
	mpsID, mcsID, mcpttID, mcVideoID, gcsID, afAppID string
	resPrio                                          arp.ResPrio
}

func (in *inherited) apply(a *Authorize) {
	in.mpsID, in.mcsID, in.mcpttID = a.MPSID.or(in.mpsID), a.MCSID.or(in.mcsID), a.MCPTTID.or(in.mcpttID)
	in.mcVideoID, in.gcsID = a.MCVideoID.or(in.mcVideoID), a.GCSID.or(in.gcsID)
	in.afAppID, in.resPrio = a.AFAppID.or(in.afAppID), a.ResPrio.or(in.resPrio)
}

func (in *inherited) service() arp.Service {
	return arp.Service{
		MPSID: in.mpsID, MCSID: in.mcsID, MCPTTID: in.mcpttID, MCVideoID: in.mcVideoID, GCSID: in.gcsID,
		AFAppID: in.afAppID, ResPrio: in.resPrio,
	}
}

// request is all that has been asked for one rule. States share requests, so a
// change makes a new one.
type request struct {
	id RuleID
	// af and inherited are zero for a rule from SetRule.
	af        AFID
	inherited *inherited
	number    Ordinal

	afAppID, qosReference string
	mediaType             arp.MediaType
	resPrio               arp.ResPrio
	preemptCap            arp.Capability
	preemptVuln           arp.Vulnerability
	sharing               bool
	class                 sharing.Class
	own                   rates
	subs                  []subComponent

	// These follow from the above, or come from SetRule.
	uplink, downlink arp.BitRate
	signalling       bool

	// These come from SetRule only.
	qos    arp.QoS
	pinned bool
}

type rates struct{ uplink, downlink Field[arp.BitRate] }

func (r rates) with(uplink, downlink Field[arp.BitRate]) rates {
	return rates{uplink.over(r.uplink), downlink.over(r.downlink)}
}

type subComponent struct {
	key        string
	signalling bool
	rates
}

// key returns the component's key, or "" for a rule from SetRule.
func (r *request) key() string {
	if r.af == "" {
		return ""
	}
	return string(r.id[len(r.af)+1:])
}

func (r *request) is(af AFID, key string) bool { return r.af == af && r.key() == key }

// apply adds a delta to a request that no state holds yet.
func (r *request) apply(c *Component) error {
	r.number = cmp.Or(c.Number, r.number)
	r.afAppID, r.qosReference = c.AFAppID.or(r.afAppID), c.QoSReference.or(r.qosReference)
	r.mediaType, r.resPrio = c.MediaType.or(r.mediaType), c.ResPrio.or(r.resPrio)
	r.preemptCap, r.preemptVuln = c.PreemptCap.or(r.preemptCap), c.PreemptVuln.or(r.preemptVuln)
	r.sharing = c.PrioSharing.or(r.sharing)
	r.class = sharing.Class(strings.ToLower(strings.TrimSpace(string(c.PrioSharingClass.or(r.class)))))
	r.own = r.own.with(c.Uplink, c.Downlink)
	if c.RemoveSubComponents {
		r.subs = nil
	}
	if len(c.SubComponents) > 0 {
		r.subs = withSubComponents(r.subs, c.SubComponents)
	}
	return r.complete()
}

// withSubComponents returns a new list, in key order.
func withSubComponents(earlier []subComponent, deltas []SubComponent) []subComponent {
	subs := append(make([]subComponent, 0, len(earlier)+len(deltas)), earlier...)
	for i := range deltas {
		d := &deltas[i]
		at, found := slices.BinarySearchFunc(subs, d.key(), func(s subComponent, key string) int { return cmp.Compare(s.key, key) })
		if !found {
			subs = slices.Insert(subs, at, subComponent{key: d.key()})
		}
		subs[at].signalling = d.Signalling.or(subs[at].signalling)
		subs[at].rates = subs[at].with(d.Uplink, d.Downlink)
		if d.Remove {
			subs = slices.Delete(subs, at, at+1)
		}
	}
	return subs
}

// complete works out the fields that follow from the others, and checks what
// the deltas could break together.
func (r *request) complete() error {
	var uplinkErr, downlinkErr error
	r.uplink, uplinkErr = r.rate(func(of rates) Field[arp.BitRate] { return of.uplink })
	r.downlink, downlinkErr = r.rate(func(of rates) Field[arp.BitRate] { return of.downlink })
	r.signalling = slices.ContainsFunc(r.subs, func(s subComponent) bool { return s.signalling })
	return cmp.Or(
		fault.At(uplinkErr, "medSubComps", "marBwUl"),
		fault.At(downlinkErr, "medSubComps", "marBwDl"),
		fault.At(fault.Count(len(r.subs), maxComponents, "sub-components"), "medSubComps"),
		fault.At(fault.OptionalID(string(r.class)), "prioSharingClass"), // lower case can be longer
	)
}

func (r *request) rate(direction func(rates) Field[arp.BitRate]) (arp.BitRate, error) {
	if own, ok := direction(r.own).Get(); ok {
		return own, nil
	}
	var sum arp.BitRate
	for _, sub := range r.subs {
		rate := direction(sub.rates).value
		if sum += rate; sum < rate {
			return 0, fault.Invalid("%s makes the sum too large", rate)
		}
	}
	return sum, nil
}

func (r *request) effectiveAFAppID() string {
	if r.afAppID != "" || r.inherited == nil {
		return r.afAppID
	}
	return r.inherited.afAppID
}

// service is the table's view of the request.
func (r *request) service() arp.Service {
	var s arp.Service
	if r.inherited != nil {
		s = r.inherited.service()
	}
	s.AFAppID, s.ResPrio = r.effectiveAFAppID(), cmp.Or(r.resPrio, s.ResPrio, arp.Prio1)
	s.QoSReference, s.MediaType, s.Signalling = r.qosReference, r.mediaType, r.signalling
	s.PreemptCap, s.PreemptVuln = r.preemptCap, r.preemptVuln
	return s
}

// same reports whether the two agree in everything that a decision reads.
func (r *request) same(other *request) bool {
	return r.service() == other.service() &&
		r.sharing == other.sharing && r.class == other.class &&
		r.uplink == other.uplink && r.downlink == other.downlink &&
		r.qos == other.qos && r.pinned == other.pinned
}
