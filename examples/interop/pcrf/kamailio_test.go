package main

import (
	"bufio"
	"bytes"
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire/diameter"
)

const (
	inNamespace = "PCCPRIO_TEST_IN_NAMESPACE"
	kamailioDir = "testdata/kamailio"
	callTimeout = 3 * time.Minute
)

// TestARealCall runs itself again in namespaces of its own: a network with nothing but
// loopback, a hosts file, and processes that all end with the test.
func TestARealCall(t *testing.T) {
	kamailio, sipp, ip := program(t, "kamailio", "kamailio"), program(t, "sipp", "sip-tester"), program(t, "ip", "iproute2")
	if os.Getenv(inNamespace) != "" {
		realCalls(t, kamailio, sipp)
		return
	}
	if found, _ := filepath.Glob("/usr/lib/*/kamailio/modules/ims_qos.so"); found == nil {
		lacks(t, "ims_qos, of the Debian package kamailio-ims-modules")
	}
	unshare := program(t, "unshare", "util-linux")
	isolated := func(command ...string) *exec.Cmd {
		const prepare = `"$0" link set lo up && mount --bind ` + kamailioDir + `/hosts /etc/hosts && exec "$@"`
		args := []string{"--map-root-user", "--net", "--mount", "--pid", "--fork", "--kill-child", "sh", "-c", prepare, ip}
		return exec.CommandContext(t.Context(), unshare, append(args, command...)...)
	}
	if out, err := isolated("true").CombinedOutput(); err != nil {
		lacks(t, "the right to make namespaces: %v: %s", err, out)
	}
	self, err := os.Executable()
	require.NoError(t, err)
	inner := isolated(self, "-test.run=^TestARealCall$", "-test.v", "-test.timeout="+callTimeout.String())
	inner.Env = append(os.Environ(), inNamespace+"=1")
	out, err := inner.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Contains(t, string(out), "--- PASS: TestARealCall/abort")
}

func realCalls(t *testing.T, kamailio, sipp string) {
	rx := &tap{Listener: listen(t, "127.0.0.1:3868"), seen: make(chan *diam.Message, maxQueued)}
	gateway := newLabOn(t, rx, patient).gateway()
	gateway.open(gxSession, diameter.UE{FramedIPAddress: []byte{127, 0, 0, 7}, CalledStationID: "ims"})
	dir := t.TempDir() // the programs write nothing into the checkout
	require.NoError(t, os.CopyFS(dir, os.DirFS(kamailioDir)))
	t.Chdir(dir)
	// Kamailio names a pipe in /tmp by its process id, which is the same in every run.
	start(t, "unshare", "--mount", "sh", "-c", `mount --bind "$0" /tmp && exec "$@"`, dir,
		kamailio, "-DD", "-E", "-f", "/tmp/kamailio.cfg", "-w", "/tmp", "-Y", "/tmp")
	awaitProxy(t)

	installed := func(t *testing.T) diameter.ChargingRuleDefinition {
		gateway.t = t
		rar := take[diameter.GxRAR](gateway, diam.ReAuth)
		require.Len(t, names(rar.Provision), 1)
		gateway.report(gxSession, names(rar.Provision)[0], active)
		return rar.Install.Definitions[0]
	}
	const enabled = 2 // Flow-Status

	t.Run("set-up, hold and release", func(t *testing.T) {
		c := placeCall(t, sipp, "caller.xml")
		rule := installed(t)
		assert.Equal(t, "QCI 1 2/MAY_PREEMPT/PREEMPTABLE", describeQoS(rule.QoSInformation))
		assert.EqualValues(t, 41000, *rule.QoSInformation.GBRDL)
		assert.EqualValues(t, enabled, *rule.FlowStatus)
		const voice = "permit out 17 from 127.0.0.9 6000 to 127.0.0.7 4000"
		assert.Subset(t, rule.Flows, []diameter.FlowInformation{{Description: voice, Direction: 1}, {Description: voice, Direction: 2}})

		c.resume(c.await())
		held := installed(t)
		assert.Equal(t, rule.Name, held.Name)
		// Kamailio 5.6 leaves the gate open on hold, so the rate is what changes.
		assert.EqualValues(t, 25000, *held.QoSInformation.GBRDL)
		assert.Equal(t, rule.QoSInformation.ARP, held.QoSInformation.ARP)
		assert.Equal(t, rule.Precedence, held.Precedence)

		c.resume(c.await())
		assert.Equal(t, &diameter.ChargingRuleRemove{Names: []string{rule.Name}}, take[diameter.GxRAR](gateway, diam.ReAuth).Remove)
		rx.await(t, diam.SessionTermination)
		require.NoError(t, c.caller.Wait())
		require.NoError(t, c.callee.Wait())
	})

	t.Run("abort", func(t *testing.T) {
		c := placeCall(t, sipp, "aborted.xml")
		rule := installed(t)
		c.await()
		awaitProxy(t) // it has taken the ACK
		gateway.report(gxSession, rule.Name, inactive)
		require.NoError(t, c.callee.Wait(), "the callee gets Kamailio's BYE")
		c.resume(c.await())
		require.NoError(t, c.caller.Wait(), "the caller gets Kamailio's BYE")
		var asa diameter.Answer
		require.NoError(t, rx.await(t, diam.AbortSession).Unmarshal(&asa))
		assert.EqualValues(t, diam.Success, asa.ResultCode)
		var str diameter.STR
		require.NoError(t, rx.await(t, diam.SessionTermination).Unmarshal(&str))
		assert.Equal(t, rule.Name, str.SessionID+"/1")
	})
}

