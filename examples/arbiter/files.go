package main

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

var (
	//go:embed demo/config.json
	demoConfig []byte
	//go:embed demo/areas.json
	demoAreas []byte
)

// files is what the flags' files hold.
type files struct {
	config             arbitration.Config
	areas              area.Config
	network            *journal.Network
	table              *area.Table
	tokens             map[arbitration.ServerID]string
	operatorToken      string
	serverTLS, etcdTLS *tls.Config
}

func readFiles(o *options) (f *files, err error) {
	f = &files{}
	var defaultAreas []byte
	if o.configFile == "" {
		defaultAreas = demoAreas
	}
	for _, file := range []struct {
		flag, path string
		otherwise  []byte
		read       func([]byte) error
	}{
		{"-config", o.configFile, demoConfig, f.readConfig},
		{"-areas", o.areasFile, defaultAreas, f.readAreas},
		{"-tokens", o.tokensFile, nil, f.readTokens},
		{"-operator-token", o.operatorTokenFile, nil, f.readOperatorToken},
	} {
		data := file.otherwise
		if file.path != "" {
			data, err = readFile(file.path)
		}
		if err == nil && data != nil {
			err = file.read(data)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", file.flag, file.path, err)
		}
	}
	if f.tokens == nil {
		f.makeTokens()
	}
	if f.network, err = journal.NewNetwork(f.config, f.areas); err != nil {
		return nil, err
	}
	return f, f.readTLS(o)
}

// readFile stops just past the size at which a document is refused.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the path
	}
	data, err := io.ReadAll(io.LimitReader(file, decode.MaxDocument+1))
	return data, errors.Join(err, file.Close())
}

func (f *files) readConfig(data []byte) error {
	if err := f.config.UnmarshalJSON(data); err != nil {
		return err
	}
	_, err := arbitration.Compile(f.config)
	return err
}

func (f *files) readAreas(data []byte) (err error) {
	if err := f.areas.UnmarshalJSON(data); err != nil {
		return err
	}
	if f.table, err = area.Compile(f.areas); err != nil {
		return err
	}
	return f.areas.CheckAgainst(f.config)
}

// readTokens shows no token in its errors.
func (f *files) readTokens(data []byte) error {
	doc, err := decode.Document(data)
	if err != nil {
		return err
	}
	if !doc.IsObject() || doc.Len() == 0 {
		return fault.Invalid(`want an object from server to token, such as {"ptt": "TOKEN"}`)
	}
	f.tokens = map[arbitration.ServerID]string{}
	for name, value := range doc.Members() {
		server, token := arbitration.ServerID(name), strings.TrimSpace(string(value.Text()))
		_, known := f.config.Servers[server]
		switch {
		case !known:
			err = fault.Invalid("is not a server of the configuration")
		case f.tokens[server] != "":
			err = decode.Repeated()
		case !value.IsString():
			err = fault.Invalid("want the token in double quotes")
		default:
			err = f.checkToken(token)
		}
		if err != nil {
			return decode.Locate(doc, fault.At(err, name))
		}
		f.tokens[server] = token
	}
	return nil
}

func (f *files) readOperatorToken(data []byte) error {
	// A token is ASCII, so without these it reads the same in UTF-8 and UTF-16.
	plain := strings.NewReplacer("\xef\xbb\xbf", "", "\xff\xfe", "", "\xfe\xff", "", "\x00", "")
	f.operatorToken = strings.TrimSpace(plain.Replace(string(data)))
	return f.checkToken(f.operatorToken)
}

func (f *files) checkToken(token string) error {
	const maxToken = 4096
	switch {
	case token == "":
		return fault.Invalid("the token is empty")
	case len(token) > maxToken || strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' || c == '"' }):
		return fault.Invalid("a token has up to %d ASCII characters, on one line and without spaces or quotes", maxToken)
	}
	for _, server := range slices.Sorted(maps.Keys(f.tokens)) {
		if f.tokens[server] == token {
			return fault.Invalid("the token is also that of %s", fault.Quote(string(server)))
		}
	}
	return nil
}

func (f *files) makeTokens() {
	f.tokens, f.operatorToken = map[arbitration.ServerID]string{}, cmp.Or(f.operatorToken, rand.Text())
	for server := range f.config.Servers {
		f.tokens[server] = rand.Text()
	}
}

func (f *files) readTLS(o *options) (err error) {
	if o.tlsCert != "" {
		if f.serverTLS, err = withCertificate(o.tlsCert, o.tlsKey); err != nil {
			return fmt.Errorf("-tls-cert and -tls-key: %w", err)
		}
	}
	if !o.etcdUsesTLS() {
		return nil
	}
	if f.etcdTLS, err = withCertificate(o.etcdCert, o.etcdKey); err != nil {
		return fmt.Errorf("-etcd-cert and -etcd-key: %w", err)
	}
	if o.etcdCA != "" {
		f.etcdTLS.RootCAs = x509.NewCertPool()
		if pem, err := readFile(o.etcdCA); err != nil || !f.etcdTLS.RootCAs.AppendCertsFromPEM(pem) {
			return fmt.Errorf("-etcd-ca %s: %w", o.etcdCA, cmp.Or(err, errors.New("has no certificate in PEM")))
		}
	}
	return nil
}

// withCertificate returns a configuration that has the certificate, if one is given.
func withCertificate(certFile, keyFile string) (*tls.Config, error) {
	cfg := &tls.Config{MinVersion: tls.VersionTLS12}
	if certFile == "" {
		return cfg, nil
	}
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	cfg.Certificates = []tls.Certificate{pair}
	return cfg, err
}
