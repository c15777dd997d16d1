package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/wire/diameter"
)

const (
	// maxMessage is the longest message that is read, in bytes.
	maxMessage = 1 << 20
	// A peer loses its connection if maxQueued messages wait for it, or one does for
	// as long as patience.
	maxQueued = 1 << 13
	patience  = 20 * time.Second

	invalidAVPLength = 5014 // Result-Code
)

var loadDictionary = sync.OnceValue(func() error { return dict.Default.Load(strings.NewReader(diameter.Dictionary)) })

// link is a connection whose sender never waits for the peer.
type link struct {
	conn net.Conn
	// queue ends with a nil message.
	queue chan *diam.Message
	// closed is closed with the connection.
	closed chan struct{}
}

func newLink(conn net.Conn) *link {
	l := &link{conn, make(chan *diam.Message, maxQueued), make(chan struct{})}
	go func() {
		defer close(l.closed)
		defer l.abort()
		for m := <-l.queue; m != nil && conn.SetWriteDeadline(time.Now().Add(patience)) == nil; m = <-l.queue {
			if _, err := m.WriteTo(conn); err != nil {
				return
			}
		}
	}()
	return l
}

func (l *link) abort() { _ = l.conn.Close() } // it may be closed already

// close sends what is queued first.
func (l *link) close() {
	l.enqueue(nil)
	<-l.closed
}

func (l *link) enqueue(m *diam.Message) {
	select {
	case l.queue <- m:
	default:
		l.abort()
	}
}

// send gives a message its body, and then the further AVPs.
func (l *link) send(m *diam.Message, body any, further ...*diam.AVP) {
	if err := m.Marshal(body); err != nil {
		slog.Error("not sent", "command", m.Header.CommandCode, "error", err)
		return
	}
	for _, a := range further {
		m.AddAVP(a)
	}
	l.enqueue(m)
}

// reply returns the request's Proxy-Info with the answer (RFC 6733 6.2).
func (l *link) reply(request *diam.Message, flags uint8, body any) {
	var proxies []*diam.AVP
	for _, a := range request.AVP {
		if a.Code == avp.ProxyInfo && a.VendorID == 0 && a.Data != nil {
			proxies = append(proxies, a)
		}
	}
	answer := request.Answer(0)
	answer.Header.CommandFlags |= flags
	answer.Header.HopByHopID, answer.Header.EndToEndID = request.Header.HopByHopID, request.Header.EndToEndID // also a 0
	l.send(answer, body, proxies...)
}

// refusal is an error with its Result-Code.
type refusal struct {
	error
	code uint32
	// unread is how many bytes of the message are still to come.
	unread int64
}

// readMessage returns what it could read of a message together with a refusal.
func readMessage(r io.Reader) (*diam.Message, error) {
	var data bytes.Buffer // it grows with what arrives, not with what the header claims
	if _, err := io.CopyN(&data, r, diam.HeaderLength); err != nil {
		return nil, err
	}
	h, err := diam.DecodeHeader(data.Bytes())
	if err != nil { // its length is less than its own, so this is not Diameter
		return nil, err
	}
	size := int64(h.MessageLength - diam.HeaderLength)
	switch {
	case h.Version != 1:
		return &diam.Message{Header: h}, refusal{fmt.Errorf("version %d is not 1", h.Version), diam.UnsupportedVersion, size}
	case h.MessageLength > maxMessage:
		return &diam.Message{Header: h}, refusal{fmt.Errorf("%d bytes are more than %d", h.MessageLength, maxMessage), diam.InvalidMessageLength, size}
	}
	if _, err := io.CopyN(&data, r, size); err != nil {
		return nil, err
	}
	m, err := diam.ReadMessage(&data, dict.Default)
	if err != nil && m != nil {
		return m, refusal{errors.New(strings.ToValidUTF8(fmt.Sprintf("%.300s", err), "?")), invalidAVPLength, 0}
	}
	return m, err
}

func isRequest(m *diam.Message) bool { return m.Header.CommandFlags&diam.RequestFlag != 0 }
