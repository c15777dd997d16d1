package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/wire/sbi"
)

const policyYAML = `
derivation:
  default: {5qi: 9, arp: "12"}
  rows:
    - {match: {mcpttId: ["*"], minResPrio: PRIO_14}, 5qi: 65, arp: 2/MAY_PREEMPT/NOT_PREEMPTABLE}
    - {match: {mcpttId: ["*"]}, 5qi: 65, arp: "8"}
preemption: {defaultControl: MOST_RECENT, maxVictims: 1}
mps: {pduConnectivity: {arp: "5"}}
messagePriority: [{upToLevel: 2, sbi: 3, drmp: 1}]
`

func file(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	require.NoError(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// start runs the server until the test ends, and returns its URL.
func start(tb testing.TB, args ...string) string {
	tb.Helper()
	ctx, stop := context.WithCancel(context.Background()) //nolint:usetesting // it must outlive the peers
	read, write := io.Pipe()
	done := make(chan error, 1)
	args = append([]string{"-listen", "127.0.0.1:0", "-policy", file(tb, "policy.yaml", policyYAML)}, args...)
	go func() {
		done <- run(ctx, args, write)
		_ = write.Close()
	}()
	tb.Cleanup(func() {
		stop()
		require.NoError(tb, <-done)
	})
	return listeningOn(tb, read)
}

type callback struct {
	path, body, priority string
}

// listener is a peer that takes callbacks on HTTP/2 alone.
type listener struct {
	*httptest.Server
	got chan callback
}

// listen answers with 204 if answer is nil.
func listen(tb testing.TB, answer http.HandlerFunc) *listener {
	tb.Helper()
	l := &listener{got: make(chan callback, 1000)}
	l.Server = serveHTTP2(tb, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		l.got <- callback{r.URL.Path, string(body), r.Header.Get(sbi.PriorityHeader)}
		if answer == nil {
			w.WriteHeader(http.StatusNoContent)
		} else {
			answer(w, r)
		}
	})
	return l
}

func serveHTTP2(tb testing.TB, handler http.HandlerFunc) *httptest.Server {
	tb.Helper()
	server := httptest.NewUnstartedServer(handler)
	server.Config.Protocols = new(http.Protocols)
	server.Config.Protocols.SetUnencryptedHTTP2(true)
	server.Start()
	tb.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server
}

func (l *listener) next(tb testing.TB) callback {
	tb.Helper()
	select {
	case c := <-l.got:
		return c
	case <-time.After(30 * time.Second):
		require.FailNow(tb, "no callback came")
		return callback{}
	}
}

var http2 = newClient(nil)

// post returns the body and the headers of an answer with this status.
func post(t require.TestingT, client *http.Client, status int, url, body string) (string, http.Header) {
	response, err := client.Post(url, "application/json", strings.NewReader(body))
	require.NoError(t, err)
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, status, response.StatusCode, "%s", answer)
	return string(answer), response.Header
}

func open(t require.TestingT, pcf, smf, address string) string {
	_, header := post(t, http2, 201, pcf+peer.Policies, fmt.Sprintf(`{"notificationUri": %q, "ipv4Address": %q, "suppFeat": "400"}`, smf, address))
	return header.Get("Location")
}

// call returns the URI of the AF session, and the name of its rule.
func call(t require.TestingT, pcf, af, address string, prio int) (uri, rule string) {
	_, header := post(t, http2, 201, pcf+peer.AppSessions, fmt.Sprintf(`{"ascReqData": {"notifUri": %q, "ueIpv4": %q, "mcpttId": "x", "resPrio": "PRIO_%d",
		"medComponents": {"1": {"prioSharingInd": "ENABLED", "medSubComps": {"1": {"fDescs": ["permit out 17 from any to any"]}}}}}}`, af, address, prio))
	return header.Get("Location"), filepath.Base(header.Get("Location")) + "/1"
}

