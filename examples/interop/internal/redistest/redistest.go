// Package redistest runs Debian's redis-server on loopback for a test.
package redistest

import (
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"
)

// Server runs until its test ends. Its client is the test's own.
type Server struct {
	*redis.Client
	URL string

	tb      testing.TB
	args    []string
	process *exec.Cmd
}

// Start takes further arguments for redis-server. If that is missing it skips the test, or
// fails it where real peers are required.
func Start(tb testing.TB, args ...string) *Server {
	tb.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil {
		require.NotEqual(tb, "1", os.Getenv("PCCPRIO_REAL_PEERS"), "PCCPRIO_REAL_PEERS is set, but this machine lacks redis-server")
		tb.Skip("this machine lacks redis-server, of the Debian package of that name")
	}
	port := FreePort(tb)
	s := &Server{
		Client: redis.NewClient(&redis.Options{Addr: "127.0.0.1:" + port}), URL: "redis://127.0.0.1:" + port, tb: tb,
		args: append([]string{"--bind", "127.0.0.1", "--port", port, "--dir", tb.TempDir(), "--save", ""}, args...),
	}
	tb.Cleanup(func() {
		s.Kill()
		require.NoError(tb, s.Close())
	})
	s.Restart()
	return s
}

// Restart starts a server that was killed. It has what it last saved.
func (s *Server) Restart() {
	s.process = exec.Command("redis-server", s.args...)
	require.NoError(s.tb, s.process.Start())
	await(s.tb, func() bool {
		err := s.Ping(s.tb.Context()).Err()
		return err == nil || redis.HasErrorPrefix(err, "NOAUTH")
	})
}

// Kill gives the server no time to save.
func (s *Server) Kill() {
	_ = s.process.Process.Kill() // it may be dead already
	_ = s.process.Wait()
}

// Cluster returns three masters that share the slots.
func Cluster(tb testing.TB) (nodes []*Server) {
	const size, slots = 3, 16384
	ctx := tb.Context()
	for i := range size {
		bus := FreePort(tb)
		node := Start(tb, "--cluster-enabled", "yes", "--cluster-port", bus, "--cluster-announce-ip", "127.0.0.1")
		require.NoError(tb, node.ClusterAddSlotsRange(ctx, i*slots/size, (i+1)*slots/size-1).Err())
		_, port, _ := strings.Cut(node.Options().Addr, ":")
		for _, other := range nodes {
			require.NoError(tb, other.Do(ctx, "CLUSTER", "MEET", "127.0.0.1", port, bus).Err())
		}
		nodes = append(nodes, node)
	}
	for _, node := range nodes {
		await(tb, func() bool { return strings.Contains(node.ClusterInfo(ctx).Val(), "cluster_state:ok") })
	}
	return nodes
}

// FreePort returns one on loopback that nothing listens on.
func FreePort(tb testing.TB) string {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(tb, err)
	defer func() { require.NoError(tb, listener.Close()) }()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func await(tb testing.TB, ready func() bool) {
	require.Eventually(tb, ready, time.Minute, 20*time.Millisecond, "redis-server is not ready")
}
