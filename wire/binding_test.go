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

func (n *network) route(input wire.Input) peer.Turn {
	var candidates []wire.Conversation
	for _, key := range wire.Keys(input) {
		for _, c := range slices.Backward(n.stored) {
			if slices.Contains(c.Keys(), key) {
				candidates = append(candidates, c)
			}
		}
	}
	n.Conversation, n.Now = wire.Bind(input, candidates), n.Now.Add(time.Millisecond)
	turn := n.Handle(input)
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
			peer.Open{Session: "other", Addresses: address, DNN: "internet", IMSI: "2"},
		)
		for _, c := range []struct{ dnn, imsi, want string }{
			{"", "", ""}, {" IMS", "", "ims"}, {"ims.mnc001.mcc001.gprs", "", "ims"}, {"ims.mnc002.mcc001.gprs", "", ""}, {"mcptt", "", ""},
			{"internet", "", "other"}, {"internet", peer.IMSI, "data"}, {"", "2", "other"}, {"", "3", ""},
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
