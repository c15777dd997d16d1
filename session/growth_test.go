package session_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// failureShape is a session that grows with n, and one report of n failures in it.
type failureShape struct {
	name string
	when sharing.When
	// standing is the priority of n other calls that are in force, if there are any.
	standing, failing arp.ResPrio
	// oneAF puts the rules that fail in one AF session. With modified they are in force
	// and have a change in flight, and with inForce they have none.
	oneAF, modified, inForce bool
	// each is what becomes of every rule that fails.
	each string
}

var failureShapes = []failureShape{
	{name: "dropped", failing: arp.Prio8, each: "FAILED"},
	{name: "oneAF", failing: arp.Prio8, oneAF: true, each: "FAILED"},
	{name: "lost", failing: arp.Prio8, inForce: true, each: "LOST"},
	{name: "fallBack", failing: arp.Prio8, modified: true, each: "MODIFY_FAILED"},
	{name: "join", when: sharing.OnFailure, failing: arp.Prio8, each: "install"},
	{name: "preempt", standing: arp.Prio2, failing: arp.Prio16, each: "install"},
	{name: "outranked", standing: arp.Prio16, failing: arp.Prio8, each: "FAILED"},
}

func (s *failureShape) build(t require.TestingT, n int) (*host, session.Report) {
	cfg := baseConfig()
	cfg.Sharing.When = s.when
	h := newHost(t, cfg)
	var err error
	h.state, _, err = session.New(h.policy, session.Setup{DefaultQoS: subscribed, IMS: true})
	require.NoError(t, err)
	for i := 0; i < n && s.standing != 0; i++ {
		h.step(ptt(session.AFID(fmt.Sprintf("other-%03d", i)), s.standing), session.Confirm{})
	}
	var r session.Report
	var calls []session.Authorize
	for i := range n {
		call := ptt(session.AFID(fmt.Sprintf("call-%03d", i)), s.failing)
		if s.oneAF {
			call.AF, call.Components[0].Number = "call", session.Ordinal(i)
		}
		h.step(call)
		failure := ruleReport(session.RuleID(fmt.Sprint(call.AF, "/", call.Components[0].Number)), session.Inactive, preempt.ResAlloFail)
		failure.Causes = []session.ReleaseCause{session.ReleaseCause(fmt.Sprint("cause ", i))}
		r.Rules, calls = append(r.Rules, failure), append(calls, call)
	}
	if s.modified || s.inForce {
		h.step(session.Confirm{})
	}
	for i := 0; i < n && s.modified; i++ {
		h.step(uplink(calls[i].AF, 64))
		r.Rules[i].Status = session.Active
	}
	return h, r
}

// A long report is looked up in another way than a short one.
func TestEveryFailureOfALongReportIsSettled(t *testing.T) {
	for _, s := range failureShapes {
		h, r := s.build(t, 40)
		d := h.step(report(append(r.Rules, ruleReport("unknown", session.Inactive, ""))...))
		for _, failure := range r.Rules {
			assert.Contains(t, actions(d), fmt.Sprint(s.each, " ", failure.IDs[0]), s.name)
		}
		assert.Contains(t, whys(d), session.UnknownRule, s.name)
		if s.name == "preempt" {
			assert.Len(t, d.Remove, 40)
			assert.Equal(t, []session.RuleID{"other-039/1", "other-038/1"}, d.Remove[:2], "the most recent go first")
		}
	}
}

// BenchmarkFailures has one report fail 12 or 120 rules.
func BenchmarkFailures(b *testing.B) {
	for _, s := range failureShapes {
		for _, n := range []int{12, 120} {
			b.Run(fmt.Sprintf("%s/n=%d", s.name, n), func(b *testing.B) {
				h, r := s.build(b, n)
				b.ReportAllocs()
				for b.Loop() {
					if _, _, err := h.state.Step(h.policy, r); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
