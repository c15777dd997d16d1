package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// root is an apiRoot (TS 29.501 4.4.1).
type root struct {
	scheme, host, prefix string
	port                 uint16
	// text has no slash at its end.
	text string
}

func parseRoot(text string) (root, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "/")
	u, err := url.Parse(text)
	if err == nil && u.Hostname() != "" && u.User == nil && !strings.ContainsAny(text, "?#") {
		usual, known := map[string]string{"http": "80", "https": "443"}[u.Scheme]
		if port, err := strconv.ParseUint(cmp.Or(u.Port(), usual), 10, 16); known && err == nil {
			return root{u.Scheme, u.Hostname(), u.Path, uint16(port), text}, nil
		}
	}
	return root{}, fmt.Errorf("%q is no URL such as http://127.0.0.10:7777", text)
}

// ipEndPoint is an IpEndPoint (TS 29.510 6.1.6.2.5).
type ipEndPoint struct {
	IPv4 string `json:"ipv4Address,omitempty"`
	IPv6 string `json:"ipv6Address,omitempty"`
	Port uint16 `json:"port"`
}

// endPoint has only the port if the host is a name.
func (r root) endPoint() (fqdn string, at ipEndPoint) {
	ip, err := netip.ParseAddr(r.host)
	switch at.Port = r.port; {
	case err != nil:
		fqdn = r.host
	case ip.Is4():
		at.IPv4 = ip.String()
	default:
		at.IPv6 = ip.String()
	}
	return fqdn, at
}

// service is an API of the NRF or the BSF. The operator has named it, so -callbacks does
// not limit it. No redirect or Location leads away from it.
type service struct {
	client *http.Client
	uri    string
}

var anywhere = networks{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}

func newService(at root, path string) service { return service{newClient(anywhere), at.text + path} }

// do gives an error for any status but a success, together with the answer.
func (s service) do(ctx context.Context, method, path, contentType string, body []byte) (answer, error) {
	header := http.Header{}
	if body != nil {
		header.Set("Content-Type", contentType)
	}
	a, err := exchange(ctx, s.client, method, s.uri+path, header, body)
	if err == nil && a.status/100 != 2 {
		err = fmt.Errorf("%s %s: %d %.200q", method, s.uri+path, a.status, a.body)
	}
	return a, err
}
