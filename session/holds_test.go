package session_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// switches is which services are on. Together they take all six holds.
type switches struct {
	subscription mps.Subscription
	actions      [2]bool // DTS, or messaging on IMS, by two AF sessions
	calls        map[session.AFID]bool
	limit        arp.VPLMNQoS
}

// priorityCalls has MPS and MC calls with media and without, and an emergency call.
func priorityCalls() map[session.AFID]session.Authorize {
	voice := []session.Component{{Number: 1, MediaType: session.Set(arp.Audio)}}
	return map[session.AFID]session.Authorize{
		"mps":         {MPSID: session.Set("gets"), Components: voice},
		"mps-ringing": {MPSID: session.Set("gets")},
		"mc":          ptt("mc", arp.Prio8),
		"mc-ringing":  {MCPTTID: session.Set("mcpttp")},
		"112":         {ServiceURN: session.Set("sos"), Components: voice},
	}
}

// overlap is a session in which services start and stop.
type overlap struct {
	*host
	setup session.Setup
}

func newOverlap(t *rapid.T, cfg session.Config, setup session.Setup) overlap {
	o := overlap{newHost(t, cfg), setup}
	var err error
	o.state, _, err = session.New(o.policy, setup)
	require.NoError(t, err)
	for _, af := range []session.AFID{"a", "b"} {
		o.authorize(af, update(af, session.Component{MediaType: session.Set(arp.Audio), PrioSharing: session.Set(true)}))
	}
	o.step(session.SetRule{ID: "web", QoS: subscribed}, session.SetRule{ID: "sip", QoS: testkit.QoS(5, "10"), Signalling: true})
	return o
}

func (o overlap) authorize(af session.AFID, a session.Authorize) {
	if a.AF = af; o.setup.Emergency {
		a.ServiceURN = session.Set("sos.police")
	}
	o.step(a)
}

func (o overlap) act(i int, on bool) {
	enable, disable := mps.EnableDTS, mps.DisableDTS
	if o.setup.IMS {
		enable, disable = mps.EnableMessaging, mps.DisableMessaging
	}
	switch af := session.AFID(fmt.Sprint("action-", i)); {
	case on:
		o.authorize(af, session.Authorize{MPSAction: enable})
	case i == 0:
		o.authorize(af, session.Authorize{MPSAction: disable})
	default:
		o.step(session.Release{AF: af})
	}
}

func (o overlap) call(af session.AFID, on bool) {
	if on {
		o.authorize(af, priorityCalls()[af])
	} else {
		o.step(session.Release{AF: af})
	}
}

// set goes from one setting to another, in a fixed order.
func (o overlap) set(from, to *switches) {
	o.step(session.SetRoaming{VPLMNQoS: to.limit}, session.SetSubscription{Subscription: to.subscription})
	for i, on := range to.actions {
		if on != from.actions[i] {
			o.act(i, on)
		}
	}
	for _, af := range slices.Sorted(maps.Keys(priorityCalls())) {
		if to.calls[af] != from.calls[af] {
			o.call(af, to.calls[af])
		}
	}
}

func (o overlap) toggle(t *rapid.T, s *switches) {
	switch oneOf(t, 0, 1, 2, 0, 3, 4) {
	case 0:
		af := oneOf(t, slices.Sorted(maps.Keys(priorityCalls()))...)
		s.calls[af] = !s.calls[af]
		o.call(af, s.calls[af])
	case 1:
		s.subscription = drawSubscription(t)
		o.step(session.SetSubscription{Subscription: s.subscription})
	case 2:
		i := oneOf(t, 0, 1)
		s.actions[i] = !s.actions[i]
		o.act(i, s.actions[i])
	case 3:
		s.limit = oneOf(t, arp.VPLMNQoS{QCI: 9, ARP: testkit.ARP().Draw(t, ""), PriorityLevel: 20}, arp.VPLMNQoS{})
		o.step(session.SetRoaming{VPLMNQoS: s.limit})
	default:
		o.step(session.Confirm{})
	}
}

