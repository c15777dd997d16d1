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

type ruleIDs = []session.RuleID

func TestOneMessageIsUnansweredAndDecisionsFoldIntoTheNext(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		first := l.ask(voice("a"))
		assert.Equal(t, l.Now.Add(3*time.Second), first.ToGateway.Deadline)
		for _, next := range []peer.Turn{l.ask(voice("b")), l.ask(ptt("c", arp.Prio16)), l.ask(voice("d")), l.ok(d.Release("d")), l.ok(d.Release("a"))} {
			assert.Equal(t, peer.OK, next.Answer.Outcome)
			assert.Empty(t, next.Send)
		}
		removal := l.reply(first, peer.OK)
		assert.Equal(t, peer.Change{Remove: ruleIDs{"a/1"}}, removal.Change, "it goes first and alone, and the gateway never heard of d")
		second := l.reply(removal, peer.OK)
		assert.ElementsMatch(t, ruleIDs{"b/1", "c/1"}, ids(second.Change.Install))
		assert.Empty(t, second.Change.Remove)
		assert.EqualValues(t, 2, second.Change.DefaultQoS.ARP.Level())
		assert.Equal(t, "SBI 2, DRMP 1", second.ToGateway.Priority.String(), "the best of all that is folded in")
		assert.Empty(t, l.reply(first, peer.Invalid).Send, "a second answer counts for nothing")
		assert.Empty(t, l.reply(second, peer.OK).Send)
	})
}

func TestWhatAGatewayCausesGoesInTheAnswerUnlessAMessageIsUnanswered(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, answered := range []bool{true, false} {
			l := newLab(t, d, wire.Config{})
			l.establish(ptt("low", arp.Prio2))
			sent := l.ask(ptt("high", arp.Prio16))
			if answered {
				l.reply(sent, peer.OK)
			}
			turn := l.report(failed("high/1", session.Inactive))
			require.Nil(t, turn.ToGateway)
			change := turn.Answer.Change
			if !answered {
				require.Zero(t, change)
				change = l.reply(sent, peer.OK).Change
			}
			assert.Equal(t, ruleIDs{"low/1"}, change.Remove)
			assert.Equal(t, ruleIDs{"high/1"}, ids(change.Install))
			assert.Equal(t, []peer.Notice{{AF: "low", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, turn.Notices)
		}
	})
}

func TestAPassingFailureIsSentAgainAfterAGrowingPause(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{LongestPause: wire.Duration(5 * time.Second)})
		first := l.ask(ptt("a", arp.Prio16))
		sent := first
		for i, want := range []time.Duration{500, 1000, 3000 + 2000, 4000, 5000, 3000 + 5000} {
			switch i % 3 { // the third is silence
			case 0:
				l.reply(sent, peer.Busy)
			case 1:
				l.ok(sent.ToGateway.Failed())
				l.ok(sent.ToGateway.Failed())
			}
			var waited time.Duration
			sent, waited = l.waitForMessage()
			assert.Equal(t, want*time.Millisecond, waited)
			assert.Equal(t, first.Change, sent.Change, "the same versions")
			assert.Equal(t, first.ToGateway.Priority, sent.ToGateway.Priority)
			assert.Empty(t, sent.Notices)
		}
		l.reply(sent, peer.OK)
		l.reply(l.ask(voice("b")), peer.Busy)
		_, waited := l.waitForMessage()
		assert.Equal(t, 500*time.Millisecond, waited, "an answer ends the growth")
	})
}

func TestAPauseEndsForAPriorityCallOrWhenTheGatewayIsBack(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(voice("a")), peer.Busy)
		assert.Empty(t, l.ask(voice("b")).Send)
		sent := l.ask(ptt("c", arp.Prio2))
		assert.Equal(t, ruleIDs{"a/1", "b/1", "c/1"}, ids(sent.Change.Install))
		l.reply(sent, peer.Busy)
		assert.Equal(t, ruleIDs{"b/1", "c/1"}, ids(l.report(active("a/1")).Answer.Install)[1:])
	})
}

func TestAnEmergencyCallBehindAMessageThatFailsWaitsForNoPause(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		blocker := l.ask(voice("a"))
		l.ask(sos("b"))
		sent := l.reply(blocker, peer.Busy)
		assert.Contains(t, ids(sent.Change.Install), session.RuleID("b/1"))
		assert.Empty(t, l.reply(sent, peer.Busy).Send, "it has had its try")
	})
}

func TestALateAnswerCountsDuringThePause(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		sent := l.ask(voice("a"))
		require.Empty(t, l.wait().Send)
		assert.Zero(t, l.reply(sent, peer.OK).Deadline)
	})
}

