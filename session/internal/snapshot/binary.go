package snapshot

import (
	"math"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// The order of the values in this file, in binary_component.go and in a description.Packed
// is the binary form, which hosts have stored. A change needs a new version. Version 2
// adds only values behind flags that version 1 never sets.
var binaryFormat = compact.Format{Name: format.Name, Letter: 's', Version: 2}

// AppendBinary appends the binary form of a session, which may be zero.
func AppendBinary(dst []byte, s *record.Session) ([]byte, error) {
	return binaryFormat.Append(dst, (&coder{Session: *s}).session)
}

// RestoreBinary opens what AppendBinary wrote, with the checks of Restore.
func RestoreBinary(document []byte) (record.Session, error) {
	s := &coder{}
	err := binaryFormat.Open(document, s.session)
	return s.Session, err
}

// BinarySize is enough room for the binary form of most sessions.
func BinarySize(s *record.Session) int {
	size := 128
	for _, r := range s.Rules {
		size += 32 + len(r.Asked.ID) + len(r.Asked.Media)
	}
	return size
}

// coder is a session that is written or read.
type coder struct {
	record.Session
	// requests holds those of the rule at hand.
	requests requestList
}

func (s *coder) session(c *compact.Codec) {
	started := s.Setup.DefaultQoS.ARP.IsValid()
	if c.Flags(&started); !started {
		return
	}
	codeSetup(c, &s.Setup)
	c.QoS(&s.Base)
	c.Flags(&s.Ended)
	compact.Number(c, &s.Retired)
	if c.Reading() {
		c.Check(checkSetup(&s.Session))
	}
	s.requests = append(make(requestList, 0, 4), nil) // the default flow has no content
	s.ledger(c, &s.Default)
	compact.Pointers(c, "afSessions", &s.AFs, record.MaxAFSessions, s.af)
	compact.Pointers(c, "rules", &s.Rules, record.MaxRules, s.rule)
}

func codeSetup(c *compact.Codec, s *target.Setup) {
	sub, visited := &s.Subscription, &s.VPLMNQoS
	c.QoS(&s.DefaultQoS)
	hasFacts := s.DNN != "" || s.Slice != "" || s.PLMN != "" || s.RATType != "" || sub.Category != ""
	c.Flags(&s.IMS, &s.Roaming, &s.Emergency, &sub.MPSPriority, &sub.IMSSignallingPrio, &sub.MPSOnDemand, &sub.MCSPriority, &hasFacts)
	if hasFacts {
		for _, fact := range [...]*string{&s.DNN, &s.Slice, &s.PLMN, &s.RATType, &sub.Category} {
			compact.Text(c, fact)
		}
	}
	compact.Number(c, &sub.MPSPriorityLevel)
	compact.Number(c, &sub.MCSPriorityLevel)
	compact.Number(c, &visited.QCI)
	c.ARP(&visited.ARP)
	compact.Number(c, &visited.PriorityLevel)
	qcis := visited.AdditionalQCIs.List()
	if compact.List(c, "add5QiList", &qcis, compact.NoLimit, compact.Number); c.Reading() && len(qcis) > 0 {
		visited.AdditionalQCIs = arp.NewQCISet(qcis...)
	}
}

func (s *coder) af(c *compact.Codec, af *record.AF) {
	compact.Text(c, &af.ID)
	s.afInherited(c, af)
	compact.Number(c, &af.Control)
	waits, forHold, hasDropped := af.DTS != record.Answered, af.DTS == record.WaitingForHold, len(af.Dropped()) > 0
	c.Flags(&af.Holds.DTS, &af.Holds.Messaging, &waits, &forHold, &af.Forked, &af.Terminated, &af.Ousted, &af.Service, &hasDropped)
	if c.Reading() {
		af.DTS = dtsAction(waits, forHold)
		c.Check(admitAF(&s.Session))
	}
	if hasDropped {
		codeDropped(c, af)
	}
}

func codeDropped(c *compact.Codec, af *record.AF) {
	dropped := af.Dropped()
	compact.List(c, "dropped", &dropped, maxDropped, func(c *compact.Codec, d **description.Component) {
		codeRequest(c, af, codeName(c, *d), d)
	})
	if c.Reading() {
		af.SetDropped(dropped)
	}
}

// afInherited codes the index of the first AF session with the same identifiers. If
// that is the one at hand, they follow.
func (s *coder) afInherited(c *compact.Codec, af *record.AF) {
	var first int
	for c.Writing() && !sameInherited(s.AFs[first].Inherited, af.Inherited) {
		first++
	}
	switch first = c.UpTo(first, len(s.AFs)-1); {
	case s.AFs[first] == af:
		codeInherited(c, &af.Inherited)
	case c.Reading():
		af.Inherited = s.AFs[first].Inherited
	}
}

func (s *coder) rule(c *compact.Codec, r *record.Rule) {
	s.requests = s.requests[:0]
	if c.Writing() {
		s.requests = s.requests.of(r)
	}
	af, name := s.owner(c, r.Asked), codeName(c, r.Asked)
	compact.List(c, "requests", (*[]*description.Component)(&s.requests), compact.NoLimit, func(c *compact.Codec, one **description.Component) {
		codeRequest(c, af, name, one)
	})
	if len(s.requests) == 0 {
		c.Check(fault.At(fault.Missing(), "requests"))
	}
	s.content(c, &r.Using)
	s.ledger(c, &r.Ledger)
	c.QoS(&r.Derived)
	c.QoS(&r.Own)
	victims := c.UpTo(int(r.Victims), math.MaxInt32)
	inGroup, joined := r.InGroup(), r.Place == target.Joined
	c.Flags(&r.MPS, &r.MC, &r.Rides, &inGroup, &joined, &r.Left, &r.Confirmed)
	if c.Reading() {
		r.Asked, r.Place, r.Victims = s.requests[0], place(inGroup, joined), int32(victims)
		c.Check(admitRule(&s.Session, af))
	}
}

// owner codes the number of a rule's AF session, from 1. It is 0, and the result is
// nil, for a rule of the host's own.
func (s *coder) owner(c *compact.Codec, asked *description.Component) *record.AF {
	var n int
	if c.Writing() {
		n = s.FindAF(asked.AF()) + 1
	}
	if n = c.UpTo(n, len(s.AFs)); n == 0 {
		return nil
	}
	return s.AFs[n-1]
}

// content codes one of the rule's requests by its index.
func (s *coder) content(c *compact.Codec, request **description.Component) {
	var i int
	if c.Writing() {
		i = slices.Index(s.requests, *request)
	}
	if i = c.UpTo(i, len(s.requests)-1); c.Reading() {
		*request = s.requests[i]
	}
}

func (s *coder) ledger(c *compact.Codec, l *record.Ledger) {
	inFlight, unsettled, moved := l.Phase.InFlight(), l.Phase.Unsettled(), l.Latest != l.Held
	backlog := len(l.Open())+len(l.Refusals()) > 0
	c.Flags(&inFlight, &unsettled, &moved, &backlog)
	compact.Number(c, &l.Since)
	if s.offer(c, &l.Held); moved {
		s.offer(c, &l.Latest)
	} else if c.Reading() {
		l.Latest = l.Held
	}
	if backlog {
		s.backlog(c, l)
	}
	if c.Reading() {
		l.Phase = ledger.PhaseOf(inFlight, l.Since != 0, unsettled)
		c.Check(fault.At(checkLedger(l), "ledger"))
	}
}

func (s *coder) backlog(c *compact.Codec, l *record.Ledger) {
	open, refusals := l.Open(), l.Refusals()
	compact.List(c, "open", &open, compact.NoLimit, s.offer)
	compact.List(c, "refusals", &refusals, compact.NoLimit, s.offer)
	if c.Reading() {
		l.SetBacklog(open, refusals)
	}
}

func (s *coder) offer(c *compact.Codec, o *record.Offer) {
	compact.Number(c, &o.Version)
	if c.QoS(&o.QoS); o.Exists() {
		s.content(c, &o.Content)
	}
}
