package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/ledger"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
)

// This file checks the host's view, and restates it as work.

const maxRules = 4096

// work is a session during a call, without the host's ids. A Decision keeps it for
// its memory.
type work struct {
	policy  *target.Policy
	setup   target.Setup
	service arp.Service
	control preempt.Control
	// afs and flows are in the order of Decision.AFs and Decision.Rules.
	afs        []afSession
	flows      []flow
	def        flow
	components []component
	// byAge has the components that are not dropped: the oldest first, then the host's own.
	byAge   []*component
	notices []notice

	before  description.Component
	targets []*target.Rule
	room    target.Room
	why     []session.Why
}

// notice is a Notice for the AF session at an index.
type notice Notice[int]

// index finds the place of an id.
type index[ID comparable] struct {
	ids []ID
	// at is used past a few ids, where a search would be quadratic.
	at map[ID]int
}

const few = 24

func (x *index[ID]) reset() { x.ids = x.ids[:0]; clear(x.at) }

func (x *index[ID]) find(id ID) int {
	if len(x.ids) <= few {
		return slices.Index(x.ids, id)
	}
	if at, ok := x.at[id]; ok {
		return at
	}
	return -1
}

// add gives an id the next place.
func (x *index[ID]) add(id ID) error {
	if x.find(id) >= 0 {
		return fault.At(fault.Invalid("is repeated"), "id")
	}
	if x.ids = append(x.ids, id); len(x.ids) > few {
		if x.at == nil {
			x.at = map[ID]int{}
		}
		for at := len(x.at); at < len(x.ids); at++ {
			x.at[x.ids[at]] = at
		}
	}
	return nil
}

func ruleError[R comparable](err error, id R) error { return fault.At(err, "rules", fmt.Sprint(id)) }

func afError[A comparable](err error, id A) error { return fault.At(err, "afs", fmt.Sprint(id)) }

// load fills in the work, up to each component's derived QoS.
func (d *Decision[R, A]) load(policy *session.Policy, s *Session[R, A]) error {
	w := &d.work
	rules := len(s.Rules)
	for i := range s.AFs {
		rules += len(s.AFs[i].Rules)
	}
	if err := w.begin((*target.Sealed)(policy), &s.Setup, len(s.AFs), rules); err != nil {
		return err
	}
	if err := checkQoS(s.DefaultQoS); err != nil {
		return fault.At(err, "defaultQos")
	}
	w.def = flow{}
	w.def.open(&s.DefaultMemo.flow, s.DefaultQoS)
	d.ruleIDs.reset()
	d.afIDs.reset()
	var controlOrder preempt.Order
	for i := range s.AFs {
		af := &s.AFs[i]
		err := d.afIDs.add(af.ID)
		if err == nil {
			err = loadAF(w, i, af)
		}
		if err != nil {
			return afError(err, af.ID)
		}
		if c := af.Info.Control; c != 0 && (af.ControlOrder > controlOrder || af.ControlOrder == controlOrder && c > w.control) {
			w.control, controlOrder = c, af.ControlOrder
		}
		if err := d.loadRules(&w.afs[i], af.Rules, s.DefaultQoS); err != nil {
			return err
		}
	}
	if err := d.loadRules(nil, s.Rules, s.DefaultQoS); err != nil {
		return err
	}
	if at, err := w.deriveAll(); err != nil {
		return ruleError(err, d.ruleIDs.ids[at])
	}
	return nil
}

// begin empties the work, and makes room so that nothing in it moves.
func (w *work) begin(policy *target.Sealed, setup *session.Setup, afs, rules int) error {
	err := cmp.Or(policy.Validate(), fault.At(fault.Count(afs, record.MaxAFSessions, "AF sessions"), "afs"), fault.At(fault.Count(rules, maxRules, "rules"), "rules"))
	if err != nil {
		return err
	}
	w.policy, w.setup, w.control = policy.Open(), target.Setup(*setup), 0
	w.afs, w.flows, w.components = zeroed(w.afs, afs), zeroed(w.flows, rules)[:0], zeroed(w.components, rules)[:0]
	w.byAge, w.notices, w.why = w.byAge[:0], w.notices[:0], w.why[:0]
	w.service = w.setup.Service()
	return fault.At(w.policy.Admit(&w.setup), "setup")
}

