package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

func lost(id session.RuleID) session.RuleReport {
	return session.RuleReport{IDs: ruleIDs{id}, Status: session.Inactive}
}

func TestAnAFHearsOnlyWhatItSubscribedToAndATermination(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, call := newLab(t, d, wire.Config{}), voice("a")
		call.Components = append(call.Components, audio(2))
		l.reply(l.Handle(d.Request(peer.Request{Authorize: call, First: true, Deaf: true})), peer.OK)
		assert.Empty(t, l.report(active("a/1"), active("a/2")).Send)
		assert.Empty(t, l.report(lost("a/1")).Send)
		assert.Equal(t, []peer.Notice{{AF: "a", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, l.report(lost("a/2")).Notices)
	})
}

func TestAnUpdateCreatesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		l.reply(l.ok(d.Release("a")), peer.OK)
		for _, af := range []session.AFID{"a", "never"} {
			turn := l.Handle(d.Request(peer.Request{Authorize: voice(af)}))
			assert.Equal(t, peer.Unknown, turn.Answer.Outcome)
			require.ErrorIs(t, turn.Err, session.ErrUnknown)
			assert.Empty(t, turn.Send)
			assert.Empty(t, l.Conversation.State().Rules())
		}
	})
}

func TestARefusedActionHasItsReason(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		turn := newLab(t, d, wire.Config{}).ask(session.Authorize{AF: "a", MPSAction: mps.AuthorizeAndEnableDTS})
		assert.Equal(t, peer.NotAuthorized, turn.Answer.Outcome)
		assert.NotEmpty(t, turn.Reasons)
	})
}

func TestContentVersionsAreTheAFsOwn(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, call := newLab(t, d, wire.Config{}), voice("a")
		call.Components = append(call.Components, audio(2))
		ask := func(a session.Authorize, v session.Version) peer.Turn {
			return l.ok(d.Request(peer.Request{Authorize: a, First: !l.knows("a"), Version: v}))
		}
		heard := func(r session.RuleReport) session.Version { return l.report(r).Notices[0].Version }
		l.reply(ask(call, 70), peer.OK)
		assert.EqualValues(t, 70, heard(active("a/1")))
		l.reply(ask(voice("a", flow(3)), 71), peer.OK)
		assert.EqualValues(t, 71, heard(failed("a/1", session.Active)))
		assert.EqualValues(t, 70, heard(lost("a/1")), "the one that stood")

		l.reply(ask(voice("a"), 72), peer.OK)
		l.report(active("a/1"))
		assert.Empty(t, ask(voice("a"), 73).Send)
		l.reply(ask(voice("a", flow(4)), 74), peer.OK)
		l.report(failed("a/1", session.Active))
		assert.EqualValues(t, 73, heard(lost("a/1")), "it was in force at once")
	})
}

func TestAnUnansweredNoticeGetsAFewMoreTries(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{NoticeTries: 4})
		l.establish(ptt("a", arp.Prio16))
		first := l.report(lost("a/1"))
		l.update(peer.Update{Report: session.Report{DefaultQoS: session.Success}})
		sent := first
		for i, want := range []time.Duration{500, 3000 + 1000, 2000} {
			if i != 1 {
				l.ok(d.Reply(sent.ToAFs[0], peer.Reply{Outcome: peer.Busy}))
			}
			var waited time.Duration
			sent, waited = l.waitForMessage()
			assert.Equal(t, want*time.Millisecond, waited)
			assert.Equal(t, first.Notices, sent.Notices)
			assert.Equal(t, "SBI 2, DRMP 1", sent.ToAFs[0].Priority.String())
			assert.Equal(t, l.Now.Add(3*time.Second), sent.ToAFs[0].Deadline)
		}
		assert.Zero(t, l.wait().Deadline)
	})
}

func TestANoticeOutdatesEarlierOnesOnItsSubject(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, call := newLab(t, d, wire.Config{}), voice("a")
		call.Components = append(call.Components, audio(2))
		l.reply(l.ask(call), peer.OK)
		l.reply(l.ask(voice("b")), peer.OK)
		l.report(active("a/1"), active("a/2"), active("b/1"))
		l.report(lost("a/1"))
		again, _ := l.waitForMessage()
		assert.ElementsMatch(t, []peer.Notice{
			{AF: "a", Kind: session.Failed, Component: 1}, {AF: "a", Kind: session.Allocated, Component: 2}, {AF: "b", Kind: session.Allocated, Component: 1},
		}, again.Notices)
		l.report(lost("a/2"))
		l.reply(l.ok(d.Release("b")), peer.OK)
		again, _ = l.waitForMessage()
		assert.Equal(t, []peer.Notice{{AF: "a", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, again.Notices)
	})
}

func TestAnAFThatHasForgottenItsSessionIsReleased(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(voice("a")), peer.OK)
		l.ok(d.Reply(l.report(active("a/1")).ToAFs[0], peer.Reply{Outcome: peer.Unknown}))
		assert.Equal(t, d.String() == "SBI", l.knows("a"), "a 404 to an event may come from a wrong URI")

		l = newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		l.ok(d.Reply(l.report(lost("a/1")).ToAFs[0], peer.Reply{Outcome: peer.Unknown}))
		assert.False(t, l.knows("a"))
	})
}

func TestASubscriptionToTheSignallingPath(t *testing.T) {
	signalling := func(af session.AFID, f session.SubComponent) session.Authorize {
		f.Signalling = session.Set(true)
		return session.Authorize{AF: af, MPSID: session.Set("GETS"), Components: []session.Component{{SubComponents: []session.SubComponent{f}}}}
	}
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		watch := l.ask(signalling("watcher", session.SubComponent{}))
		require.NoError(t, watch.Err)
		assert.Empty(t, watch.Send, "it makes no rule and is no call")
		assert.Empty(t, l.Conversation.State().Rules())

		l.establish(voice("call"))
		assert.Len(t, l.report(lost("call/1")).Notices, 1, "only the call hears of that")
		l.establish(signalling("sip", flow(0)))
		assert.Empty(t, l.ask(signalling("sip", session.SubComponent{})).Send, "that updates a flow which has descriptions")
		assert.ElementsMatch(t, []peer.Notice{{AF: "sip", Kind: session.Failed}, {AF: "watcher", Kind: session.Failed}}, l.report(lost("sip/0")).Notices)

		l.ask(session.Authorize{AF: "watcher", Components: []session.Component{{Remove: true}}})
		l.reply(l.ask(signalling("sip", flow(0))), peer.OK)
		assert.Len(t, l.report(lost("sip/0")).Notices, 1)
	})
}

func TestAnAFSessionThatLosesItsPlaceIsForgotten(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	l.Restart = false
	for i := range 256 {
		l.hear(l.reply(l.ask(voice(session.AFID(fmt.Sprint("old", i)))), peer.Invalid))
	}
	require.NoError(t, l.ask(ptt("emergency", arp.Prio16)).Err)
	assert.Len(t, l.Conversation.Keys(), 1+256+1)
	assert.Equal(t, peer.Unknown, l.Handle(l.Release("old0")).Answer.Outcome)
}
