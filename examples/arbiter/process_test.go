package main

import (
	"cmp"
	"io"
	"net/http"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

const asReplica = "ARBITER_TEST_REPLICA"

func TestMain(m *testing.M) {
	if os.Getenv(asReplica) == "" {
		os.Exit(m.Run())
	}
	go func() { // it must not outlive the test
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(2)
	}()
	main()
}

// process is a replica that can be killed, with its own way to etcd.
type process struct {
	route route
	args  []string
	// client is nil without TLS.
	client *http.Client
	out    *output

	mu  sync.Mutex
	cmd *exec.Cmd
	url string // empty while it is down
}

func startProcesses(t testing.TB, etcd cluster, config string, more ...string) (all []*process) {
	for range 3 {
		p := &process{route: etcd.newRoute(t)}
		p.args = append(flags(t, config, more...), "-etcd", p.route.urls())
		p.start(t)
		all = append(all, p)
	}
	return all
}

func (p *process) start(t testing.TB) {
	p.launch(t)
	p.endpoint().awaitHealth(t, http.StatusOK)
}

func (p *process) launch(t testing.TB) {
	cmd, out := exec.Command(os.Args[0], p.args...), &output{}
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), asReplica+"=1", "TMPDIR="+t.TempDir()), out, out
	_, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	p.cmd, p.out = cmd, out
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			t.Log(out.summary())
		}
		require.NotContains(t, out.String(), "DATA RACE")
		require.NotContains(t, out.String(), "panic")
	})
	eventually(t, "it listens", func() bool { return out.url() != "" })
	p.setURL(out.url())
}

func (p *process) kill() {
	p.setURL("")
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

func (p *process) setURL(url string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.url = url
}

func (p *process) endpoint() endpoint {
	p.mu.Lock()
	defer p.mu.Unlock()
	return endpoint{p.url, cmp.Or(p.client, httpClient)}
}
