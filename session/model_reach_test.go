package session_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/session"
)

// modelCases are those that the generator must go on reaching.
var modelCases = []string{
	"ALLOCATED", "FAILED", "MODIFY_FAILED", "LOST", "PREEMPTED", "QOS_UPDATED", "QOS_UPDATE_FAILED",
	"raised", "shared", "floor", "rider", "unsettled", "join", "tie-break",

	"rate: a flow's own zero", "rate: held to mirBw",
	"rate: RTCP with rsBw and rrBw", "rate: RTCP with one of them", "rate: RTCP at 5%, rounded up",
	"gate: the component's", "gate: RTCP stays open", "flows fall back",
	"last flow removed", "all flows replaced", "removals create nothing", "empty request",
	"sent for its flows alone", "sent for a guaranteed rate alone", "sent for defQosFlowIndication alone",

	"fork ignores a removal", "fork keeps a rate", "fork keeps a description", "fork keeps a gate open",
	"fork keeps what is inherited", "fork keeps a component's priority", "final answer changes what is inherited",
	"final answer lowers a rate", "final answer drops a component", "final answer drops a flow",

	"other trigger ignored", "credit report ignored", "only signalling lost",
	"terminate: ALL_SDF_DEACTIVATION", "terminate: PS_TO_CS_HO", "terminate: INSUFFICIENT_QOS_FLOW_RESOURCES",
	"end: PDU_SESSION_TERMINATION", "end: PS_TO_CS_HO",
	"victim of another code", "victim pre-empts nobody", "victim is in force again",

	"resend: a rule", "resend: the default QoS", "resend: a removal",
	"resend: no removal of a rule", "resend: not what is unsettled", "resend: not a new policy",

	"MCS: pduConnectivity", "MCS: ims", "MCS: leaves out an MC rule",
	"shared flag: MPS", "shared flag: MCS", "shared flag: both",
	"no rule: MPS call", "no rule: MC call", "no rule: a call again after a termination",
	"no rule: no call after an action", "no rule: no call after signalling", "no rule: no call after a termination",

	"row: session priority", "row: emergency", "row: priorityLevel",
	"emergency: default QoS", "emergency: subscription ignored", "error: " + session.ErrNonEmergency.Error(),
	"emergency: floor", "set access", "peer: another", "barred: refused", "barred: spared", "barred: a rule stands",
	"set roaming", "limit: ARP", "limit: QCI", "limit: override", "limit: beats the floor",
	"message priority: from before", "message priority: from after", "message priority: no row covers",
}

// modelScript is a whole session, as the model had it.
type modelScript struct {
	config session.Config
	setup  session.Setup
	start  modelResult
	steps  []modelStep
}

func modelDrawScript(t *rapid.T, seen modelSeen) modelScript {
	m := modelDrawModel(t, seen)
	script := modelScript{config: m.config, setup: m.setup, start: m.result()}
	for len(script.steps) < 60 && !m.ended {
		script.steps = append(script.steps, modelDrawSteps(t, m)...)
	}
	return script
}

// The seeds are fixed, so each case is put to the library in every run.
func TestModelReachesEveryCase(t *testing.T) {
	t.Parallel()
	seen := modelSeen{}
	scripts := rapid.Custom(func(t *rapid.T) modelScript { return modelDrawScript(t, seen) })
	for seed := range 300 {
		script := scripts.Example(seed)
		subject := modelStart(modelAt{t, seed, 0}, script.config, script.setup, script.start)
		for i, step := range script.steps {
			subject.check(modelAt{t, seed, i + 1}, step)
		}
	}
	for _, name := range modelCases {
		assert.GreaterOrEqual(t, seen[name], 5, name)
	}
	seen.log(t)
}

// modelAt adds to a failure where it happened.
type modelAt struct {
	*testing.T
	seed, step int
}

func (at modelAt) Errorf(format string, args ...any) {
	at.T.Errorf("seed %d, step %d: %s", at.seed, at.step, fmt.Sprintf(format, args...))
}
