package wire_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

func TestDescriptionsAreWrittenAnew(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for given, want := range map[string]string{
			"permit out 17 from 198.51.100.1 7 to 192.0.2.7 8":    "DOWNLINK permit out 17 from 198.51.100.1 7 to 192.0.2.7 8",
			"permit in 17 from 192.0.2.7 8 to 198.51.100.1 7":     "UPLINK permit out 17 from 198.51.100.1 7 to 192.0.2.7 8",
			" PERMIT\tOut  UDP from any to 192.0.2.7 0\r\n":       "DOWNLINK permit out 17 from any to 192.0.2.7 0",
			"permit out tcp from 192.0.2.7 8 to 198.51.100.9/24":  "DOWNLINK permit out 6 from 198.51.100.0/24 to 192.0.2.7 8",
			"permit in 017 from 198.51.100.1 to 192.0.2.7/32 8":   "UPLINK permit out 17 from 198.51.100.1 to 192.0.2.7 8",
			"permit out ip from 192.0.2.0/24 to any":              "DOWNLINK permit out ip from 192.0.2.0/24 to assigned",
			"permit out icmp from 192.0.2.7 1 to 192.0.2.7 9":     "DOWNLINK permit out 1 from 192.0.2.7 1 to 192.0.2.7 9",
			"permit out 50 from [2001:DB8::1] to 2001:db8:1::/64": "DOWNLINK permit out 50 from 2001:db8::1 to 2001:db8:1::/64",
		} {
			sent := newLab(t, d, wire.Config{}).ask(voice("a", flow(1, given)))
			require.NoError(t, sent.Err)
			assert.Equal(t, []string{want}, sent.Change.Install[0].Filters)
		}
	})
}

func TestForbiddenDescriptionsAreRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		for given, cause := range map[string]string{
			"permit inout 17 from any to any":             "in or out",
			"deny out 17 from any to any":                 "permit",
			"permit out 256 from any to any":              "no protocol",
			"permit out smoke from any to any":            "no protocol",
			"permit out 17 to any":                        "want from",
			"permit out 17 from any":                      "want to",
			"permit out 17 from !198.51.100.1 to any":     "no IP address",
			"permit out 17 from any to assigned":          "no IP address",
			"permit out 17 from any to 192.0.2.7/33":      "no IP address",
			"permit out 17 from fe80::1%eth0 to any":      "no IP address",
			"permit out 17 from 2001:db8::1 to 192.0.2.7": "IPv4 and the other IPv6",
			"permit out 17 from any 1-9 to any":           "one port",
			"permit out 17 from any to any 65536":         "one port",
			"permit out 6 from any to any established":    "options",
			"permit out 17 from any to any\n\"},{\"a\"":   "options",
		} {
			turn := l.ask(voice("a", flow(1), flow(2, given)))
			assert.Equal(t, peer.BadFilter, turn.Answer.Outcome, given)
			testkit.Refused(t, turn.Err, wire.ErrFilter, "medComponents.1.medSubComps.2.fDescs", cause)
			require.ErrorIs(t, turn.Err, session.ErrInvalid)
			assert.False(t, l.knows("a"))
		}
	})
}

func TestARuleHasOneGate(t *testing.T) {
	const up, down = "UPLINK permit out 17 from any to 192.0.2.7 %d", "DOWNLINK permit out 17 from any to 192.0.2.7 %d"
	both := func(n session.Ordinal, status session.FlowStatus) session.SubComponent {
		f := flow(n, fmt.Sprint("permit out 17 from any to 192.0.2.7 ", n), fmt.Sprintf("permit in 17 from 192.0.2.7 %d to any", n))
		f.Status = session.Set(status)
		return f
	}
	all := []string{fmt.Sprintf(up, 1), fmt.Sprintf(down, 1), fmt.Sprintf(up, 2), fmt.Sprintf(down, 2)}
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, c := range []struct {
			first, second, gate session.FlowStatus
			filters             []string
		}{
			{session.FlowDisabled, session.FlowDisabled, session.FlowDisabled, all},
			{session.FlowEnabledUplink, session.FlowEnabledUplink, session.FlowEnabledUplink, all},
			{session.FlowDisabled, session.FlowEnabled, session.FlowEnabled, all[2:]},
			{session.FlowEnabledDownlink, session.FlowEnabledUplink, session.FlowEnabled, all[1:3]},
		} {
			rule := newLab(t, d, wire.Config{}).ask(voice("a", both(1, c.first), both(2, c.second))).Change.Install[0]
			assert.Equal(t, c.gate, rule.Gate)
			assert.ElementsMatch(t, c.filters, rule.Filters)
		}
		shut := flow(2)
		shut.Status = session.Set(session.FlowEnabledUplink) // and it has only a downlink filter
		rule := newLab(t, d, wire.Config{}).ask(voice("a", both(1, session.FlowDisabled), shut)).Change.Install[0]
		assert.Equal(t, session.FlowDisabled, rule.Gate)
		assert.Len(t, rule.Filters, 3)
	})
}

