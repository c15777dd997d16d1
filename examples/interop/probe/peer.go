package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
)

// peer is one Diameter node of the probe: the gateway or the AFs. It connects when
// it first has a request, and again after a loss, so that it can still end its
// sessions. Only one goroutine may call its methods.
type peer struct {
	address     string
	app         application
	host, realm word
	timeout     time.Duration
	// serve takes a request of app, and calls answer once.
	serve func(request *diam.Message, answer func(code uint32) *diam.Message)

	conn      *connection
	peerRealm word // from the CEA
}

// connection is one TCP connection of a peer.
type connection struct {
	net.Conn
	lost    chan struct{}
	reason  error         // set before lost is closed
	watched chan struct{} // a DWR of the target has been answered

	mu      sync.Mutex // also orders writes
	waiting map[uint32]func(*diam.Message)
}

func (p *peer) origin() avps {
	return avps{avpOriginHost.text(string(p.host)), avpOriginRealm.text(string(p.realm))}
}

func newMessage(command uint32, flags uint8, app application, members avps) *diam.Message {
	m := diam.NewMessage(command, flags, uint32(app), rand.Uint32(), rand.Uint32(), dictionary())
	for _, a := range members {
		m.AddAVP(a)
	}
	return m
}

// connect makes sure of a connection that has exchanged capabilities (RFC 6733 5.3).
func (p *peer) connect() error {
	if p.conn != nil && !p.conn.isLost() {
		return nil
	}
	tcp, err := net.DialTimeout("tcp", p.address, p.timeout)
	if err != nil {
		return fmt.Errorf("%w; check that the target runs, and serves TCP at the address of -pcrf", err)
	}
	p.conn = &connection{Conn: tcp, lost: make(chan struct{}), watched: make(chan struct{}, reopenExchanges), waiting: map[uint32]func(*diam.Message){}}
	go p.read(p.conn)

	cer := append(p.origin(),
		avpHostIP.with(datatype.Address(tcp.LocalAddr().(*net.TCPAddr).IP)), avpVendorID.number(0), avpProductName.text("pccprio probe"),
		avpSupportedVendor.number(tgpp), avpSupportedVendor.number(etsi),
		avpVendorApplication.group(avpVendorID.number(tgpp), avpAuthApplication.number(uint32(p.app))))
	cea, err := p.exchange(newMessage(diam.CapabilitiesExchange, diam.RequestFlag, baseApp, cer), p.timeout, nil)
	if err == nil {
		if code, _ := resultOf(cea.AVP); code != diam.Success {
			err = fmt.Errorf("the answer %d", code)
		}
	}
	if err != nil {
		p.drop()
		return fmt.Errorf("CER of %s: %w; the target must know that host as a peer without TLS, or name others as gatewayHost and afHost in the profile", p.host, err)
	}
	p.peerRealm = word(avps(cea.AVP).text(avpOriginRealm))
	p.awaitReopening()
	return nil
}

// reopenExchanges is how many watchdog exchanges a peer wants on a connection that
// follows a broken one. Until then it drops all requests (RFC 3539 3.4.1).
const reopenExchanges = 3

// awaitReopening lets such a peer finish. It sends its first DWR at once, so that
// comes before the answer to ours.
func (p *peer) awaitReopening() {
	c, dwr := p.conn, newMessage(diam.DeviceWatchdog, diam.RequestFlag, baseApp, p.origin())
	answered := make(chan struct{}, 1)
	c.expect(dwr, func(*diam.Message) { answered <- struct{}{} })
	_ = c.write(dwr, p.timeout) // the first request finds a lost connection
	for seen := 0; seen < reopenExchanges; {
		select {
		case <-c.watched:
			seen++
		case <-answered:
			if seen+len(c.watched) == 0 {
				return
			}
		case <-c.lost:
			return
		case <-time.After(p.timeout):
			return
		}
	}
}

// exchange sends a request and waits for its answer. The reader gives that to
// inOrder, if there is one, before it reads what the target sent next.
func (p *peer) exchange(request *diam.Message, timeout time.Duration, inOrder func(*diam.Message)) (*diam.Message, error) {
	c, answers := p.conn, make(chan *diam.Message, 1)
	c.expect(request, func(m *diam.Message) {
		if inOrder != nil {
			inOrder(m)
		}
		answers <- m
	})
	defer func() { c.take(request.Header.HopByHopID) }()

	if err := c.write(request, p.timeout); err != nil {
		return nil, err
	}
	select {
	case m := <-answers:
		return m, nil
	case <-c.lost:
		if len(answers) > 0 {
			return <-answers, nil
		}
		return nil, c.reason
	case <-time.After(timeout):
		return nil, fmt.Errorf("no answer in %v", timeout)
	}
}

