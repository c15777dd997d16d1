package snapshot

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// Save returns the document for a session.
func Save(s *record.Session) ([]byte, error) {
	saved := &savedState{
		Setup: saveSetup(&s.Setup), Ended: s.Ended, Retired: s.Retired,
		Default: saveLedger(&s.Default, nil), DefaultUnsettled: s.Default.Phase.Unsettled(),
	}
	if s.Base != s.Setup.DefaultQoS {
		saved.Base = s.Base
	}
	for _, af := range s.AFs {
		saved.AFs = append(saved.AFs, saveAF(af))
		for _, c := range af.Dropped() {
			saved.Dropped = append(saved.Dropped, saveRequest(c))
		}
	}
	for _, r := range s.Rules {
		saved.Rules = append(saved.Rules, saveRule(r))
	}
	return format.Seal(saved)
}

func saveSetup(s *target.Setup) savedSetup {
	return savedSetup{
		DefaultQoS: s.DefaultQoS, IMS: s.IMS, Roaming: s.Roaming, Emergency: s.Emergency, VPLMNQoS: s.VPLMNQoS,
		Subscription: savedSubscription{s.Subscription, stored.Text(s.Subscription.Category)},
		DNN:          stored.Text(s.DNN), Slice: stored.Text(s.Slice), PLMN: stored.Text(s.PLMN), RATType: stored.Text(s.RATType),
	}
}

func saveAF(af *record.AF) savedAF {
	return savedAF{
		ID: stored.Text(af.ID), Inherited: saveInherited(af.Inherited), Control: af.Control,
		DTS: af.Holds.DTS, Messaging: af.Holds.Messaging,
		AwaitsQoS: af.DTS != record.Answered, NewDTS: af.DTS == record.WaitingForHold,
		Forked: af.Forked, Terminated: af.Terminated, Ousted: af.Ousted, Service: af.Service,
	}
}

// requestList numbers the requests of one rule.
type requestList []*description.Component

// of appends what was last asked for, and then the others that a rule has.
func (l requestList) of(r *record.Rule) requestList {
	l = append(l, r.Asked).with(r.Using).with(r.Held.Content).with(r.Latest.Content)
	for _, o := range r.Open() {
		l = l.with(o.Content)
	}
	for _, o := range r.Refusals() {
		l = l.with(o.Content)
	}
	return l
}

func (l requestList) with(c *description.Component) requestList {
	if c == nil || slices.Contains(l, c) {
		return l
	}
	return append(l, c)
}

// index is 0 for nil.
func (l requestList) index(c *description.Component) int { return max(slices.Index(l, c), 0) }

func saveRule(r *record.Rule) savedRule {
	requests := requestList(nil).of(r)
	saved := savedRule{
		Using: requests.index(r.Using), Ledger: saveLedger(&r.Ledger, requests),
		Derived: r.Derived, Own: r.Own, MPS: r.MPS, MC: r.MC, Rides: r.Rides,
		InGroup: r.InGroup(), Joined: r.Place == target.Joined, Left: r.Left,
		Since: r.Since, Victims: r.Victims, Confirmed: r.Confirmed, Unsettled: r.Phase.Unsettled(),
	}
	for _, c := range requests {
		saved.Requests = append(saved.Requests, saveRequest(c))
	}
	return saved
}

func saveLedger(l *record.Ledger, requests requestList) savedLedger {
	one := func(o record.Offer) savedOffer {
		return savedOffer{QoS: o.QoS, Version: o.Version, Request: requests.index(o.Content)}
	}
	saved := savedLedger{Held: one(l.Held), InFlight: l.Phase.InFlight()}
	if latest := one(l.Latest); latest != saved.Held {
		saved.Latest = &latest
	}
	for _, o := range l.Open() {
		saved.Open = append(saved.Open, one(o))
	}
	for _, o := range l.Refusals() {
		saved.Refusals = append(saved.Refusals, one(o))
	}
	return saved
}

func saveInherited(in *description.Inherited) savedInherited {
	if in == nil {
		return savedInherited{}
	}
	return savedInherited{
		MPSID: stored.Text(in.MPSID), MCSID: stored.Text(in.MCSID), MCPTTID: stored.Text(in.MCPTTID),
		MCVideoID: stored.Text(in.MCVideoID), GCSID: stored.Text(in.GCSID), AFAppID: stored.Text(in.AFAppID), ResPrio: in.ResPrio,
		Emergency: in.Emergency, Peer: stored.Text(in.Peer), Kept: savedKept(in.Kept),
	}
}

func saveRequest(c *description.Component) savedRequest {
	m := c.Media.Unpack(nil)
	saved := savedRequest{
		ID: stored.Text(c.ID), AF: stored.Text(c.AF()), Inherited: saveInherited(c.Inherited), Number: c.Number,
		AFAppID: stored.Text(c.AFAppID), QoSReference: stored.Text(c.QoSReference), MediaType: c.MediaType, ResPrio: c.ResPrio,
		PreemptCap: c.PreemptCap, PreemptVuln: c.PreemptVuln, Sharing: c.Sharing, Class: stored.Text(c.Class),
		Rates: saveRates(m.Bandwidth.Max), Signalling: c.Signalling, QoS: c.QoS, Pinned: c.Pinned,
		Status: m.Status, Min: saveRates(m.Bandwidth.Min), RS: saveRate(m.Bandwidth.RS), RR: saveRate(m.Bandwidth.RR), Early: saveEarly(c),
		Kept: savedKept(c.Kept),
	}
	for i := range m.Subs {
		saved.Subs = append(saved.Subs, saveSub(&m.Subs[i]))
	}
	return saved
}

func saveRates(g description.GivenRate) savedRates {
	return savedRates{saveRate(g[description.Uplink]), saveRate(g[description.Downlink])}
}

func saveRate(f patch.Field[arp.BitRate]) *arp.BitRate {
	if rate, ok := f.Get(); ok {
		return &rate
	}
	return nil
}