func TestAnEmergencyCallPreemptsOverHTTP2(t *testing.T) {
	pcf, af, smf := start(t), listen(t, nil), listen(t, nil)
	association := open(t, pcf, smf.URL+"/smf", peer.Address)
	low, lowRule := call(t, pcf, af.URL+"/low", peer.Address, 1)
	assert.Equal(t, "/smf/update", smf.next(t).path)
	post(t, http2, 200, association+"/update", fmt.Sprintf(`{"ruleReports": [{"pccRuleIds": [%q], "ruleStatus": "ACTIVE"}]}`, lowRule))

	high, highRule := call(t, pcf, af.URL+"/high", peer.Address, 16)
	sent := smf.next(t)
	assert.Equal(t, "3", sent.priority)
	assert.Contains(t, sent.body, highRule)
	answer, header := post(t, http2, 200, association+"/update",
		fmt.Sprintf(`{"ruleReports": [{"pccRuleIds": [%q], "ruleStatus": "INACTIVE", "failureCode": "RES_ALLO_FAIL"}]}`, highRule))
	if answer == "{}" { // the report has overtaken the SMF's answer
		answer = smf.next(t).body
	}
	assert.Equal(t, "3", header.Get(sbi.PriorityHeader))
	assert.Contains(t, answer, `"`+lowRule+`":null`)
	assert.Equal(t, callback{"/low/terminate", `{"resUri":"` + low + `","termCause":"ALL_SDF_DEACTIVATION"}`, "3"}, af.next(t))

	post(t, http2, 204, low+"/delete", "")
	post(t, http2, 204, high+"/delete", "")
	assert.Contains(t, smf.next(t).body, `"priorityLevel":12`)
	post(t, http2, 204, association+"/delete", "{}")
	post(t, http2, 404, association+"/update", "{}")
}

func TestCurlCanUseHTTP1(t *testing.T) {
	pcf := start(t, "-api-root", "http://127.0.0.1:1/core", "-explain",
		"-subscriptions", file(t, "s.json", `[{"supi": "imsi-1", "subscription": {"mpsPriority": true}}, {"supi": "imsi-1", "dnn": "IMS"}]`))
	for members, level := range map[string]int{`"supi": "imsi-1"`: 5, `"supi": "imsi-1", "dnn": "ims"`: 12, `"supi": "imsi-2"`: 12} {
		answer, header := post(t, http.DefaultClient, 201, pcf+"/core"+peer.Policies, `{"notificationUri": "http://127.0.0.1:1", `+members+`}`)
		assert.Contains(t, answer, fmt.Sprintf(`"priorityLevel":%d,`, level))
		assert.Regexp(t, `^http://127.0.0.1:1/core`+peer.Policies+`/\w{20,}$`, header.Get("Location"))
	}
	_, header := post(t, http.DefaultClient, 405, pcf+peer.AppSessions+"/a", "")
	assert.Equal(t, []string{"PATCH, GET", "application/problem+json"}, []string{header.Get("Allow"), header.Get("Content-Type")})
	post(t, http2, 413, pcf+peer.AppSessions, strings.Repeat(" ", sbi.MaxBody+1))
}

