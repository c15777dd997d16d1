package main

import (
	"fmt"
	"io"
	"net"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/wire/diameter"
)

// peer is a scripted AF or gateway.
type peer struct {
	*link
	node              diameter.Node
	application       uint32
	requests, answers chan *diam.Message
}

// dial connects, and exchanges capabilities.
func dial(name string, application uint32, address string) (*peer, error) {
	if err := loadDictionary(); err != nil {
		return nil, err
	}
	conn, err := net.DialTimeout("tcp", address, patience)
	if err != nil {
		return nil, err
	}
	p := newPeer(conn, name, application)
	p.send(diam.NewRequest(diam.CapabilitiesExchange, 0, dict.Default), newCapabilities(newBase(p.node, 0), conn, application))
	if _, err := p.receive(p.answers, diam.CapabilitiesExchange, &capabilities{}); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func newPeer(conn net.Conn, name string, application uint32) *peer {
	p := &peer{
		link: newLink(conn), node: diameter.Node{Host: name, Realm: defaultNode.Realm}, application: application,
		requests: make(chan *diam.Message, maxQueued), answers: make(chan *diam.Message, maxQueued),
	}
	go func() {
		defer close(p.requests)
		defer close(p.answers)
		for m, err := readMessage(conn); err == nil; m, err = readMessage(conn) {
			if isRequest(m) {
				p.requests <- m
			} else {
				p.answers <- m
			}
		}
	}()
	return p
}

func (p *peer) head(sessionID string) diameter.Head {
	return diameter.Head{
		SessionID: sessionID, AuthApplicationID: p.application, OriginHost: p.node.Host, OriginRealm: p.node.Realm, DestinationRealm: defaultNode.Realm,
	}
}

// ask sends a request and reads its answer.
func (p *peer) ask(command uint32, body, answer any) error {
	p.send(diam.NewMessage(command, diam.RequestFlag|diam.ProxiableFlag, p.application, 0, 0, dict.Default), body)
	_, err := p.receive(p.answers, command, answer)
	return err
}

// expect reads a request and answers it with success.
func (p *peer) expect(command uint32, body any) error {
	m, err := p.receive(p.requests, command, body)
	if err != nil {
		return err
	}
	return p.answer(m, diameter.Answer{Result: diameter.Result{ResultCode: diam.Success}})
}

func (p *peer) answer(request *diam.Message, a diameter.Answer) error {
	var asked diameter.Head
	err := request.Unmarshal(&asked)
	a.Head = diameter.Head{SessionID: asked.SessionID, OriginHost: p.node.Host, OriginRealm: p.node.Realm}
	p.reply(request, 0, &a)
	return err
}

func (p *peer) receive(from <-chan *diam.Message, command uint32, body any) (*diam.Message, error) {
	select {
	case m := <-from:
		if m == nil {
			return nil, fmt.Errorf("%s waits for command %d: %w", p.node.Host, command, io.EOF)
		}
		if m.Header.CommandCode != command {
			return nil, fmt.Errorf("%s waits for command %d, but got %s", p.node.Host, command, m)
		}
		return m, m.Unmarshal(body)
	case <-time.After(patience):
		return nil, fmt.Errorf("%s waits in vain for command %d", p.node.Host, command)
	}
}
