package main

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/redisstore"
	"github.com/pccprio/pccprio/examples/interop/internal/redistest"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

// long is for what must come in the end, however loaded the machine is.
const long, often = time.Minute, 5 * time.Millisecond

// pair is two replicas behind a balancer that takes them in turn.
type pair struct {
	url      string
	args     []string
	replicas [2]atomic.Pointer[replica]
}

func newPair(t *testing.T, args ...string) *pair {
	p := &pair{}
	var turn atomic.Uint32
	proxy := &httputil.ReverseProxy{
		Transport: http2.Transport,
		Rewrite: func(r *httputil.ProxyRequest) {
			to, _ := url.Parse(p.replicas[turn.Add(1)%2].Load().url)
			r.SetURL(to)
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	p.url = serveHTTP2(t, proxy.ServeHTTP).URL
	p.args = append([]string{"-api-root", p.url}, args...)
	for i := range p.replicas {
		p.replicas[i].Store(spawn(t, p.args...))
	}
	return p
}

// insist repeats a POST until a replica answers it, as a peer would.
func insist(t *testing.T, uri, body string) (a answer) {
	assert.Eventually(t, func() bool {
		var err error
		a, err = exchange(t.Context(), http2, http.MethodPost, uri, http.Header{}, []byte(body))
		return err == nil && a.status != http.StatusBadGateway && a.status != http.StatusServiceUnavailable
	}, long, often)
	return a
}

// held is what an SMF has for a session.
type held struct {
	rules map[string]bool
	level int
}

// gateway is an SMF that applies what it is told, to the session that the path names.
type gateway struct {
	mu       sync.Mutex
	sessions map[string]held
}

func (g *gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var body struct {
		SmPolicyDecision struct {
			PccRules  map[string]*struct{}
			SessRules map[string]struct {
				AuthDefQos struct{ Arp struct{ PriorityLevel int } }
			}
		}
	}
	if json.NewDecoder(r.Body).Decode(&body) != nil { // its sender has died
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	s := g.sessions[path.Dir(r.URL.Path)]
	s.rules = maps.Collect(maps.All(s.rules))
	for name, rule := range body.SmPolicyDecision.PccRules {
		if s.rules[name] = true; rule == nil {
			delete(s.rules, name)
		}
	}
	for _, rule := range body.SmPolicyDecision.SessRules {
		s.level = rule.AuthDefQos.Arp.PriorityLevel
	}
	g.sessions[path.Dir(r.URL.Path)] = s
	w.WriteHeader(http.StatusNoContent)
}

func (g *gateway) get(session string) held {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.sessions[session]
}

// Two callers share each session, so that the replicas contend for it.
func TestReplicasLoseNoCallWhenEachIsKilledInTurn(t *testing.T) {
	for name, start := range map[string]func(*testing.T) string{
		"single":  func(t *testing.T) string { return redistest.Start(t).URL },
		"cluster": func(t *testing.T) string { return redistest.Cluster(t)[0].URL },
	} {
		t.Run(name, func(t *testing.T) {
			const sessions, kills, callsBetween = 8, 4, 100
			p, g := newPair(t, "-store", start(t)), &gateway{sessions: map[string]held{}}
			smf := serveHTTP2(t, g.ServeHTTP).URL
			for i := range sessions {
				open(t, p.url, fmt.Sprint(smf, "/", i), fmt.Sprint("192.0.2.", i))
			}
			var calls atomic.Int64
			var callers sync.WaitGroup
			calling, stop := context.WithCancel(t.Context())
			defer callers.Wait()
			defer stop()
			for i := range 2 * sessions {
				callers.Go(func() {
					for calling.Err() == nil && !t.Failed() {
						callAndHangUp(t, p.url, smf, g, i%sessions, calls.Add(1))
					}
				})
			}
			progress := func() {
				goal := calls.Load() + callsBetween
				require.Eventually(t, func() bool { return calls.Load() >= goal }, long, often)
			}
			for kill := range kills {
				progress()
				p.replicas[kill%2].Load().kill()
				progress()
				p.replicas[kill%2].Store(spawn(t, p.args...))
			}
			stop()
			callers.Wait()
			assert.EventuallyWithT(t, func(t *assert.CollectT) {
				for i := range sessions {
					assert.Equal(t, held{map[string]bool{}, 12}, g.get(fmt.Sprint("/", i)), "no priority is left on")
				}
			}, long, often)
		})
	}
}

func callAndHangUp(t *testing.T, pcf, af string, g *gateway, session int, number int64) {
	created := insist(t, pcf+peer.AppSessions, fmt.Sprintf(`{"ascReqData": {"notifUri": "%s/af%d", "ueIpv4": "192.0.2.%d", "mcpttId": "x", "resPrio": "PRIO_16",
		"medComponents": {"1": {"prioSharingInd": "ENABLED", "medSubComps": {"1": {"fDescs": ["permit out 17 from any to any %d"]}}}}}}`, af, number, session, 1+number%60000))
	if !assert.Equal(t, http.StatusCreated, created.status, "%s", created.body) {
		return
	}
	assert.Eventually(t, func() bool {
		s := g.get(fmt.Sprint("/", session))
		return s.rules[path.Base(created.location)+"/1"] && s.level == 2
	}, long, often, "an accepted call has no rule")
	assert.Contains(t, []int{http.StatusNoContent, http.StatusNotFound}, insist(t, created.location+"/delete", "").status)
}

// With an hour to answer, only the lease can bring the rule.
func TestAnotherReplicaSendsWhatADeadOneHadStored(t *testing.T) {
	args := []string{"-store", redistest.Start(t).URL, "-config", file(t, "c.yaml", "answerTimeout: 1h"), "-api-root", "http://127.0.0.1:1"}
	first := spawn(t, args...)
	spawn(t, args...)
	smf := listen(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	open(t, first.url, smf.URL, peer.Address)
	call(t, first.url, smf.URL, peer.Address, 16)
	sent := smf.next(t)
	time.Sleep(2 * time.Second)
	require.Empty(t, smf.got, "a replica that lives keeps its lease")

	first.kill()
	killed := time.Now()
	assert.Equal(t, sent, smf.next(t))
	t.Log("it came after", time.Since(killed))
}

func TestATimerOutlivesTheReplicaThatSetIt(t *testing.T) {
	args := []string{"-store", redistest.Start(t).URL, "-config", file(t, "c.yaml", "{answerTimeout: 1s, firstPause: 1s}")}
	first, smf, af := spawn(t, args...), listen(t, nil), listen(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	association := open(t, first.url, smf.URL, peer.Address)
	call(t, first.url, af.URL, peer.Address, 16)
	post(t, http2, 204, association+"/delete", "{}")
	assert.Equal(t, "/terminate", af.next(t).path)
	first.kill()
	spawn(t, args...)
	assert.Equal(t, "/terminate", af.next(t).path)
}

func TestWithoutRedisNothingIsDecided(t *testing.T) {
	server := redistest.Start(t)
	pcf, smf := start(t, "-store", server.URL), listen(t, nil)
	association := open(t, pcf, smf.URL, peer.Address)
	require.NoError(t, server.Save(t.Context()).Err())
	require.NoError(t, server.ClientPause(t.Context(), time.Hour).Err())
	post(t, http2, 503, association+"/delete", "{}") // it hangs
	server.Kill()
	for uri, body := range map[string]string{
		association + "/delete": "{}", pcf + peer.Policies: `{"notificationUri": "http://127.0.0.1:1"}`,
		pcf + peer.AppSessions: `{"ascReqData": {"notifUri": "http://127.0.0.1:1", "ueIpv4": "` + peer.Address + `"}}`,
	} {
		_, header := post(t, http2, 503, uri, body)
		assert.Equal(t, []string{"1", "application/problem+json"}, []string{header.Get("Retry-After"), header.Get("Content-Type")})
	}
	assert.Empty(t, smf.got)

	server.Restart()
	assert.Equal(t, http.StatusOK, insist(t, association+"/update", "{}").status)
	_, rule := call(t, pcf, smf.URL, peer.Address, 1)
	assert.Contains(t, smf.next(t).body, rule)
}

func TestRedisWithTLSAndAPassword(t *testing.T) {
	const password = "p@ss:w/ord #1"
	issuer := httptest.NewTLSServer(nil) // its certificate is for 127.0.0.1
	issuer.Close()
	der, err := x509.MarshalPKCS8PrivateKey(issuer.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	key := file(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})))
	certificate := file(t, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw})))
	port := redistest.FreePort(t)
	server := redistest.Start(t, "--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no", "--requirepass", password)

	refusal := func(url string) error {
		return run(t.Context(), []string{"-listen", "127.0.0.1:0", "-policy", file(t, "p.yaml", policyYAML), "-store", url}, io.Discard)
	}
	require.ErrorContains(t, refusal(server.URL), "NOAUTH")
	t.Setenv(redisstore.PasswordVariable, "wrong")
	require.ErrorContains(t, refusal(server.URL), "WRONGPASS")
	t.Setenv(redisstore.PasswordVariable, password+"\n")
	require.ErrorContains(t, refusal("rediss://127.0.0.1:"+port), "certificate")

	t.Setenv("SSL_CERT_FILE", certificate)
	pcf := spawn(t, "-explain", "-store", "rediss://127.0.0.1:"+port)
	association := open(t, pcf.url, "http://127.0.0.1:1", peer.Address)
	server.Kill()
	post(t, http2, 503, association+"/update", "{}")
	pcf.interrupt(t)
	assert.Contains(t, pcf.log.String(), "unavailable")
	assert.NotContains(t, pcf.log.String()+strings.Join(pcf.Args, " "), "p@ss")
}

func TestTheProbePassesThroughBothReplicas(t *testing.T) {
	p := newPair(t, "-store", redistest.Start(t).URL, "-policy", "../pcrf/policy.json")
	out, err := exec.CommandContext(t.Context(), "go", "run", "../probe", "-pcf", p.url, "-settle", "50ms", "-timeout", "60s").CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.NotRegexp(t, `(?m)^(SKIP|REMARK)`, string(out))
}
