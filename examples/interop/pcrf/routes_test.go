package main

import (
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// behind connects a relay, through which far.example opens a session if one is named.
func (l *lab) behind(name, session string) *actor {
	agent := l.connect(name, diameter.Gx)
	agent.greet(relay)
	if session != "" {
		agent.node.Host = "far.example"
		agent.open(session, ue)
		agent.node.Host = name
	}
	return agent
}

// fail answers the next RAR with a code, and returns it.
func (a *actor) fail(code uint32) diameter.GxRAR {
	rar, m := get[diameter.GxRAR](a, a.requests, diam.ReAuth)
	require.NoError(a.t, a.answer(m, diameter.Answer{Result: diameter.Result{ResultCode: code}}))
	return rar
}

// noRetries leaves it to the routes to send anything again.
var noRetries = wire.Config{AnswerTimeout: wire.Duration(time.Hour), FirstPause: wire.Duration(time.Hour), LongestPause: wire.Duration(time.Hour)}

func TestAnotherRelayTakesWhatOneCannotDeliver(t *testing.T) {
	for _, code := range []uint32{3002, 3003, 3004, 3005} {
		l := newLabOn(t, listen(t, "127.0.0.1:0"), noRetries)
		first, second, af := l.behind("first.example", "gx"), l.behind("second.example", ""), l.af()
		af.call("a", ue)
		assert.Equal(t, first.fail(code), take[diameter.GxRAR](second, diam.ReAuth))

		af.call("b", ue)
		assert.Equal(t, []string{"b/1"}, names(take[diameter.GxRAR](second, diam.ReAuth).Provision), "the next goes there at once")
		first.sync()
		assert.Empty(t, first.requests)
	}
}

func TestEachRelayIsTriedOnceBeforeThePause(t *testing.T) {
	l := newLabOn(t, listen(t, "127.0.0.1:0"), noRetries)
	first, second := l.behind("first.example", "gx"), l.behind("second.example", "")
	l.af().call("a", ue)
	first.fail(3002)
	second.fail(3002)
	second.sync()
	first.sync()
	assert.Empty(t, first.requests)
	assert.Empty(t, second.requests)
}

func TestABusyGatewayIsNotTriedThroughARelay(t *testing.T) {
	l := newLab(t)
	gateway, agent := l.gateway(), l.behind("agent.example", "")
	gateway.open("gx", ue)
	l.af().call("a", ue)
	assert.Equal(t, gateway.fail(3004), take[diameter.GxRAR](gateway, diam.ReAuth))
	agent.sync()
	assert.Empty(t, agent.requests)
}

func TestADeadRelayIsNoticedAndALiveOneKept(t *testing.T) {
	l := newWatchedLab(t, listen(t, "127.0.0.1:0"), patient, time.Second)
	dead := l.behind("dead.example", "gx")
	l.af().call("a", ue)
	lost, _ := get[diameter.GxRAR](dead, dead.requests, diam.ReAuth)
	live := l.behind("live.example", "")

	var dwrs int
	var resent diameter.GxRAR
	for dwrs < 3 || resent.SessionID == "" {
		m := <-live.requests
		require.NotNil(t, m, "the live relay was dropped")
		if m.Header.CommandCode == diam.DeviceWatchdog {
			dwrs++
		} else {
			require.NoError(t, m.Unmarshal(&resent))
		}
		require.NoError(t, live.answer(m, success))
	}
	assert.Equal(t, lost, resent)
	dwr, _ := get[base](dead, dead.requests, diam.DeviceWatchdog)
	assert.Equal(t, newBase(defaultNode, 0), dwr)
	dead.isClosed()
}
