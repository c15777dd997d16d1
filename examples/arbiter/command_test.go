package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"flag"
	"io"
	"math/big"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestTheDemonstration(t *testing.T) {
	t.Parallel()
	args := []string{"-listen", "127.0.0.1:0", "-data", t.TempDir()}
	try := func(n *node) (token string, r reply) {
		curl := regexp.MustCompile(`curl -X PUT (\S+) -H 'Authorization: Bearer (\w+)' -d '(.*)'`).FindStringSubmatch(n.out.String())
		require.NotNil(t, curl, n.out)
		return curl[2], n.call(t, curl[2], "PUT "+strings.TrimPrefix(curl[1], n.url), curl[3])
	}
	n := command(t, args...)
	token, r := try(n)
	assert.Equal(t, "GRANTED ptt/fire FITS", r.String())
	shape := `{"priority": 9, "area": {"geographicAreas": [{"shape": "POINT", "point": {"lat": 57.67, "lon": 12.29}}]}}`
	assert.Equal(t, []string{"airport"}, n.put(t, token, "shape", shape).Request.Cells)
	require.ErrorContains(t, command(t, args...).stop(), "another arbiter uses")
	require.NoError(t, n.stop())

	n = command(t, args...)
	fresh, _ := try(n)
	assert.Contains(t, ids(n.list(t, fresh).Grants), "shape")
	assert.Equal(t, http.StatusUnauthorized, n.call(t, token, "GET /v1/requests", "").Status)
}

func TestTheEmbeddedEtcdOpensNoPort(t *testing.T) {
	t.Parallel()
	e, err := startEmbedded(t.Context(), t.TempDir())
	require.NoError(t, err)
	defer e.Close()
	assert.Empty(t, e.Peers)
	assert.Empty(t, e.Clients)
}

// These only read the flags: nothing listens or dials.
func TestFlags(t *testing.T) {
	t.Parallel()
	for args, says := range map[string]string{
		"-listen localhost:1":                                            "",
		"-listen [::1]:1":                                                "",
		"-listen :8280 -config c -tokens t -insecure":                    "",
		"-listen :8280 -config c -tokens t -tls-cert c -tls-key k":       "",
		"-config c -tokens t -etcd https://a.example:1,https://[::1]:2/": "",
		"-config c -tokens t -etcd http://a.example:1 -insecure":         "",

		"-listen :8280 -config c -tokens t":                  "need TLS",
		"-listen 0.0.0.0:8280 -config c -tokens t":           "need TLS",
		"-listen localhost.example:8280 -config c -tokens t": "need TLS",
		"-listen :8280 -insecure":                            "needs -config and -tokens",
		"-listen 8280":                                       "not an address",
		"-tls-cert c":                                        "go together",
		"-etcd-key k":                                        "go together",
		"-etcd-ca c":                                         "need -etcd with https",
		"-etcd=":                                             "there is no URL",
		"-etcd localhost:2379":                               "not a URL",
		"-etcd http://localhost:1":                           "needs -config and -tokens",
		"-config c -tokens t -etcd http://a.example:1":       "needs TLS",
		"-config c -tokens t -etcd https://[::1]:1,http://[::1]:2": "cannot be mixed",
		"-config c -tokens t -etcd http://[::1]:1 -data d":         "cannot stand beside",
		"-rate 0":           "-rate",
		"-snapshot-bytes 1": "-snapshot-bytes",
		"-name a/b":         "-name",
		"-colour":           "-help",
		"config.json":       "not a flag",
	} {
		_, err := parseOptions(strings.Fields(args), io.Discard)
		if says == "" {
			require.NoError(t, err, args)
		} else {
			require.ErrorContains(t, err, says, args)
		}
	}
	help := &output{}
	require.ErrorIs(t, run(t.Context(), []string{"-help"}, io.Discard, help), flag.ErrHelp)
	assert.Contains(t, help.String(), "-operator-token")
}

