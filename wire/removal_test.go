package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

func outline(c peer.Change) string { return fmt.Sprintf("-%v +%v", c.Remove, ids(c.Install)) }

func TestTheEndOfASharingCallTakesTwoMessages(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("low", arp.Prio2))
		l.establish(ptt("high", arp.Prio16))
		first := l.ok(d.Release("high"))
		second := l.reply(first, peer.OK)
		assert.Equal(t, []string{"-[high/1] +[]", "-[] +[low/1]"}, []string{outline(first.Change), outline(second.Change)})
		assert.Equal(t, first.ToGateway.Priority, second.ToGateway.Priority)
	})
}

func TestAVictimWhoseChangeFailedTooGoesWithTheRetry(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("low", arp.Prio2))
		l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
		assert.Equal(t, "-[low/1] +[high/1]", outline(l.report(failed("low/1", session.Active), failed("high/1", session.Inactive)).Answer.Change))
	})
}

func TestAVictimGoesAloneOnceItsRetryIsGone(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(ptt("low", arp.Prio2))
		l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
		blocker := l.ask(voice("a"))
		l.report(failed("high/1", session.Inactive))
		l.ask(removal("high"))
		l.ask(voice("b"))
		assert.Equal(t, "-[low/1] +[]", outline(l.reply(blocker, peer.OK).Change))
	})
}

func TestARemovalThatKeepsFailingBlocksNoCall(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, outcome := range []peer.Outcome{peer.Invalid, peer.Busy} {
			l := newLab(t, d, wire.Config{})
			l.establish(voice("over"))
			sent := l.ok(d.Release("over"))
			for _, want := range []time.Duration{500, 1000, 2000} {
				l.reply(sent, outcome)
				var waited time.Duration
				sent, waited = l.waitForMessage()
				assert.Equal(t, want*time.Millisecond, waited)
				require.Equal(t, "-[over/1] +[]", outline(sent.Change))
			}
			l.ask(voice("next"))
			call := l.reply(sent, outcome)
			require.Equal(t, "-[] +[next/1]", outline(call.Change))
			if sent = l.reply(call, peer.OK); sent.ToGateway == nil {
				sent = l.wait()
			}
			assert.Equal(t, "-[over/1] +[]", outline(sent.Change))
			assert.Zero(t, l.reply(sent, peer.OK).Deadline)
		}
	})
}

func TestAnErrorWithReportsLeavesItsRemovalsToDo(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		l.establish(voice("b"))
		l.hear(l.reply(l.ok(d.Release("a")), peer.Invalid, lost("b/1")))
		again, _ := l.waitForMessage()
		assert.Equal(t, ruleIDs{"a/1"}, again.Change.Remove)
	})
}

var open5GS = wire.Config{Pace: wire.Duration(200 * time.Millisecond), AssumeSuccessAfter: wire.Duration(time.Second)}

// play answers each message at once until all is at rest, and returns when each was sent.
func (l *lab) play(turn peer.Turn) (sent []string) {
	for start := l.Now; ; turn = l.wait() {
		if turn.ToGateway != nil {
			sent = append(sent, fmt.Sprint(l.Now.Sub(start), " ", outline(turn.Change)))
			require.Empty(l.T, l.reply(turn, peer.OK).Send)
		}
		if l.Conversation.Deadline().IsZero() {
			return sent
		}
	}
}

func TestWithAPaceRemovalsChangesAndInstallsGoApart(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, open5GS)
		l.play(l.ask(session.Authorize{AF: "a", Components: []session.Component{audio(1), audio(2)}}))
		swap := session.Authorize{AF: "a", Components: []session.Component{{Number: 1, Remove: true}, audio(2, flow(7)), audio(3)}}
		assert.Equal(t, []string{"0s -[a/1] +[]", "200ms -[] +[a/2]", "400ms -[] +[a/3]"}, l.play(l.ask(swap)))
	})
}

func TestWithAPaceARemovalWaitsForItsRuleAndItsNameRests(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, open5GS)
		install := l.ask(voice("a"))
		l.ask(removal("a"))
		l.ask(sos("b", flow(2)))
		assert.Equal(t, []string{"0s -[] +[a/1]", "200ms -[] +[b/1]", "1s -[a/1] +[]"}, l.play(install))

		l.reply(l.ask(voice("a")), peer.OK)
		l.ask(removal("a"))
		l.report(active("a/1"))
		sent, waited := l.waitForMessage()
		assert.Equal(t, 200*time.Millisecond, waited, "a report ends the wait")
		l.ok(sent.ToGateway.Failed())
		sent, waited = l.waitForMessage()
		assert.GreaterOrEqual(t, waited, 2*time.Second, "it is not repeated within ten pauses")
		l.ask(voice("a"))
		assert.Equal(t, []string{"0s -[a/1] +[]", "2s -[] +[a/1]"}, l.play(sent))
	})
}

func TestWithAPaceAResendMixesNoChangeWithAnInstall(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, open5GS)
		l.reply(l.ask(voice("acknowledged")), peer.OK)
		l.wait()
		l.reply(l.ask(voice("lost", flow(2))), peer.Busy)
		l.ask(voice("new", flow(3)))
		assert.Equal(t, []string{"0s -[] +[lost/1]", "200ms -[] +[new/1]"}, l.play(l.wait()))
	})
}

func TestWithAPaceNoRuleGoesInAnAnswer(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, open5GS)
		l.play(l.ask(voice("a")))
		turn := l.update(peer.Update{Lost: peer.Prefixes(peer.Address)})
		assert.Zero(t, turn.Answer.Change)
		assert.Equal(t, ruleIDs{"a/1"}, turn.Change.Remove)
	})
}

func TestNumericIDs(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{NumericIDs: true})
		l.establish(ptt("low", arp.Prio2))
		sent := l.ask(ptt("high", arp.Prio16))
		require.ElementsMatch(t, ruleIDs{"2", "3"}, ids(sent.Change.Install))
		l.reply(sent, peer.OK)
		turn := l.hear(l.report(failed("3", session.Inactive)))
		assert.Equal(t, "-[2] +[3]", outline(turn.Answer.Change))
		assert.Equal(t, session.AFID("low"), turn.Notices[0].AF)

		l.Restart = false
		var g peer.Gateway
		for i := range 70 {
			l.deliver(l.ask(voice(session.AFID(fmt.Sprint("call", i)))), &g)
		}
		assert.Len(t, g.Rules, 70)
		assert.NotContains(t, g.Rules, session.RuleID("3"))
	})
}
