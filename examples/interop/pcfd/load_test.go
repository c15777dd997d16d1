package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

const asServer = "PCFD_TEST_AS_SERVER"

// TestMain lets a test run the server as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv(asServer) == "" {
		os.Exit(m.Run())
	}
	main()
}

// spawn returns the URL of a server, and a function that interrupts it and waits.
func spawn(tb testing.TB, cores int) (url string, stop func() *os.ProcessState) {
	tb.Helper()
	server := exec.CommandContext(tb.Context(), os.Args[0], "-listen", "127.0.0.1:0", "-policy", file(tb, "policy.yaml", policyYAML))
	server.Env = append(os.Environ(), asServer+"=1", fmt.Sprint("GOMAXPROCS=", cores))
	out, err := server.StdoutPipe()
	require.NoError(tb, err)
	require.NoError(tb, server.Start())
	return listeningOn(tb, out), func() *os.ProcessState {
		require.NoError(tb, server.Process.Signal(os.Interrupt))
		require.NoError(tb, server.Wait())
		return server.ProcessState
	}
}

func listeningOn(tb testing.TB, out io.Reader) string {
	tb.Helper()
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(tb, err)
	return strings.TrimSpace(strings.TrimPrefix(line, "listening on "))
}

func TestAnInterruptStopsItCleanly(t *testing.T) {
	pcf, stop := spawn(t, 1)
	stalled := listen(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	open(t, pcf, stalled.URL, "192.0.2.1")
	call(t, pcf, stalled.URL, "192.0.2.1", 1)
	stalled.next(t)
	require.True(t, stop().Success())
}

// BenchmarkRequests has 64 users place calls on HTTP/2. A call is three requests: the
// create, the report of success and the delete. It also costs two callbacks, which are
// not counted. The peers share the machine with the server, so the rate for each second
// of the server's own processor time is given too.
func BenchmarkRequests(b *testing.B) {
	const users, requestsPerCall = 64, 3
	for _, cores := range []int{1, 2} {
		b.Run(fmt.Sprint("cores=", cores), func(b *testing.B) {
			pcf, stop := spawn(b, cores)
			sent := map[string]chan struct{}{}
			for i := range users {
				sent[fmt.Sprintf("/%d/update", i)] = make(chan struct{}, 1)
			}
			smf := serveHTTP2(b, func(w http.ResponseWriter, r *http.Request) {
				w.WriteHeader(http.StatusNoContent)
				sent[r.URL.Path] <- struct{}{}
			})
			var placed atomic.Int64
			var all sync.WaitGroup
			b.ResetTimer()
			for i := range users {
				all.Go(func() {
					address, sent := fmt.Sprint("192.0.2.", i), sent[fmt.Sprintf("/%d/update", i)]
					association := open(b, pcf, fmt.Sprint(smf.URL, "/", i), address)
					for placed.Add(1) <= int64(b.N) {
						uri, rule := call(b, pcf, smf.URL, address, 1)
						<-sent
						post(b, http2, 200, association+"/update", `{"ruleReports": [{"pccRuleIds": ["`+rule+`"], "ruleStatus": "ACTIVE"}]}`)
						post(b, http2, 204, uri+"/delete", "")
						<-sent
					}
				})
			}
			all.Wait()
			b.StopTimer()
			requests, used := float64(requestsPerCall*b.N), stop()
			b.ReportMetric(requests/b.Elapsed().Seconds(), "requests/s")
			b.ReportMetric(requests/(used.UserTime()+used.SystemTime()).Seconds(), "requests/cpu-s")
		})
	}
}
