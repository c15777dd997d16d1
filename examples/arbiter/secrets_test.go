package main

import (
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/client/pkg/v3/transport"
)

func overwrite(t *testing.T, path, with string) {
	data, err := os.ReadFile(with)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, data, 0o600))
}

// hangUp returns once the replica has logged the outcome.
func (p *process) hangUp(t *testing.T, outcome string) {
	before := strings.Count(p.out.String(), outcome)
	require.NoError(t, p.cmd.Process.Signal(syscall.SIGHUP))
	eventually(t, outcome, func() bool {
		_, err := p.endpoint().try("", "GET /healthz", "")
		require.NotErrorIs(t, err, syscall.ECONNREFUSED, "it has died")
		return strings.Count(p.out.String(), outcome) > before
	})
}

func TestATokenIsChangedWithoutARefusal(t *testing.T) {
	t.Parallel()
	tokens := file(t, `{"ptt": "old"}`)
	p := &process{args: flags(t, town, "-tokens", tokens)}
	p.start(t)
	n := p.endpoint()
	n.put(t, "old", "a", inNorth)
	old := n.follow(t, "old", "")

	overwrite(t, tokens, file(t, `{"ptt": ["old", "new"]}`))
	p.hangUp(t, "are reloaded")
	assert.Equal(t, "GRANTED ptt/a REPEATED", n.put(t, "new", "a", inNorth).String())
	assert.Equal(t, []string{"message GRANTED ptt/a REPEATED"}, old.take(t, 1))
	for range 7 {
		n.follow(t, "new", "")
	}
	requireProblem(t, n.call(t, "new", "GET /v1/events", ""), http.StatusTooManyRequests, "RATE", "8 streams") // the limits are the server's

	overwrite(t, tokens, file(t, `{"ptt": "half", "vidoe": "written"}`))
	p.hangUp(t, "the old tokens and certificates stay")
	assert.Equal(t, 1.0, n.metric(t, "arbiter_reload_failed"))
	n.list(t, "old")
	assert.Equal(t, "TOKEN", n.call(t, "half", "GET /v1/requests", "").Code)

	overwrite(t, tokens, file(t, `{"ptt": ["new"]}`))
	p.hangUp(t, "are reloaded")
	assert.Zero(t, n.metric(t, "arbiter_reload_failed"))
	assert.Equal(t, "TOKEN", n.call(t, "old", "GET /v1/requests", "").Code)
	n.put(t, "new", "b", inNorth)
	old.awaitEnd(t)
}

func TestFreshTokensOutliveAReload(t *testing.T) {
	t.Parallel()
	s, err := newService(nil, &output{}, &output{})
	require.NoError(t, err)
	before := s.secrets.Load().owners
	require.NoError(t, s.readSecrets())
	assert.Len(t, before, 3)
	assert.Equal(t, before, s.secrets.Load().owners)
}

func trusting(t *testing.T, cert string) *http.Client {
	trust, err := transport.TLSInfo{TrustedCAFile: cert}.ClientConfig()
	require.NoError(t, err)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: trust, ForceAttemptHTTP2: true}}
}

func withTLS(cert, key, clients string) func(*member) {
	return func(m *member) {
		m.cfg.ListenClientUrls = loopback("https", "127.0.0.1:0")
		m.cfg.ClientTLSInfo = transport.TLSInfo{CertFile: cert, KeyFile: key, TrustedCAFile: clients, ClientCertAuth: true}
	}
}

func TestCertificatesAreReloaded(t *testing.T) {
	t.Parallel()
	cert, key := selfSigned(t)
	nextCert, nextKey := selfSigned(t)
	m := newMember(t, withTLS(nextCert, nextKey, nextCert))
	p := &process{client: trusting(t, cert), args: flags(t, town, "-tls-cert", cert, "-tls-key", key,
		"-etcd", "https://"+m.clientAddr(), "-etcd-ca", cert, "-etcd-cert", cert, "-etcd-key", key)}
	p.launch(t)
	p.endpoint().awaitHealth(t, http.StatusServiceUnavailable)
	old := trusting(t, cert)

	overwrite(t, cert, nextCert) // without its key
	p.hangUp(t, "the old tokens and certificates stay")
	endpoint{p.endpoint().url, old}.awaitHealth(t, http.StatusServiceUnavailable)

	overwrite(t, key, nextKey)
	p.hangUp(t, "are reloaded")
	assert.Equal(t, "GRANTED", endpoint{p.endpoint().url, trusting(t, nextCert)}.put(t, "ptt", "a", inNorth).Kind)
}
