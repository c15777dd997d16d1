package main

import (
	"testing"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/wire/diameter"
)

// boot connects a gateway whose CER has an Origin-State-Id.
func (l *lab) boot(name string, epoch uint32) *actor {
	a := l.connect(name, diameter.Gx)
	a.send(diam.NewRequest(diam.CapabilitiesExchange, 0, dict.Default), &capabilities{base: newBase(a.node, 0), Applications: []uint32{diameter.Gx}, Epoch: epoch})
	get[capabilities](a, a.answers, diam.CapabilitiesExchange)
	return a
}

func TestACERWithAHigherOriginStateIDEndsTheGatewaysSessions(t *testing.T) {
	l := newLab(t)
	gateway, af := l.boot("gateway.example", 7), l.af()
	gateway.open("gx", ue)
	gateway.node.Host = "behind.example" // the CER says nothing of this one
	gateway.open("other", otherUE)
	af.call("a", ue)
	gateway.close()

	l.boot("gateway.example", 7)
	assert.EqualValues(t, 2001, af.call("b", ue), "it has only reconnected")
	l.boot("Gateway.Example", 8)
	told := []string{take[diameter.ASR](af, diam.AbortSession).SessionID, take[diameter.ASR](af, diam.AbortSession).SessionID}
	assert.ElementsMatch(t, []string{"a", "b"}, told)
	assert.EqualValues(t, 5065, af.call("c", ue))
	assert.EqualValues(t, 2001, af.call("d", otherUE))
}

func TestARequestWithAHigherOriginStateIDEndsThemToo(t *testing.T) {
	l := newLab(t)
	gateway, af := l.gateway(), l.af()
	gateway.ccr("old", diameter.CCR{RequestType: initialRequest, UE: ue, OriginStateID: 7})
	af.call("a", ue)
	gateway.ccr("new", diameter.CCR{RequestType: initialRequest, UE: otherUE, OriginStateID: 8})
	assert.Equal(t, "a", take[diameter.ASR](af, diam.AbortSession).SessionID)
	assert.EqualValues(t, 2001, af.call("b", otherUE))
}
