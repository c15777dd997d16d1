package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"syscall"

	"github.com/pccprio/pccprio/wire/sbi"
)

// newClient returns one that speaks HTTP/2, uses no proxy, follows no redirect, and
// connects only within reach. A callback URI is a stranger's text, and could name
// any service that this machine can see.
func newClient(reach networks) *http.Client {
	dialer := net.Dialer{
		Timeout: patience,
		Control: func(_, address string, _ syscall.RawConn) error { return reach.check(address) }, // after the name is resolved
	}
	transport := &http.Transport{
		Protocols: new(http.Protocols), MaxResponseHeaderBytes: 64 << 10,
		HTTP2: &http.HTTP2Config{SendPingTimeout: patience, PingTimeout: patience, WriteByteTimeout: patience},
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			if err := reach.checkName(address); err != nil {
				return nil, err
			}
			return dialer.DialContext(ctx, network, address)
		},
	}
	transport.Protocols.SetHTTP2(true)
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// answer is a peer's.
type answer struct {
	status   int
	location string
	body     []byte
}

// exchange sends a request and reads its answer.
func exchange(ctx context.Context, client *http.Client, method, uri string, header http.Header, body []byte) (answer, error) {
	request, err := http.NewRequestWithContext(ctx, method, uri, bytes.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	request.Header = header
	request.Header.Set("User-Agent", "PCF") // TS 29.500 5.2.2.2
	response, err := client.Do(request)
	if err != nil {
		return answer{}, err
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	body, err = io.ReadAll(io.LimitReader(response.Body, sbi.MaxBody+1))
	return answer{response.StatusCode, response.Header.Get("Location"), body}, err
}

// networks holds those beside loopback that callbacks may go to.
type networks []netip.Prefix

// check takes an IP address and a port.
func (n networks) check(address string) error {
	parsed, err := netip.ParseAddrPort(address)
	ip := parsed.Addr().Unmap()
	if err != nil || !ip.IsLoopback() && !slices.ContainsFunc(n, func(p netip.Prefix) bool { return p.Contains(ip) }) {
		return fmt.Errorf("%q is neither loopback nor in a network that -callbacks names", address)
	}
	return nil
}

// checkName keeps a server that may reach only loopback from asking the DNS.
func (n networks) checkName(address string) error {
	if name, _, _ := net.SplitHostPort(address); len(n) > 0 || strings.EqualFold(name, "localhost") {
		return nil
	}
	return n.check(address)
}

func (n *networks) String() string { return fmt.Sprint(*n) }

func (n *networks) Set(list string) error {
	for text := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		prefix, err := netip.ParsePrefix(text)
		if ip, notIP := netip.ParseAddr(text); notIP == nil {
			prefix, err = ip.Prefix(ip.BitLen())
		}
		if err != nil {
			return fmt.Errorf("%q is no address or network such as 10.0.0.0/8", text)
		}
		*n = append(*n, prefix)
	}
	return nil
}
