package wire_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// network is a host with several conversations.
type network struct {
	*lab
	stored []wire.Conversation
	calls  int
}

func newNetwork(t *testing.T, d peer.Dialect, sessions ...peer.Open) *network {
	n := &network{lab: closedLab(t, d, wire.Config{})}
	for _, open := range sessions {
		require.NoError(t, n.route(d.Open(open)).Err)
	}
	return n
}

func (n *network) lookUp(input wire.Input) (candidates []wire.Conversation) {
	for _, key := range wire.Keys(input) {
		for _, c := range slices.Backward(n.stored) {
			if slices.Contains(c.Keys(), key) {
				candidates = append(candidates, c)
			}
		}
	}
	return candidates
}

func (n *network) route(input wire.Input) peer.Turn {
	n.Conversation, n.Now = wire.Bind(input, n.lookUp(input)), n.Now.Add(time.Millisecond)
	return n.keep(n.Handle(input))
}

func (n *network) keep(turn peer.Turn) peer.Turn {
	if at := slices.IndexFunc(n.stored, func(c wire.Conversation) bool { return c.ID() == n.Conversation.ID() }); at >= 0 {
		n.stored[at] = n.Conversation
	} else if n.Conversation.ID() != "" {
		n.stored = append(n.stored, n.Conversation)
	}
	return turn
}

// bind returns the session that a new call gets, or "" if it is refused.
func (n *network) bind(address, dnn, imsi string) string {
	n.calls++
	call := session.Authorize{AF: session.AFID(fmt.Sprint("call", n.calls))}
	turn := n.route(n.Request(peer.Request{Authorize: call, First: true, Address: netip.MustParseAddr(address), DNN: dnn, IMSI: imsi}))
	if turn.Err != nil {
		require.ErrorIs(n.T, turn.Err, wire.ErrNoBinding)
		require.Equal(n.T, peer.NoBinding, turn.Answer.Outcome)
		return ""
	}
	id := n.Conversation.ID()
	require.NoError(n.T, n.route(n.Release(call.AF)).Err)
	require.Equal(n.T, id, n.Conversation.ID())
	return id
}

func TestBindingByAddress(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		n := newNetwork(t, d,
			peer.Open{Session: "dual", Addresses: peer.Prefixes("192.0.2.1", "2001:db8:0:1::/64")},
			peer.Open{Session: "host", Addresses: peer.Prefixes("2001:db8:0:2::2/128"), IMSI: "2"},
			peer.Open{Session: "wide", Addresses: peer.Prefixes("2001:db8::/61"), IMSI: "3"},
			peer.Open{Session: "none"},
		)
		for address, want := range map[string]string{
			"192.0.2.1": "dual", "192.0.2.2": "", "2001:db8:0:1::5": "dual", "2001:db8:0:2::5": "host", "2001:db8:0:7::1": "wide", "2001:db8:0:8::1": "",
		} {
			assert.Equal(t, want, n.bind(address, "", ""), address)
		}
	})
}

func TestBindingFollowsTheAddresses(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		n := newNetwork(t, d, peer.Open{Addresses: peer.Prefixes("192.0.2.1", "2001:db8::/64")})
		n.route(d.Update(peer.Update{Number: 1, Gained: peer.Prefixes("192.0.2.2")}))
		assert.Empty(t, n.bind("192.0.2.1", "", ""))
		assert.Equal(t, peer.Session, n.bind("192.0.2.2", "", ""))
		n.route(d.Update(peer.Update{Number: 2, Lost: peer.Prefixes("192.0.2.2")}))
		assert.Empty(t, n.bind("192.0.2.2", "", ""))
		assert.Equal(t, peer.Session, n.bind("2001:db8::1", "", ""))

		var err error
		for i := 1; i <= 16; i++ {
			require.NoError(t, err)
			err = n.route(d.Update(peer.Update{Number: peer.Number(2 + i), Gained: peer.Prefixes(fmt.Sprintf("2001:db8:%d::/64", i))})).Err
		}
		testkit.Refused(t, err, session.ErrLimit, "17 addresses")
	})
}

func TestBindingOfAnAddressThatSeveralSessionsHave(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		address := peer.Prefixes(peer.Address)
		n := newNetwork(t, d,
			peer.Open{Session: "ims", Addresses: address, DNN: "ims.mnc001.mcc001.gprs"},
			peer.Open{Session: "data", Addresses: address, DNN: "internet"},
			peer.Open{Session: "other", Addresses: address, DNN: "internet", IMSI: "2", Gateway: "west"},
		)
		for _, c := range []struct{ dnn, imsi, want string }{
			{"", "", ""}, {" IMS", "", "ims"}, {"ims.mnc001.mcc001.gprs", "", "ims"}, {"ims.mnc002.mcc001.gprs", "", ""}, {"mcptt", "", ""},
			{"internet", "", ""}, {"internet", peer.IMSI, "data"}, {"", "2", "other"}, {"", "3", ""},
		} {
			assert.Equal(t, c.want, n.bind(peer.Address, c.dnn, c.imsi), c)
		}
	})
}

