package main

import (
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func requireCouldNotTest(t *testing.T, got probed, why string) {
	require.Equal(t, exitCouldNotTest, got.status, got.stdout)
	assert.Equal(t, totals{NotRun: len(got.Cases)}, got.Totals)
	assert.Contains(t, got.Error, why)
	assert.Contains(t, got.stderr, "probe: could not test: ")
}

func TestTargetThatSpeaksNoProtocol(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	for name, serve := range map[string]func(net.Conn){
		"silent":  func(c net.Conn) { _, _ = io.Copy(io.Discard, c) },
		"hang-up": func(net.Conn) {},
		"endless junk": func(c net.Conn) {
			for err := error(nil); err == nil; {
				_, err = io.WriteString(c, "\x1b[2J<script>\xff\xfe")
			}
		},
		"half a message": func(c net.Conn) {
			_, _ = io.WriteString(c, "\x01\x00\x01\x00")
			_, _ = io.Copy(io.Discard, c)
		},
	} {
		all.onBoth(name, func(t *testing.T, g generation) {
			listener := listen(t)
			go accept(listener, serve)
			requireCouldNotTest(t, probeJSON(t, g, listener.Addr().String(), "-timeout", "500ms"), []string{"CER of gateway.probe.example: ", "POST sm-policies: "}[g])
		})
	}
}

func TestJunkOnHTTP(t *testing.T) {
	t.Parallel()
	elsewhere, reached := listen(t), new(atomic.Bool)
	go accept(elsewhere, func(net.Conn) { reached.Store(true) })
	arp := func(members string) string { return `{"sessRules": {"1": {"authDefQos": {"arp": {` + members + `}}}}}` }
	for _, c := range []struct {
		code      int
		body, why string
	}{
		{201, "<html>", `not JSON: "<html>"`},
		{201, "[]", "the body cannot be a JSON array"},
		{201, `{"pccRules": 5}`, "pccRules cannot be a JSON number"},
		{201, `{"suppFeat": "xyz"}`, `suppFeat "xyz" is not`},
		{201, arp(`"priorityLevel": 16`), "level 16 is not from 1 to 15"},
		{201, arp(`"priorityLevel": 1, "preemptCap": "MAYBE"`), `"MAYBE"`},
		{201, `"` + strings.Repeat("a", maxMessageSize) + `"`, "more than 256 KiB"},
		{307, "", "the answer 307"},
		{500, "<html>", "the answer 500"},
	} {
		listener, deleted := listen(t), new(atomic.Bool)
		serveH2C(t, listener, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/there/delete" {
				deleted.Store(true)
				return
			}
			w.Header().Set("Location", "http://"+elsewhere.Addr().String()+"/there")
			w.WriteHeader(c.code)
			_, _ = io.WriteString(w, c.body)
		})
		requireCouldNotTest(t, probeJSON(t, n7N5, listener.Addr().String()), c.why)
		assert.Equal(t, c.code == 201, deleted.Load(), c.why)
	}
	assert.False(t, reached.Load(), "it talks only to the address given")
}

func TestCreationWithoutLocation(t *testing.T) {
	listener := listen(t)
	serveH2C(t, listener, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusCreated) })
	got := probeJSON(t, n7N5, listener.Addr().String())
	requireCouldNotTest(t, got, "no Location")
	assert.Contains(t, got.stderr, `may be left at the target: a session of 192.0.2.7 on "ims"`)
}