func TestAnUnknownSessionEndsAndItsAFsAreTold(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		end := l.hear(l.reply(l.Handle(d.Request(peer.Request{Authorize: voice("b"), First: true, Deaf: true})), peer.Unknown))
		assert.Nil(t, end.ToGateway)
		assert.Equal(t, []peer.Notice{
			{AF: "a", Kind: session.Terminate, Cause: session.AllSDFDeactivation}, {AF: "b", Kind: session.Terminate, Cause: session.AllSDFDeactivation},
		}, end.Notices)
		assert.Equal(t, peer.NoBinding, l.ask(voice("c")).Answer.Outcome)
		assert.Equal(t, peer.Unknown, l.update(peer.Update{}).Answer.Outcome)
		assert.Equal(t, peer.OK, l.Handle(d.Release("a")).Answer.Outcome, "the release that we asked for")
		assert.Equal(t, peer.Unknown, l.Handle(d.Release("a")).Answer.Outcome)

		require.Equal(t, peer.Epoch().Add(2*time.Minute), l.Conversation.Deadline())
		assert.Zero(t, l.wait().Deadline)
		assert.Empty(t, l.Conversation.ID())
		assert.Empty(t, l.Conversation.Keys())
	})
}

func TestAnErrorWithoutAReportRefusesTheMessageAndPreemptsNobody(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("low", arp.Prio2))
		l.establish(voice("over"))
		blocker := l.ask(voice("other"))
		l.ask(ptt("high", arp.Prio16))
		l.ok(d.Release("over"))
		refused := l.hear(l.reply(l.reply(l.reply(blocker, peer.OK), peer.Invalid), peer.Invalid))
		assert.Equal(t, []peer.Notice{{AF: "high", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, refused.Notices)
		low, kept := l.Conversation.State().Rule("low/1")
		require.True(t, kept)
		assert.EqualValues(t, 8, low.QoS.ARP.Level())
		assert.EqualValues(t, 8, l.Conversation.State().Default().QoS.ARP.Level())

		again, _ := l.waitForMessage()
		assert.NotContains(t, ids(again.Change.Install), session.RuleID("high/1"))
		if again.Change.Remove == nil { // it waits behind the resync
			again = l.reply(again, peer.OK)
		}
		assert.Equal(t, peer.Change{Remove: ruleIDs{"over/1"}}, again.Change)
	})
}

func TestAnErrorKeepsTheRuleThatItWouldHaveChanged(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		refused := l.reply(l.ask(voice("a", flow(2))), peer.Invalid)
		assert.Equal(t, []peer.Notice{{AF: "a", Kind: session.ModifyFailed, Component: 1}}, refused.Notices)
		assert.Zero(t, l.ok(d.Reply(refused.ToAFs[0], peer.Reply{})).Deadline)
	})
}

func TestARefusedDowngradeIsTriedAgainAfterAGrowingPause(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("a", arp.Prio16))
		sent := l.ok(d.Release("a"))
		for _, want := range []time.Duration{500, 1000, 2000} {
			l.reply(sent, peer.OK)
			require.Zero(t, l.update(peer.Update{Report: session.Report{DefaultQoS: session.Failure}}).Answer.Change)
			var waited time.Duration
			sent, waited = l.waitForMessage()
			assert.Equal(t, want*time.Millisecond, waited)
			assert.Equal(t, subscribed, sent.Change.DefaultQoS)
			assert.Equal(t, "SBI 2, DRMP 1", sent.ToGateway.Priority.String())
		}
	})
}

func TestTheDefaultFlowComesDownThoughItIsNeverConfirmed(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(ptt("a", arp.Prio16)), peer.OK)
		down := l.ok(d.Release("a"))
		assert.Equal(t, subscribed, down.Change.DefaultQoS)
		assert.Equal(t, l.Now.Add(2*time.Second), l.reply(down, peer.OK).Deadline)
		assert.Zero(t, l.wait().Deadline)
		assert.False(t, l.Conversation.State().Default().InFlight)
	})
}

func TestAssumedSuccessTellsNoAFAndMakesAVictim(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{AssumeSuccessAfter: wire.Duration(time.Second)})
		sent := l.ask(ptt("low", arp.Prio2))
		l.Now = l.Now.Add(time.Second)
		assert.Equal(t, l.Now.Add(time.Second), l.reply(sent, peer.OK).Deadline, "it counts from the answer")
		assert.Empty(t, l.wait().Send)

		l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
		assert.Equal(t, ruleIDs{"low/1"}, l.hear(l.report(failed("high/1", session.Inactive))).Answer.Remove)
		assert.Empty(t, l.wait().Send, "the retry went in an answer")
		high, _ := l.Conversation.State().Rule("high/1")
		assert.False(t, high.InFlight)
	})
}

func TestOnlyADTSChangeUnderItsFeatureWaitsForAReport(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		updated := []peer.Notice{{AF: "a", Kind: session.QoSUpdated}}
		l := newLab(t, d, wire.Config{})
		assert.Zero(t, l.reply(l.ask(dts("a", true)), peer.OK).Deadline)
		assert.Equal(t, updated, l.hear(l.update(peer.Update{Report: session.Report{DefaultQoS: session.Success}})).Notices)
		assert.NotZero(t, l.reply(l.ask(ptt("b", arp.Prio16)), peer.OK).Deadline, "the next change is an ordinary one")

		l = plainLab(t, d, wire.Config{})
		assert.Empty(t, l.reply(l.ask(dts("a", true)), peer.OK).Send)
		assert.Empty(t, l.wait().Send, "no AF is told of a success that was assumed")
		assert.Empty(t, l.ask(dts("b", true)).Send, "nor of one that rests on it")
	})
}

