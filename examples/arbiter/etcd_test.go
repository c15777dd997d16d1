package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3client"
)

// eventually waits as long as a loaded machine may need.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		require.Less(t, time.Since(start), 2*time.Minute, "waiting until %s", what)
	}
}

// link forwards connections on loopback. It keeps its address while what it leads to
// restarts, and while it is cut, bytes go nowhere and nobody is told.
type link struct {
	net.Listener
	cut atomic.Bool
}

func newLink(t testing.TB, target func() string) *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	l := &link{Listener: listener}
	t.Cleanup(func() { l.cut.Store(false); _ = l.Close() })
	go func() {
		for in, err := l.Accept(); err == nil; in, err = l.Accept() {
			go l.forward(in, target())
		}
	}()
	return l
}

func (l *link) forward(in net.Conn, target string) {
	defer func() { _ = in.Close() }()
	if target == "" {
		return
	}
	if out, err := net.Dial("tcp", target); err == nil {
		go l.copy(out, in)
		l.copy(in, out)
	}
}

func (l *link) copy(to, from net.Conn) {
	defer func() { _ = to.Close() }()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		for l.cut.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		if _, failed := to.Write(buffer[:n]); err != nil || failed != nil {
			return
		}
	}
}

func loopback(scheme, addr string) []url.URL { return []url.URL{{Scheme: scheme, Host: addr}} }

type member struct {
	cfg     *embed.Config
	peers   *link
	running atomic.Pointer[embed.Etcd]
}

func (m *member) peerAddr() string {
	if e := m.running.Load(); e != nil {
		return e.Peers[0].Addr().String()
	}
	return ""
}

func (m *member) clientAddr() string {
	if e := m.running.Load(); e != nil {
		return e.Clients[0].Addr().String()
	}
	return ""
}

func (m *member) start(t testing.TB) {
	e, err := embed.StartEtcd(m.cfg)
	require.NoError(t, err)
	m.running.Store(e)
}

// stop is a crash: a leader hands nothing over.
func (m *member) stop() {
	if e := m.running.Swap(nil); e != nil {
		e.Server.HardStop()
		e.Close()
	}
}

// cluster is an etcd cluster on loopback, at etcd's default settings but for tune.
type cluster []*member

func noFsync(m *member) { m.cfg.UnsafeNoFsync = true }

// direct has a member take the place of its link, which would slow it.
func direct(m *member) {
	_ = m.peers.Close()
	m.cfg.ListenPeerUrls = m.cfg.AdvertisePeerUrls
}

func newCluster(t testing.TB, size int, tune ...func(*member)) (c cluster) {
	var peers []string
	for i := range size {
		m := &member{cfg: embed.NewConfig()}
		m.cfg.Name, m.cfg.Dir, m.cfg.LogLevel, m.cfg.EnableGRPCGateway = fmt.Sprint("m", i), t.TempDir(), "fatal", false
		m.cfg.ListenPeerUrls, m.cfg.ListenClientUrls = loopback("http", "127.0.0.1:0"), loopback("http", "127.0.0.1:0")
		m.peers = newLink(t, m.peerAddr)
		m.cfg.AdvertisePeerUrls, m.cfg.AdvertiseClientUrls = loopback("http", m.peers.Addr().String()), m.cfg.ListenClientUrls
		c, peers = append(c, m), append(peers, m.cfg.Name+"="+m.cfg.AdvertisePeerUrls[0].String())
	}
	for _, m := range c {
		m.cfg.InitialCluster = strings.Join(peers, ",")
		for _, change := range tune {
			change(m)
		}
		m.start(t)
		t.Cleanup(m.stop)
	}
	for _, m := range c {
		<-m.running.Load().Server.ReadyNotify()
	}
	return c
}

func (c cluster) leader(t testing.TB) (leader *member) {
	eventually(t, "etcd has a leader", func() bool {
		for _, m := range c {
			if e := m.running.Load(); e != nil && e.Server.Leader() == e.Server.MemberID() {
				leader = m
			}
		}
		return leader != nil
	})
	return leader
}

// route is one replica's own way to each member.
type route []*link

