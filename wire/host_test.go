package wire_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
	"github.com/pccprio/pccprio/wire/sbi"
)

func TestAHostsMistakesAreErrors(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	_, _, err := wire.Bind(wire.Tick{}, []wire.Conversation{l.Conversation}).Handle(l.Policy, l.Now, wire.Tick{})
	testkit.Refused(t, err, session.ErrUnknown, "Tick")
	_, err = json.Marshal(l.ask(voice("a")).Send)
	require.ErrorContains(t, err, "Unanswered")
	testkit.Refused(t, l.Handle(wire.Refuse(wire.Tick{}, "no")).Err, session.ErrInvalid, "input")
}

func TestAnOutputSaysWhatToDelete(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	open := l.Conversation
	l.ask(voice("a"))
	l.hear(l.ok(l.Close(1, "")))
	ended := l.Conversation
	added, removed := ended.KeysSince(open)
	assert.Equal(t, [][]wire.Key{{"af a"}, {"ip 192.0.2.7/32"}}, [][]wire.Key{added, removed})
	assert.Equal(t, peer.Session, l.wait().ID)
	assert.Empty(t, l.Conversation.ID())
	_, removed = l.Conversation.KeysSince(ended)
	assert.Equal(t, []wire.Key{"session gateway-1", "af a"}, removed)
}

func TestARestoredConversationHasItsUnansweredMessages(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.reply(l.ask(voice("a")), peer.OK)
		assert.Empty(t, l.Conversation.Unanswered())
		told, sent := l.report(active("a/1")), l.ask(sos("b"))
		l.ask(voice("c"))
		l.Restore()
		assert.Equal(t, append(sent.Send, told.Send...), l.Conversation.Unanswered(), "as they were made, not as things are by now")
		again := l.ok(wire.Resume{})
		assert.Equal(t, told.Notices, again.Notices)
		l.reply(again, peer.Busy)
		l.hear(again)
		assert.Empty(t, l.Conversation.Unanswered())
		assert.Equal(t, ruleIDs{"b/1"}, l.report(lost("b/1")).Answer.Remove, "the second sending may have brought it back")
	})
}

func TestAHostReadsAndRefusesARequest(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		input := d.Request(peer.Request{Authorize: sos("a"), First: true})
		asked, ok := wire.Asked(input)
		require.True(t, ok)
		assert.Equal(t, session.Set("urn:service:sos"), asked.ServiceURN)
		refused := l.Handle(wire.Refuse(input, "100% not yours"))
		assert.Equal(t, peer.NotAuthorized, refused.Answer.Outcome)
		testkit.Refused(t, refused.Err, session.ErrNotAuthorized, "100% not yours")
		assert.False(t, l.knows("a"))

		_, ok = wire.Asked(d.Open(usual()))
		assert.False(t, ok)
		_, out, _ := wire.Conversation{}.Handle(l.Policy, l.Now, wire.Refuse(d.Open(usual()), "barred"))
		assert.JSONEq(t, `{"status": 403, "cause": "POLICY_CONTEXT_DENIED", "detail": "barred"}`, string(sbi.Endpoint{}.Answer(out).Body))
		assert.EqualValues(t, 5003, diameter.Node{}.CCA(diameter.CCR{}, out).ResultCode)
	})
}

func TestAnAFSessionKeepsToItsPeer(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.ok(wire.From("police", d.Request(peer.Request{Authorize: voice("a"), First: true})))
		assert.Equal(t, peer.NotAuthorized, l.Handle(wire.From("taxi", d.Request(peer.Request{Authorize: sos("a")}))).Answer.Outcome)
		assert.Equal(t, peer.NotAuthorized, l.Handle(wire.From("taxi", d.Release("a"))).Answer.Outcome)
		require.ErrorIs(t, l.Handle(wire.From("taxi", sbi.Read(sbi.Request{Method: "GET", Path: peer.AppSessions + "/a"}))).Err, session.ErrNotAuthorized)
		l.ok(wire.From("police", d.Release("a")))
	})
}

func TestAHostReleasesAnAFSession(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		l.establish(voice("a"))
		l.establish(voice("b"))
		for _, af := range []session.AFID{"a", "b"} {
			release := wire.Event{Event: session.Release{AF: af}}
			require.Equal(t, peer.Session, wire.Bind(release, []wire.Conversation{l.Conversation}).ID())
			turn := l.hear(l.ok(release))
			assert.Equal(t, ruleIDs{session.RuleID(af + "/1")}, turn.Change.Remove)
			assert.Equal(t, []peer.Notice{{AF: af, Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, turn.Notices)
			l.reply(turn, peer.OK)
			require.ErrorIs(t, l.Handle(release).Err, session.ErrUnknown)
		}
		assert.Equal(t, peer.Unknown, l.Handle(d.Request(peer.Request{Authorize: voice("a")})).Answer.Outcome)
		assert.Equal(t, peer.OK, l.Handle(d.Release("a")).Answer.Outcome)
		l.ask(voice("c"))
		assert.NotContains(t, l.Conversation.Keys(), wire.Key("af b"), "an AF that never releases leaves nothing for good")
	})
}

func TestThePageQuotesTheExample(t *testing.T) {
	testkit.PageQuotes(t, "../docs/embedding.md", "example_host_test.go")
}

func TestTheShippedConfigurationIsWhatOpen5GSNeeds(t *testing.T) {
	data, err := os.ReadFile("../examples/policies/wire/open5gs.yaml")
	require.NoError(t, err)
	var cfg wire.Config
	require.NoError(t, yaml.Unmarshal(data, &cfg))
	assert.Equal(t, wire.Config{Pace: open5GS.Pace, AssumeSuccessAfter: 2 * open5GS.AssumeSuccessAfter, UniqueNotificationURIs: true}, cfg)
}