func loadAF[R, A comparable](w *work, at int, given *AF[R, A]) error {
	af, info, m := &w.afs[at], &given.Info, &given.Memo.af
	af.at = at
	in := &af.inherited
	in.MPSID, in.MCSID, in.MCPTTID, in.MCVideoID, in.GCSID = info.MPSID, info.MCSID, info.MCPTTID, info.MCVideoID, info.GCSID
	in.AFAppID, in.Peer, in.ResPrio = info.AFAppID, given.Peer, info.ResPrio
	in.Emergency = info.ServiceURN != "" && arp.IsEmergency(info.ServiceURN)
	af.Inherited, af.Holds, af.DTS = in, mps.Holds{DTS: given.Holds.DTS, Messaging: given.Holds.Messaging}, m.dts
	af.Terminated, af.Ousted, af.Service = m.terminated, m.ousted, m.service || given.SignallingPath || af.Holds != mps.Holds{}
	switch {
	case info.Control != 0 && info.Control.Rx() == 0:
		return fault.At(fault.Invalid("%d is no control information", info.Control), "preemptControlInfo")
	case given.New && w.setup.Emergency && !in.Emergency:
		return record.NonEmergency(info.ServiceURN)
	case len(given.Rules) == 0: // otherwise the table checks these
		return in.Service().Validate()
	}
	return nil
}

// loadRules takes the rules of one AF session, or the host's own if af is nil.
func (d *Decision[R, A]) loadRules(af *afSession, rules []Rule[R], defaultQoS arp.QoS) error {
	w := &d.work
	firstFlow, firstComponent := len(w.flows), len(w.components)
	for i := range rules {
		r := &rules[i]
		c, err := w.find(af, firstComponent, r.Component), d.ruleIDs.add(r.ID)
		if err == nil {
			err = checkRule(r, af)
		}
		switch {
		case err != nil:
		case c == nil:
			c, err = addComponent(w, af, r)
		case r.Service != rules[c.first-firstFlow].Service:
			first := fault.Quote(fmt.Sprint(rules[c.first-firstFlow].ID))
			err = fault.At(fault.Invalid("differs from that of %s, which has the same component", first), "service")
		}
		if err == nil {
			err = addFlow(w, c, r, defaultQoS)
		}
		if err != nil {
			return ruleError(err, r.ID)
		}
	}
	return nil
}

// find returns an AF session's component, or nil. Those start at index first.
func (w *work) find(af *afSession, first int, number session.Ordinal) *component {
	for i := first; i < len(w.components) && af != nil; i++ {
		if w.components[i].number == number {
			return &w.components[i]
		}
	}
	return nil
}

func checkQoS(qos arp.QoS) error {
	if qos == (arp.QoS{}) {
		return nil
	}
	return qos.Validate()
}

func checkRule[R comparable](r *Rule[R], af *afSession) error {
	switch {
	case r.Change > allChanges || r.Change&Added != 0 && r.Change&Replaced != 0:
		return fault.At(fault.Invalid("%d is no set of changes", r.Change), "change")
	case af != nil && (r.Own != arp.QoS{} || r.DefQoSFlowIndication):
		return fault.At(fault.Invalid("and DefQoSFlowIndication are for a rule that no AF asked for"), "own")
	case af == nil && r.Service != Service{AFAppID: r.Service.AFAppID}:
		return fault.At(fault.Invalid("is for the rule of an AF, but for its AFAppID"), "service")
	case r.Change&Added == 0 && checkQoS(r.QoS) != nil:
		return fault.At(checkQoS(r.QoS), "qos")
	}
	return fault.At(checkQoS(r.Own), "own")
}

