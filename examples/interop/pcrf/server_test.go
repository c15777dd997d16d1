package main

import (
	"encoding/hex"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

var (
	otherUE = diameter.UE{FramedIPAddress: []byte{192, 0, 2, 8}}
	success = diameter.Answer{Result: diameter.Result{ResultCode: diam.Success}}
)

func (a *actor) greet(applications ...uint32) capabilities {
	a.send(diam.NewRequest(diam.CapabilitiesExchange, 0, dict.Default), &capabilities{base: newBase(a.node, 0), Applications: applications})
	cea, _ := get[capabilities](a, a.answers, diam.CapabilitiesExchange)
	return cea
}

func TestTheCEAHasRxAndGxInBothFormsAndNoMore(t *testing.T) {
	head := newBase(defaultNode, 2001)
	head.AuthApplicationID = 16777236 // the first of Applications, read again
	assert.Equal(t, capabilities{
		base: head, Address: net.IP{127, 0, 0, 1}, Product: "pccprio", Vendors: []uint32{10415, 13019},
		Applications: []uint32{16777236, 16777238}, VendorSpecific: []vendorApplication{{10415, 16777236}, {10415, 16777238}},
	}, newLab(t).connect("af.example", 0).greet(diameter.Rx))
}

func TestAPeerWithNoApplicationOfOurs(t *testing.T) {
	mme := newLab(t).connect("mme.example", 0)
	assert.EqualValues(t, 5010, mme.greet(16777251).ResultCode)
	mme.isClosed()
}

func TestNothingIsServedBeforeTheCER(t *testing.T) {
	af := newLab(t).connect("af.example", diameter.Rx)
	af.send(diam.NewRequest(diam.AA, diameter.Rx, dict.Default), af.voice("a", ue))
	af.isClosed()
}

func TestADPRGetsADPA(t *testing.T) {
	af := newLab(t).af()
	af.send(diam.NewRequest(diam.DisconnectPeer, 0, dict.Default), &disconnect{base: newBase(af.node, 0)})
	dpa, _ := get[base](af, af.answers, diam.DisconnectPeer)
	assert.Equal(t, newBase(defaultNode, 2001), dpa)
	af.isClosed()
}

func TestAServerThatStopsSendsADPR(t *testing.T) {
	l := newLab(t)
	polite, silent := l.af(), l.gateway()
	l.stop()
	assert.Equal(t, defaultNode.Host, take[disconnect](polite, diam.DisconnectPeer).OriginHost)
	polite.isClosed()
	silent.isClosed()
}

func TestWhatIsNotServed(t *testing.T) {
	af := newLab(t).af()
	for _, c := range []struct{ application, command, want uint32 }{
		{diameter.Rx, diam.CreditControl, 3001}, {diameter.Gx, diam.AA, 3001}, {0, 9999, 3001}, {4, diam.CreditControl, 3007},
	} {
		af.send(diam.NewRequest(c.command, c.application, dict.Default), new(af.head("a")))
		answer, m := get[base](af, af.answers, c.command)
		assert.Equal(t, c.want, answer.ResultCode)
		assert.Equal(t, "a", answer.SessionID)
		assert.EqualValues(t, diam.ErrorFlag, m.Header.CommandFlags)
	}
}

func TestOneRARAtATime(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.open("gx", ue)
	for _, name := range []string{"a", "b", "c"} {
		require.EqualValues(t, 2001, af.call(name, ue))
	}
	gateway.sync()
	require.Len(t, gateway.requests, 1)
	assert.Equal(t, []string{"a/1"}, names(take[diameter.GxRAR](gateway, diam.ReAuth).Provision))
	assert.Equal(t, []string{"b/1", "c/1"}, names(take[diameter.GxRAR](gateway, diam.ReAuth).Provision))
}

func TestAnUnansweredRARIsSentAgain(t *testing.T) {
	timers := patient
	timers.AnswerTimeout = wire.Duration(time.Millisecond)
	l := newLabOn(t, listen(t, "127.0.0.1:0"), timers)
	gateway := l.gateway()
	gateway.open("gx", ue)
	l.af().call("a", ue)
	first, m1 := get[diameter.GxRAR](gateway, gateway.requests, diam.ReAuth)
	second, m2 := get[diameter.GxRAR](gateway, gateway.requests, diam.ReAuth)
	assert.Equal(t, first, second)
	assert.NotEqual(t, m1.Header.HopByHopID, m2.Header.HopByHopID)
}

// stalling is a listener whose first connection takes no more once stall is closed, as
// when its peer has stopped reading and the buffers are full.
type stalling struct {
	net.Listener
	first sync.Once
	stall chan struct{}
	// over stands in for the write deadline, without which the server could not stop.
	over <-chan struct{}
}

type stalled struct {
	net.Conn
	stall, closed chan struct{}
	over          <-chan struct{}
	close         sync.Once
}

func (l *stalling) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	l.first.Do(func() { conn = &stalled{Conn: conn, stall: l.stall, over: l.over, closed: make(chan struct{})} })
	return conn, err
}

