package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

type server struct {
	node   diameter.Node
	host   *host.Host
	routes routes
}

// farewell is how long a peer has to answer the DPR of a server that stops.
const farewell = time.Second

// serve runs until ctx ends, and then closes the listener and every connection.
func serve(ctx context.Context, listener net.Listener, node diameter.Node, settings host.Settings) error {
	if err := loadDictionary(); err != nil {
		return errors.Join(err, listener.Close())
	}
	s := &server{node: node, routes: routes{clients: map[*client]struct{}{}}}
	s.host = host.New(settings, s.deliver)
	defer s.host.Stop()
	var connections sync.WaitGroup
	defer connections.Wait()
	context.AfterFunc(ctx, func() { _ = listener.Close() }) // Accept then fails
	for {
		conn, err := listener.Accept()
		switch {
		case err == nil:
			connections.Go(func() { s.attend(ctx, conn) })
		case errors.Is(err, net.ErrClosed):
			return nil
		default: // such as a lack of file descriptors, which passes
			slog.Warn("no connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
}

// attend serves one connection.
func (s *server) attend(ctx context.Context, conn net.Conn) {
	c := newClient(newLink(conn))
	defer c.close()
	defer context.AfterFunc(ctx, func() {
		c.send(diam.NewRequest(diam.DisconnectPeer, 0, dict.Default), &disconnect{base: newBase(s.node, 0)})
		time.AfterFunc(farewell, c.abort)
	})()
	if err := s.listen(c); !errors.Is(err, io.EOF) && ctx.Err() == nil {
		slog.Warn("connection closed", "peer", conn.RemoteAddr(), "error", err)
	}
	for _, m := range s.routes.remove(c) {
		s.host.Handle(m.Failed(), s.deliver)
	}
}

// listen ends with io.EOF if the peer takes its leave.
func (s *server) listen(c *client) error {
	silence := time.AfterFunc(patience, c.abort)
	defer silence.Stop()
	for r, greeted := bufio.NewReader(c.conn), false; ; greeted = true {
		m, err := readMessage(r)
		switch {
		case err != nil:
		case isRequest(m) && m.Header.CommandCode == diam.CapabilitiesExchange:
			silence.Stop()
			err = s.greet(c, m)
		case !greeted:
			err = errors.New("the first message is no CER")
		case isRequest(m):
			err = s.onRequest(c, m)
		default:
			err = s.onAnswer(c, m)
		}
		if why, ok := errors.AsType[refusal](err); ok {
			if s.refuse(c, m, why); greeted { // the other sessions keep their connection
				_, err = io.CopyN(io.Discard, r, why.unread)
			}
		}
		if err != nil {
			return err
		}
	}
}

func (s *server) onRequest(c *client, m *diam.Message) error {
	switch application, command := m.Header.ApplicationID, m.Header.CommandCode; {
	case application == diameter.Gx && command == diam.CreditControl:
		return handle(s, c, m, s.node.CCA)
	case application == diameter.Rx && command == diam.AA:
		return handle(s, c, m, s.node.AAA)
	case application == diameter.Rx && command == diam.SessionTermination:
		return handle(s, c, m, s.node.STA)
	case command == diam.DeviceWatchdog:
		c.reply(m, 0, new(newBase(s.node, diam.Success)))
		return nil
	case command == diam.DisconnectPeer:
		c.reply(m, 0, new(newBase(s.node, diam.Success)))
		return io.EOF
	case application == 0 || application == diameter.Gx || application == diameter.Rx:
		return refusal{error: fmt.Errorf("command %d is not served", command), code: diam.CommandUnsupported}
	default:
		return refusal{error: fmt.Errorf("application %d is not served", application), code: diam.ApplicationUnsupported}
	}
}

// handle takes a request of either application.
func handle[R interface{ Input() wire.Input }, A any](s *server, c *client, m *diam.Message, answer func(R, wire.Output) *A) error {
	var request R
	var head diameter.Head
	if err := errors.Join(m.Unmarshal(&request), m.Unmarshal(&head)); err != nil {
		return err
	}
	s.host.Handle(request.Input(), func(out wire.Output) {
		s.routes.add(c, head.OriginHost, []uint32{m.Header.ApplicationID}, func() { c.reply(m, 0, answer(request, out)) })
		s.deliver(out)
	})
	return nil
}

func (s *server) onAnswer(c *client, m *diam.Message) error {
	if m.Header.CommandCode == diam.DisconnectPeer {
		return io.EOF
	}
	to, ok := s.routes.answered(c, m.Header.HopByHopID)
	if !ok {
		return nil
	}
	var answer diameter.Answer
	if err := m.Unmarshal(&answer); err != nil {
		return err
	}
	s.host.Handle(answer.Input(to), s.deliver)
	return nil
}

// deliver runs under the host's lock.
func (s *server) deliver(out wire.Output) {
	for _, m := range out.Send {
		if !s.routes.send(m, s.node.Request(m)) {
			go s.host.Handle(m.Failed(), s.deliver)
		}
	}
}
