package snapshot

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// Restore opens and checks what Save wrote, in this release or an earlier one.
func Restore(document []byte) (record.Session, error) {
	saved, err := format.Open(document)
	if err != nil {
		return record.Session{}, err
	}
	var s restorer
	if err := s.restore(saved); err != nil {
		return record.Session{}, stored.Damaged(err)
	}
	return s.Session, nil
}

type restorer struct{ record.Session }

func (s *restorer) restore(saved *savedState) (err error) {
	s.Setup, s.Ended, s.Retired = saved.Setup.restore(), saved.Ended, saved.Retired
	s.Base = cmp.Or(saved.Base, s.Setup.DefaultQoS)
	s.Default, err = saved.Default.restore(requestList{nil}, 0, saved.DefaultUnsettled)
	err = cmp.Or(checkSetup(&s.Session), fault.At(err, "default"), fault.At(each(saved.AFs, record.MaxAFSessions, s.addAF), "afSessions"))
	if err != nil {
		return err
	}
	return cmp.Or(
		fault.At(each(saved.Rules, record.MaxRules, s.addRule), "rules"),
		fault.At(each(saved.Dropped, maxDropped, s.addDropped), "dropped"),
	)
}

func (saved *savedSetup) restore() target.Setup {
	s := target.Setup{
		DefaultQoS: saved.DefaultQoS, IMS: saved.IMS, Roaming: saved.Roaming, Emergency: saved.Emergency, VPLMNQoS: saved.VPLMNQoS,
		Subscription: saved.Subscription.Subscription,
		DNN:          string(saved.DNN), Slice: string(saved.Slice), PLMN: string(saved.PLMN), RATType: string(saved.RATType),
	}
	s.Subscription.Category = string(saved.Subscription.Category)
	return s
}

func each[T savedAF | savedRule | savedRequest](saved []T, limit int, restore func(*T) error) error {
	err := fault.Count(len(saved), limit, "items")
	for i := 0; i < len(saved) && err == nil; i++ {
		err = fault.At(restore(&saved[i]), fault.Index(i))
	}
	return err
}

func (s *restorer) addAF(saved *savedAF) error {
	s.AFs = append(s.AFs, &record.AF{
		ID: description.AFID(saved.ID), Inherited: saved.Inherited.restore(), Control: saved.Control,
		Holds: mps.Holds{DTS: saved.DTS, Messaging: saved.Messaging}, DTS: dtsAction(saved.AwaitsQoS, saved.NewDTS),
		Forked: saved.Forked, Terminated: saved.Terminated, Ousted: saved.Ousted, Service: saved.Service,
	})
	return cmp.Or(admitAF(&s.Session), s.AFs[len(s.AFs)-1].Inherited.Service().Validate())
}

func dtsAction(waits, forHold bool) record.DTSAction {
	switch {
	case waits && forHold:
		return record.WaitingForHold
	case waits:
		return record.Waiting
	}
	return record.Answered
}

func (s *restorer) addRule(saved *savedRule) error {
	requests, err := s.requests(saved.Requests)
	if err != nil {
		return fault.At(err, "requests")
	}
	r := &record.Rule{Rule: saved.planned(), Victims: max(saved.Victims, 0)}
	if r.Using, err = requests.pick(saved.Using); err != nil {
		return fault.At(err, "using")
	}
	r.Ledger, err = saved.Ledger.restore(requests, saved.Since, saved.Unsettled)
	r.Asked, r.Confirmed = requests[0], saved.Confirmed
	s.Rules = append(s.Rules, r)
	return cmp.Or(fault.At(err, "ledger"), admitRule(&s.Session, s.AF(r.Asked.AF())))
}

func (saved *savedRule) planned() target.Rule {
	return target.Rule{
		Derived: saved.Derived, Own: saved.Own, MPS: saved.MPS, MC: saved.MC, Rides: saved.Rides,
		Membership: target.Membership{Place: place(saved.InGroup, saved.Joined), Left: saved.Left},
	}
}

func place(inGroup, joined bool) target.Place {
	switch {
	case joined:
		return target.Joined
	case inGroup:
		return target.Member
	}
	return target.Outside
}

func (s *restorer) requests(saved []savedRequest) (all requestList, err error) {
	err = each(saved, len(saved), func(one *savedRequest) error {
		c, err := s.request(one)
		if all = append(all, c); c.ID != all[0].ID || c.AF() != all[0].AF() {
			return fault.Invalid("is for another rule")
		}
		return err
	})
	return all, err
}