func (c *stalled) Write(p []byte) (int, error) {
	select {
	case <-c.stall:
		select {
		case <-c.closed:
		case <-c.over:
		}
	default:
	}
	return c.Conn.Write(p)
}

func (c *stalled) Close() error {
	c.close.Do(func() { close(c.closed) })
	return c.Conn.Close()
}

func TestAGatewayThatStopsReadingHoldsNobodyUp(t *testing.T) {
	listener := &stalling{Listener: listen(t, "127.0.0.1:0"), stall: make(chan struct{}), over: t.Context().Done()}
	l := newLabOn(t, listener, patient)
	stuck, other, af := l.dial("stuck.example", diameter.Gx), l.gateway(), l.af()
	stuck.open("stuck", ue)
	other.open("other", otherUE)
	close(listener.stall)

	assert.EqualValues(t, 2001, af.call("a", ue))
	assert.EqualValues(t, 2001, af.call("b", otherUE))
	assert.Equal(t, []string{"b/1"}, names(take[diameter.GxRAR](other, diam.ReAuth).Provision))
	assert.Empty(t, stuck.requests)
}

func TestAFullQueueEndsTheConnection(t *testing.T) {
	near, far := net.Pipe()
	l := newLink(near)
	for range maxQueued + 2 {
		l.enqueue(diam.NewRequest(diam.DeviceWatchdog, 0, dict.Default))
	}
	_, err := far.Write([]byte{0})
	require.Error(t, err)
	l.close()
}

func TestAPeerThatReconnects(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.open("gx", ue)
	af.call("a", ue)
	lost, _ := get[diameter.GxRAR](gateway, gateway.requests, diam.ReAuth)
	gateway.close()

	again := l.dial("Gateway.Example", diameter.Gx)
	assert.Equal(t, lost, take[diameter.GxRAR](again, diam.ReAuth))

	newAF := l.af() // while its old connection still looks open
	again.number = gateway.number
	again.report("gx", "a/1", active)
	assert.EqualValues(t, allocated, take[diameter.RxRAR](newAF, diam.ReAuth).SpecificAction)
	af.sync()
	assert.Empty(t, af.requests)
}

func TestOneHostWithAConnectionForEachApplication(t *testing.T) {
	l := newLab(t)
	gateway, af := l.dial("both.example", diameter.Gx), l.dial("both.example", diameter.Rx)
	gateway.open("gx", ue)
	af.call("a", ue)
	assert.Equal(t, "gx", take[diameter.GxRAR](gateway, diam.ReAuth).SessionID)
}

func TestAGatewayBehindARelay(t *testing.T) {
	l := newLab(t)
	agent := l.connect("agent.example", diameter.Gx)
	agent.greet(relay)
	proxy := diam.NewAVP(avp.ProxyInfo, avp.Mbit, 0, &diam.GroupedAVP{AVP: []*diam.AVP{
		diam.NewAVP(avp.ProxyHost, avp.Mbit, 0, datatype.DiameterIdentity("agent.example")), diam.NewAVP(avp.ProxyState, avp.Mbit, 0, datatype.OctetString("7")),
	}})
	ccr := &diameter.CCR{Head: agent.head("gx"), RequestType: initialRequest, RequestNumber: new(uint32(0)), UE: ue}
	ccr.OriginHost = "far.example"
	agent.send(diam.NewRequest(diam.CreditControl, diameter.Gx, dict.Default), ccr, proxy)
	_, cca := get[diameter.CCA](agent, agent.answers, diam.CreditControl)
	assert.Equal(t, proxy.String(), cca.AVP[len(cca.AVP)-1].String())
	agent.close()

	second := l.connect("second.example", diameter.Gx)
	second.greet(relay)
	l.af().call("a", ue)
	assert.Equal(t, "far.example", take[diameter.GxRAR](second, diam.ReAuth).DestinationHost)
}

func TestAnRAAWith5002EndsTheSession(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.open("gx", ue)
	af.call("a", ue)
	_, rar := get[diameter.GxRAR](gateway, gateway.requests, diam.ReAuth)
	require.NoError(t, gateway.answer(rar, diameter.Answer{Result: diameter.Result{ResultCode: 5002}}))

	_, asr := get[diameter.ASR](af, af.requests, diam.AbortSession)
	asr.Header.ApplicationID = 0 // as Kamailio answers
	require.NoError(t, af.answer(asr, success))
	var sta diameter.STA
	require.NoError(t, af.ask(diam.SessionTermination, &diameter.STR{Head: af.head("a")}, &sta))
	assert.EqualValues(t, 2001, sta.ResultCode)
	assert.EqualValues(t, 5065, af.call("b", ue))
}