func TestAComponentIsInstalledWhenItGetsAFilter(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		sent := l.ask(with(ptt("a", arp.Prio16), func(c *session.Component) { c.SubComponents = nil }))
		assert.Empty(t, sent.Change.Install)
		assert.EqualValues(t, 2, sent.Change.DefaultQoS.ARP.Level(), "it counts for priority")
		l.reply(sent, peer.OK)
		assert.Empty(t, l.report(failed("a/1", session.Inactive)).Send, "the gateway cannot know it")
		sent = l.ask(ptt("a", arp.Prio16))
		assert.Equal(t, ruleIDs{"a/1"}, ids(sent.Change.Install))
		l.reply(sent, peer.OK)
		assert.Equal(t, []peer.Notice{{AF: "a", Kind: session.Allocated, Component: 1}}, l.report(active("a/1")).Notices)
	})
}

func TestAGBRRuleWithoutARate(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		bare := func(af session.AFID, media arp.MediaType, flows ...session.SubComponent) session.Authorize {
			return session.Authorize{AF: af, Components: []session.Component{{Number: 1, MediaType: session.Set(media), SubComponents: flows}}}
		}
		l := newLab(t, d, wire.Config{})
		rule := l.ask(bare("a", arp.Audio, flow(1))).Change.Install[0]
		assert.Equal(t, [2]arp.BitRate{0, 64 * arp.Kbps}, rule.Guaranteed, "it has a filter for the downlink alone")
		assert.Equal(t, rule.Guaranteed, rule.Max)
		testkit.Refused(t, l.ask(bare("b", arp.Video, flow(1))).Err, session.ErrInvalid, "medComponents.1.marBwDl", "QCI 4")
		require.NoError(t, l.ask(bare("b", arp.Video)).Err, "it is not installed yet")

		oneWay := with(bare("a", arp.Video, flow(1)), func(c *session.Component) { c.Downlink = session.Set(arp.Mbps) })
		assert.Equal(t, [2]arp.BitRate{0, arp.Mbps}, newLab(t, d, wire.Config{}).ask(oneWay).Change.Install[0].Guaranteed)
		oneWay.Components[0].SubComponents[0] = bothWays(1)
		testkit.Refused(t, newLab(t, d, wire.Config{}).ask(oneWay).Err, session.ErrInvalid, "medComponents.1.marBwUl")
		assert.Zero(t, newLab(t, d, wire.Config{}).ask(bare("a", arp.Data, flow(1))).Change.Install[0].Max)
	})
}

func bothWays(n session.Ordinal) session.SubComponent {
	return flow(n, fmt.Sprint("permit out 17 from any to 192.0.2.7 ", n), fmt.Sprintf("permit in 17 from 192.0.2.7 %d to any", n))
}

func TestEachFlowWithoutARateTakesTheDefault(t *testing.T) {
	rtcp, own := bothWays(2), bothWays(3)
	rtcp.RTCP, own.Uplink = session.Set(true), session.Set[arp.BitRate](1000)
	type rates = [2]arp.BitRate
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for name, c := range map[string]struct {
			component           session.Component
			maximum, guaranteed rates
		}{
			"one direction": {session.Component{Downlink: session.Set[arp.BitRate](41000)}, rates{64000, 41000}, rates{64000, 41000}},
			"zero":          {session.Component{Uplink: session.Set[arp.BitRate](0), Downlink: session.Set[arp.BitRate](0)}, rates{}, rates{}},
			"5% for RTCP":   {session.Component{SubComponents: []session.SubComponent{rtcp}}, rates{67200, 67200}, rates{67200, 67200}},
			"RTCP's alone": {
				session.Component{RSBandwidth: session.Set[arp.BitRate](600), RRBandwidth: session.Set[arp.BitRate](2000), SubComponents: []session.SubComponent{rtcp}},
				rates{66600, 66600}, rates{66600, 66600},
			},
			"other flows": {session.Component{SubComponents: []session.SubComponent{own, flow(4)}}, rates{65000, 192000}, rates{65000, 192000}},
			"a minimum":   {session.Component{MinUplink: session.Set[arp.BitRate](8000)}, rates{64000, 64000}, rates{8000, 64000}},
		} {
			m := c.component
			m.Number, m.MediaType, m.SubComponents = 1, session.Set(arp.Audio), append(m.SubComponents, bothWays(1))
			rule := newLab(t, d, wire.Config{}).ask(session.Authorize{AF: "a", Components: []session.Component{m}}).Change.Install[0]
			assert.Equal(t, [2]rates{c.maximum, c.guaranteed}, [2]rates{rule.Max, rule.Guaranteed}, name)
		}

		l, call := newLab(t, d, wire.Config{}), voice("a", bothWays(1))
		call.Components[0].Uplink = session.Field[arp.BitRate]{}
		l.establish(call)
		call.Components[0].Uplink = session.Set[arp.BitRate](0)
		assert.Equal(t, rates{0, 24000}, l.ask(call).Change.Install[0].Max, "a later 0 takes the place of the default")
	})
}

