package session

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
)

func (s *State) save() *savedState {
	saved := &savedState{
		Setup: s.setup, Ended: s.ended, Retired: s.retired,
		Default: s.defaultFlow.save(new(requestList)), DefaultUnsettled: s.defaultUnsettled,
	}
	for _, af := range s.afs {
		saved.AFs = append(saved.AFs, savedAF{
			ID: stored.Text(af.id), Inherited: af.inherited.save(), Control: af.control,
			DTS: af.holds.DTS, Messaging: af.holds.Messaging, AwaitsQoS: af.awaitsQoS, NewDTS: af.newDTS,
		})
	}
	for i := range s.rules {
		saved.Rules = append(saved.Rules, s.rules[i].save())
	}
	for _, r := range s.dropped {
		saved.Dropped = append(saved.Dropped, r.save())
	}
	return saved
}

// requestList numbers the requests of one rule.
type requestList []*request

// index adds r unless the list has it.
func (l *requestList) index(r *request) int {
	if r == nil {
		return 0
	}
	if i := slices.Index(*l, r); i >= 0 {
		return i
	}
	*l = append(*l, r)
	return len(*l) - 1
}

func (r *rule) save() savedRule {
	requests := requestList{r.asked}
	saved := savedRule{
		Using: requests.index(r.using), Ledger: r.ledger.save(&requests),
		Derived: r.derived, Own: r.own, MPS: r.mps, MC: r.mc, Rides: r.rides, InGroup: r.inGroup, Joined: r.joined, Left: r.left,
		Since: r.since, Victims: r.victims, Confirmed: r.confirmed, Unsettled: r.unsettled,
	}
	for _, request := range requests {
		saved.Requests = append(saved.Requests, request.save())
	}
	return saved
}

func (l *ledger) save(requests *requestList) savedLedger {
	one := func(o offer) savedOffer {
		return savedOffer{QoS: o.qos, Version: o.version, Request: requests.index(o.request)}
	}
	saved := savedLedger{Held: one(l.held), InFlight: l.inFlight}
	if latest := one(l.latest); latest != saved.Held {
		saved.Latest = &latest
	}
	for _, o := range l.open() {
		saved.Open = append(saved.Open, one(o))
	}
	for _, o := range l.refusals() {
		saved.Refusals = append(saved.Refusals, one(o))
	}
	return saved
}

func (in *inherited) save() savedInherited {
	if in == nil {
		return savedInherited{}
	}
	return savedInherited{
		MPSID: stored.Text(in.mpsID), MCSID: stored.Text(in.mcsID), MCPTTID: stored.Text(in.mcpttID),
		MCVideoID: stored.Text(in.mcVideoID), GCSID: stored.Text(in.gcsID), AFAppID: stored.Text(in.afAppID), ResPrio: in.resPrio,
	}
}

func (r *request) save() savedRequest {
	saved := savedRequest{
		ID: stored.Text(r.id), AF: stored.Text(r.af), Inherited: r.inherited.save(), Number: r.number,
		AFAppID: stored.Text(r.afAppID), QoSReference: stored.Text(r.qosReference), MediaType: r.mediaType, ResPrio: r.resPrio,
		PreemptCap: r.preemptCap, PreemptVuln: r.preemptVuln, Sharing: r.sharing, Class: stored.Text(r.class),
		Rates: r.own.save(), Signalling: r.signalling, QoS: r.qos, Pinned: r.pinned,
	}
	for _, sub := range r.subs {
		saved.Subs = append(saved.Subs, savedSub{stored.Text(sub.key), sub.signalling, sub.save()})
	}
	return saved
}

func (r rates) save() savedRates {
	one := func(f Field[arp.BitRate]) *arp.BitRate {
		if rate, ok := f.Get(); ok {
			return &rate
		}
		return nil
	}
	return savedRates{one(r.uplink), one(r.downlink)}
}
