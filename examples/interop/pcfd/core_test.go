package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/redistest"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

// model reads a body into one of free5GC's models, which must know every member.
func model[T any](t *testing.T, body []byte) (value T) {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	assert.NoError(t, decoder.Decode(&value), "%s", body) //nolint:testifylint // handlers call it
	return value
}

func TestItStaysRegisteredAtTheNRF(t *testing.T) {
	type request struct {
		method, path, contentType string
		body                      []byte
	}
	got, statuses := make(chan request, 100), make(chan int, 6)
	for _, status := range []int{503, 201, 204, 500, 404, 201} {
		statuses <- status
	}
	close(statuses)
	nrf := serveHTTP2(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		status := max(<-statuses, http.StatusOK)
		if w.WriteHeader(status); status == http.StatusCreated {
			fmt.Fprintln(w, `{"heartBeatTimer": 1}`)
		}
		got <- request{r.Method, r.URL.Path, r.Header.Get("Content-Type"), body}
	})
	pcf := spawn(t, "-nrf", nrf.URL+"/", "-api-root", "http://127.0.0.23:7790/core")
	var requests []request
	for _, method := range []string{"PUT", "PUT", "PATCH", "PATCH", "PATCH", "PUT", "PATCH"} {
		requests = append(requests, <-got)
		require.Equal(t, method, requests[len(requests)-1].method)
	}
	pcf.interrupt(t)
	for len(got) > 0 {
		requests = append(requests, <-got)
	}
	assert.Equal(t, "DELETE", requests[len(requests)-1].method)

	profile := model[models.Nrf_NFMgmt_NFProfile](t, requests[0].body)
	assert.Regexp(t, `^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`, profile.NfInstanceId)
	for _, r := range requests {
		assert.Equal(t, "/nnrf-nfm/v1/nf-instances/"+profile.NfInstanceId, r.path)
	}
	want := models.Nrf_NFMgmt_NFProfile{NfInstanceId: profile.NfInstanceId, NfType: "PCF", NfStatus: "REGISTERED", Ipv4Addresses: []string{"127.0.0.23"}}
	for _, name := range []models.Nrf_NFMgmt_ServiceName{"npcf-smpolicycontrol", "npcf-policyauthorization"} {
		want.NfServices = append(want.NfServices, models.Nrf_NFMgmt_NFService{
			ServiceInstanceId: string(name), ServiceName: name, Versions: []models.Nrf_NFMgmt_NFServiceVersion{{ApiVersionInUri: "v1", ApiFullVersion: "1.3.0"}},
			Scheme: "http", NfServiceStatus: "REGISTERED", IpEndPoints: []models.Nrf_NFMgmt_IpEndPoint{{Ipv4Address: "127.0.0.23", Port: 7790}}, ApiPrefix: "/core",
		})
	}
	assert.Equal(t, want, profile)
	assert.Equal(t, "application/json-patch+json", requests[2].contentType)
	assert.Equal(t, []models.PatchItem{{Op: "replace", Path: "/nfStatus", Value: "REGISTERED"}}, model[[]models.PatchItem](t, requests[2].body))
}

func TestAnAPIRootWithANameOrIPv6(t *testing.T) {
	named, err := parseRoot("https://pcf.example")
	require.NoError(t, err)
	profile := model[models.Nrf_NFMgmt_NFProfile](t, mustJSON(newProfile(named)))
	assert.Equal(t, []string{"pcf.example", "pcf.example", "https"}, []string{profile.Fqdn, profile.NfServices[0].Fqdn, string(profile.NfServices[0].Scheme)})
	assert.Equal(t, []models.Nrf_NFMgmt_IpEndPoint{{Port: 443}}, profile.NfServices[0].IpEndPoints)

	v6, err := parseRoot("http://[2001:DB8::1]:7777")
	require.NoError(t, err)
	assert.Equal(t, []string{"2001:db8::1"}, model[models.Nrf_NFMgmt_NFProfile](t, mustJSON(newProfile(v6))).Ipv6Addresses)
}

// bsf is a mock.
type bsf struct {
	url string
	// away makes it answer 503, and counts that.
	away    atomic.Bool
	refused atomic.Int32
	// removing is set by the first DELETE. Each is slow, so that a POST can overtake it.
	removing atomic.Bool

	mu       sync.Mutex
	bindings map[string]models.Bsf_Mgmt_PcfBinding
	posts    int
}

// newBSF returns one that, if it is like Open5GS, keeps one binding for an address and
// takes no IPv6 prefix that is shorter than an address.
func newBSF(t *testing.T, likeOpen5GS bool) *bsf {
	b, mux := &bsf{bindings: map[string]models.Bsf_Mgmt_PcfBinding{}}, http.NewServeMux()
	mux.HandleFunc("POST /nbsf-management/v1/pcfBindings", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		binding := model[models.Bsf_Mgmt_PcfBinding](t, body)
		b.posts++
		id := fmt.Sprint(b.posts)
		if likeOpen5GS {
			if id = binding.Ipv4Addr; strings.HasSuffix(binding.Ipv6Prefix, "/64") {
				w.WriteHeader(http.StatusBadRequest)
				return
			}
		}
		b.bindings[id] = binding
		w.Header().Set("Location", "http://127.0.0.1:1/nbsf-management/v1/pcfBindings/"+id) // as from behind a proxy
		w.WriteHeader(http.StatusCreated)
	})
	mux.HandleFunc("DELETE /nbsf-management/v1/pcfBindings/{id}", func(w http.ResponseWriter, r *http.Request) {
		delete(b.bindings, path.Base(r.URL.Path))
		w.WriteHeader(http.StatusNoContent)
	})
	b.url = serveHTTP2(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodDelete {
			b.removing.Store(true)
			time.Sleep(300 * time.Millisecond)
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		if !b.away.Load() {
			mux.ServeHTTP(w, r)
			return
		}
		b.refused.Add(1)
		w.WriteHeader(http.StatusServiceUnavailable)
	}).URL
	return b
}

