package plan

import (
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// Report is one message of the gateway. Its failures are weighed together, and their
// order does not matter. With ids that are strings, encoding/json fills it from an
// SmPolicyUpdateContextData, but for DefaultQoS and the release causes.
type Report[R comparable] struct {
	Rules []RuleReport[R] `json:"ruleReports,omitempty"`
	// Triggers is repPolicyCtrlReqTriggers on N7. If there are any, and SUCC_RES_ALLO is
	// not among them, Active without a code is no success (TS 29.512 4.2.4.14). On Gx,
	// leave out such reports and Triggers.
	Triggers []string `json:"repPolicyCtrlReqTriggers,omitempty"`
	// DefaultQoS is the outcome of the last change to the default QoS, or zero.
	DefaultQoS session.DefaultOutcome `json:"defaultQosOutcome,omitempty"`
}

// RuleReport is a [session.RuleReport] with the host's ids. An id that is no rule of the
// session is ignored.
type RuleReport[R comparable] struct {
	IDs         []R                    `json:"pccRuleIds"`
	Status      session.RuleStatus     `json:"ruleStatus"`
	FailureCode preempt.FailureCode    `json:"failureCode,omitempty"`
	Causes      []session.ReleaseCause `json:"causes,omitempty"`
}
