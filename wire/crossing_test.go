package wire_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// What is sure to be gone needs no removal. These tests say when that is no longer sure.

func TestAChangeCrossesOnlyTheReportsOfAGatewayThatConfirmsNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, c := range []struct {
			silent, changed bool
			want            ruleIDs
		}{{false, true, nil}, {true, false, nil}, {true, true, ruleIDs{"a/1"}}} {
			l := plainLab(t, d, wire.Config{AssumeSuccessAfter: map[bool]wire.Duration{true: wire.Duration(time.Second)}[c.silent]})
			l.establish(voice("a"))
			if c.changed {
				l.reply(l.ask(uplink(arp.Mbps)), peer.OK)
				l.report(active("a/1"), active("other"))
			}
			assert.Equal(t, c.want, l.report(lost("a/1")).Answer.Remove, c)
		}
	})
}

func TestAGuessAtAStatusIsMadeTrue(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for overlapped, want := range map[bool]ruleIDs{true: {"a/1"}, false: nil} {
			l := newLab(t, d, wire.Config{})
			l.reply(l.ask(voice("a")), peer.OK)
			if overlapped {
				l.reply(l.ask(uplink(arp.Mbps)), peer.OK)
			}
			assert.Equal(t, want, l.report(failed("a/1", 0)).Answer.Remove)
		}
	})
}

func TestARefusedDefaultQoSIsFollowedByTheOneThatStandsOnlyAfterACrossing(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, crossed := range []bool{false, true} {
			l, success := newLab(t, d, wire.Config{}), peer.Update{Report: session.Report{DefaultQoS: session.Success}}
			l.update(peer.Update{})
			l.update(peer.Update{})
			if crossed {
				l.reply(l.ask(ptt("a", arp.Prio2)), peer.OK)
				l.reply(l.ok(d.Release("a")), peer.OK)
				l.update(success)
			}
			l.reply(l.ask(dts("b", true)), peer.OK)
			l.hear(l.update(peer.Update{Report: session.Report{DefaultQoS: session.Failure}}))
			if assert.Equal(t, crossed, !l.Conversation.Deadline().IsZero()) && crossed {
				assert.Equal(t, subscribed, l.wait().Change.DefaultQoS)
			}
		}
	})
}

func TestWithoutVersionsAnN7RepeatCrossesItsReports(t *testing.T) {
	for reports, want := range map[bool]ruleIDs{true: {"a/1"}, false: nil} {
		l, u := plainLab(t, peer.SBI{}, wire.Config{}), peer.Update{}
		if l.establish(voice("a")); reports {
			u.Report.Rules = []session.RuleReport{active("a/1")}
		}
		l.update(u)
		l.update(u)
		assert.Equal(t, want, l.report(lost("a/1")).Answer.Remove)
	}
}

func TestWithoutVersionsARetryIsNotSentTwice(t *testing.T) {
	l := plainLab(t, peer.SBI{}, wire.Config{})
	l.establish(ptt("a", arp.Prio2))
	l.establish(ptt("b", arp.Prio2))
	l.reply(l.ask(ptt("high", arp.Prio16)), peer.OK)
	l.report(failed("high/1", session.Inactive))
	second := l.report(failed("high/1", session.Inactive))
	assert.Equal(t, ruleIDs{"high/1"}, ids(second.Answer.Install))
	assert.Equal(t, peer.Change{Remove: ruleIDs{"a/1", "b/1"}}, second.Change)
}

func TestARepeatedGxAnswerDoesNotUndoALaterOne(t *testing.T) {
	l, qos := newLab(t, &peer.Diameter{}, wire.Config{}), subscribed
	qos.QCI = 8
	l.update(peer.Update{DefaultQoS: qos})
	again := l.ok(l.Open(usual()))
	assert.Equal(t, subscribed, again.Answer.DefaultQoS)
	assert.Equal(t, qos, again.Change.DefaultQoS)
}

func TestAReportOnSeveralRulesWithOneVersionOrTheReverse(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(voice("a")), peer.OK)
		l.reply(l.ask(voice("b")), peer.OK)
		assert.Len(t, l.report(session.RuleReport{IDs: ruleIDs{"a/1", "b/1"}, Versions: []session.Version{1}}).Notices, 2)
		l.reply(l.ask(uplink(arp.Mbps)), peer.OK)
		assert.Len(t, l.report(session.RuleReport{IDs: ruleIDs{"a/1"}, Versions: []session.Version{1, 2}}).Notices, 1)
	})
}

func TestAnAFThatWatchesItsOwnSignallingHearsOfItsLossOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		watch, sip := session.SubComponent{Signalling: session.Set(true)}, flow(1)
		sip.Signalling = session.Set(true)
		l := newLab(t, d, wire.Config{})
		l.establish(session.Authorize{AF: "a", Components: []session.Component{{SubComponents: []session.SubComponent{watch, sip}}}})
		assert.Len(t, l.report(lost("a/0")).Notices, 1)
	})
}