func TestBadFiles(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"-config", "", "empty"},
		{"-config", `{"cells": {"n": 1}}`, "servers"},
		{"-config", `{"treshold": 7}`, "treshold"},
		{"-areas", `{"cells": [{"id": "x", "position": {"lat": 58, "lon": 12}, "radius": 800}]}`, `cells[0].id: "x" is not in`},
		{"-tokens", `"SECRET"`, "want an object"},
		{"-tokens", `{}`, "want an object"},
		{"-tokens", `{"pt": "SECRET"}`, "pt: is not a server"},
		{"-tokens", `{"ptt": "SECRET", "video": "SECRET"}`, `video: the token is also that of "ptt"`},
		{"-tokens", `{"ptt": "SECRET", "ptt": "other"}`, "ptt: is given twice"},
		{"-tokens", `{"ptt": " "}`, "ptt: the token is empty"},
		{"-tokens", `{"ptt": null}`, "double quotes"},
		{"-tokens", `{"ptt": "Bearer SECRET"}`, "without spaces"},
		{"-tokens", `{"ptt": []}`, "ptt: the list is empty"},
		{"-tokens", `{"ptt": ["SECRET", 7]}`, "ptt[1]: want a token"},
		{"-tokens", `{"ptt": ["a", "SECRET"], "video": ["SECRET"]}`, `video[0]: the token is also that of "ptt"`},
		{"-tokens", `ptt: *SECRET`, "not JSON"},
		{"-tokens", `{"ptt": SECRET}`, "not JSON"},
		{"-operator-token", "\n", "empty"},
		{"-operator-token", "SECRET\nSECRET\n", "on one line"},
		{"-operator-token", "ptt", `also that of "ptt"`},
	} {
		_, err := newService(flags(t, town, c[0], file(t, c[1])), io.Discard, io.Discard)
		require.ErrorContains(t, err, c[0]+" ")
		require.ErrorContains(t, err, c[2])
		assert.NotContains(t, err.Error(), "SECRET")
	}
	_, err := newService([]string{"-config", "absent.json"}, io.Discard, io.Discard)
	require.ErrorContains(t, err, "-config absent.json: ")
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	clean, err := newService(flags(t, town), io.Discard, io.Discard)
	require.NoError(t, err)
	tokens, operator := testkit.Saved("{\n\"ptt\": \"a \"\n}\n"), testkit.Saved("b\n")
	for way, config := range testkit.Saved(town + "\n") {
		args := flags(t, string(config), "-tokens", file(t, string(tokens[way])), "-operator-token", file(t, string(operator[way])))
		s, err := newService(args, io.Discard, io.Discard)
		require.NoError(t, err, way)
		assert.Equal(t, []string{clean.network.Fingerprint, "a", "b"}, []string{s.network.Fingerprint, s.secrets.Load().tokens["ptt"][0], s.secrets.Load().operatorToken}, way)
	}
}

// selfSigned returns the files of a certificate for both ends on loopback.
func selfSigned(t *testing.T) (cert, key string) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "arbiter"}, SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, &private.PublicKey, private)
	require.NoError(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	return file(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}))),
		file(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))
}

func TestTLSOnBothSides(t *testing.T) {
	t.Parallel()
	cert, key := selfSigned(t)
	args := []string{"-etcd", "https://" + newMember(t, withTLS(cert, key, cert)).clientAddr(), "-etcd-cert", cert, "-etcd-key", key}
	n := command(t, flags(t, town, append(args, "-etcd-ca", cert, "-tls-cert", cert, "-tls-key", key)...)...)
	n.client = trusting(t, cert)
	stream := n.follow(t, "ptt", "")
	n.put(t, "ptt", "a", inNorth)
	assert.Equal(t, []string{"message GRANTED ptt/a FITS"}, stream.take(t, 1))

	other, _ := selfSigned(t)
	distrustful := command(t, flags(t, town, append(args, "-etcd-ca", other)...)...)
	eventually(t, "it says why", func() bool { return strings.Contains(distrustful.out.String(), "certificate") })
	distrustful.awaitHealth(t, http.StatusServiceUnavailable)
}
