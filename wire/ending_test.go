package wire_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
	"github.com/pccprio/pccprio/wire/sbi"
)

// spread hands an input to the sessions that it ends, and returns them and the AFs that are told.
func (n *network) spread(input wire.Input) (ended []string) {
	for _, c := range wire.Ended(input, n.lookUp(input)) {
		n.Conversation, ended = c, append(ended, c.ID())
		turn := n.keep(n.ok(input))
		require.Nil(n.T, turn.ToGateway)
		for _, notice := range turn.Notices {
			require.Equal(n.T, session.Terminate, notice.Kind)
			ended = append(ended, string(notice.AF))
		}
	}
	return ended
}

func TestASessionIsOverOnceItsGatewayGivesItsAddressToAnotherUser(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, c := range []struct {
			newer peer.Open
			want  []string
		}{
			{peer.Open{IMSI: "2"}, []string{peer.Session, "call"}},
			{peer.Open{}, nil}, {peer.Open{IMSI: "2", Gateway: "west"}, nil}, {peer.Open{IMSI: "2", DNN: "other"}, nil},
		} {
			n := newNetwork(t, d, usual())
			n.route(d.Request(peer.Request{Authorize: voice("call"), First: true}))
			c.newer.Session, c.newer.Addresses = "newer", peer.Prefixes(peer.Address)
			claim := n.route(d.Open(c.newer)).Claim
			assert.Empty(t, n.ok(claim).Send, "it does nothing to its own session")
			assert.Equal(t, c.want, n.spread(claim), c.newer)
			assert.Empty(t, n.spread(claim))
		}

		n := newNetwork(t, d, peer.Open{Addresses: peer.Prefixes("192.0.2.1")}, peer.Open{Session: "newer", IMSI: "2", Addresses: peer.Prefixes(peer.Address)})
		assert.Nil(t, n.route(d.Update(peer.Update{Number: 1, Gained: peer.Prefixes("192.0.2.1")})).Claim, "it had that address")
		claim := n.route(d.Update(peer.Update{Number: 2, Gained: peer.Prefixes(peer.Address)})).Claim
		assert.Equal(t, peer.Session, n.bind(peer.Address, "", ""), "the older session has the newer address")
		assert.Equal(t, []string{"newer"}, n.spread(claim))
	})
}

func TestARestartEndsTheSessionsOfEarlierEpochs(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		n := newNetwork(t, d, peer.Open{Session: "old", Epoch: 7}, peer.Open{Session: "unknown"})
		assert.Empty(t, n.spread(n.route(d.Open(peer.Open{Session: "same", Epoch: 7})).Restart))
		refused := n.route(d.Open(peer.Open{Session: "refused", Epoch: 8, Addresses: peer.Prefixes("3fff::/20")}))
		restart := n.route(d.Open(peer.Open{Session: "new", Epoch: 8})).Restart
		require.Equal(t, restart, refused.Restart)
		assert.Empty(t, n.spread(wire.Restart{Gateway: "another", Epoch: restart.Epoch}))
		restart.Gateway = strings.ToUpper(restart.Gateway)
		assert.ElementsMatch(t, []string{"old", "same"}, n.spread(restart))
	})
}

func TestASessionThatItsGatewayStillKnowsOutlivesARestart(t *testing.T) {
	n := newNetwork(t, &peer.Diameter{}, peer.Open{Epoch: 7}, peer.Open{Session: "lost", Epoch: 7})
	ccr := diameter.CCR{
		Head: diameter.Head{SessionID: peer.Session, OriginHost: "gateway.example", OriginRealm: "example"}, RequestType: 2, RequestNumber: new(uint32), OriginStateID: 8,
	}
	*ccr.RequestNumber = 1
	assert.Equal(t, []string{"lost"}, n.spread(n.route(ccr.Input()).Restart))
}

func TestAUniqueURIEndsTheSessionThatHadIt(t *testing.T) {
	for unique, want := range map[bool][]string{true: {"old"}, false: nil} {
		n := &network{lab: closedLab(t, peer.SBI{}, wire.Config{UniqueNotificationURIs: unique})}
		n.route(n.Open(peer.Open{Session: "old"}))
		n.route(n.Open(peer.Open{Session: "elsewhere", Gateway: "west"}))
		assert.Equal(t, want, n.spread(n.route(n.Open(peer.Open{Session: "new"})).Claim))
	}
}

