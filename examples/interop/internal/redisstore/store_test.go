package redisstore

import (
	"bytes"
	"context"
	"io"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/examples/interop/internal/redistest"
	"github.com/pccprio/pccprio/wire"
)

func open(t *testing.T, url string) *store {
	s, err := Open(t.Context(), url, "")
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s.(*store)
}

// bound is a record with the one key "binding ADDRESS".
func bound(id host.ID, address string) host.Record {
	return host.Record{ID: id, Binding: host.Binding{ID: "b", Address: address}}
}

func find(t *testing.T, s host.Store, key wire.Key) []host.Record {
	found, err := s.Find([]wire.Key{key})
	require.NoError(t, err)
	return found
}

func swap(t *testing.T, s host.Store, old, next host.Record, timers ...host.Timer) bool {
	swapped, err := s.Swap(old, next, timers)
	require.NoError(t, err)
	return swapped
}

func TestEveryStoreKeepsTheContract(t *testing.T) {
	for name, start := range map[string]func(*testing.T) host.Store{
		"memory":  func(*testing.T) host.Store { return host.NewMemory() },
		"redis":   func(t *testing.T) host.Store { return open(t, redistest.Start(t).URL+"/3") },
		"cluster": func(t *testing.T) host.Store { return open(t, redistest.Cluster(t)[0].URL) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := start(t)
			checkSwaps(t, s)
			checkOrder(t, s)
			checkTimers(t, s)
		})
	}
}

func checkSwaps(t *testing.T, s host.Store) {
	const id = "a {b}; c"
	none := host.Record{ID: id}
	require.True(t, swap(t, s, none, bound(id, "x")))
	assert.False(t, swap(t, s, none, bound(id, "y")), "it exists")
	first := find(t, s, "binding x")[0]
	require.True(t, swap(t, s, first, bound(id, "z")))
	assert.False(t, swap(t, s, first, bound(id, "y")), "it has changed")
	assert.Empty(t, find(t, s, "binding x"))

	second := find(t, s, host.ID(id).Key())[0]
	assert.Equal(t, "z", second.Binding.Address)
	require.True(t, swap(t, s, second, none))
	assert.False(t, swap(t, s, second, bound(id, "y")), "it is gone")
	assert.Empty(t, find(t, s, "binding z"))
	assert.Empty(t, find(t, s, "binding y"))
}

func checkOrder(t *testing.T, s host.Store) {
	var want, got []host.ID
	for _, id := range "qwertyuiop" {
		want = append(want, host.ID(id))
		require.True(t, swap(t, s, host.Record{ID: host.ID(id)}, bound(host.ID(id), "shared")))
	}
	first := find(t, s, "binding shared")[0]
	changed := first
	changed.Binding.Digest++
	require.True(t, swap(t, s, first, changed))
	if s, sweeps := s.(*store); sweeps {
		require.NoError(t, s.sweep(0))
	}
	for _, r := range find(t, s, "binding shared") {
		got = append(got, r.ID)
	}
	assert.Equal(t, want, got)
}

func checkTimers(t *testing.T, s host.Store) {
	claim := func(id host.ID) bool {
		_, claimed, err := s.Claim(host.Register, id)
		require.NoError(t, err)
		return claimed
	}
	set := func(id host.ID, timer host.Timer) {
		timer.Task = host.Register
		require.True(t, swap(t, s, host.Record{ID: id}, host.Record{ID: id}, timer))
	}
	set("later", host.Timer{At: time.Now().Add(time.Hour)})
	set("cancelled", host.Timer{At: time.Now().Add(time.Hour)})
	set("cancelled", host.Timer{})
	set("soon", host.Timer{At: time.Now().Add(50 * time.Millisecond)})
	assert.EqualValues(t, "soon", <-s.Due(host.Register))
	assert.Equal(t, []bool{false, false, true, false}, []bool{claim("later"), claim("cancelled"), claim("soon"), claim("soon")})
	set("soon", host.Timer{At: time.Now(), IfUnset: true})
	assert.False(t, claim("soon"), "the lease stands")
	set("soon", host.Timer{At: time.Now()})
	assert.True(t, claim("soon"))
}

func TestTheSweepMendsTheIndex(t *testing.T) {
	s, ctx := open(t, redistest.Cluster(t)[0].URL), t.Context()
	entries := func(key wire.Key) []string { return s.client.ZRange(ctx, indexKey(key), 0, -1).Val() }
	for _, id := range []host.ID{"a", "b", "c", "d"} {
		require.True(t, swap(t, s, host.Record{ID: id}, bound(id, string(id))))
		require.False(t, swap(t, s, host.Record{ID: id}, bound(id, "lost swap")))
	}
	require.NoError(t, s.client.Del(ctx, recordKey("a")).Err())
	require.NoError(t, s.client.Del(ctx, indexKey("binding b")).Err())

	require.NoError(t, s.sweep(time.Hour))
	assert.Len(t, entries("binding lost swap"), 4, "a young entry may be that of a swap under way")
	assert.Equal(t, []string{"b"}, entries("binding b"))
	require.NoError(t, s.sweep(0))
	assert.Empty(t, entries("binding lost swap"))
	assert.Empty(t, entries("binding a"))
	assert.Equal(t, []string{"c"}, entries("binding c"))
}

