package main

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"time"
)

// nfProfile is an NFProfile (TS 29.510 6.1.6.2.2).
type nfProfile struct {
	ID     string   `json:"nfInstanceId"`
	Type   string   `json:"nfType"`
	Status string   `json:"nfStatus"`
	FQDN   string   `json:"fqdn,omitempty"`
	IPv4   []string `json:"ipv4Addresses,omitempty"`
	IPv6   []string `json:"ipv6Addresses,omitempty"`
	// Services is the form of Release 15, which an NRF of any release reads.
	Services []nfService `json:"nfServices"`
}

type nfService struct {
	ID        string       `json:"serviceInstanceId"`
	Name      string       `json:"serviceName"`
	Versions  []nfVersion  `json:"versions"`
	Scheme    string       `json:"scheme"`
	Status    string       `json:"nfServiceStatus"`
	FQDN      string       `json:"fqdn,omitempty"`
	EndPoints []ipEndPoint `json:"ipEndPoints"`
	Prefix    string       `json:"apiPrefix,omitempty"`
}

type nfVersion struct {
	InURI string `json:"apiVersionInUri"`
	Full  string `json:"apiFullVersion"`
}

func newProfile(own root) nfProfile {
	fqdn, at := own.endPoint()
	p := nfProfile{ID: newUUID(), Type: "PCF", Status: "REGISTERED", FQDN: fqdn}
	if at.IPv4 != "" {
		p.IPv4 = []string{at.IPv4}
	} else if at.IPv6 != "" {
		p.IPv6 = []string{at.IPv6}
	}
	for _, name := range []string{"npcf-smpolicycontrol", "npcf-policyauthorization"} {
		p.Services = append(p.Services, nfService{name, name, []nfVersion{{"v1", "1.3.0"}}, own.scheme, p.Status, fqdn, []ipEndPoint{at}, own.prefix})
	}
	return p
}

// newUUID returns one of version 4, as an NfInstanceId must be.
func newUUID() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // it never fails
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

const (
	nrfTimeout = 3 * time.Second
	// nrfPause follows a request that failed.
	nrfPause = time.Second
	// usualHeartbeat holds until the NRF names its own.
	usualHeartbeat = 10 * time.Second
)

// registration is this replica's entry at the NRF (TS 29.510 5.2.2).
type registration struct {
	nrf        service
	profile    nfProfile
	registered bool
	heartbeat  time.Duration
}

// keepRegistered registers, sends heartbeats until ctx ends, and then deregisters.
func keepRegistered(ctx context.Context, nrf, own root) {
	r := registration{profile: newProfile(own), heartbeat: usualHeartbeat}
	r.nrf = newService(nrf, "/nnrf-nfm/v1/nf-instances/"+r.profile.ID)
	defer r.nrf.client.CloseIdleConnections()
	for failing := false; ctx.Err() == nil; {
		err := r.refresh(ctx)
		pause := r.heartbeat * 3 / 4 // so that it is not late
		if err != nil {
			if pause = min(pause, nrfPause); !failing && ctx.Err() == nil {
				slog.Warn("the NRF fails, and is tried every second", "error", err)
			}
		}
		failing = err != nil
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
	// A registration whose answer was lost may stand, so this does not ask whether there is one.
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if _, err := r.nrf.do(last, http.MethodDelete, "", "", nil); err != nil && r.registered {
		slog.Warn("not deregistered from the NRF", "error", err)
	}
}

// refresh sends a heartbeat, or registers if the NRF does not know this replica.
func (r *registration) refresh(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, nrfTimeout)
	defer cancel()
	var a answer
	if r.registered {
		const heartbeat = `[{"op":"replace","path":"/nfStatus","value":"REGISTERED"}]`
		a, err = r.nrf.do(ctx, http.MethodPatch, "", "application/json-patch+json", []byte(heartbeat))
		r.registered = a.status != http.StatusNotFound
	}
	if !r.registered {
		a, err = r.nrf.do(ctx, http.MethodPut, "", "application/json", mustJSON(r.profile))
		if r.registered = err == nil; r.registered {
			slog.Info("registered at the NRF", "nfInstanceId", r.profile.ID)
		}
	}
	var granted struct {
		Seconds int32 `json:"heartBeatTimer"`
	}
	if err == nil && json.Unmarshal(a.body, &granted) == nil && granted.Seconds > 0 {
		r.heartbeat = time.Duration(granted.Seconds) * time.Second
	}
	return err
}

// mustJSON is for structs of text and numbers, which always marshal.
func mustJSON[T nfProfile | pcfBinding](body T) []byte {
	data, _ := json.Marshal(body)
	return data
}
