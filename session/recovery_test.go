package session_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func TestARuleThatFallsBackCanBeJoinedInTheSameReport(t *testing.T) {
	cfg := baseConfig()
	cfg.Sharing.When = sharing.OnFailure
	h := newHost(t, cfg)
	h.step(ptt("a", arp.Prio8), session.Confirm{}, update("a", session.Component{MediaType: session.Set(arp.Video)}), ptt("b", arp.Prio2))
	d := h.step(report(kept("a/1").Rules[0], inactive("b/1").Rules[0]))
	assert.Equal(t, []string{"install b/1", "MODIFY_FAILED a/1"}, actions(d))
	assert.Equal(t, testkit.QoS(65, "6/MAY_PREEMPT"), h.rule("b/1").QoS)
}

func TestOnlyAMarkedRuleIsAVictimByIndicator(t *testing.T) {
	cfg := baseConfig()
	cfg.Preemption.Mode = preempt.VulnerabilityIndicator
	h, marked := newHost(t, cfg), ptt("marked", arp.Prio2)
	marked.Components[0].PreemptVuln = session.Set(arp.Preemptable)
	d := h.step(marked, ptt("plain", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio16), inactive("top/1"))
	assert.Equal(t, []session.RuleID{"marked/1"}, d.Remove)
}

func TestTheOldestAFSessionAsAVictimPreemptsNobody(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(ptt("low", arp.Prio2), session.Confirm{}, ptt("top", arp.Prio8), inactive("top/1"), session.Confirm{})
	d := h.step(ptt("low", arp.Prio16), inactive("low/1"))
	assert.Contains(t, whys(d), session.CrossedAbort)
	assert.Empty(t, d.Remove)
}

func TestARefusedDefaultDropsOnlyANewDTSHold(t *testing.T) {
	enable, refused := session.Authorize{AF: "dts", MPSAction: mps.EnableDTS}, session.Report{DefaultQoS: session.Failure}
	other := session.SetDefaultQoS{QoS: testkit.QoS(8, "12")}
	for _, c := range []struct {
		events []session.Event
		want   arp.QoS
	}{
		{[]session.Event{enable}, subscribed},
		{[]session.Event{enable, enable}, subscribed},
		{[]session.Event{enable, session.Confirm{}, other, enable}, testkit.QoS(8, "4")},
	} {
		h := newHost(t, baseConfig())
		h.step(c.events...)
		assert.Equal(t, []string{"QOS_UPDATE_FAILED dts"}, actions(h.step(refused)))
		assert.Equal(t, c.want, h.step(session.Resync{}).Default.QoS)
	}
}