func TestTheSubscribedDefaultQoS(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		gbr, operators := testkit.QoS(1, "8"), testkit.QoS(8, "14")
		l := closedLab(t, d, wire.Config{DefaultQoS: operators})
		refused := l.Handle(d.Open(peer.Open{DefaultQoS: gbr}))
		assert.Equal(t, peer.Invalid, refused.Answer.Outcome)
		testkit.Refused(t, refused.Err, session.ErrInvalid, "subsDefQos.5qi", "GBR")
		assert.Empty(t, l.Conversation.ID())
		assert.Equal(t, operators, l.ok(d.Open(peer.Open{})).Answer.DefaultQoS)
		assert.Equal(t, peer.Invalid, l.update(peer.Update{DefaultQoS: gbr}).Answer.Outcome)

		l = closedLab(t, d, wire.Config{DefaultQoS: operators})
		assert.Equal(t, operators, l.ok(d.Open(peer.Open{DNN: "SOS", DefaultQoS: gbr, Addresses: usual().Addresses})).Answer.DefaultQoS)
		assert.Equal(t, operators, l.update(peer.Update{DefaultQoS: gbr}).Answer.DefaultQoS)
		assert.Equal(t, peer.NonEmergency, l.ask(voice("a")).Answer.Outcome)
		assert.True(t, l.Conversation.State().Setup().IMS)
	})
}

func TestRoamingFollowsTheServingNetwork(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, open := closedLab(t, d, wire.Config{HomePLMNs: []string{" 00101"}}), usual()
		open.PLMN = "001001"
		l.ok(d.Open(open))
		sent := l.ask(voice("a"))
		assert.EqualValues(t, 14, sent.Change.Install[0].QoS.ARP.Level())
		l.reply(sent, peer.OK)
		assert.Empty(t, l.update(peer.Update{}).Answer.Install)
		assert.EqualValues(t, 10, l.update(peer.Update{PLMN: "00101"}).Answer.Install[0].QoS.ARP.Level())

		l = closedLab(t, d, wire.Config{})
		l.ok(d.Open(open))
		assert.False(t, l.Conversation.State().Setup().Roaming, "no network is known as home")
	})
}

