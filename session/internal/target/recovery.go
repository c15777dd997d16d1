package target

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/sharing"
)

// Failure is an outstanding rule that the gateway has refused.
type Failure struct {
	// At is the rule's index in Recovery.Rules.
	At   int
	Code preempt.FailureCode
	// Victims counts the rules that earlier rounds removed for the request.
	Victims int
	// Ousted is set if the rule's AF session was told to terminate as a victim. Its
	// request may have crossed that notice, and if it then took a victim of its own,
	// both calls would be lost.
	Ousted bool

	sent Place // as it was when the report came
}

// Attempt is what was tried for a failure.
type Attempt struct {
	// Join is zero if there was no joining to try.
	Join sharing.Reason
	// Outside and Ousted say why there was no pre-emption to try.
	Outside, Ousted bool
	// The Order of a victim is its index in Recovery.Rules.
	preempt.Decision
}

// Retry reports whether the failed rule is to be sent again.
func (a *Attempt) Retry() bool { return a.Join == sharing.Joined || len(a.Victims) > 0 }

// Recovery is what the failures of one report draw on. Fill it in and call Start.
// Then, for each failure in turn, call Try and either drop the victims and retry,
// or give the rule up.
type Recovery struct {
	Policy  *Policy
	Setup   Setup
	Holds   mps.Holds
	Control preempt.Control
	// Rules has the oldest first. Those in a group are changed in place.
	Rules []*Rule

	groups     groups
	candidates []preempt.Rule
}

// Start sorts the failures: the best level first, and then the oldest. Active says
// whether a rule was ever confirmed and is not among the failures.
func (rc *Recovery) Start(failures []Failure, active func(at int) bool) error {
	grouped := slices.DeleteFunc(slices.Clone(rc.Rules), func(r *Rule) bool { return !r.InGroup() })
	// The report may have ended a hold, which can change a rule's QCI and so its group.
	if err := rc.Policy.refresh(&rc.Setup, rc.Holds, grouped...); err != nil {
		return err
	}
	rc.groups, rc.candidates = groups{}, make([]preempt.Rule, 0, len(grouped))
	for at, r := range rc.Rules {
		if rc.groups.add(r); r.InGroup() && active(at) {
			rc.candidates = append(rc.candidates, rc.forPreemption(at))
		}
	}
	for i := range failures {
		failures[i].sent = rc.Rules[failures[i].At].Place
	}
	level := func(f Failure) arp.Level { return rc.Rules[f.At].Derived.ARP.Level() }
	slices.SortFunc(failures, func(a, b Failure) int { return cmp.Or(cmp.Compare(level(a), level(b)), cmp.Compare(a.At, b.At)) })
	return nil
}

// forPreemption has the derived ARP, but the QCI of the bearer that the rule is on.
func (rc *Recovery) forPreemption(at int) preempt.Rule {
	r := rc.Rules[at]
	return preempt.Rule{
		ID: strconv.Itoa(at), QCI: r.Own.QCI, ARP: r.Derived.ARP, Marked: r.Using.PreemptVuln == arp.Preemptable,
		Order: preempt.Order(at), Uplink: r.Using.Max[description.Uplink], Downlink: r.Using.Max[description.Downlink],
	}
}

// Try lets the rule join its group, or else looks for victims.
func (rc *Recovery) Try(f Failure) (a Attempt, err error) {
	r := rc.Rules[f.At]
	if !r.InGroup() {
		return Attempt{Outside: true}, nil
	}
	if f.Code.LacksResources() {
		// Another failure of this report may have joined the rule since it was sent.
		if a.Join, err = rc.Policy.join(rc.groups, r, f.sent); err != nil || a.Retry() {
			return a, err
		}
		if a.Join == sharing.AlreadySharing && f.sent != Joined { // under Always there was nothing to try
			a.Join = 0
		}
	}
	if a.Ousted = f.Ousted; a.Ousted {
		return a, nil
	}
	failed := preempt.Failure{Rule: rc.forPreemption(f.At), Code: f.Code, Control: rc.Control, Removed: f.Victims}
	a.Decision, err = rc.Policy.Preempt.Select(make([]preempt.Rule, 0, 1), failed, rc.candidates)
	for _, v := range a.Victims {
		rc.Rules[v.Order].Place = Outside
	}
	if a.Retry() {
		rc.candidates = slices.DeleteFunc(rc.candidates, func(c preempt.Rule) bool { return !rc.Rules[c.Order].InGroup() })
	}
	return a, err
}

// FallBack gives up a modification. Restore makes the rule what was last accepted,
// and the rule is then back in a group that the request took it out of.
func (rc *Recovery) FallBack(r *Rule, restore func() error) error {
	left := r.Left
	if err := restore(); err != nil || !r.InGroup() {
		return err
	}
	if left {
		r.Place = Joined
	}
	err := rc.Policy.refresh(&rc.Setup, rc.Holds, r)
	rc.groups.add(r) // perhaps to another one than before
	return err
}