func TestASubscribedQoSOutlastsDTS(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, qos := newLab(t, d, wire.Config{}), testkit.QoS(8, "5")
		assert.Equal(t, qos, l.update(peer.Update{DefaultQoS: qos}).Answer.DefaultQoS)
		l.reply(l.ask(dts("a", true)), peer.OK)
		assert.Equal(t, qos, l.ask(dts("a", false)).Change.DefaultQoS)
	})
}

func TestAReportWithoutAStatus(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(voice("never")), peer.OK)
		assert.Equal(t, session.Terminate, l.report(failed("never/1", 0)).Notices[0].Kind)

		l.reply(l.ask(voice("a")), peer.OK)
		assert.Equal(t, session.Allocated, l.report(session.RuleReport{IDs: ruleIDs{"a/1"}}).Notices[0].Kind)
		l.reply(l.ask(voice("a", flow(2))), peer.OK)
		assert.Equal(t, session.ModifyFailed, l.report(failed("a/1", 0)).Notices[0].Kind)
	})
}

func TestAReportThatMakesNoSenseChangesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		sent := l.ask(voice("a"))
		muddle := failed("a/1", session.Inactive)
		muddle.IDs, muddle.Versions = ruleIDs{"a/1", "b/1"}, []session.Version{1, 2}
		assert.Equal(t, peer.Invalid, l.update(peer.Update{Report: session.Report{Rules: []session.RuleReport{muddle}}}).Answer.Outcome)
		assert.Empty(t, l.report(failed("stranger", session.Inactive)).Send)
		_, kept := l.Conversation.State().Rule("a/1")
		assert.True(t, kept)
		assert.Equal(t, session.Terminate, l.reply(sent, peer.OK, failed("a/1", session.Inactive)).Notices[0].Kind)
	})
}

func TestALostRuleIsRemovedOnlyIfItMayHaveComeBack(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {

		l := plainLab(t, d, wire.Config{})
		l.establish(voice("a"))
		assert.Empty(t, l.report(lost("a/1")).Answer.Remove)

		l = plainLab(t, d, wire.Config{})
		l.establish(voice("a"))
		l.reply(l.ask(voice("a", flow(2))), peer.OK) // the loss may be from before this
		assert.Equal(t, ruleIDs{"a/1"}, l.report(lost("a/1")).Answer.Remove)
	})
}

func TestARepeatedGxRequestGetsTheSameAnswer(t *testing.T) {
	d := &peer.Diameter{}
	l := closedLab(t, d, wire.Config{})
	opened := l.ok(d.Open(usual()))
	assert.Equal(t, opened.Answer, l.ok(d.Open(usual())).Answer)
	l.establish(ptt("a", arp.Prio2))
	l.establish(ptt("b", arp.Prio2))
	l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
	failure := peer.Update{Number: 10, Report: session.Report{Rules: []session.RuleReport{failed("high/1", session.Inactive)}}}
	first := l.ok(d.Update(failure))
	before := l.Conversation.State()
	again := l.ok(d.Update(failure))
	assert.Equal(t, ruleIDs{"b/1"}, first.Answer.Remove)
	assert.Equal(t, first.Answer, again.Answer)
	assert.Empty(t, again.Send)
	assert.Equal(t, before.Rules(), l.Conversation.State().Rules())

	for n := range peer.Number(4) {
		l.ok(d.Update(peer.Update{Number: 11 + n}))
	}
	assert.Zero(t, l.ok(d.Update(failure)).Answer.Change, "one that is too old to remember changes nothing")
	assert.ElementsMatch(t, ruleIDs{"a/1", "high/1"}, ids(l.ok(d.Open(usual())).Answer.Install), "a first request gets all there is")
	assert.Len(t, l.ok(d.Close(15, "")).Notices, 3)
	assert.Empty(t, l.ok(d.Close(15, "")).Notices)
}

func TestAnN7AnswerThatMayBeLostIsSentAgain(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	l.establish(ptt("a", arp.Prio2))
	l.establish(ptt("b", arp.Prio2))
	sent := l.ask(ptt("high", arp.Prio16))
	l.reply(sent, peer.OK)
	failure := failed("high/1", session.Inactive)
	failure.Versions = []session.Version{sent.Change.Install[2].Version}
	first, again := l.report(failure), l.report(failure)
	assert.Equal(t, ruleIDs{"b/1"}, first.Answer.Remove)
	assert.Equal(t, first.Answer.Remove, again.Change.Remove)
	assert.Equal(t, first.Answer.Install, l.reply(again, peer.OK).Change.Install)
}
