package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// tally is the calls of one side of a benchmark.
type tally struct {
	elapsed   time.Duration
	latencies []time.Duration
}

// add has clients share 512 calls, each client one at a time.
func (y *tally) add(b *testing.B, clients int, call func(client, n int) error) {
	latencies := make([]time.Duration, 512)
	each, start := len(latencies)/clients, time.Now()
	var all sync.WaitGroup
	for client := range clients {
		all.Go(func() {
			for n := range each {
				start := time.Now()
				err := call(client, n)
				latencies[client*each+n] = time.Since(start)
				assert.NoError(b, err)
			}
		})
	}
	all.Wait()
	y.elapsed, y.latencies = y.elapsed+time.Since(start), append(y.latencies, latencies...)
}

func (y *tally) report(b *testing.B, name string) {
	slices.Sort(y.latencies)
	b.ReportMetric(float64(len(y.latencies))/y.elapsed.Seconds(), name+"/s")
	b.ReportMetric(y.latencies[len(y.latencies)*99/100].Seconds()*1000, name+"-p99-ms")
}

// bare is a conditional put of a decision's size. Each client has a key of its own, so
// none ever loses.
func bare(store *clientv3.Client, clients int) func(client, n int) error {
	versions, value, prefix := make([]int64, clients), strings.Repeat("x", 700), fmt.Sprint("bare/", time.Now().UnixNano(), "/")
	return func(client, _ int) error {
		key := fmt.Sprint(prefix, client)
		resp, err := store.Txn(context.Background()).If(clientv3.Compare(clientv3.Version(key), "=", versions[client])).Then(clientv3.OpPut(key, value)).Commit()
		if versions[client]++; err == nil && !resp.Succeeded {
			return fmt.Errorf("%s lost", key)
		}
		return err
	}
}

// grantAndRelease does the two by turns, over HTTP.
func grantAndRelease(nodes []*node) func(client, n int) error {
	return func(client, n int) error {
		call, body := fmt.Sprint("PUT /v1/requests/", client), inWest
		if n%2 == 1 {
			call, body = fmt.Sprint("DELETE /v1/requests/", client), ""
		}
		resp, err := nodes[client%len(nodes)].open(context.Background(), []string{"ptt", "video"}[client%2], call, body)
		if err != nil {
			return err
		}
		defer func() { _ = resp.Body.Close() }()
		answer, err := io.ReadAll(resp.Body)
		if want := []string{`"FITS"`, `"GRANT_RELEASED"`}[n%2]; err == nil && !strings.Contains(string(answer), want) {
			return fmt.Errorf("%s: %s", call, answer)
		}
		return err
	}
}

