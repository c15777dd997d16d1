package snapshot

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/internal/patch"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/plan"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/sharing"
)

// Restore opens a document. It checks all that a step relies on, since a checksum
// can be made to fit.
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
	s.Setup, s.Ended, s.Retired = plan.Setup(saved.Setup), saved.Ended, saved.Retired
	s.Base = cmp.Or(saved.Base, s.Setup.DefaultQoS)
	s.Default, err = saved.Default.restore(requestList{nil}, 0, saved.DefaultUnsettled)
	return cmp.Or(
		fault.At(s.Setup.DefaultQoS.Validate(), "setup", "defaultQos"),
		fault.At(s.Base.Validate(), "base"),
		fault.At(err, "default"),
		fault.At(each(saved.AFs, record.MaxAFSessions, s.addAF), "afSessions"),
		fault.At(each(saved.Rules, record.MaxRules, s.addRule), "rules"),
		fault.At(each(saved.Dropped, record.MaxAFSessions*description.MaxComponents, s.addDropped), "dropped"),
	)
}

func each[T savedAF | savedRule | savedRequest | savedSub](saved []T, limit int, restore func(*T) error) error {
	err := fault.Count(len(saved), limit, "items")
	for i := 0; i < len(saved) && err == nil; i++ {
		err = fault.At(restore(&saved[i]), fault.Index(i))
	}
	return err
}

func (s *restorer) addAF(saved *savedAF) error {
	af := record.AF{
		ID: description.AFID(saved.ID), Inherited: saved.Inherited.restore(), Control: saved.Control,
		Holds:  mps.Holds{DTS: saved.DTS, Messaging: saved.Messaging},
		Forked: saved.Forked, Terminated: saved.Terminated, Ousted: saved.Ousted, Service: saved.Service,
	}
	switch {
	case saved.AwaitsQoS && saved.NewDTS:
		af.DTS = record.WaitingForHold
	case saved.AwaitsQoS:
		af.DTS = record.Waiting
	}
	if s.FindAF(af.ID) >= 0 {
		return fault.Invalid("repeats %s", fault.Quote(string(af.ID)))
	}
	s.AFs = append(s.AFs, af)
	return cmp.Or(fault.At(fault.ID(string(af.ID)), "id"), af.Inherited.Service().Validate())
}

func (s *restorer) addRule(saved *savedRule) error {
	requests, err := s.requests(saved.Requests)
	if err != nil {
		return fault.At(err, "requests")
	}
	r := record.Rule{Rule: saved.planned(), Victims: max(saved.Victims, 0)}
	if r.Using, err = requests.pick(saved.Using); err != nil {
		return fault.At(err, "using")
	}
	if r.Asked = requests[0]; s.FindRule(r.Asked.ID) >= 0 {
		return fault.Invalid("repeats %s", fault.Quote(string(r.Asked.ID)))
	}
	r.Ledger, err = saved.Ledger.restore(requests, saved.Since, saved.Unsettled)
	r.Confirmed = saved.Confirmed
	s.Rules = append(s.Rules, r)
	return cmp.Or(fault.At(err, "ledger"), fault.At(r.Own.Validate(), "own"))
}

func (saved *savedRule) planned() plan.Rule {
	r := plan.Rule{Derived: saved.Derived, Own: saved.Own, MPS: saved.MPS, MC: saved.MC, Rides: saved.Rides}
	switch r.Left = saved.Left; {
	case saved.Joined:
		r.Place = plan.Joined
	case saved.InGroup:
		r.Place = plan.Member
	}
	return r
}

func (s *restorer) requests(saved []savedRequest) (all requestList, err error) {
	err = each(saved, len(saved), func(one *savedRequest) error {
		c, err := s.request(one)
		if all = append(all, c); c.ID != all[0].ID || c.AF != all[0].AF {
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
	if at := s.FindAF(c.AF); at >= 0 {
		s.AFs[at].Dropped = append(s.AFs[at].Dropped, c)
	}
	return err
}

func (s *restorer) request(saved *savedRequest) (*description.Component, error) {
	c := &description.Component{
		ID: description.RuleID(saved.ID), AF: description.AFID(saved.AF), Number: saved.Number,
		AFAppID: string(saved.AFAppID), QoSReference: string(saved.QoSReference), MediaType: saved.MediaType, ResPrio: saved.ResPrio,
		PreemptCap: saved.PreemptCap, PreemptVuln: saved.PreemptVuln, Sharing: saved.Sharing, Class: sharing.Class(saved.Class),
		Status: saved.Status, Signalling: saved.Signalling, QoS: saved.QoS, Pinned: saved.Pinned,
		Bandwidth: description.Bandwidth{Max: saved.Rates.restore(), Min: saved.Min.restore(), RS: restoreRate(saved.RS), RR: restoreRate(saved.RR)},
	}
	if c.AF == "" {
		return c, c.CheckOwn()
	}
	if s.FindAF(c.AF) < 0 || !strings.HasPrefix(string(c.ID), string(c.AF)+"/") {
		return c, fault.Invalid("%s is no rule of an AF session", fault.Quote(string(c.ID)))
	}
	c.Inherited = saved.Inherited.restore()
	err := each(saved.Subs, description.MaxComponents, func(one *savedSub) error {
		sub, err := one.restore()
		c.Subs = append(c.Subs, sub)
		return err
	})
	slices.SortFunc(c.Subs, func(a, b description.Sub) int { return cmp.Compare(a.Key, b.Key) })
	return c, cmp.Or(fault.At(err, "medSubComps"), checkGate(c.Status), c.Complete(), c.Service().Validate(), fault.At(saved.Early.restore(c), "early"))
}

func (saved *savedInherited) restore() *description.Inherited {
	return &description.Inherited{
		MPSID: string(saved.MPSID), MCSID: string(saved.MCSID), MCPTTID: string(saved.MCPTTID),
		MCVideoID: string(saved.MCVideoID), GCSID: string(saved.GCSID), AFAppID: string(saved.AFAppID), ResPrio: saved.ResPrio,
		Emergency: saved.Emergency,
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
	var all []record.Offer
	for _, o := range slices.Concat(saved.Open, saved.Refusals) {
		all = append(all, one(&o))
	}
	l.SetBacklog(all[:len(saved.Open)], all[len(saved.Open):])
	if !l.Present().Exists() || slices.ContainsFunc(all, func(o record.Offer) bool { return !o.Exists() }) {
		return l, fault.Invalid("has no QoS")
	}
	return l, first
}
