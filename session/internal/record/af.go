package record

import (
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/target"
)

// AF is one AF session, but for its rules.
type AF struct {
	ID        description.AFID
	Inherited *description.Inherited
	dropped   *[]*description.Component // nil if it is empty, as it mostly is
	// Rules counts those that it has.
	Rules   int16
	Control preempt.Control
	Holds   mps.Holds
	DTS     DTSAction
	// Forked is set from SEVERAL_DIALOGUES until the final answer.
	Forked bool
	// Terminated is set if it was told to terminate, and has had no rule since.
	Terminated bool
	// Ousted is set if it was told so as a victim, and has had no rule in force since.
	Ousted bool
	// Service is set once it has given an MPS action or described signalling. It is
	// then a call only by its rules.
	Service bool
	own     bool // within a step
}

// DTSAction says what an AF session's DTS action waits for.
type DTSAction uint8

// The states of a DTS action.
const (
	Answered       DTSAction = iota
	Waiting                  // it waits for the default QoS
	WaitingForHold           // likewise, and it took a hold which a failure must drop
)

// Held returns what the AF session holds, as a call without a rule too.
func (af *AF) Held(p *target.Policy, setup *target.Setup) (mps.Holds, error) {
	if !setup.IMS || af.Service || af.Terminated || af.Rules > 0 { // a call holds nothing off IMS
		return af.Holds, nil
	}
	call, err := p.Call(setup, af.Inherited)
	return af.Holds.Union(call), err
}

// Act takes or gives up a hold on MPS. A refusal has a reason beside its error.
func (af *AF) Act(p *target.Policy, setup *target.Setup, action mps.Action) (mps.Reason, error) {
	outcome, err := p.MPS.AuthorizePeer(af.Inherited.Peer, setup.MPS(), af.Holds, action)
	switch {
	case err != nil:
		return 0, err
	case !outcome.Authorized:
		return outcome.Reason, refusedAction(action, outcome.Reason)
	case !action.IsDTS():
	case outcome.Holds.DTS && (af.DTS == WaitingForHold || !af.Holds.DTS):
		af.DTS = WaitingForHold
	default:
		af.DTS = Waiting
	}
	af.Holds, af.Service = outcome.Holds, true
	return outcome.Reason, nil
}

// AnswerDTS ends the wait for the default QoS. A new hold goes if that has failed.
func (af *AF) AnswerDTS(failed bool) {
	if failed && af.DTS == WaitingForHold {
		af.Holds.DTS = false
	}
	af.DTS = Answered
}

// Adopt counts a new rule. The rule's ID starts with the AF session's, so from then
// on that text is kept once.
func (af *AF) Adopt(c *description.Component) { af.ID, af.Rules = c.AF(), af.Rules+1 }

// Dropped returns what it has described of components without a rule.
func (af *AF) Dropped() []*description.Component {
	if af.dropped == nil {
		return nil
	}
	return *af.dropped
}

// SetDropped replaces what Dropped returns.
func (af *AF) SetDropped(list []*description.Component) {
	if af.dropped = nil; len(list) > 0 {
		kept := list
		af.dropped = &kept
	}
}

// FindDropped returns the description of a component without a rule, or nil.
func (af *AF) FindDropped(key string) *description.Component {
	for _, c := range af.Dropped() {
		if c.Key() == key {
			return c
		}
	}
	return nil
}