func addComponent[R comparable](w *work, af *afSession, r *Rule[R]) (*component, error) {
	n := len(w.components)
	w.components = w.components[:n+1]
	c := &w.components[n]
	c.af, c.first = af, len(w.flows)
	d, s := &c.described, &r.Service
	if d.AFAppID = s.AFAppID; af == nil {
		d.QoS = ownQoS(r)
		d.Pinned = r.DefQoSFlowIndication || d.QoS == arp.QoS{}
	} else {
		af.Rules++
		c.number, c.age, d.Inherited = r.Component, r.Age, &af.inherited
		d.QoSReference, d.MediaType, d.ResPrio, d.PreemptCap, d.PreemptVuln = s.QoSReference, s.MediaType, s.ResPrio, s.PreemptCap, s.PreemptVuln
		if d.Sharing = bool(s.PrioSharing); s.PrioSharingClass != "" {
			d.Class = description.ClassOf(s.PrioSharingClass)
		}
	}
	if err := fault.Count(n+1, record.MaxRules, "components"); err != nil {
		return c, err
	}
	if err := fault.OptionalID(d.AFAppID); err != nil {
		return c, fault.At(err, "afAppId")
	}
	return c, fault.At(fault.OptionalID(string(d.Class)), "prioSharingClass")
}

// ownQoS never takes a QoS that a decision has raised.
func ownQoS[R comparable](r *Rule[R]) arp.QoS {
	switch {
	case r.Change&(Added|ServiceChanged) != 0:
		return r.Own
	case r.Memo.component.isZero():
		return r.QoS
	}
	return r.Memo.component.own
}

func addFlow[R comparable](w *work, c *component, r *Rule[R], defaultQoS arp.QoS) error {
	w.flows = w.flows[:len(w.flows)+1]
	f, d := &w.flows[len(w.flows)-1], &c.described
	if r.Change&(Added|Replaced) == 0 {
		given := r.QoS
		if given.QCI == 0 {
			given = defaultQoS
		}
		f.open(&r.Memo.flow, given)
		if r.Memo.component.isZero() {
			c.has = worse(c.has, given)
		}
	} else {
		added := r.Change&Added != 0 || r.Memo.flow.added
		f.open(&flowMemo{added: added, replaced: !added}, arp.QoS{})
		f.Phase = ledger.Wanted
	}
	f.of, c.change, c.age = c, c.change|r.Change, min(c.age, r.Age)
	if r.Change&Added == 0 {
		c.old = true
		c.memo.merge(&r.Memo.component)
	}
	d.Signalling = d.Signalling || r.Signalling
	d.Max = description.Rate{d.Max[description.Uplink] + r.Uplink, d.Max[description.Downlink] + r.Downlink}
	if d.Max[description.Uplink] < r.Uplink || d.Max[description.Downlink] < r.Downlink {
		return fault.New(session.ErrLimit, "the rates of its component add up to more than 64 bits")
	}
	return nil
}

// deriveAll also orders the components. With an error it returns the index of a flow.
func (w *work) deriveAll() (at int, err error) {
	for i := range w.components {
		c := &w.components[i]
		if c.af != nil {
			c.af.Service, c.af.Terminated = c.af.Service || c.described.Signalling, c.af.Terminated && c.old
		}
		if err := w.derive(c); err != nil {
			return c.first, err
		}
		w.byAge = append(w.byAge, c)
	}
	calls := w.byAge
	for len(calls) > 0 && calls[len(calls)-1].af == nil {
		calls = calls[:len(calls)-1]
	}
	slices.SortFunc(calls, func(a, b *component) int { return cmp.Compare(a.age, b.age) })
	for i := 1; i < len(calls); i++ {
		if calls[i].age == calls[i-1].age {
			return calls[i].first, fault.At(fault.Invalid("%d is also that of another component", calls[i].age), "age")
		}
	}
	return 0, nil
}