// BenchmarkDecisions goes back and forth between bare transactions and decisions, on
// one etcd of three members that write to disk. "bare" is transactions on one key, each
// conditional on the one before, as a log needs. "unrelated" is as many clients as
// decide, each on a key of its own.
func BenchmarkDecisions(b *testing.B) {
	for _, c := range []struct{ replicas, clients int }{{1, 1}, {1, 64}, {3, 4}, {3, 16}, {3, 64}} {
		b.Run(fmt.Sprintf("replicas=%d/clients=%d", c.replicas, c.clients), func(b *testing.B) {
			var urls []string
			for _, m := range newCluster(b, 3, direct) {
				urls = append(urls, "http://"+m.clientAddr())
			}
			store, err := clientv3.New(clientv3.Config{Endpoints: urls})
			require.NoError(b, err)
			defer func() { _ = store.Close() }()
			var nodes []*node
			for range c.replicas {
				n := command(b, flags(b, town, "-etcd", strings.Join(urls, ","))...)
				n.awaitHealth(b, http.StatusOK)
				nodes = append(nodes, n)
			}
			var chained, unrelated, decisions tally
			for b.Loop() {
				chained.add(b, 1, bare(store, 1))
				unrelated.add(b, c.clients, bare(store, c.clients))
				decisions.add(b, c.clients, grantAndRelease(nodes))
			}
			chained.report(b, "bare")
			unrelated.report(b, "unrelated")
			decisions.report(b, "decisions")
			b.ReportMetric(chained.elapsed.Seconds()/decisions.elapsed.Seconds(), "of-bare")
			b.ReportMetric(unrelated.elapsed.Seconds()/decisions.elapsed.Seconds(), "of-unrelated")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkBesideLists times one server's decisions alone, and while another with 10,000
// grants lists them in a loop.
func BenchmarkBesideLists(b *testing.B) {
	n := setUp{store: newStore(b)}.start(b, flags(b, town))
	for round := range 20 {
		(&tally{}).add(b, 32, func(client, i int) error {
			_, err := n.try("video", fmt.Sprintf("PUT /v1/requests/%d-%d-%d", round, client, i), inWest)
			return err
		})
	}
	var alone, beside tally
	for b.Loop() {
		alone.add(b, 1, grantAndRelease([]*node{n}))
		ctx, cancel := context.WithCancel(b.Context())
		var lists sync.WaitGroup
		lists.Go(func() {
			for ctx.Err() == nil {
				if resp, err := n.open(ctx, "video", "GET /v1/requests", ""); err == nil {
					_, _ = io.Copy(io.Discard, resp.Body)
					_ = resp.Body.Close()
				}
			}
		})
		beside.add(b, 1, grantAndRelease([]*node{n}))
		cancel()
		lists.Wait()
	}
	alone.report(b, "alone")
	beside.report(b, "beside")
	b.ReportMetric(float64(beside.latencies[len(beside.latencies)/2])/float64(alone.latencies[len(alone.latencies)/2]), "median-ratio")
	b.ReportMetric(0, "ns/op")
}

// BenchmarkFailover has a caller on each of three replicas, which goes to the next when
// its own fails. It gives the longest that any of them goes without a decision.
func BenchmarkFailover(b *testing.B) {
	type fault func(testing.TB, cluster, *process) (mend func())
	for _, c := range []struct {
		name string
		fault
	}{
		{"replica-killed", func(t testing.TB, _ cluster, p *process) func() { p.kill(); return func() { p.start(t) } }},
		{"replica-cut-off", func(_ testing.TB, _ cluster, p *process) func() {
			p.route.setCut(true)
			return func() { p.route.setCut(false) }
		}},
		{"leader-stopped", func(t testing.TB, etcd cluster, _ *process) func() {
			leader := etcd.leader(t)
			leader.stop()
			return func() { leader.start(t); <-leader.running.Load().Server.ReadyNotify() }
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			etcd := newCluster(b, 3)
			replicas := startProcesses(b, etcd, town)
			var gaps []time.Duration
			for b.Loop() {
				var mend func()
				gaps = append(gaps, longestGap(b, replicas, func() { mend = c.fault(b, etcd, replicas[0]) }))
				mend()
				replicas[0].endpoint().awaitHealth(b, http.StatusOK)
			}
			slices.Sort(gaps)
			b.ReportMetric(gaps[len(gaps)/2].Seconds(), "median-s")
			b.ReportMetric(gaps[len(gaps)-1].Seconds(), "worst-s")
			b.ReportMetric(0, "ns/op")
		})
	}
}

func longestGap(b *testing.B, replicas []*process, fail func()) time.Duration {
	ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
	defer cancel()
	gaps, answers := make([]time.Duration, len(replicas)), make([]atomic.Int32, len(replicas))
	var callers sync.WaitGroup
	for i := range replicas {
		callers.Go(func() {
			for at, last := i, time.Now(); ctx.Err() == nil; {
				if r, err := replicas[at%len(replicas)].endpoint().try("ptt", fmt.Sprint("PUT /v1/requests/", i), inWest); err != nil || r.Kind != "GRANTED" {
					at++
					continue
				}
				gaps[i], last = max(gaps[i], time.Since(last)), time.Now()
				answers[i].Add(1)
			}
		})
	}
	carryOn := func() {
		for i := range answers {
			target := answers[i].Load() + 50
			eventually(b, "each caller has 50 more answers", func() bool { return answers[i].Load() >= target })
		}
	}
	carryOn()
	fail()
	carryOn()
	cancel()
	callers.Wait()
	return slices.Max(gaps)
}