func provisioned(s session.State) map[session.RuleID]arp.QoS {
	all := map[session.RuleID]arp.QoS{"": s.Default().QoS}
	for _, r := range s.Rules() {
		all[r.ID] = r.QoS
	}
	return all
}

func drawOverlapConfig(t *rapid.T) session.Config {
	cfg, yes := drawConfig(t), true
	cfg.Sharing.When = sharing.Always
	cfg.MPS.DTS, cfg.MPS.Messaging = cmp.Or(cfg.MPS.DTS, baseConfig().MPS.DTS), cmp.Or(cfg.MPS.Messaging, baseConfig().MPS.DTS)
	cfg.Derivation.Rows = append(cfg.Derivation.Rows, arp.Row{Match: arp.Match{Emergency: &yes}, ARP: arp.MustParse("2/MAY_PREEMPT")})
	return cfg
}

func TestOnlyThePresentHoldsCount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cfg := drawOverlapConfig(t)
		setup := session.Setup{DefaultQoS: subscribed, IMS: flip(t), Emergency: oneOf(t, false, false, false, true)}
		o, on := newOverlap(t, cfg, setup), &switches{calls: map[session.AFID]bool{}}
		for range 20 {
			switch oneOf(t, 0, 0, 0, 0, 0, 0, 1, 2) {
			case 1:
				setup.DefaultQoS = oneOf(t, defaultPool...)
				o.step(session.SetDefaultQoS{QoS: setup.DefaultQoS})
			case 2:
				cfg = drawOverlapConfig(t)
				o.policy = newHost(t, cfg).policy
				o.step(session.Resync{})
			default:
				o.toggle(t, on)
			}
			fresh := newOverlap(t, cfg, setup)
			fresh.set(&switches{}, on)
			require.Equal(t, provisioned(fresh.state), provisioned(o.state), "the order mattered")
			require.Equal(t, o.rule("a/1").QoS, o.rule("b/1").QoS, "a group left its bearer")
			if def := o.state.Default().QoS; on.limit.QCI != 0 {
				require.True(t, testkit.AtLeast(on.limit.ARP, def.ARP), "the default flow is better than the limit")
				require.True(t, def.QCI == 9 && (def.PriorityLevel == 0 || def.PriorityLevel >= 20), def)
			}
		}
		o.set(on, &switches{})
		base := setup.DefaultQoS
		if setup.Emergency {
			base = cmp.Or(cfg.Emergency.DefaultQoS, base)
		}
		require.Equal(t, base, o.state.Default().QoS)
		for _, r := range o.state.Rules() {
			require.Equal(t, r.Derived, r.QoS, r.ID)
		}
	})
}

func emergencyConfig() session.Config {
	cfg := baseConfig()
	cfg.Emergency.DefaultQoS = testkit.QoS(5, "3/MAY_PREEMPT")
	cfg.MessagePriority = arp.MessagePriorities{{UpToLevel: 4, SBI: 2, DRMP: 1}}
	return cfg
}

func TestAnEmergencySession(t *testing.T) {
	h := newHost(t, emergencyConfig())
	var d session.Decision
	var err error
	h.state, d, err = session.New(h.policy, session.Setup{Emergency: true})
	require.NoError(t, err, "it needs no subscribed QoS")
	assert.Equal(t, emergencyConfig().Emergency.DefaultQoS, d.Default.QoS)
	assert.Equal(t, "SBI 2, DRMP 1", d.MessagePriority.String())

	h.refuses(t, ptt("a", arp.Prio16), session.ErrNonEmergency, `servUrn: ""`)
	h.refuses(t, ptt("a", arp.Prio16), session.ErrNotAuthorized)
	_, d, _ = h.state.Step(h.policy, ptt("a", arp.Prio16))
	assert.Equal(t, []session.Reason{{AF: "a", Why: session.NonEmergency}}, d.Reasons)
	h.refuses(t, session.Authorize{AF: "a", ServiceURN: session.Set("sos." + strings.Repeat("x", 253))}, session.ErrLimit, "servUrn: 257")

	_, _, err = session.New(newHost(t, baseConfig()).policy, session.Setup{Emergency: true})
	testkit.Refused(t, err, session.ErrInvalid, "defaultQos")
	_, _, err = session.New(h.policy, session.Setup{DefaultQoS: subscribed, VPLMNQoS: arp.VPLMNQoS{QCI: 255}})
	testkit.Refused(t, err, session.ErrInvalid, "vplmnQos.5qi")
	h.refuses(t, session.SetRoaming{Roaming: true, VPLMNQoS: arp.VPLMNQoS{PriorityLevel: 128}}, session.ErrInvalid, "vplmnQos.5qiPL")
}