// start runs a program until the test ends, and shows its output if that fails.
func start(t *testing.T, name string, args ...string) *exec.Cmd {
	var out bytes.Buffer
	ctx, stop := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &out, &out, time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		stop()
		if _ = cmd.Wait(); t.Failed() {
			t.Logf("%s:\n%s", cmd, &out)
		}
	})
	return cmd
}

// awaitProxy returns once Kamailio says that it has a PCRF.
func awaitProxy(t *testing.T) {
	conn, err := net.Dial("udp", "127.0.0.1:5060")
	require.NoError(t, err)
	defer func() { assert.NoError(t, conn.Close()) }()
	options := "OPTIONS sip:127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP " + conn.LocalAddr().String() + ";branch=z9hG4bK1\r\n" +
		"From: <sip:test@example>;tag=1\r\nTo: <sip:127.0.0.1>\r\nCall-ID: ready\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n"
	require.Eventually(t, func() bool {
		answer := make([]byte, 1500)
		_ = conn.SetDeadline(time.Now().Add(time.Second))
		_, _ = conn.Write([]byte(options)) // it fails until Kamailio listens
		n, _ := conn.Read(answer)
		return bytes.HasPrefix(answer[:n], []byte("SIP/2.0 200"))
	}, callTimeout/2, 100*time.Millisecond)
}

// call is two runs of SIPp, each of which fails unless it plays its scenario to the end.
// The caller's tells the test how far it is, on SIPp's socket for third-party call control.
type call struct {
	*testing.T
	caller, callee *exec.Cmd
	control        net.Conn
	cues           *bufio.Reader
}

func placeCall(t *testing.T, sipp, scenario string) *call {
	listener := listen(t, "127.0.0.1:0")
	defer func() { assert.NoError(t, listener.Close()) }()
	party := func(address, scenario string, args ...string) *exec.Cmd {
		return start(t, sipp, append(args, "-sf", scenario, "-i", address, "-p", "5060", "-m", "1", "-nostdin", "-timeout", "60s", "-timeout_error")...)
	}
	c := &call{T: t, callee: party("127.0.0.9", "callee.xml")} // Kamailio repeats the INVITE until it listens
	c.caller = party("127.0.0.7", scenario, "127.0.0.1:5060", "-3pcc", listener.Addr().String())
	require.NoError(t, listener.(*net.TCPListener).SetDeadline(time.Now().Add(patience)))
	var err error
	c.control, err = listener.Accept()
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, c.control.Close()) })
	c.cues = bufio.NewReader(c.control)
	return c
}

func (c *call) await() (cue string) {
	const escape = 0x1b // it ends a command
	cue, err := c.cues.ReadString(escape)
	require.NoError(c, err)
	return cue
}

func (c *call) resume(cue string) {
	_, err := strings.NewReader(cue).WriteTo(c.control)
	require.NoError(c, err)
}

// tap shows the messages that a server reads.
type tap struct {
	net.Listener
	seen chan *diam.Message
}

type tapped struct {
	net.Conn
	seen    chan *diam.Message
	pending bytes.Buffer
}

func (l *tap) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return &tapped{Conn: conn, seen: l.seen}, err
}

func (c *tapped) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	for c.pending.Write(p[:n]); ; {
		m, incomplete := readMessage(bytes.NewReader(c.pending.Bytes()))
		if incomplete != nil {
			return n, err
		}
		c.pending.Next(int(m.Header.MessageLength))
		c.seen <- m
	}
}

// await skips the messages of other commands.
func (l *tap) await(t *testing.T, command uint32) *diam.Message {
	t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case m := <-l.seen:
			if m.Header.CommandCode == command {
				return m
			}
		case <-timeout:
			require.FailNow(t, "no message", "of command %d", command)
		}
	}
}