func TestALateRemovalSparesAKeyThatWasGainedAgain(t *testing.T) {
	s := open(t, redistest.Start(t).URL)
	require.True(t, swap(t, s, host.Record{ID: "a"}, bound("a", "x")))
	pipe := s.client.Pipeline()
	unindex(t.Context(), pipe, indexKey("binding x"), "a", find(t, s, "binding x")[0].Revision-1)
	_, err := pipe.Exec(t.Context())
	require.NoError(t, err)
	assert.Len(t, find(t, s, "binding x"), 1)
}

// lossy loses the answer to the next swap once lose is set.
type lossy struct {
	net.Conn
	lose *atomic.Bool
	lost bool
}

func (c *lossy) Write(p []byte) (int, error) {
	c.lost = bytes.Contains(p, []byte("GETRANGE")) && c.lose.Swap(false)
	return c.Conn.Write(p)
}

func (c *lossy) Read(p []byte) (int, error) {
	if n, err := c.Conn.Read(p); !c.lost {
		return n, err
	}
	return 0, io.EOF
}

func TestASwapWhoseAnswerIsLostDoesNotPassForALoser(t *testing.T) {
	var lose atomic.Bool
	s := &store{running: t.Context(), client: newClient(&redis.UniversalOptions{
		Addrs: []string{redistest.Cluster(t)[0].Options().Addr}, IsClusterMode: true, Protocol: 2,
		Dialer: func(_ context.Context, network, address string) (net.Conn, error) {
			conn, err := net.Dial(network, address)
			return &lossy{Conn: conn, lose: &lose}, err
		},
	})}
	defer func() { require.NoError(t, s.client.Close()) }()
	lose.Store(true)
	_, err := s.Swap(host.Record{ID: "a"}, bound("a", "x"), nil)
	require.ErrorIs(t, err, io.EOF)
	assert.Len(t, find(t, s, "binding x"), 1, "it was stored")
}

// The fixture is a record as version 1 wrote it. Never write it anew.
func TestVersion1Opens(t *testing.T) {
	server, ctx := redistest.Start(t), t.Context()
	value, err := os.ReadFile("testdata/record-1.bin")
	require.NoError(t, err)
	const key = "pccprio:1:{110}:session:fixture"
	require.NoError(t, server.Set(ctx, key, value, 0).Err())
	for _, set := range []string{"pccprio:1:index:ip 192.0.2.7/32", "pccprio:1:index:binding 192.0.2.7", "pccprio:1:{110}:tick", "pccprio:1:{110}:resend", "pccprio:1:{110}:register"} {
		require.NoError(t, server.ZAdd(ctx, set, redis.Z{Score: 1, Member: "fixture"}).Err())
	}
	s := open(t, server.URL)
	for _, task := range []host.Task{host.Tick, host.Resend, host.Register} {
		assert.EqualValues(t, "fixture", <-s.Due(task))
	}
	r := find(t, s, "ip 192.0.2.7/32")[0]
	assert.Equal(t, []host.Record{r}, find(t, s, "binding 192.0.2.7"))
	assert.Equal(t, host.Binding{ID: "17", Address: "192.0.2.7", Digest: 5}, r.Binding)
	assert.Contains(t, r.Conversation.Keys(), wire.Key("af call"))
	assert.Contains(t, r.Conversation.Keys(), r.ID.Key())
	assert.True(t, swap(t, s, r, host.Record{ID: r.ID}))

	for cause, bad := range map[string]string{
		"a newer release": strings.Replace(string(value), `"version":1`, `"version":2`, 1), "damaged": string(value[:len(value)-1]), "invalid character": "x",
	} {
		require.NoError(t, server.Set(ctx, key, bad, 0).Err())
		_, err = s.Find([]wire.Key{r.ID.Key()})
		require.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, key)
	}
}

func TestNoErrorRepeatsAPassword(t *testing.T) {
	for url, cause := range map[string]string{
		"redis://:secret@127.0.0.1:1": PasswordVariable, "rediss://me:secret#/@@127.0.0.1:1": PasswordVariable, "redis://127.0.0.1:1?Password=secret": PasswordVariable,
		"redis://secret@127.0.0.1:1": "connection refused", "me:secret@127.0.0.1:1": "is neither", "redis://127.0.0.1:1/secret": "is neither",
		"redis://127.0.0.1:1?auth=secret": "is neither", "redis://": "is neither",
	} {
		_, err := Open(t.Context(), url, "secret")
		require.ErrorContains(t, err, cause, url)
		assert.NotContains(t, err.Error(), "secret")
	}
}

func TestAClusterIsFoundThroughAnyOfItsAddresses(t *testing.T) {
	s := open(t, "redis://127.0.0.1:1?addr="+redistest.Cluster(t)[2].Options().Addr)
	assert.True(t, swap(t, s, host.Record{ID: "a"}, bound("a", "x")))
}