// silence lets no message through, and returns how long the session lasts, up to a day.
func (l *lab) silence(answer func(wire.Message) wire.Input) time.Duration {
	start := l.Now
	for turn := l.ask(voice("b")); !l.Conversation.State().Ended() && l.Now.Sub(start) < 24*time.Hour; turn = l.wait() {
		if turn.ToGateway != nil && answer != nil {
			if l.ok(answer(*turn.ToGateway)); l.Conversation.State().Ended() {
				break
			}
		}
	}
	return l.Now.Sub(start)
}

func TestAGatewayThatIsGoneIsGivenUp(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		lasts := func(cfg wire.Config, answer func(wire.Message) wire.Input) time.Duration {
			cfg.FirstPause, cfg.LongestPause = wire.Duration(time.Minute), wire.Duration(2*time.Hour)
			return newLab(t, d, cfg).silence(answer)
		}
		assert.Equal(t, 15*time.Minute+3*time.Second, lasts(wire.Config{}, nil), "it has a last try")
		assert.Equal(t, 15*time.Minute, lasts(wire.Config{}, wire.Message.Failed))
		assert.GreaterOrEqual(t, lasts(wire.Config{GiveUpAfter: wire.Off}, nil), 24*time.Hour)
		alive := func(m wire.Message) wire.Input { return sbi.ReadAnswer(m, 429, nil) }
		if d.String() == "Diameter" {
			alive = diameter.Answer{Result: diameter.Result{ResultCode: 3004}}.Input
		}
		assert.GreaterOrEqual(t, lasts(wire.Config{}, alive), 24*time.Hour)

		l := newLab(t, d, wire.Config{})
		l.ask(voice("a"))
		l.Now = l.Now.Add(time.Hour)
		assert.Empty(t, l.ok(wire.Tick{}).Notices, "it is the host that was away")
		require.NotNil(t, l.wait().ToGateway)
		assert.Equal(t, session.Terminate, l.wait().Notices[0].Kind)
	})
}

func TestAnIdleSessionIsChecked(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{CheckAfter: wire.Duration(time.Hour)})
		l.Now = l.Now.Add(time.Minute)
		l.update(peer.Update{})
		for _, c := range []struct {
			after  time.Duration
			answer peer.Outcome
		}{{time.Hour, peer.OK}, {time.Hour, peer.Busy}, {time.Second / 2, peer.Unknown}} {
			check, waited := l.waitForMessage()
			assert.Equal(t, c.after, waited)
			assert.Zero(t, check.Change)
			assert.Equal(t, c.answer == peer.Unknown, func() bool { l.reply(check, c.answer); return l.Conversation.State().Ended() }())
		}
	})
}

func TestWhatAnHTTPErrorMeans(t *testing.T) {
	const passing, ends, refuses = "is sent again", "ends the session", "refuses the rule"
	for _, c := range []struct {
		status      sbi.Status
		cause, want string
	}{
		{307, "", passing}, {401, "", passing}, {408, "", passing}, {429, "", passing}, {502, "", passing}, {400, "PENDING_TRANSACTION", passing},
		{404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", passing}, {404, "", ends}, {404, "CONTEXT_NOT_FOUND", ends}, {400, "RESOURCE_CONTEXT_NOT_FOUND", ends},
		{400, "", refuses}, {403, "RESOURCE_CONTEXT_NOT_FOUND", refuses},
	} {
		l := newLab(t, peer.SBI{}, wire.Config{})
		l.ok(sbi.ReadAnswer(*l.ask(sos("a")).ToGateway, c.status, []byte(`{"cause": "`+c.cause+`"}`)))
		got, state := refuses, l.Conversation.State()
		if state.Ended() {
			got = ends
		} else if len(state.Rules()) > 0 {
			got = passing
		}
		assert.Equal(t, c.want, got, c)
	}
}

func TestABare400ToACheckEndsOnlyASessionWithoutAnAF(t *testing.T) {
	for _, hasAF := range []bool{false, true} {
		l := newLab(t, peer.SBI{}, wire.Config{CheckAfter: wire.Duration(time.Hour)})
		if hasAF {
			l.ask(session.Authorize{AF: "a"})
		}
		l.ok(sbi.ReadAnswer(*l.wait().ToGateway, 400, nil))
		assert.Equal(t, !hasAF, l.Conversation.State().Ended())
	}
}