func TestManySessionsAtOnce(t *testing.T) {
	l := newLab(t)
	t.Run("pairs", func(t *testing.T) {
		for pair := range byte(4) {
			t.Run(fmt.Sprint(pair), func(t *testing.T) {
				t.Parallel()
				l := &lab{T: t, address: l.address}
				gateway, af := l.dial(fmt.Sprint("gateway", pair), diameter.Gx), l.dial(fmt.Sprint("af", pair), diameter.Rx)
				for i := range byte(25) {
					id, ue := fmt.Sprint(pair, ";", i), diameter.UE{FramedIPAddress: []byte{10, 0, pair, i}}
					gateway.open("gx"+id, ue)
					af.call(id, ue)
					assert.Equal(t, "gx"+id, take[diameter.GxRAR](gateway, diam.ReAuth).SessionID)
					gateway.report("gx"+id, id+"/1", active)
					assert.Equal(t, id, take[diameter.RxRAR](af, diam.ReAuth).SessionID)
				}
			})
		}
	})
}

func sample(t *testing.T, name string) []byte {
	text, err := os.ReadFile("../../../../shared/samples/" + name + ".hex")
	if os.IsNotExist(err) {
		t.Skip("no third-party samples beside the checkout")
	}
	require.NoError(t, err)
	raw, err := hex.DecodeString(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	return raw
}

func (a *actor) write(raw []byte) {
	_, err := a.conn.Write(raw)
	require.NoError(a.t, err)
}

func TestTheSamplesOfARegistration(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.write(sample(t, "gx-open5gs-ccr-i"))
	cca, _ := get[diameter.CCA](gateway, gateway.answers, diam.CreditControl)
	require.EqualValues(t, 2001, cca.ResultCode, cca.ErrorMessage)
	assert.Equal(t, "QCI 5 1/NOT_PREEMPT/NOT_PREEMPTABLE", describeQoS(cca.DefaultEPSBearerQoS))
	assert.Equal(t, &diameter.QoSInformation{AMBRUL: new(uint32(1566000)), AMBRDL: new(uint32(3942000))}, cca.QoSInformation)
	assert.Equal(t, []diameter.SupportedFeatures{{VendorID: 10415, FeatureListID: 1, FeatureList: 11}}, cca.SupportedFeatures)

	af.write(sample(t, "rx-kamailio-signalling-aar"))
	aaa, _ := get[diameter.AAA](af, af.answers, diam.AA)
	require.EqualValues(t, 2001, aaa.ResultCode, aaa.ErrorMessage)
	rules := take[diameter.GxRAR](gateway, diam.ReAuth).Install.Definitions
	require.Len(t, rules, 1)
	assert.Equal(t, &diameter.QoSInformation{QCI: 5, ARP: rules[0].QoSInformation.ARP}, rules[0].QoSInformation, "no rate")
	const sip, next = "permit out ip from 10.4.128.21 5060 to 192.168.101.5 5060", "permit out ip from 10.4.128.21 5061 to 192.168.101.5 5061"
	assert.ElementsMatch(t, []diameter.FlowInformation{
		{Description: sip, Direction: 1}, {Description: sip, Direction: 2}, {Description: next, Direction: 1}, {Description: next, Direction: 2},
	}, rules[0].Flows)
}

func TestTheSamplesOfACall(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.open("gx", diameter.UE{FramedIPAddress: []byte{192, 168, 101, 2}})
	af.write(sample(t, "rx-open5gs-aar"))
	ours := take[diameter.GxRAR](gateway, diam.ReAuth).Install.Definitions[0]

	var aar diameter.AAR
	require.NoError(t, decoded(t, sample(t, "rx-open5gs-aar")).Unmarshal(&aar))
	assert.Equal(t, new(uint32(0)), aar.ReservationPriority, "under vendor 13019")

	var rar diameter.GxRAR // of another call, with the same policy
	require.NoError(t, decoded(t, sample(t, "gx-open5gs-rar")).Unmarshal(&rar))
	theirs := rar.Install.Definitions[0]
	require.EqualValues(t, 82000, *theirs.QoSInformation.GBRDL)
	q, rate := theirs.QoSInformation, new(uint32(41000))
	q.MaxUL, q.MaxDL, q.GBRUL, q.GBRDL = rate, rate, rate, rate
	assert.Equal(t, q, ours.QoSInformation)
	assert.Equal(t, theirs.FlowStatus, ours.FlowStatus)
}
