package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/redistest"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

const asServer = "PCFD_TEST_AS_SERVER"

// TestMain lets a test run the server as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv(asServer) == "" {
		os.Exit(m.Run())
	}
	main()
}

// replica is a server in a process of its own.
type replica struct {
	*exec.Cmd
	url string
	// log may be read once it has ended.
	log bytes.Buffer
}

func spawn(tb testing.TB, args ...string) *replica {
	tb.Helper()
	r := &replica{Cmd: exec.Command(os.Args[0], append([]string{"-listen", "127.0.0.1:0", "-policy", file(tb, "policy.yaml", policyYAML)}, args...)...)}
	r.Env, r.Stderr = append(os.Environ(), asServer+"=1"), &r.log
	out, err := r.StdoutPipe()
	require.NoError(tb, err)
	require.NoError(tb, r.Start())
	tb.Cleanup(func() {
		if r.kill(); tb.Failed() {
			tb.Logf("%.3000s", &r.log)
		}
		assert.NotContains(tb, r.log.String(), "DATA RACE")
	})
	r.url = listeningOn(tb, out)
	return r
}

func (r *replica) kill() {
	_ = r.Process.Kill() // it may have ended
	_ = r.Wait()
}

func (r *replica) interrupt(tb testing.TB) *os.ProcessState {
	require.NoError(tb, r.Process.Signal(os.Interrupt))
	require.NoError(tb, r.Wait())
	return r.ProcessState
}

func listeningOn(tb testing.TB, out io.Reader) string {
	tb.Helper()
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(tb, err)
	return strings.TrimSpace(strings.TrimPrefix(line, "listening on "))
}

func TestAnInterruptStopsItCleanly(t *testing.T) {
	pcf := spawn(t)
	stalled := listen(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	open(t, pcf.url, stalled.URL, "192.0.2.1")
	call(t, pcf.url, stalled.URL, "192.0.2.1", 1)
	stalled.next(t)
	require.True(t, pcf.interrupt(t).Success())
}

// usage is what a Redis has counted, by the names of INFO. It is empty without one.
func usage(b *testing.B, server *redistest.Server) map[string]float64 {
	counts := map[string]float64{}
	if server == nil {
		return counts
	}
	info, err := server.Info(b.Context()).Result()
	require.NoError(b, err)
	for line := range strings.FieldsSeq(info) {
		name, value, _ := strings.Cut(line, ":")
		counts[name], _ = strconv.ParseFloat(value, 64)
	}
	return counts
}

// BenchmarkRequests has 64 users place calls on HTTP/2. A call is three requests: the
// create, the report of success and the delete. It also costs two callbacks, which are
// not counted. The peers and Redis share the machine with the server, so the processor
// time of each server is given too. A round trip is a write of Redis to a socket.
func BenchmarkRequests(b *testing.B) {
	const requestsPerCall = 3
	for _, store := range []string{"memory", "redis"} {
		b.Run("store="+store, func(b *testing.B) {
			var server *redistest.Server
			url := store
			if store == "redis" {
				server = redistest.Start(b)
				url = server.URL
			}
			pcf, before := spawn(b, "-store", url), usage(b, server)
			placeCalls(b, pcf.url)
			requests, after, used := float64(requestsPerCall*b.N), usage(b, server), pcf.interrupt(b)
			each := func(name string) float64 { return (after[name] - before[name]) / requests }
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "calls/s")
			b.ReportMetric(requests/b.Elapsed().Seconds(), "requests/s")
			b.ReportMetric(float64((used.UserTime()+used.SystemTime()).Microseconds())/requests, "pcfd-µs/request")
			b.ReportMetric(1e6*(each("used_cpu_user")+each("used_cpu_sys")), "redis-µs/request")
			b.ReportMetric(each("total_writes_processed"), "trips/request")
		})
	}
}

func placeCalls(b *testing.B, pcf string) {
	const users = 64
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
}

// BenchmarkStored gives what Redis needs for a session that has one call, with its index and timers.
func BenchmarkStored(b *testing.B) {
	server := redistest.Start(b)
	pcf := spawn(b, "-store", server.URL).url
	smf := serveHTTP2(b, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	before := usage(b, server)["used_memory"]
	for i := range b.N {
		address := fmt.Sprintf("10.%d.%d.%d", byte(i>>16), byte(i>>8), byte(i))
		post(b, http2, 201, pcf+peer.Policies, fmt.Sprintf(`{"notificationUri": "%s/nsmf-callback/v1/sm-policy-notify/%d", "ipv4Address": %q,
			"supi": "imsi-00101%010[2]d", "gpsi": "msisdn-1%010[2]d", "dnn": "ims", "sliceInfo": {"sst": 1}, "suppFeat": "400",
			"smfId": "00000000-0000-4000-8000-000000000001", "recoveryTime": "2026-01-01T00:00:00Z"}`, smf.URL, i, address))
		call(b, pcf, smf.URL, address, 1)
	}
	b.ReportMetric((usage(b, server)["used_memory"]-before)/float64(b.N), "B/session")
}