// visitedEmergency is what testdata/snapshot-v2-services.json holds.
func visitedEmergency(t *testing.T) *host {
	t.Helper()
	cfg := emergencyConfig()
	cfg.MCS.IMS = &mps.Profile{ARP: arp.MustParse("1")}
	h := newHost(t, cfg)
	var err error
	h.state, _, err = session.New(h.policy, session.Setup{
		DefaultQoS: subscribed, IMS: true, Emergency: true, Roaming: true,
		Subscription: mps.Subscription{MCSPriority: true, MCSPriorityLevel: 2},
		VPLMNQoS:     arp.VPLMNQoS{QCI: 9, AdditionalQCIs: arp.NewQCISet(5), ARP: arp.MustParse("6"), PriorityLevel: 20},
	})
	require.NoError(t, err)
	h.step(h.n5("portal", `{"servUrn": "sos", "mcpttId": "mcpttp", "mpsAction": "DISABLE_MPS_FOR_DTS"}`), h.n5("112", `{"servUrn": "sos", "medComponents": {"1": {}}}`))
	return h
}

// Hosts have stored this format. The file must never be changed or regenerated.
func TestVersion2KeepsThePriorityServices(t *testing.T) {
	live := visitedEmergency(t)
	h := &host{t: t, policy: live.policy}
	require.NoError(t, json.Unmarshal(fixture(t, "snapshot-v2-services.json"), &h.state))
	assert.Equal(t, live.state.Setup(), h.state.Setup())
	assert.Equal(t, session.DefaultFlow{Base: testkit.QoS(5, "3/MAY_PREEMPT"), QoS: testkit.QoS(5, "6"), Version: 1}, h.state.Default())
	assert.Empty(t, h.step(h.n5("112", `{"servUrn": "sos"}`)).Reasons, "it is an emergency call already")
	assert.Equal(t, testkit.QoS(5, "3/MAY_PREEMPT"), h.step(session.SetRoaming{}).Default.QoS, "an AF session that gave an action is no call")
}

func TestAnAFSessionOfVersion1WithoutRulesBecomesNoCall(t *testing.T) {
	cfg := baseConfig()
	cfg.MCS.IMS = &mps.Profile{ARP: arp.MustParse("1")}
	h := newHost(t, cfg)
	old := strings.NewReplacer(`"setup":{`, `"setup":{"ims":true,`, `"afSessions":[`, `"afSessions":[{"id":"idle","inherited":{"mcpttId":"x"}},`).
		Replace(testkit.Compact(t, fixture(t, "snapshot-v1-flows.json")))
	require.NoError(t, h.state.UnmarshalJSON(testkit.Reseal(t, []byte(old))))
	assert.Equal(t, subscribed, h.step(session.Release{AF: "voice"}).Default.QoS)
}

func TestTheFloorFollowsAnARPSharedWithAnOrdinaryRule(t *testing.T) {
	cfg := baseConfig()
	cfg.Derivation.Rows = append(cfg.Derivation.Rows, arp.Row{Match: arp.Match{AFAppID: []string{"vip"}}, QCI: 65, ARP: arp.MustParse("5")})
	h := newHost(t, cfg)
	vip := session.Authorize{AF: "vip", AFAppID: session.Set("vip"), Components: []session.Component{{PrioSharing: session.Set(true)}}}
	assert.Equal(t, testkit.QoS(9, "5"), h.step(ptt("a", arp.Prio2), vip).Default.QoS)
}