// read serves a connection until it is lost.
func (p *peer) read(c *connection) {
	defer close(c.lost)
	for c.reason == nil {
		var m *diam.Message
		switch m, c.reason = readMessage(c); {
		case c.reason != nil:
		case m.Header.CommandFlags&diam.RequestFlag != 0:
			p.dispatch(c, m)
		default:
			if deliver := c.take(m.Header.HopByHopID); deliver != nil {
				deliver(m)
			}
		}
	}
	_ = c.Close() // the reason is known already
}

func (p *peer) dispatch(c *connection, request *diam.Message) {
	h := request.Header
	answer := func(code uint32) *diam.Message {
		var members avps
		members.addText(avpSessionID, word(avps(request.AVP).text(avpSessionID)))
		members.add(append(p.origin(), avpResultCode.number(code))...)
		flags := h.CommandFlags & diam.ProxiableFlag
		if code/1000 == 3 {
			flags |= diam.ErrorFlag
		}
		m := newMessage(h.CommandCode, flags, application(h.ApplicationID), members)
		m.Header.HopByHopID, m.Header.EndToEndID = h.HopByHopID, h.EndToEndID
		_ = c.write(m, p.timeout) // that closes the connection, which read then finds
		return m
	}
	switch {
	case h.CommandCode == diam.DeviceWatchdog:
		answer(diam.Success)
		select {
		case c.watched <- struct{}{}:
		default:
		}
	case h.CommandCode == diam.DisconnectPeer:
		answer(diam.Success)
	case application(h.ApplicationID) == p.app && (h.CommandCode == diam.ReAuth || h.CommandCode == diam.AbortSession && p.app == rxApp):
		p.serve(request, answer)
	default:
		answer(diam.CommandUnsupported)
	}
}

// close says goodbye (RFC 6733 5.4).
func (p *peer) close() {
	if p.conn == nil {
		return
	}
	const doNotWantToTalk = 2
	dpr := newMessage(diam.DisconnectPeer, diam.RequestFlag, baseApp, append(p.origin(), avpDisconnectCause.number(doNotWantToTalk)))
	_, _ = p.exchange(dpr, p.timeout, nil) // the connection ends with or without an answer
	p.drop()
}

func (p *peer) drop() {
	_ = p.conn.Close() // it may be lost already
	<-p.conn.lost
	p.conn = nil
}

func (c *connection) isLost() bool {
	select {
	case <-c.lost:
		return true
	default:
		return false
	}
}

func (c *connection) expect(request *diam.Message, deliver func(answer *diam.Message)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.waiting[request.Header.HopByHopID] = deliver
}

func (c *connection) take(id uint32) func(*diam.Message) {
	c.mu.Lock()
	defer c.mu.Unlock()
	deliver := c.waiting[id]
	delete(c.waiting, id)
	return deliver
}

// write closes the connection on an error, since half a message may have gone.
func (c *connection) write(m *diam.Message, timeout time.Duration) error {
	data, err := m.Serialize()
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err = c.SetWriteDeadline(time.Now().Add(timeout)); err == nil {
		_, err = c.Write(data)
	}
	if err != nil {
		_ = c.Close()
	}
	return err
}

// readMessage reads one message. A fault inside an AVP is left in DecodeErr, since
// the messages after it can still be read.
func readMessage(r io.Reader) (*diam.Message, error) {
	var head [4]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, fmt.Errorf("the connection ended: %w", err)
	}
	size := int64(binary.BigEndian.Uint32(head[:]) & 0xffffff)
	if head[0] != 1 || size < diam.HeaderLength || size > maxMessageSize {
		return nil, fmt.Errorf("bytes that begin no Diameter message of at most %d KiB: 0x%x", maxMessageSize>>10, head)
	}
	frame := bytes.NewBuffer(head[:])
	if _, err := io.CopyN(frame, r, size-int64(len(head))); err != nil {
		return nil, fmt.Errorf("the connection ended inside a message: %w", err)
	}
	m, err := diam.ReadMessage(frame, dictionary())
	if m == nil {
		return nil, cmp.Or(err, errors.New("not a Diameter message"))
	}
	m.DecodeErr = cmp.Or(m.DecodeErr, err)
	return m, nil
}

// resultOf returns a Result-Code or else an Experimental-Result-Code.
func resultOf(answer avps) (uint32, bool) {
	if code, ok := answer.number(avpResultCode); ok {
		return code, true
	}
	experimental, _ := answer.group(avpExperimental)
	return experimental.number(avpExperimentalCode)
}
