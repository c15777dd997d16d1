package main

import (
	"net"
	"sync"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/stretchr/testify/require"
)

// A proxy stands in front of an example server and tampers with what passes, so
// that the two together are a target with a fault. A fault is written once, for
// the JSON and the Diameter proxy alike.

type messageKind int

const (
	otherMessage messageKind = iota
	openRequest              // from the gateway
	openAnswer
	gatewayReport
	pushed       // a decision in a request
	reportAnswer // a decision in an answer
	afRequest
	afAnswer
	afNotice
)

// field and value are a member and its value, in JSON and in Diameter.
type (
	field struct {
		json string
		avp  avpDef
	}
	value struct {
		json any
		avp  datatype.Type
	}
)

func enum(name string, n uint32) value { return value{name, datatype.Unsigned32(n)} }

// tree is the content of a message.
type tree interface {
	// swap replaces one value of a field, wherever it is.
	swap(f field, from, to value)
	// put sets a field beside each anchor, which may be the field itself.
	put(anchor, f field, to value)
	strip(fields ...field)
	// eachQoS lets change alter the ARP of each rule, and of the default flow,
	// whose key is "".
	eachQoS(change func(key string, q *qos))
	renameRules(rename func(string) string)
	// alsoRemove adds the removal of a rule to a decision.
	alsoRemove(name string)
}

// passing is a message in the proxy, with what the proxy remembers of its session.
type passing struct {
	tree
	*memory
	kind messageKind

	swallow bool          // a request is answered with success, and not passed on
	ignore  bool          // a request is neither answered nor passed on
	split   bool          // a pushed decision goes on as one message for each part
	repeat  int           // a pushed decision goes on so many more times
	then    tree          // a request that follows this one
	late    time.Duration // it is passed on so much later, and others overtake it
	cut     bool          // the connection is closed instead
}

type memory struct {
	calls int            // AF requests so far, with this one
	qos   map[string]qos // for a fault's own use
	first tree           // likewise
	stale bool           // an earlier session was never ended
}

func (p *passing) isDecision() bool { return p.kind == pushed || p.kind == reportAnswer }

type proxy struct {
	address string
	tamper  func(*passing)

	mu     sync.Mutex
	memory memory
	live   map[string]bool // the server's sessions of both kinds
	made   int
}

func startProxy(t *testing.T, g generation, server string, tamper func(*passing)) *proxy {
	listener := listen(t)
	p := &proxy{address: listener.Addr().String(), tamper: tamper, live: map[string]bool{}}
	if g == gxRx {
		go accept(listener, func(probe net.Conn) { p.relayDiameter(probe, server) })
	} else {
		p.serveHTTP(t, listener, server)
	}
	return p
}

func listen(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func dial(t *testing.T, listener net.Listener) net.Conn {
	conn, err := net.Dial("tcp", listener.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func accept(listener net.Listener, serve func(net.Conn)) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go func() {
			serve(conn)
			_ = conn.Close()
		}()
	}
}

func (p *proxy) pass(kind messageKind, content tree) *passing {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch kind {
	case openRequest:
		p.memory = memory{qos: map[string]qos{}, stale: len(p.live) > 0}
	case afRequest:
		p.memory.calls++
	default:
	}
	m := &passing{tree: content, memory: &p.memory, kind: kind}
	if p.tamper != nil {
		p.tamper(m)
	}
	return m
}

func (p *proxy) note(session string, live bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if live && !p.live[session] {
		p.made++
		p.live[session] = true
	} else if !live {
		delete(p.live, session)
	}
}

func (p *proxy) requireAllEnded(t *testing.T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	require.Positive(t, p.made)
	require.Empty(t, p.live)
}
