package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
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
	// watchdog is how long a peer may be silent before it is sent a DWR.
	watchdog time.Duration
}

// farewell is how long a peer has to answer the DPR of a server that stops.
const farewell = time.Second

// serve runs until ctx ends, and then closes the listener and every connection.
func serve(ctx context.Context, listener net.Listener, node diameter.Node, watchdog time.Duration, settings host.Settings) error {
	if err := loadDictionary(); err != nil {
		return errors.Join(err, listener.Close())
	}
	s := &server{node: node, watchdog: watchdog, routes: routes{clients: map[*client]struct{}{}}}
	s.host = host.New(settings, host.NewMemory(), s.deliver)
	s.host.Start()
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
		s.take(m.Failed())
	}
}

// listen ends with io.EOF if the peer takes its leave.
func (s *server) listen(c *client) error {
	silence := time.AfterFunc(patience, c.abort)
	defer silence.Stop()
	heard := make(chan struct{}, 1)
	defer close(heard)
	for r, greeted := bufio.NewReader(c.conn), false; ; greeted = true {
		m, err := readMessage(r)
		select {
		case heard <- struct{}{}:
		default:
		}
		switch {
		case err != nil:
		case isRequest(m) && m.Header.CommandCode == diam.CapabilitiesExchange:
			if silence.Stop() {
				go s.watch(c, heard)
			}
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
	input := request.Input()
	if open, ok := input.(*wire.Open); ok && open.Epoch == 0 && strings.EqualFold(head.OriginHost, c.greeting.Gateway) {
		open.Epoch = c.greeting.Epoch // Open5GS has it in its CER alone
	}
	err := s.host.Handle(input, func(out wire.Output) {
		s.routes.add(c, head.OriginHost, []uint32{m.Header.ApplicationID}, func() { c.reply(m, 0, answer(request, out)) })
		s.deliver(out)
	})
	if err != nil {
		return refusal{error: err, code: diam.TooBusy}
	}
	return nil
}

func (s *server) onAnswer(c *client, m *diam.Message) error {
	switch m.Header.CommandCode {
	case diam.DisconnectPeer:
		return io.EOF
	case diam.DeviceWatchdog:
		return nil
	}
	to, ok := s.routes.answered(c, m.Header.HopByHopID)
	if !ok {
		return nil
	}
	var answer diameter.Answer
	if err := m.Unmarshal(&answer); err != nil {
		return err
	}
	if !isUndelivered(&answer, to.request.Host) || !s.routes.failOver(c, to) {
		s.take(answer.Input(to.Message))
	}
	return nil
}

// isUndelivered reports whether an agent says that it could not pass a request on
// (RFC 6733 7.1.3).
func isUndelivered(a *diameter.Answer, destination string) bool {
	switch a.ResultCode {
	case diam.UnableToDeliver, diam.RealmNotServed, diam.TooBusy, diam.LoopDetected:
		return !strings.EqualFold(a.OriginHost, destination)
	}
	return false
}

// take hands in what came of a request. If that is lost, the request's deadline stands in for it.
func (s *server) take(input wire.Input) {
	if err := s.host.Handle(input, s.deliver); err != nil {
		slog.Warn("answer dropped", "error", err)
	}
}

// deliver runs under the session's lock.
func (s *server) deliver(out wire.Output) {
	for _, m := range out.Send {
		if !s.routes.send(outgoing{Message: m, request: s.node.Request(m)}) {
			go s.take(m.Failed())
		}
	}
}
