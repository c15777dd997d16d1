package session

import (
	"cmp"
	"slices"
)

// finding is what a report says of one version of one rule.
type finding struct {
	id      RuleID
	version Version
	*RuleReport
}

func (st *step) report(r *Report) error {
	if err := r.validate(); err != nil {
		return err
	}
	st.settleDefault(r.DefaultQoS, cmp.Or(r.DefaultVersion, st.defaultFlow.latest.version))
	var failures []failure
	for findings := st.findings(r.Rules); len(findings) > 0; {
		n := 1
		for n < len(findings) && findings[n].id == findings[0].id {
			n++
		}
		f, err := st.settle(findings[:n])
		if err != nil {
			return err
		}
		if f != nil {
			failures = append(failures, st.newFailure(f))
		}
		findings = findings[n:]
	}
	if err := st.recoverAll(failures); err != nil {
		return err
	}
	st.terminateBereft()
	return nil
}

func (st *step) confirm() {
	if st.defaultFlow.inFlight {
		st.settleDefault(Success, st.defaultFlow.latest.version)
	}
	for i := range st.rules {
		if r := &st.rules[i]; r.inFlight {
			r.hear(r.latest.version, accepted)
			st.accept(r)
		}
	}
}

func (st *step) settleDefault(outcome DefaultOutcome, v Version) {
	if outcome == 0 {
		return
	}
	awaited := st.defaultFlow.awaits(v)
	if outcome == Success {
		st.defaultFlow.hear(v, accepted)
	} else {
		st.defaultFlow.hear(v, refused)
	}
	switch {
	case !awaited:
		st.note("", OtherVersion)
	case outcome == Success:
		st.note("", DefaultConfirmed)
		st.answerDTS(QoSUpdated, DTSInForce)
	default:
		st.note("", DefaultRefused)
		st.answerDTS(QoSUpdateFailed, DTSFailed)
	}
}

// findings sorts by rule, then version, then the worst answer first, so that
// the order of a report's parts cannot matter.
func (st *step) findings(reports []RuleReport) []finding {
	var all []finding
	for i := range reports {
		rr := &reports[i]
		for _, id := range rr.IDs {
			for _, v := range rr.Versions {
				all = append(all, finding{id, v, rr})
			}
			if len(rr.Versions) == 0 {
				all = append(all, finding{id, st.latestVersion(id), rr})
			}
		}
	}
	slices.SortFunc(all, func(a, b finding) int {
		return cmp.Or(
			cmp.Compare(a.id, b.id), cmp.Compare(a.version, b.version), cmp.Compare(b.answer(), a.answer()),
			cmp.Compare(b.FailureCode, a.FailureCode), slices.Compare(b.Causes, a.Causes),
		)
	})
	return all
}

func (s *State) latestVersion(id RuleID) Version {
	if i := s.findRule(id); i >= 0 {
		return s.rules[i].latest.version
	}
	return 0
}

// settle takes in the findings on one rule. It returns the one on which the
// rule needs recovery, if any.
func (st *step) settle(findings []finding) (*finding, error) {
	i := st.findRule(findings[0].id)
	if i < 0 {
		st.note(findings[0].id, UnknownRule)
		return nil, nil
	}
	r := &st.rules[i]
	for j := range findings {
		f := &findings[j]
		if r.awaits(f.version) {
			return st.settleAwaited(i, f), nil
		}
		r.hear(f.version, f.answer())
		if !r.present().exists() {
			st.lose(i, f)
			return nil, nil
		}
		r.confirmed = r.confirmed || r.held.exists()
	}
	st.note(r.asked.id, OtherVersion)
	if !r.inFlight && !r.using.same(r.asked) {
		// It has fallen back, and the report may have changed what stands.
		return nil, st.use(r, r.standing().request)
	}
	return nil, nil
}

func (st *step) settleAwaited(i int, f *finding) (needsRecovery *finding) {
	r := &st.rules[i]
	forRequest := r.outstanding() && !r.met()
	r.hear(f.version, f.answer())
	r.confirmed = r.confirmed || r.standing().exists()
	switch {
	case f.answer() == accepted:
		st.accept(r)
	case forRequest && f.FailureCode != "":
		return f
	case !r.standing().exists():
		st.lose(i, f)
	default:
		st.allocate(r)
		st.noteCode(f, EarlierQoSStands)
	}
	return nil
}

func (st *step) accept(r *rule) {
	r.confirmed = true
	st.allocate(r)
	st.note(r.asked.id, Confirmed)
}

func (st *step) allocate(r *rule) {
	if r.outstanding() {
		st.notify(Allocated, r.asked, nil)
	}
	r.since, r.victims = 0, 0
}

func (st *step) lose(i int, f *finding) {
	st.noteCode(f, BearerLost)
	st.drop(i, Lost, f.Status == Active, f.Causes)
}

func (st *step) noteCode(f *finding, why Why) {
	r := Reason{Rule: f.id, Why: why}
	if f.FailureCode != "" {
		r.form, r.name = withCode, string(f.FailureCode)
	}
	st.reasons.add(r)
}
