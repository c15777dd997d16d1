package session_test

import (
	"cmp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func TestTheSameRequestTwiceChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHost(t, drawConfig(t))
		for range 8 {
			a := drawAuthorize(t)
			a.MPSAction = 0
			h.step(a)
			rules := h.state.Rules()
			d := h.step(a)
			require.Empty(t, actions(d))
			require.False(t, d.SendDefault)
			require.Equal(t, rules, h.state.Rules())
		}
	})
}

// Each hold is an event that takes it and one that gives it up.
func holds(ims bool) [][2]session.Event {
	enable, disable := mps.EnableDTS, mps.DisableDTS
	if ims {
		enable, disable = mps.EnableMessaging, mps.DisableMessaging
	}
	call := ptt("call", arp.Prio8)
	call.MPSID = session.Set("gets")
	return [][2]session.Event{
		{session.SetSubscription{Subscription: mps.Subscription{MPSPriority: true, IMSSignallingPrio: true}}, session.SetSubscription{}},
		{session.Authorize{AF: "x", MPSAction: enable}, session.Authorize{AF: "x", MPSAction: disable}},
		{session.Authorize{AF: "y", MPSAction: enable}, session.Release{AF: "y"}},
		{call, session.Release{AF: "call"}},
	}
}

func provisioned(s session.State) map[session.RuleID]arp.QoS {
	all := map[session.RuleID]arp.QoS{"": s.Default().QoS}
	for _, r := range s.Rules() {
		all[r.ID] = r.QoS
	}
	return all
}

func TestOnlyThePresentHoldsCount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ims := flip(t)
		start := func(cfg session.Config, base arp.QoS) *host {
			h := newHost(t, cfg)
			h.state, _, _ = session.New(h.policy, session.Setup{DefaultQoS: base, IMS: ims})
			h.step(ptt("a", arp.Prio2), ptt("b", arp.Prio8), session.SetRule{ID: "web", QoS: subscribed},
				session.SetRule{ID: "sip", QoS: testkit.QoS(5, "10"), Signalling: true})
			return h
		}
		draw := func() session.Config {
			cfg := drawConfig(t)
			cfg.Sharing.When = sharing.Always
			cfg.MPS.DTS, cfg.MPS.Messaging = cmp.Or(cfg.MPS.DTS, baseConfig().MPS.DTS), cmp.Or(cfg.MPS.Messaging, baseConfig().MPS.DTS)
			return cfg
		}
		cfg, base, all, held := draw(), subscribed, holds(ims), make([]bool, 4)
		h := start(cfg, base)
		for range 12 {
			switch i := rapid.IntRange(0, 5).Draw(t, ""); {
			case i == 4:
				base = oneOf(t, defaultPool...)
				h.step(session.SetDefaultQoS{QoS: base})
			case i == 5:
				cfg = draw()
				h.policy = newHost(t, cfg).policy
				h.step(session.Resync{})
			case held[i]:
				held[i] = false
				h.step(all[i][1], session.Confirm{})
			default:
				held[i] = true
				h.step(all[i][0])
			}
			fresh := start(cfg, base)
			for i := range all {
				if held[i] {
					fresh.step(all[i][0])
				}
			}
			require.Equal(t, provisioned(fresh.state), provisioned(h.state))
			assert.Equal(t, h.rule("a/1").QoS, h.rule("b/1").QoS, "a group left its bearer")
		}
	})
}