func TestAGatewayThatStallsHoldsUpNobodyElse(t *testing.T) {
	pcf, healthy := start(t, "-config", file(t, "c.json", `{"answerTimeout": "1h"}`)), listen(t, nil)
	stalled := listen(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	open(t, pcf, stalled.URL, "192.0.2.1")
	open(t, pcf, healthy.URL, "192.0.2.2")
	var calls sync.WaitGroup
	for range 8 {
		calls.Go(func() { call(t, pcf, healthy.URL, "192.0.2.1", 1) })
	}
	calls.Wait()
	stalled.next(t)
	_, rule := call(t, pcf, healthy.URL, "192.0.2.2", 16)
	assert.Contains(t, healthy.next(t).body, rule)
	assert.Empty(t, stalled.got, "one message at a time")
}

func TestSilenceAndARedirectAreTriedAgainAndNoRedirectIsFollowed(t *testing.T) {
	pcf, elsewhere := start(t, "-config", file(t, "c.yml", `{answerTimeout: 500ms, firstPause: 1ms}`)), listen(t, nil)
	var tries atomic.Int32
	smf := listen(t, func(w http.ResponseWriter, r *http.Request) {
		switch tries.Add(1) {
		case 1:
			<-r.Context().Done()
		case 2:
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		}
	})
	open(t, pcf, smf.URL, peer.Address)
	call(t, pcf, elsewhere.URL, peer.Address, 1)
	first := smf.next(t)
	assert.Equal(t, first, smf.next(t))
	assert.Equal(t, first, smf.next(t))
	assert.Empty(t, elsewhere.got)
}

// The addresses here are only judged. Nothing connects to them.
func TestCallbacksStayWithinReach(t *testing.T) {
	var named networks
	require.NoError(t, named.Set("192.0.2.0/25, 2001:db8::1"))
	require.ErrorContains(t, named.Set("core"), `"core" is no address`)
	for address, want := range map[string][2]bool{
		"127.0.0.2:80": {true, true}, "[::1]:80": {true, true}, "[::ffff:127.0.0.1]:80": {true, true}, "0.0.0.0:80": {false, false},
		"192.0.2.1:80": {false, true}, "[::ffff:192.0.2.1]:80": {false, true}, "[2001:db8::1]:80": {false, true}, "192.0.2.200:80": {false, false},
	} {
		assert.Equal(t, want, [2]bool{networks(nil).check(address) == nil, named.check(address) == nil}, address)
	}
	require.NoError(t, networks(nil).checkName("LocalHost:80"))
	require.Error(t, networks(nil).checkName("smf.example:80"))
	require.NoError(t, named.checkName("smf.example:80"), "its address is checked once it is known")
}

func TestBadArgumentsAreRefused(t *testing.T) {
	policy := file(t, "p.yaml", policyYAML)
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = taken.Close() }()
	for cause, args := range map[string][]string{
		"-policy: is required":                nil,
		`"p.json" is no flag`:                 {"p.json"},
		"no such file":                        {"-policy", policy + ".missing"},
		"bad.json:1:1: error: derivation":     {"-policy", file(t, "bad.json", `{}`)},
		"c.json:1:12: error: linger":          {"-policy", policy, "-config", file(t, "c.json", `{"linger": "-1s"}`)},
		`[0].supi: "001" is no SUPI`:          {"-policy", policy, "-subscriptions", file(t, "s.json", `[{"supi": "001"}]`)},
		"address already in use":              {"-policy", policy, "-listen", taken.Addr().String()},
		"-store: is neither memory nor a URL": {"-policy", policy, "-store", "127.0.0.1:1"},
		`-nrf: "127.0.0.1:1" is no URL`:       {"-policy", policy, "-nrf", "127.0.0.1:1"},
		`-bsf: "ftp://127.0.0.1" is no URL`:   {"-policy", policy, "-bsf", "ftp://127.0.0.1"},
		"-api-root: is needed":                {"-policy", policy, "-nrf", "http://127.0.0.1:1", "-api-root", "http://[::]:7777"},
	} {
		assert.ErrorContains(t, run(t.Context(), append([]string{"-listen", "127.0.0.1:0"}, args...), io.Discard), cause)
	}
}

func TestAnAFSessionHearsOneThingAfterAnother(t *testing.T) {
	pcf, smf, release := start(t, "-config", file(t, "c.json", `{"answerTimeout": "1h"}`)), listen(t, nil), make(chan struct{})
	af := listen(t, func(http.ResponseWriter, *http.Request) { <-release })
	association := open(t, pcf, smf.URL, peer.Address)
	uri, rule := call(t, pcf, af.URL, peer.Address, 1)
	_, err := exchange(t.Context(), http2, http.MethodPut, uri+"/events-subscription", http.Header{}, []byte(`{"events": [{"event": "SUCCESSFUL_RESOURCES_ALLOCATION"}]}`))
	require.NoError(t, err)
	post(t, http2, 200, association+"/update", fmt.Sprintf(`{"ruleReports": [{"pccRuleIds": [%q], "ruleStatus": "ACTIVE"}]}`, rule))
	post(t, http2, 204, association+"/delete", "{}")
	assert.Equal(t, "/notify", af.next(t).path)
	assert.Never(t, func() bool { return len(af.got) > 0 }, 200*time.Millisecond, often)
	close(release)
	assert.Equal(t, "/terminate", af.next(t).path)
}