func TestTheHostsOwnEventsAndRules(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		own := wire.SetRule{Rule: session.SetRule{ID: "own", QoS: testkit.QoS(8, "9")}}
		testkit.Refused(t, l.Handle(own).Err, session.ErrInvalid, "fDescs")
		for _, port := range []string{"53", "853"} {
			own.Descriptions = session.NewFlowDescriptions("permit out udp from any " + port + " to any")
			sent := l.ok(own)
			assert.Equal(t, []string{"DOWNLINK permit out 17 from any " + port + " to assigned"}, sent.Change.Install[0].Filters)
			l.reply(sent, peer.OK)
		}
		own.Descriptions = session.NewFlowDescriptions("permit in 6 from assigned 10-20 to any 1-1023")
		ranges := l.ok(own)
		assert.Equal(t, []string{"UPLINK permit out 6 from any 1-1023 to assigned 10-20"}, ranges.Change.Install[0].Filters)
		l.reply(ranges, peer.OK)
		for _, bad := range []string{"permit out 6 from any 9-1 to any", "permit out 6 from any 1,2 to any", "permit out 6 from assigned to assigned"} {
			require.ErrorIs(t, l.Handle(wire.SetRule{Rule: own.Rule, Descriptions: session.NewFlowDescriptions(bad)}).Err, wire.ErrFilter)
		}
		assert.Empty(t, l.ok(own).Send)
		own.Rule.QoS.QCI = 4
		testkit.Refused(t, l.Handle(own).Err, session.ErrInvalid, "5qi", "default rate")

		sent := l.ok(wire.Event{Event: session.SetSubscription{Subscription: mps.Subscription{MPSPriority: true}}})
		assert.EqualValues(t, 5, sent.Change.Install[0].QoS.ARP.Level())
		l.reply(sent, peer.OK)
		assert.Equal(t, ruleIDs{"own"}, l.ok(wire.Event{Event: session.RemoveRule{ID: "own"}}).Change.Remove)
		testkit.Refused(t, l.Handle(wire.Event{Event: session.Confirm{}}).Err, session.ErrInvalid, "event", "Confirm")
		testkit.Refused(t, l.Handle(wire.Event{Event: session.SetDefaultQoS{QoS: testkit.QoS(1, "9")}}).Err, session.ErrInvalid, "GBR")

		l.ask(voice("a"))
		end := l.ok(wire.Event{Event: session.End{}})
		assert.Nil(t, end.ToGateway)
		assert.Len(t, end.Notices, 1)
		assert.Empty(t, l.ok(d.Close(1, "")).Send, "the gateway's own end follows")
	})
}

func TestWrongUseIsAnError(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	for _, input := range []wire.Input{nil, &wire.Tick{}, (*wire.Open)(nil), &wire.Open{}} {
		testkit.Refused(t, l.Handle(input).Err, session.ErrInvalid, "input")
		assert.Empty(t, wire.Keys(input))
	}
	assert.Empty(t, l.ok(wire.Message{}.Failed()).Send)
	require.Error(t, l.Handle(l.Open(peer.Open{Session: "another"})).Err)
	for _, policy := range []*wire.Policy{nil, {}} {
		_, _, err := l.Conversation.Handle(policy, l.Now, wire.Tick{})
		testkit.Refused(t, err, session.ErrInvalid, "policy")
	}
	_, _, err := l.Conversation.Handle(l.Policy, l.Now.AddDate(-100, 0, 0), wire.Tick{})
	testkit.Refused(t, err, session.ErrInvalid, "now")
	_, err = wire.Compile(nil, wire.Config{})
	testkit.Refused(t, err, session.ErrInvalid, "policy")
}

func TestAReleasedAddressEndsTheRulesThatNameOnlyIt(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, u := range []peer.Update{{Lost: peer.Prefixes(peer.Address)}, {Gained: peer.Prefixes("192.0.2.8")}} {
			l, g := closedLab(t, d, wire.Config{}), new(peer.Gateway)
			l.deliver(l.Handle(d.Open(peer.Open{Addresses: peer.Prefixes(peer.Address, "2001:db8::/64"), DefaultQoS: subscribed})), g)
			l.deliver(l.ask(ptt("named", arp.Prio16)), g)
			l.deliver(l.ask(voice("both", flow(1), flow(2, "permit out 17 from any to 2001:db8::1 9"))), g)
			l.deliver(l.ask(voice("any", flow(1, "permit out 17 from any to any 9"))), g)
			turn := l.update(u)
			l.deliver(turn, g)
			assert.Equal(t, []peer.Notice{{AF: "named", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, turn.Notices)
			assert.Equal(t, ruleIDs{"any/1", "both/1"}, g.IDs())
			assert.Equal(t, subscribed, g.DefaultQoS)
		}
	})
}

func TestAnEchoedDefaultQoSIsNoSubscribedOne(t *testing.T) {
	l := newLab(t, &peer.Diameter{}, wire.Config{})
	raised := l.ask(ptt("a", arp.Prio16))
	l.reply(raised, peer.OK)
	lowered := l.ok(l.Release("a"))
	l.update(peer.Update{Echo: raised.Change.DefaultQoS})
	assert.Empty(t, l.reply(lowered, peer.OK).Send)
	assert.Equal(t, subscribed, l.Conversation.State().Default().QoS)
}

func TestEmergencyWithoutURN(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for dnn, want := range map[string]arp.Level{"sos": 1, "ims": 10} {
			l, open := closedLab(t, d, wire.Config{EmergencyWithoutURN: true}), usual()
			open.DNN = dnn
			l.ok(d.Open(open))
			assert.Equal(t, want, l.ask(voice("a")).Change.Install[0].QoS.ARP.Level())
		}
	})
}