func TestTheNewerSessionWinsAndOutlivesTheOlder(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, ids := range [][2]string{{"", "newer"}, {"older", ""}} { // the one without a name of its own ends
			address := peer.Prefixes(peer.Address)
			n := newNetwork(t, d, peer.Open{Session: ids[0], Addresses: address}, peer.Open{Session: ids[1], Addresses: address})
			assert.Equal(t, cmp.Or(ids[1], peer.Session), n.bind(peer.Address, "", ""))
			require.NoError(t, n.route(d.Close(1, "")).Err)
			assert.Equal(t, ids[0]+ids[1], n.bind(peer.Address, "", ""))
		}
	})
}

func TestKeysStayTheSame(t *testing.T) {
	n := newNetwork(t, peer.SBI{}, peer.Open{Addresses: peer.Prefixes(peer.Address, "2001:db8:0:1f0::/60")})
	sent := n.route(n.Request(peer.Request{Authorize: voice("a"), First: true}))
	assert.Equal(t, []wire.Key{"session gateway-1", "af a", "ip 192.0.2.7/32", "ip 2001:db8:0:100::/56"}, n.Conversation.Keys())
	assert.Equal(t, []wire.Key{"session gateway-1"}, wire.Keys(sent.ToGateway.Failed()))
}

func TestAnAFOfTheOtherDialectDoesNotBind(t *testing.T) {
	n := newNetwork(t, peer.SBI{}, usual())
	n.Dialect = &peer.Diameter{}
	assert.Empty(t, n.bind(peer.Address, "", ""))
}

func TestOfSessionsOfOneMillisecondTheLaterCandidateWins(t *testing.T) {
	var candidates []wire.Conversation
	for _, id := range []string{"first", "second"} {
		l := closedLab(t, peer.SBI{}, wire.Config{})
		l.ok(l.Open(peer.Open{Session: id, Addresses: peer.Prefixes(peer.Address)}))
		candidates = append(candidates, l.Conversation)
	}
	assert.Equal(t, "second", wire.Bind(peer.SBI{}.Request(peer.Request{Authorize: voice("a"), First: true}), candidates).ID())
}

func TestBindingByAFramedRoute(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		n := newNetwork(t, d,
			peer.Open{Session: "router", Addresses: peer.Prefixes("192.0.2.1"), Routes: peer.Prefixes("203.0.113.0/25", "2001:db8:7::/48", "2001:db8:8::/80")},
			peer.Open{Session: "inside", Addresses: peer.Prefixes("203.0.113.9"), IMSI: "2"},
		)
		for address, want := range map[string]string{
			"203.0.113.5": "router", "203.0.113.9": "inside", "203.0.113.200": "", "2001:db8:7:1::1": "router", "2001:db8:8::1": "router", "2001:db8:8:0:1::1": "",
		} {
			assert.Equal(t, want, n.bind(address, "", ""), address)
		}
	})
}

func TestAPrefixThatWouldTakeOtherUsersCallsIsRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		n := newNetwork(t, d, peer.Open{Addresses: peer.Prefixes("2001:db8::/32")})
		for _, input := range []wire.Input{
			d.Open(peer.Open{Session: "a", Addresses: peer.Prefixes("3fff::/31")}), d.Open(peer.Open{Session: "b", Routes: peer.Prefixes("3fff::/20")}),
			d.Open(peer.Open{Session: "c", Routes: peer.Prefixes("0.0.0.0/0")}), d.Update(peer.Update{Number: 1, Gained: peer.Prefixes("3fff::/20")}),
		} {
			testkit.Refused(t, n.route(input).Err, session.ErrInvalid, "other users' calls")
		}
		assert.Empty(t, n.bind("3fff::1", "", ""))
	})
}

func TestTheNewerSessionOfOneUserOrOneGatewayWins(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, c := range []struct {
			newer peer.Open
			want  string
		}{
			{peer.Open{Gateway: "west"}, "newer"}, {peer.Open{IMSI: "2"}, "newer"}, {peer.Open{Gateway: "west", IMSI: "2"}, ""}, {peer.Open{DNN: "other"}, ""},
		} {
			c.newer.Session, c.newer.Addresses = "newer", peer.Prefixes(peer.Address)
			assert.Equal(t, c.want, newNetwork(t, d, usual(), c.newer).bind(peer.Address, "", ""), c.newer)
		}
	})
}
