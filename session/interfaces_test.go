package session_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

func TestOnRxAComponentOverridesTheSubComponentsThatARequestOmits(t *testing.T) {
	const flows = `{"medSubComps": {"1": {"marBwUl": "1 Kbps", "marBwDl": "2 Kbps", "fStatus": "DISABLED"}, "2": {"marBwUl": "4 Kbps", "marBwDl": "8 Kbps"}}}`
	for overrides, want := range map[bool]struct {
		uplink arp.BitRate
		gate   session.FlowStatus
	}{false: {21 * arp.Kbps, session.FlowDisabled}, true: {120 * arp.Kbps, session.FlowEnabledUplink}} {
		h := newHost(t, baseConfig())
		h.step(h.media("a", flows))
		change := h.media("a", `{"marBwUl": "100 Kbps", "fStatus": "ENABLED-UPLINK", "medSubComps": {"2": {"marBwUl": "20 Kbps"}}}`)
		change.Components[0].OverridesSubComponents = overrides
		h.step(change)
		rule := h.rule("a/1")
		assert.Equal(t, want.uplink, rule.Uplink)
		assert.Equal(t, 10*arp.Kbps, rule.Downlink, "the component gave none")
		assert.Equal(t, want.gate, slices.Collect(rule.Flows.All())[0].Status)
	}
}

func TestASubscriptionToTheSignallingPathIsNoCall(t *testing.T) {
	cfg := baseConfig()
	cfg.MPS.IMS = &mps.Profile{ARP: arp.MustParse("4")}
	for onPath, level := range map[bool]arp.Level{false: 4, true: subscribed.ARP.Level()} {
		h := newHost(t, cfg)
		h.state, _, _ = session.New(h.policy, session.Setup{DefaultQoS: subscribed, IMS: true})
		h.step(session.Authorize{AF: "a", SignallingPath: onPath}, session.Authorize{AF: "a", MPSID: session.Set("GETS")})
		assert.Equal(t, level, h.state.Default().QoS.ARP.Level())
	}
}

func TestIsIgnored(t *testing.T) {
	assert.False(t, session.RuleReport{Status: session.Active}.IsIgnored())
	assert.True(t, session.RuleReport{Status: session.Active, OtherTrigger: true}.IsIgnored())
	assert.True(t, session.RuleReport{Status: session.Active, FailureCode: "CM_AUTH_REJ"}.IsIgnored())
	assert.False(t, session.RuleReport{Status: session.Inactive, FailureCode: "CM_AUTH_REJ"}.IsIgnored())
}
