package snapshot

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/patch"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/plan"
	"github.com/pccprio/pccprio/session/internal/record"
)

// Save returns the document for a session.
func Save(s *record.Session) ([]byte, error) {
	saved := &savedState{
		Setup: savedSetup(s.Setup), Ended: s.Ended, Retired: s.Retired,
		Default: saveLedger(&s.Default, new(requestList)), DefaultUnsettled: s.Default.Phase.Unsettled(),
	}
	if s.Base != s.Setup.DefaultQoS {
		saved.Base = s.Base
	}
	for i := range s.AFs {
		saved.AFs = append(saved.AFs, saveAF(&s.AFs[i]))
		for _, c := range s.AFs[i].Dropped {
			saved.Dropped = append(saved.Dropped, saveRequest(c))
		}
	}
	for i := range s.Rules {
		saved.Rules = append(saved.Rules, saveRule(&s.Rules[i]))
	}
	return format.Seal(saved)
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

// index adds c unless the list has it.
func (l *requestList) index(c *description.Component) int {
	if c == nil {
		return 0
	}
	if i := slices.Index(*l, c); i >= 0 {
		return i
	}
	*l = append(*l, c)
	return len(*l) - 1
}

func saveRule(r *record.Rule) savedRule {
	requests := requestList{r.Asked}
	saved := savedRule{
		Using: requests.index(r.Using), Ledger: saveLedger(&r.Ledger, &requests),
		Derived: r.Derived, Own: r.Own, MPS: r.MPS, MC: r.MC, Rides: r.Rides,
		InGroup: r.InGroup(), Joined: r.Place == plan.Joined, Left: r.Left,
		Since: r.Since, Victims: r.Victims, Confirmed: r.Confirmed, Unsettled: r.Phase.Unsettled(),
	}
	for _, c := range requests {
		saved.Requests = append(saved.Requests, saveRequest(c))
	}
	return saved
}

func saveLedger(l *record.Ledger, requests *requestList) savedLedger {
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
		Emergency: in.Emergency,
	}
}

func saveRequest(c *description.Component) savedRequest {
	saved := savedRequest{
		ID: stored.Text(c.ID), AF: stored.Text(c.AF), Inherited: saveInherited(c.Inherited), Number: c.Number,
		AFAppID: stored.Text(c.AFAppID), QoSReference: stored.Text(c.QoSReference), MediaType: c.MediaType, ResPrio: c.ResPrio,
		PreemptCap: c.PreemptCap, PreemptVuln: c.PreemptVuln, Sharing: c.Sharing, Class: stored.Text(c.Class),
		Rates: saveRates(c.Bandwidth.Max), Signalling: c.Signalling, QoS: c.QoS, Pinned: c.Pinned,
		Status: c.Status, Min: saveRates(c.Bandwidth.Min), RS: saveRate(c.Bandwidth.RS), RR: saveRate(c.Bandwidth.RR), Early: saveEarly(c),
	}
	for i := range c.Subs {
		saved.Subs = append(saved.Subs, saveSub(&c.Subs[i]))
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