func (c cluster) newRoute(t testing.TB) (r route) {
	for _, m := range c {
		r = append(r, newLink(t, m.clientAddr))
	}
	return r
}

func (r route) urls() string {
	var urls []string
	for _, l := range r {
		urls = append(urls, "http://"+l.Addr().String())
	}
	return strings.Join(urls, ",")
}

func (r route) setCut(cut bool) {
	for _, l := range r {
		l.cut.Store(cut)
	}
}

// newMember returns an etcd of one member.
func newMember(t testing.TB, tune ...func(*member)) *member {
	return newCluster(t, 1, append(tune, noFsync, func(m *member) { m.cfg.TickMs, m.cfg.ElectionMs = 20, 100 })...)[0]
}

func (m *member) store(t testing.TB) *clientv3.Client {
	client := v3client.New(m.running.Load().Server)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// newStore returns a client of a new etcd.
func newStore(t testing.TB) *clientv3.Client { return newMember(t).store(t) }

// etcdSwitch is an address at which one etcd can take the place of another.
type etcdSwitch struct {
	*link
	to atomic.Pointer[member]
}

func newSwitch(t testing.TB, m *member) *etcdSwitch {
	s := &etcdSwitch{}
	s.turnTo(m)
	s.link = newLink(t, func() string { return cmp.Or(s.to.Load(), &member{}).clientAddr() })
	return s
}

func (s *etcdSwitch) turnTo(m *member) { s.to.Store(m) }
func (s *etcdSwitch) url() string      { return route{s.link}.urls() }

// meddler passes each transaction that appends to a function, which calls commit or not.
type meddler struct {
	clientv3.KV
	// unconditional removes the conditions of those transactions.
	unconditional bool
	// detached lets a transaction arrive after its sender has given up.
	detached bool
	// distance is the round trip of every transaction.
	distance, calls atomic.Int64

	mu     sync.Mutex
	around func(commit) (*clientv3.TxnResponse, error)
	only   *regexp.Regexp
}

type commit = func() (*clientv3.TxnResponse, error)

// set meddles with the records that match a pattern.
func (m *meddler) set(pattern string, around func(commit) (*clientv3.TxnResponse, error)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.only, m.around = regexp.MustCompile(pattern), around
}

// once is set for the next such record alone.
func (m *meddler) once(pattern string, around func(commit) (*clientv3.TxnResponse, error)) {
	m.set(pattern, func(c commit) (*clientv3.TxnResponse, error) {
		m.set("", nil)
		return around(c)
	})
}

func (m *meddler) Txn(ctx context.Context) clientv3.Txn { return &meddledTxn{m: m, ctx: ctx} }

type meddledTxn struct {
	m               *meddler
	ctx             context.Context
	conditions      []clientv3.Cmp
	then, otherwise []clientv3.Op
}

func (x *meddledTxn) If(c ...clientv3.Cmp) clientv3.Txn    { x.conditions = c; return x }
func (x *meddledTxn) Then(ops ...clientv3.Op) clientv3.Txn { x.then = ops; return x }
func (x *meddledTxn) Else(ops ...clientv3.Op) clientv3.Txn { x.otherwise = ops; return x }

func (x *meddledTxn) Commit() (*clientv3.TxnResponse, error) {
	if x.m.detached {
		x.ctx = context.WithoutCancel(x.ctx)
	}
	commit := func() (*clientv3.TxnResponse, error) {
		x.m.calls.Add(1)
		oneWay := time.Duration(x.m.distance.Load() / 2)
		time.Sleep(oneWay)
		defer time.Sleep(oneWay)
		return x.m.KV.Txn(x.ctx).If(x.conditions...).Then(x.then...).Else(x.otherwise...).Commit()
	}
	if first := x.then[0]; !first.IsPut() || !strings.HasSuffix(string(first.KeyBytes()), "/head") {
		return commit()
	}
	x.m.mu.Lock()
	around, only := x.m.around, x.m.only
	x.m.mu.Unlock()
	if around == nil || !only.Match(x.then[1].ValueBytes()) {
		return commit()
	}
	if x.m.unconditional {
		x.conditions = nil
	}
	return around(commit)
}
