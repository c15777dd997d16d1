package main

import (
	"cmp"
	"context"
	"encoding/json"
	"hash/crc32"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"time"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// pcfBinding is a PcfBinding (TS 29.521 5.6.2.2).
type pcfBinding struct {
	SUPI      string          `json:"supi,omitempty"`
	GPSI      string          `json:"gpsi,omitempty"`
	IPv4      string          `json:"ipv4Addr,omitempty"`
	IPv6      string          `json:"ipv6Prefix,omitempty"`
	IPDomain  string          `json:"ipDomain,omitempty"`
	DNN       string          `json:"dnn"`
	Slice     json.RawMessage `json:"snssai"`
	FQDN      string          `json:"pcfFqdn,omitempty"`
	EndPoints []ipEndPoint    `json:"pcfIpEndPoints,omitempty"`
}

// registrar keeps the sessions' bindings at a BSF (TS 29.521 4.2.2 and 4.2.3).
type registrar struct {
	bsf    service
	own    root
	policy *wire.Policy
}

func newRegistrar(bsf, own root, policy *wire.Policy) *registrar {
	return &registrar{newService(bsf, "/nbsf-management/v1/pcfBindings"), own, policy}
}

// describe reads a session as its SMF could. One that has ended has no address.
func (r *registrar) describe(c wire.Conversation) pcfBinding {
	_, out, _ := c.Handle(r.policy, time.Now(), sbi.Read(sbi.Request{Method: http.MethodGet, Path: "/npcf-smpolicycontrol/v1/sm-policies/" + c.ID()}))
	var read struct {
		Context struct {
			pcfBinding
			IPv4  string          `json:"ipv4Address"`
			IPv6  string          `json:"ipv6AddressPrefix"`
			Slice json.RawMessage `json:"sliceInfo"`
		} `json:"context"`
	}
	_ = json.Unmarshal(sbi.Endpoint{}.Answer(out).Body, &read) // it is our own
	b := read.Context.pcfBinding
	b.IPv4, b.IPv6, b.Slice = read.Context.IPv4, read.Context.IPv6, read.Context.Slice
	return b
}

// Wanted gives none to a session that lacks what a binding must have.
func (r *registrar) Wanted(c wire.Conversation) host.Binding {
	b := r.describe(c)
	if b.IPv4+b.IPv6 == "" || b.DNN == "" || b.Slice == nil {
		return host.Binding{}
	}
	return host.Binding{Address: cmp.Or(b.IPv4, b.IPv6), Digest: crc32.ChecksumIEEE(mustJSON(b))}
}

func (r *registrar) Register(ctx context.Context, c wire.Conversation) (id string, err error) {
	b := r.describe(c)
	fqdn, at := r.own.endPoint()
	b.FQDN, b.EndPoints = fqdn, []ipEndPoint{at}
	a, err := r.bsf.do(ctx, http.MethodPost, "", "application/json", mustJSON(b))
	if a.status == http.StatusBadRequest && b.IPv4 != "" && b.IPv6 != "" { // Open5GS takes no prefix but a /128
		b.IPv6 = ""
		a, err = r.bsf.do(ctx, http.MethodPost, "", "application/json", mustJSON(b))
	}
	if err != nil {
		return "", unlessFinal(a, err)
	}
	location, err := url.Parse(a.location)
	if err == nil {
		id = path.Base(location.Path)
	}
	if id == "" || id == "." || id == ".." || id == "/" {
		slog.Warn("the BSF gives no Location, so a binding cannot be removed", "session", c.ID())
		return "", nil
	}
	return id, nil
}

func (r *registrar) Remove(ctx context.Context, id string) error {
	a, err := r.bsf.do(ctx, http.MethodDelete, "/"+url.PathEscape(id), "", nil)
	if err == nil || a.status == http.StatusNotFound {
		return nil
	}
	return unlessFinal(a, err)
}

// unlessFinal logs a refusal of the request itself, which another try would not mend. Any
// other error it returns.
func unlessFinal(a answer, err error) error {
	if a.status != http.StatusBadRequest && a.status != http.StatusForbidden {
		return err
	}
	slog.Warn("the BSF refuses", "error", err)
	return nil
}
