package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/sharing"
)

func (st *step) setRule(e *SetRule) error {
	if err := e.validate(); err != nil {
		return err
	}
	r := &request{id: e.ID, qos: e.QoS, afAppID: e.AFAppID, signalling: e.Signalling, pinned: e.DefQoSFlowIndication}
	if i := st.findRule(e.ID); i >= 0 && st.rules[i].asked.af == "" {
		return st.ask(&st.rules[i], r)
	}
	return fault.At(st.add(r), "id")
}

func (e *SetRule) validate() error {
	err := cmp.Or(fault.At(fault.ID(string(e.ID)), "id"), fault.At(fault.OptionalID(e.AFAppID), "afAppId"))
	if err != nil || e.DefQoSFlowIndication && e.QoS == (arp.QoS{}) {
		return err
	}
	return e.QoS.Validate()
}

func (st *step) removeRule(id RuleID) error {
	if err := fault.ID(string(id)); err != nil {
		return fault.At(err, "id")
	}
	i := st.findRule(id)
	if i < 0 || st.rules[i].asked.af != "" {
		return fault.At(fault.New(ErrUnknown, "%s is no rule that the host has set", fault.Quote(string(id))), "id")
	}
	st.remove(i, RemovedOnRequest)
	return nil
}

// add makes the youngest rule.
func (st *step) add(asked *request) error {
	if st.findRule(asked.id) >= 0 {
		return fault.Invalid("the rule %s belongs to another AF session or to the host", fault.Quote(string(asked.id)))
	}
	if err := fault.Count(len(st.rules)+1, maxRules, "rules"); err != nil {
		return err
	}
	st.rules = append(st.rules, rule{asked: asked, using: asked, changed: true})
	r := &st.rules[len(st.rules)-1]
	r.latest.version, r.held.version = st.retired, st.retired
	return st.use(r, asked)
}

// ask gives a rule a new request, which ends a fallback to earlier values.
func (st *step) ask(r *rule, asked *request) error {
	r.asked = asked
	if asked.same(r.using) {
		r.using = asked
		return nil
	}
	r.changed, r.victims = true, 0
	return st.use(r, asked)
}

// use derives a rule from a request.
func (st *step) use(r *rule, using *request) error {
	d, err := st.derive(using)
	if err != nil {
		return err
	}
	if r.changed || d.QoS != r.derived {
		st.explainDerivation(using, &d)
	}
	before := r.group()
	r.using, r.derived, r.mps, r.mc = using, d.QoS, d.MPS, d.MC
	r.inGroup = st.policy.sharing.InGroup(sharing.Rule{Enabled: using.sharing, Signalling: using.signalling})
	if r.joined && (r.group() != before || !r.inGroup) {
		r.joined, r.left = false, r.changed
	}
	return nil
}

func (st *step) derive(r *request) (arp.Derivation, error) {
	if r.af == "" {
		return arp.Derivation{QoS: r.qos}, nil
	}
	service := r.service()
	service.Roaming = st.setup.Roaming
	return st.policy.table.Derive(service)
}

func (st *step) explainDerivation(r *request, d *arp.Derivation) {
	if r.af == "" {
		st.note(r.id, SetByHost)
		return
	}
	from := func(f form, s arp.Source) Reason {
		return Reason{Rule: r.id, Why: s.Reason, form: f, qos: d.QoS, row: int32(s.Row), name: s.Name}
	}
	st.reasons.add(from(derivedQCI, d.QCIFrom))
	st.reasons.add(from(derivedARP, d.ARPFrom))
	if d.Suggested {
		st.note(r.id, SuggestionsTaken)
	}
}

// remove takes away a rule that is no longer wanted.
func (st *step) remove(i int, why Basis) {
	id := st.rules[i].asked.id
	st.note(id, why)
	st.out.Remove = append(st.out.Remove, id)
	st.retire(i)
}

// drop takes away a rule that is still wanted, and keeps its description for a
// later request to build on. The caller says why.
func (st *step) drop(i int, kind NotificationKind, installed bool, causes []ReleaseCause) {
	asked := st.rules[i].asked
	st.notify(kind, asked, causes)
	if installed {
		st.out.Remove = append(st.out.Remove, asked.id)
	}
	if asked.af != "" {
		st.dropped = append(slices.Clip(st.dropped), asked)
	}
	st.retire(i)
}

func (st *step) retire(i int) {
	st.retired = max(st.retired, st.rules[i].latest.version)
	st.rules = slices.Delete(st.rules, i, i+1)
}