func (b *bsf) all() []models.Bsf_Mgmt_PcfBinding {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Collect(maps.Values(b.bindings))
}

// await takes each binding as its SUPI, its IPv4 address and its prefix.
func (b *bsf) await(t *testing.T, want ...string) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		var got []string
		for _, binding := range b.all() {
			got = append(got, strings.TrimSpace(binding.Supi+" "+binding.Ipv4Addr+" "+binding.Ipv6Prefix))
		}
		assert.ElementsMatch(t, want, got)
	}, long, often)
}

// attach opens a session that has all that a binding needs, and returns its path.
func attach(t *testing.T, pcf, supi, more string) string {
	_, header := post(t, http2, 201, pcf+peer.Policies, `{"notificationUri": "http://127.0.0.1:1/`+supi+`", "supi": "`+supi+`",
		"ipv4Address": "192.0.2.7", "dnn": "ims", "sliceInfo": {"sst": 1, "sd": "00000a"}`+more+`}`)
	return peer.Policies + "/" + path.Base(header.Get("Location"))
}

func TestABindingFollowsItsSession(t *testing.T) {
	b := newBSF(t, false)
	pcf := start(t, "-bsf", b.url, "-api-root", "http://127.0.0.23:7790")
	open(t, pcf, "http://127.0.0.1:1", "192.0.2.8") // it has no DNN
	session := attach(t, pcf, "imsi-1", `, "gpsi": "msisdn-2", "ipDomain": "north"`)
	b.await(t, "imsi-1 192.0.2.7")
	assert.Equal(t, models.Bsf_Mgmt_PcfBinding{
		Supi: "imsi-1", Gpsi: "msisdn-2", Ipv4Addr: "192.0.2.7", IpDomain: "north", Dnn: "ims", Snssai: &models.Snssai{Sst: 1, Sd: "00000a"},
		PcfIpEndPoints: []models.Nrf_NFMgmt_IpEndPoint{{Ipv4Address: "127.0.0.23", Port: 7790}},
	}, b.all()[0])

	post(t, http2, 200, pcf+session+"/update", `{"ipv6AddressPrefix": "2001:db8:1::/64"}`)
	b.await(t, "imsi-1 192.0.2.7 2001:db8:1::/64")
	post(t, http2, 204, pcf+session+"/delete", "{}")
	b.await(t)
}

func TestAnotherReplicaRemovesABindingOnceTheBSFIsBack(t *testing.T) {
	b, server := newBSF(t, false), redistest.Start(t)
	args := []string{"-bsf", b.url, "-store", server.URL, "-config", file(t, "c.yaml", "linger: 1ms")}
	first := spawn(t, args...)
	session := attach(t, first.url, "imsi-1", "")
	b.await(t, "imsi-1 192.0.2.7")
	b.away.Store(true)
	post(t, http2, 204, first.url+session+"/delete", "{}")
	require.Eventually(t, func() bool { return b.refused.Load() > 0 }, long, often)
	first.kill()

	b.away.Store(false)
	spawn(t, args...)
	b.await(t)
	assert.EventuallyWithT(t, func(c *assert.CollectT) { assert.Empty(c, server.Keys(t.Context(), "*").Val()) }, long, often)
}

func TestOpen5GSKeepsTheBindingOfTheLatestSession(t *testing.T) {
	b, server := newBSF(t, true), redistest.Start(t)
	pcf := start(t, "-bsf", b.url, "-store", server.URL)
	settled := func(want string) {
		t.Helper()
		require.Eventually(t, func() bool { return len(server.Keys(t.Context(), "*}:register").Val()) == 0 }, long, often)
		b.await(t, want)
	}
	old := attach(t, pcf, "imsi-1", `, "ipv6AddressPrefix": "2001:db8:1::7/128"`)
	settled("imsi-1 192.0.2.7")
	moved := attach(t, pcf, "imsi-1", "")
	settled("imsi-1 192.0.2.7")
	post(t, http2, 204, pcf+old+"/delete", "{}")
	settled("imsi-1 192.0.2.7")

	post(t, http2, 204, pcf+moved+"/delete", "{}")
	require.Eventually(t, b.removing.Load, long, often)
	attach(t, pcf, "imsi-2", "")
	settled("imsi-2 192.0.2.7")
}

// Neither ever answers, and the call is through before pcfd gives up on either.
func TestASlowNRFOrBSFDelaysNoCall(t *testing.T) {
	var givenUp atomic.Bool
	slow, smf := listen(t, func(_ http.ResponseWriter, r *http.Request) {
		<-r.Context().Done()
		givenUp.Store(true)
	}), listen(t, nil)
	pcf := spawn(t, "-nrf", slow.URL, "-bsf", slow.URL).url
	post(t, http2, 201, pcf+peer.Policies, `{"notificationUri": "`+smf.URL+`", "ipv4Address": "192.0.2.7", "dnn": "ims", "sliceInfo": {"sst": 1}}`)
	slow.next(t)
	slow.next(t)
	_, rule := call(t, pcf, smf.URL, "192.0.2.7", 16)
	assert.Contains(t, smf.next(t).body, rule)
	assert.False(t, givenUp.Load())
}
