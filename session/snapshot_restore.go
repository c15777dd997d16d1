package session

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/sharing"
)

// restore checks all that a step relies on, since a checksum can be made to fit.
func (saved *savedState) restore() (State, error) {
	s := State{setup: saved.Setup, ended: saved.Ended, retired: saved.Retired, defaultUnsettled: saved.DefaultUnsettled}
	var err error
	s.defaultFlow, err = saved.Default.restore([]*request{nil})
	return s, cmp.Or(
		fault.At(s.setup.DefaultQoS.Validate(), "setup", "defaultQos"),
		fault.At(err, "default"),
		fault.At(restoreEach(saved.AFs, maxAFSessions, s.restoreAF), "afSessions"),
		fault.At(restoreEach(saved.Rules, maxRules, s.restoreRule), "rules"),
		fault.At(restoreEach(saved.Dropped, maxAFSessions*maxComponents, s.restoreDropped), "dropped"),
	)
}

func restoreEach[T any](saved []T, limit int, restore func(*T) error) error {
	err := fault.Count(len(saved), limit, "items")
	for i := 0; i < len(saved) && err == nil; i++ {
		err = fault.At(restore(&saved[i]), fault.Index(i))
	}
	return err
}

func (s *State) restoreAF(saved *savedAF) error {
	af := afSession{
		id: AFID(saved.ID), inherited: saved.Inherited.restore(), control: saved.Control,
		holds: mps.Holds{DTS: saved.DTS, Messaging: saved.Messaging}, awaitsQoS: saved.AwaitsQoS, newDTS: saved.NewDTS,
	}
	if s.findAF(af.id) >= 0 {
		return fault.Invalid("repeats %s", fault.Quote(string(af.id)))
	}
	s.afs = append(s.afs, af)
	return cmp.Or(fault.At(fault.ID(string(af.id)), "id"), af.inherited.service().Validate())
}

func (s *State) restoreRule(saved *savedRule) error {
	var requests []*request
	err := restoreEach(saved.Requests, len(saved.Requests), func(one *savedRequest) error {
		r, err := s.restoreRequest(one)
		if requests = append(requests, r); r.id != requests[0].id || r.af != requests[0].af {
			return fault.Invalid("is for another rule")
		}
		return err
	})
	if err != nil {
		return fault.At(err, "requests")
	}
	r := rule{
		derived: saved.Derived, own: saved.Own, mps: saved.MPS, mc: saved.MC, rides: saved.Rides, inGroup: saved.InGroup,
		joined: saved.Joined, left: saved.Left, since: saved.Since, victims: max(saved.Victims, 0),
		confirmed: saved.Confirmed, unsettled: saved.Unsettled,
	}
	if r.using, err = pick(requests, saved.Using); err != nil {
		return fault.At(err, "using")
	}
	if r.asked = requests[0]; s.findRule(r.asked.id) >= 0 {
		return fault.Invalid("repeats %s", fault.Quote(string(r.asked.id)))
	}
	r.ledger, err = saved.Ledger.restore(requests)
	s.rules = append(s.rules, r)
	return cmp.Or(fault.At(err, "ledger"), fault.At(r.own.Validate(), "own"))
}

func pick(requests []*request, i int) (*request, error) {
	if i < 0 || i >= len(requests) {
		return nil, fault.Invalid("%d is no index of a request", i)
	}
	return requests[i], nil
}

func (s *State) restoreDropped(saved *savedRequest) error {
	r, err := s.restoreRequest(saved)
	s.dropped = append(s.dropped, r)
	return err
}

func (s *State) restoreRequest(saved *savedRequest) (*request, error) {
	r := &request{
		id: RuleID(saved.ID), af: AFID(saved.AF), number: saved.Number,
		afAppID: string(saved.AFAppID), qosReference: string(saved.QoSReference), mediaType: saved.MediaType, resPrio: saved.ResPrio,
		preemptCap: saved.PreemptCap, preemptVuln: saved.PreemptVuln, sharing: saved.Sharing, class: sharing.Class(saved.Class),
		own: saved.Rates.restore(), signalling: saved.Signalling, qos: saved.QoS, pinned: saved.Pinned,
	}
	if r.af == "" {
		return r, (&SetRule{ID: r.id, QoS: r.qos, AFAppID: r.afAppID, DefQoSFlowIndication: r.pinned}).validate()
	}
	if s.findAF(r.af) < 0 || !strings.HasPrefix(string(r.id), string(r.af)+"/") {
		return r, fault.Invalid("%s is no rule of an AF session", fault.Quote(string(r.id)))
	}
	r.inherited = saved.Inherited.restore()
	for _, sub := range saved.Subs {
		r.subs = append(r.subs, subComponent{string(sub.Key), sub.Signalling, sub.Rates.restore()})
	}
	slices.SortFunc(r.subs, func(a, b subComponent) int { return cmp.Compare(a.key, b.key) })
	return r, cmp.Or(r.complete(), r.service().Validate())
}

func (saved *savedInherited) restore() *inherited {
	return &inherited{
		mpsID: string(saved.MPSID), mcsID: string(saved.MCSID), mcpttID: string(saved.MCPTTID),
		mcVideoID: string(saved.MCVideoID), gcsID: string(saved.GCSID), afAppID: string(saved.AFAppID), resPrio: saved.ResPrio,
	}
}

func (saved savedRates) restore() rates {
	one := func(rate *arp.BitRate) Field[arp.BitRate] {
		if rate == nil {
			return Field[arp.BitRate]{}
		}
		return Set(*rate)
	}
	return rates{one(saved.Uplink), one(saved.Downlink)}
}

func (saved *savedLedger) restore(requests []*request) (ledger, error) {
	var first error
	one := func(saved *savedOffer) offer {
		o := offer{qos: saved.QoS, version: saved.Version}
		if o.exists() {
			var err error
			o.request, err = pick(requests, saved.Request)
			first = cmp.Or(first, err, o.qos.Validate())
		}
		return o
	}
	l := ledger{held: one(&saved.Held), latest: one(cmp.Or(saved.Latest, &saved.Held)), inFlight: saved.InFlight}
	var all []offer
	for _, o := range slices.Concat(saved.Open, saved.Refusals) {
		all = append(all, one(&o))
	}
	l.setBacklog(all[:len(saved.Open)], all[len(saved.Open):])
	if !l.present().exists() || slices.ContainsFunc(all, func(o offer) bool { return !o.exists() }) {
		return l, fault.Invalid("has no QoS")
	}
	return l, first
}
