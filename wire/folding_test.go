package wire_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

func uplink(rate arp.BitRate) session.Authorize {
	return with(voice("a"), func(c *session.Component) { c.Uplink = session.Set(rate) })
}

func removal(af session.AFID) session.Authorize {
	return session.Authorize{AF: af, Components: []session.Component{{Number: 1, Remove: true}}}
}

func TestAVersionThatWasFoldedAwayNeverStands(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		blocker := l.ask(voice("b"))
		l.ask(uplink(arp.Mbps))
		l.ask(uplink(2 * arp.Mbps))
		sent := l.reply(blocker, peer.OK)
		assert.Equal(t, 2*arp.Mbps, sent.Change.Install[0].Max[0])
		refused := l.reply(sent, peer.OK, failed("a/1", session.Active))
		assert.Equal(t, []peer.Notice{{AF: "a", Kind: session.ModifyFailed, Component: 1}}, refused.Notices)
		rule, _ := l.Conversation.State().Rule("a/1")
		assert.Equal(t, 24*arp.Kbps, rule.Uplink)
		assert.False(t, rule.InFlight)
	})
}

func TestARuleThatReturnsBeforeItsRemovalIsSentOnlyOverwritesIt(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		blocker := l.ask(voice("b"))
		l.ask(removal("a"))
		l.ask(voice("a"))
		sent := l.reply(blocker, peer.OK)
		assert.Equal(t, ruleIDs{"a/1"}, ids(sent.Change.Install))
		assert.Empty(t, sent.Change.Remove)
	})
}

func TestWithoutVersionsAReportMayBeOnTheRuleThatHadTheName(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for returned, want := range map[bool]ruleIDs{true: {"a/1"}, false: nil} {
			l := plainLab(t, d, wire.Config{})
			l.ask(session.Authorize{AF: "a"})
			if returned {
				l.establish(voice("a"))
				l.reply(l.ask(removal("a")), peer.OK)
			}
			l.reply(l.ask(voice("a")), peer.OK)
			assert.Equal(t, want, l.report(lost("a/1")).Answer.Remove)
		}
	})
}

func TestAFoldedMessageHasTheBestPriorityOfWhatItCarries(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		blocker := l.ask(voice("a"))
		l.ask(ptt("low", arp.Prio2))
		l.ask(ptt("high", arp.Prio16))
		l.ok(d.Release("high"))
		l.ask(voice("b"))
		assert.Equal(t, "SBI 2, DRMP 1", l.reply(blocker, peer.OK).ToGateway.Priority.String())
	})
}

func TestThePriorityOfARemovalDoesNotPassToTheNextMessage(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("high", arp.Prio16))
		removal := l.ok(d.Release("high"))
		require.NotZero(t, removal.ToGateway.Priority)
		l.ask(voice("a"))
		assert.Zero(t, l.reply(removal, peer.OK).ToGateway.Priority)
	})
}

func TestARuleIsAssumedInForceThoughTheDefaultFlowHasNotChanged(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{AssumeSuccessAfter: wire.Duration(time.Second)})
		l.reply(l.ask(voice("a")), peer.OK)
		require.True(t, l.Conversation.State().Rules()[0].InFlight)
		l.wait()
		assert.False(t, l.Conversation.State().Rules()[0].InFlight)
	})
}

func TestAnErrorWithReportsMayHaveCostTheDefaultQoSToo(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		blocker := l.ask(voice("a"))
		l.ask(voice("b"))
		l.ask(ptt("c", arp.Prio16))
		l.hear(l.reply(l.reply(blocker, peer.OK), peer.Invalid, failed("b/1", session.Inactive)))
		again, _ := l.waitForMessage()
		assert.EqualValues(t, 2, again.Change.DefaultQoS.ARP.Level())
	})
}

func TestATurnHasTheReasonsOfAllItsDecisions(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	l.reply(l.ask(voice("a")), peer.OK)
	var whys []session.Why
	for _, r := range l.update(peer.Update{Report: session.Report{Rules: []session.RuleReport{active("a/1")}}, DefaultQoS: testkit.QoS(8, "9")}).Reasons {
		whys = append(whys, r.Why)
	}
	assert.Subset(t, whys, []session.Why{session.Confirmed, session.HasBaseQoS})
}

func TestAVictimIsToldItsOwnVersion(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, call := newLab(t, d, wire.Config{}), ptt("low", arp.Prio2)
		call.Components = append(call.Components, audio(2))
		l.reply(l.ok(d.Request(peer.Request{Authorize: call, First: true, Version: 9})), peer.OK)
		l.report(active("low/1"), active("low/2"))
		l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
		assert.Equal(t, []peer.Notice{{AF: "low", Kind: session.Failed, Component: 1, Version: 9}}, l.report(failed("high/1", session.Inactive)).Notices)
	})
}

func TestAFirstRequestThatComesAgainStartsNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.ask(voice("a"))
		l.ask(with(voice("bare"), func(c *session.Component) { c.SubComponents = nil }))
		keys := l.Conversation.Keys()
		l.ok(d.Request(peer.Request{Authorize: voice("a"), First: true}))
		again := l.ok(d.Open(usual()))
		require.Equal(t, keys, l.Conversation.Keys())
		assert.Equal(t, map[string]ruleIDs{"SBI": {"a/1"}}[d.String()], ids(again.Answer.Install), "Gx gets the same answer")
	})
}