func TestJunkOnDiameter(t *testing.T) {
	t.Parallel()
	success := avpResultCode.number(diam.Success)
	for why, members := range map[string]avps{
		"no result code":                   {},
		"the answer 5140":                  {avpExperimental.group(avpExperimentalCode.number(5140))},
		"level 0 is not from 1 to 15":      {success, avpDefaultQoS.group(avpARP.group())},
		"Pre-emption-Capability is 7":      {success, avpDefaultQoS.group(avpARP.group(avpLevel.number(1), avpCapability.number(7)))},
		"Definition with no name":          {success, avpInstall.group(avpDefinition.group())},
		"Failed to decode":                 {success, avpDefaultQoS.text("junk")},
		"the target asks to release it":    {success, avpReleaseCause.number(0)},
		"Diameter message of at most 256 ": {success, avpRuleName.text(strings.Repeat("a", maxMessageSize))},
	} {
		listener := listen(t)
		go accept(listener, func(c net.Conn) {
			for m, err := readMessage(c); err == nil; m, err = readMessage(c) {
				answer := members
				if diameterKind(m) != openRequest {
					answer = successFor(m)
				}
				send(c, m.Header, 0, m.Header.HopByHopID, answer)
			}
		})
		got := probeJSON(t, gxRx, listener.Addr().String())
		requireCouldNotTest(t, got, why)
		assert.Empty(t, got.LeftBehind, why)
	}
}

// RFC 6733: a peer answers watchdogs, and what it does not know with an error.
func TestDiameterBase(t *testing.T) {
	listener, answers := listen(t), make(chan *diam.Message, 5)
	go accept(listener, func(c net.Conn) {
		for m, err := readMessage(c); err == nil; m, err = readMessage(c) {
			if !isRequest(m) {
				answers <- m
				continue
			}
			send(c, m.Header, 0, m.Header.HopByHopID, successFor(m))
			if m.Header.CommandCode == diam.CapabilitiesExchange {
				for hop, command := range []uint32{diam.DeviceWatchdog, diam.ReAuth, diam.Accounting, diam.DeviceWatchdog, diam.DeviceWatchdog} {
					send(c, &diam.Header{CommandCode: command, ApplicationID: uint32(gxApp)}, diam.RequestFlag, uint32(hop), avps{avpSessionID.text("old")})
				}
			}
		}
	})
	link := newDiameterLink(listener.Addr().String(), profile{}.withDefaults(), time.Minute)
	require.NoError(t, link.gateway.connect())
	defer func() { assert.NoError(t, link.close()) }()
	for hop, want := range []uint32{2001, 5002, 3001} {
		m := <-answers
		code, _ := resultOf(m.AVP)
		assert.Equal(t, []uint32{uint32(hop), want}, []uint32{m.Header.HopByHopID, code})
		assert.Equal(t, want == 3001, m.Header.CommandFlags&diam.ErrorFlag != 0)
	}
}

func TestTargetThatBreaksLater(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	all.onBoth("never answers an AF", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), on(afRequest, func(m *passing) { m.ignore = true }))
		requireCouldNotTest(t, probeJSON(t, g, target.address, "-timeout", patience), "no answer in 8s")
		target.requireAllEnded(t)
	})
	all.onBoth("never sends an MCPTT rule", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), on(pushed, func(m *passing) {
			m.eachQoS(func(_ string, q *qos) { m.swallow = m.swallow || q.qci == 65 })
		}))
		got := probeJSON(t, g, target.address, "-timeout", patience, "-run", "^mcptt/")
		assert.Equal(t, totals{Failed: 1, Skipped: 3}, got.Totals)
		assert.Len(t, got.Learned, 2, "it does not wait again for each priority")
	})
	all.onBoth("floods", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy, "-config", file(t, patientServer)), on(pushed, func(m *passing) {
			if m.calls == 2 {
				m.repeat, m.calls = maxMessages, 3
			}
		}))
		got := probeJSON(t, g, target.address, "-profile", file(t, quick), "-settle", "1s", "-run", "mps/two-calls")
		require.Equal(t, totals{Failed: 1}, got.Totals)
		assert.Equal(t, "at most 300 messages in a session", got.Cases[0].Failure.Wanted)
		target.requireAllEnded(t)
	})
	all.onBoth("drops the connection", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), onLaterCalls(func(m *passing) { m.cut = true }))
		got := probeJSON(t, g, target.address, "-run", "call/session-ends|mps/priority")
		assert.Equal(t, "a valid answer", got.of(t, "call/session-ends").Failure.Wanted)
		assert.Equal(t, passed, got.of(t, "mps/priority").Verdict)
		target.requireAllEnded(t)
	})
}