func (l requestList) pick(i int) (*description.Component, error) {
	if i < 0 || i >= len(l) {
		return nil, fault.Invalid("%d is no index of a request", i)
	}
	return l[i], nil
}

func (s *restorer) addDropped(saved *savedRequest) error {
	c, err := s.request(saved)
	if af := s.AF(c.AF()); af != nil {
		af.SetDropped(append(af.Dropped(), c))
	}
	return err
}

func (s *restorer) request(saved *savedRequest) (*description.Component, error) {
	c := &description.Component{
		ID: description.RuleID(saved.ID), Number: saved.Number,
		AFAppID: string(saved.AFAppID), QoSReference: string(saved.QoSReference), MediaType: saved.MediaType, ResPrio: saved.ResPrio,
		PreemptCap: saved.PreemptCap, PreemptVuln: saved.PreemptVuln, Sharing: saved.Sharing, Class: sharing.Class(saved.Class),
		Signalling: saved.Signalling, QoS: saved.QoS, Pinned: saved.Pinned, Kept: description.Kept(saved.Kept),
	}
	af := description.AFID(saved.AF)
	if af == "" {
		return c, c.CheckOwn()
	}
	key, named := strings.CutPrefix(string(c.ID), string(af)+"/")
	if !named || s.FindAF(af) < 0 {
		return c, fault.Invalid("%s is no rule of an AF session", fault.Quote(string(c.ID)))
	}
	c.Inherited = saved.Inherited.restore()
	m, err := saved.media()
	return c, cmp.Or(c.SetMedia(af, key, m), err, checkLabels(c), saved.Early.restore(c))
}

func (saved *savedRequest) media() (*description.Media, error) {
	m := &description.Media{
		Bandwidth: description.Bandwidth{Max: saved.Rates.restore(), Min: saved.Min.restore(), RS: restoreRate(saved.RS), RR: restoreRate(saved.RR)},
		Status:    saved.Status,
	}
	for i := range saved.Subs {
		if err := checkGate(saved.Subs[i].Status); err != nil {
			return m, fault.At(err, "medSubComps", fault.Index(i))
		}
		m.Subs = append(m.Subs, saved.Subs[i].restore())
	}
	slices.SortFunc(m.Subs, func(a, b description.Sub) int { return cmp.Compare(a.Key, b.Key) })
	return m, checkGate(m.Status)
}

func (saved *savedInherited) restore() *description.Inherited {
	return &description.Inherited{
		MPSID: string(saved.MPSID), MCSID: string(saved.MCSID), MCPTTID: string(saved.MCPTTID),
		MCVideoID: string(saved.MCVideoID), GCSID: string(saved.GCSID), AFAppID: string(saved.AFAppID), ResPrio: saved.ResPrio,
		Emergency: saved.Emergency, Peer: string(saved.Peer), Kept: description.Kept(saved.Kept),
	}
}

func (saved savedRates) restore() description.GivenRate {
	return description.GivenRate{restoreRate(saved.Uplink), restoreRate(saved.Downlink)}
}

func restoreRate(rate *arp.BitRate) patch.Field[arp.BitRate] {
	if rate == nil {
		return patch.Field[arp.BitRate]{}
	}
	return patch.Set(*rate)
}

func (saved *savedLedger) restore(requests requestList, since ledger.Version, unsettled bool) (record.Ledger, error) {
	var first error
	one := func(saved *savedOffer) record.Offer {
		o := record.Offer{QoS: saved.QoS, Version: saved.Version}
		if o.Exists() {
			var err error
			o.Content, err = requests.pick(saved.Request)
			first = cmp.Or(first, err, o.QoS.Validate())
		}
		return o
	}
	l := record.Ledger{
		Held: one(&saved.Held), Latest: one(cmp.Or(saved.Latest, &saved.Held)),
		Since: since, Phase: ledger.PhaseOf(saved.InFlight, since != 0, unsettled),
	}
	all := func(saved []savedOffer) (offers []record.Offer) {
		for i := range saved {
			offers = append(offers, one(&saved[i]))
		}
		return offers
	}
	l.SetBacklog(all(saved.Open), all(saved.Refusals))
	return l, cmp.Or(checkLedger(&l), first)
}
