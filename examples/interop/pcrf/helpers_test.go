package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

const testPolicy = `{
	"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
		{"match": {"signalling": true}, "5qi": 5, "arp": "11"},
		{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "2/MAY_PREEMPT/PREEMPTABLE"}]},
	"mps": {"dts": {"arp": "3"}}}`

// patient timers send nothing twice unless a test causes it.
var patient = wire.Config{AnswerTimeout: wire.Duration(time.Hour), FirstPause: wire.Duration(time.Millisecond), LongestPause: wire.Duration(20 * time.Millisecond)}

// lab is a running PCRF.
type lab struct {
	*testing.T
	address string
	stop    func()
}

func newLab(t *testing.T) *lab { return newLabOn(t, listen(t, "127.0.0.1:0"), patient) }

func listen(t *testing.T, address string) net.Listener {
	listener, err := net.Listen("tcp", address)
	require.NoError(t, err)
	return listener
}

func newLabOn(t *testing.T, listener net.Listener, timers wire.Config) *lab {
	return newWatchedLab(t, listener, timers, time.Hour)
}

func newWatchedLab(t *testing.T, listener net.Listener, timers wire.Config, watchdog time.Duration) *lab {
	require.NoError(t, loadDictionary())
	policy, err := compile([]byte(testPolicy), timers)
	require.NoError(t, err)
	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- serve(ctx, listener, defaultNode, watchdog, host.Settings{Policy: policy}) }()
	t.Cleanup(func() {
		stop()
		assert.NoError(t, <-stopped)
	})
	return &lab{t, listener.Addr().String(), stop}
}

// actor is a peer that fails the test on an error.
type actor struct {
	*peer
	t      *testing.T
	number uint32
}

func (l *lab) dial(name string, application uint32) *actor {
	p, err := dial(name, application, l.address)
	require.NoError(l, err)
	l.Cleanup(p.close)
	return &actor{peer: p, t: l.T}
}

// connect leaves the CER to the test.
func (l *lab) connect(name string, application uint32) *actor {
	conn, err := net.Dial("tcp", l.address)
	require.NoError(l, err)
	p := newPeer(conn, name, application)
	l.Cleanup(p.close)
	return &actor{peer: p, t: l.T}
}

func (l *lab) gateway() *actor { return l.dial("gateway.example", diameter.Gx) }

func (l *lab) af() *actor { return l.dial("af.example", diameter.Rx) }

// get returns the next message, which must be of this command.
func get[T any](a *actor, from chan *diam.Message, command uint32) (body T, m *diam.Message) {
	a.t.Helper()
	m, err := a.receive(from, command, &body)
	require.NoError(a.t, err)
	return body, m
}

// take answers the next request with success.
func take[T any](a *actor, command uint32) (body T) {
	a.t.Helper()
	require.NoError(a.t, a.expect(command, &body))
	return body
}

func (a *actor) ccr(session string, ccr diameter.CCR) (cca diameter.CCA) {
	a.t.Helper()
	ccr.Head, ccr.RequestNumber = a.head(session), new(a.number)
	a.number++
	require.NoError(a.t, a.ask(diam.CreditControl, &ccr, &cca))
	require.EqualValues(a.t, diam.Success, cca.ResultCode, cca.ErrorMessage)
	return cca
}

func (a *actor) open(session string, ue diameter.UE) diameter.CCA {
	a.t.Helper()
	return a.ccr(session, diameter.CCR{RequestType: initialRequest, UE: ue, SupportedFeatures: gatewayFeatures})
}

func (a *actor) report(session, rule string, status uint32) {
	a.t.Helper()
	a.ccr(session, diameter.CCR{RequestType: updateRequest, Reports: []diameter.ChargingRuleReport{{Names: []string{rule}, Status: &status}}})
}

func (a *actor) voice(session string, ue diameter.UE) *diameter.AAR {
	return &diameter.AAR{Head: a.head(session), UE: ue, SpecificActions: []uint32{allocated}, Components: []diameter.MediaComponentDescription{{
		Number: new(uint32(1)), MediaType: new(uint32(0)),
		SubComponents: []diameter.MediaSubComponent{{FlowNumber: new(uint32(1)), FlowDescriptions: []string{"permit out 17 from any 5000 to any"}}},
	}}}
}

// call returns the code of the AAA.
func (a *actor) call(session string, ue diameter.UE) uint32 {
	a.t.Helper()
	var aaa diameter.AAA
	require.NoError(a.t, a.ask(diam.AA, a.voice(session, ue), &aaa))
	if aaa.ExperimentalResult != nil {
		return aaa.ExperimentalResult.Code
	}
	return aaa.ResultCode
}

// sync returns once the PCRF has taken all that a has sent, and a all that was sent to it.
func (a *actor) sync() {
	a.t.Helper()
	a.send(diam.NewRequest(diam.DeviceWatchdog, 0, dict.Default), new(newBase(a.node, 0)))
	dwa, _ := get[base](a, a.answers, diam.DeviceWatchdog)
	require.EqualValues(a.t, diam.Success, dwa.ResultCode)
}

// isClosed waits for the end of the connection, with no answer before it.
func (a *actor) isClosed() {
	a.t.Helper()
	select {
	case m := <-a.answers:
		require.Nil(a.t, m)
	case <-time.After(patience / 2):
		require.Fail(a.t, "the connection is still open")
	}
}

func names(p diameter.Provision) (all []string) {
	if p.Install != nil {
		for _, d := range p.Install.Definitions {
			all = append(all, d.Name)
		}
	}
	return all
}

// lacks skips a test with a real peer, or fails it where those are required.
func lacks(t *testing.T, format string, args ...any) {
	t.Helper()
	if what := fmt.Sprintf(format, args...); os.Getenv("PCCPRIO_REAL_PEERS") == "1" {
		t.Fatalf("PCCPRIO_REAL_PEERS is set, but this machine lacks %s", what)
	} else {
		t.Skipf("this machine lacks %s", what)
	}
}

// program returns the path of one that a Debian package has.
func program(t *testing.T, name, debian string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	lacks(t, "%s, of the Debian package %s", name, debian)
	return ""
}
