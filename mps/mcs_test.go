package mps_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
)

func withMCS(t *testing.T, p *mps.Policy, text string) *mps.Policy {
	t.Helper()
	var cfg mps.MCSConfig
	require.NoError(t, yaml.Unmarshal([]byte(text), &cfg))
	next, err := p.WithMCS(cfg)
	require.NoError(t, err)
	return next
}

func TestWhichServicesTheSignallingFlagHolds(t *testing.T) {
	mpsOnly := compile(t, mps.Config{IMS: profile("4")})
	both := withMCS(t, mpsOnly, "ims: {arp: 6}")
	forMPS, forMCS := mps.ByIMSSignallingPrio, mps.ByMCSSignallingPrio
	for _, c := range []struct {
		policy *mps.Policy
		sub    mps.Subscription
		want   []mps.Reason
	}{
		{both, mps.Subscription{}, []mps.Reason{forMPS}},
		{both, mps.Subscription{MCSPriority: true}, []mps.Reason{forMCS}},
		{both, mps.Subscription{MCSPriorityLevel: 1}, []mps.Reason{forMCS}},
		{both, mps.Subscription{MCSPriority: true, MPSPriority: true}, []mps.Reason{forMPS, forMCS}},
		{both, mps.Subscription{MCSPriority: true, MPSPriorityLevel: 1}, []mps.Reason{forMPS, forMCS}},
		{mpsOnly, mps.Subscription{MCSPriority: true}, []mps.Reason{forMPS}},
	} {
		c.sub.IMSSignallingPrio = true
		assert.Equal(t, c.want, reasons(upgrade(t, c.policy, mps.Session{IMS: true, Subscription: c.sub}, mps.Holds{}, defaultFlow)[0]), c.sub)
		assert.Empty(t, reasons(upgrade(t, c.policy, mps.Session{IMS: true, Emergency: true, Subscription: c.sub}, mps.Holds{}, defaultFlow)[0]))
	}
}

func TestPDUConnectivityLeavesTheRulesOfItsOwnService(t *testing.T) {
	p := withMCS(t, compile(t, mps.Config{PDUConnectivity: profile("5")}), "pduConnectivity: {arp: 7, levels: {1: 3}}")
	flows := []mps.Flow{defaultFlow, {Base: testkit.QoS(1, "10"), MPS: true}, {Base: testkit.QoS(65, "11"), MC: true}}
	for want, sub := range map[[3]arp.Level]mps.Subscription{
		{5, 10, 5}: {MPSPriority: true}, {7, 7, 11}: {MCSPriority: true}, {3, 3, 11}: {MCSPriority: true, MCSPriorityLevel: 1},
	} {
		assert.Equal(t, want[:], levels(upgrade(t, p, mps.Session{Subscription: sub}, mps.Holds{}, flows...)), sub)
	}
}

func TestWithMCSRefusesABadProfile(t *testing.T) {
	_, err := compile(t, mps.Config{}).WithMCS(mps.MCSConfig{IMS: &mps.Profile{}})
	testkit.Refused(t, err, arp.ErrInvalid, "ims.arp")
}
