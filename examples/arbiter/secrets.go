package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/api"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// secrets is what the files hold that SIGHUP has read again. Their errors show no token.
type secrets struct {
	tokens             map[arbitration.ServerID][]string
	operatorToken      string
	owners             api.Tokens
	serverTLS, etcdTLS *tls.Config
}

// freshSecrets has the tokens for a run without -tokens.
func freshSecrets(o *options, cfg arbitration.Config) *secrets {
	s := &secrets{}
	if o.tokensFile == "" {
		s.tokens, s.operatorToken = map[arbitration.ServerID][]string{}, rand.Text()
		for server := range cfg.Servers {
			s.tokens[server] = []string{rand.Text()}
		}
	}
	return s
}

// read returns s with what the flags' files hold now.
func (s secrets) read(o *options, cfg arbitration.Config) (*secrets, error) {
	if o.tokensFile != "" {
		if err := s.readTokens(o.tokensFile, cfg); err != nil {
			return nil, fmt.Errorf("-tokens %w", err)
		}
	}
	if o.operatorTokenFile != "" {
		if err := s.readOperatorToken(o.operatorTokenFile); err != nil {
			return nil, fmt.Errorf("-operator-token %s: %w", o.operatorTokenFile, err)
		}
	}
	s.owners = api.NewTokens(s.tokens, s.operatorToken)
	err := s.readTLS(o)
	return &s, err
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

func (s *secrets) readTokens(path string, cfg arbitration.Config) error {
	data, err := readFile(path)
	if err != nil {
		return source.NewError(path, err)
	}
	file, err := source.Read(".json", bytes.NewReader(data)) // an error of YAML could quote a token
	if err == nil {
		if err = s.takeTokens(file.Root.JSON(), cfg); err != nil {
			err = file.Locate(err)
		}
	}
	if located, ok := errors.AsType[*source.Error](err); ok {
		located.File = path
	}
	return err
}

func (s *secrets) takeTokens(doc decode.Value, cfg arbitration.Config) error {
	if !doc.IsObject() || doc.Len() == 0 {
		return fault.Invalid(`want an object from server to token, such as {"ptt": "TOKEN"}`)
	}
	s.tokens = map[arbitration.ServerID][]string{}
	for name, value := range doc.Members() {
		server := arbitration.ServerID(name)
		if _, known := cfg.Servers[server]; !known {
			return fault.At(fault.Invalid("is not a server of the configuration"), name)
		}
		if err := s.takeEntry(server, value); err != nil {
			return fault.At(err, name)
		}
	}
	return nil
}

func (s *secrets) takeEntry(server arbitration.ServerID, entry decode.Value) error {
	switch {
	case s.tokens[server] != nil:
		return decode.Repeated()
	case !entry.IsList():
		return s.takeToken(server, entry)
	case entry.Len() == 0:
		return fault.Invalid("the list is empty; to give a server no token, leave it out")
	}
	for i, value := range entry.Elements() {
		if err := s.takeToken(server, value); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

func (s *secrets) takeToken(server arbitration.ServerID, value decode.Value) error {
	if !value.IsString() {
		return fault.Invalid("want a token in double quotes, or a list of them")
	}
	token := strings.TrimSpace(string(value.Text()))
	err := s.checkToken(token)
	s.tokens[server] = append(s.tokens[server], token)
	return err
}

func (s *secrets) readOperatorToken(path string) error {
	data, err := readFile(path)
	// A token is ASCII, so without these it reads the same in UTF-8 and UTF-16.
	plain := strings.NewReplacer("\xef\xbb\xbf", "", "\xff\xfe", "", "\xfe\xff", "", "\x00", "")
	s.operatorToken = strings.TrimSpace(plain.Replace(string(data)))
	return cmp.Or(err, s.checkToken(s.operatorToken))
}

func (s *secrets) checkToken(token string) error {
	const maxToken = 4096
	switch {
	case token == "":
		return fault.Invalid("the token is empty")
	case len(token) > maxToken || strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' || c == '"' }):
		return fault.Invalid("a token has up to %d ASCII characters, on one line and without spaces or quotes", maxToken)
	}
	for server, tokens := range s.tokens {
		if slices.Contains(tokens, token) {
			return fault.Invalid("the token is also that of %s", fault.Quote(string(server)))
		}
	}
	return nil
}

func (s *secrets) readTLS(o *options) (err error) {
	if o.tlsCert != "" {
		if s.serverTLS, err = withCertificate(o.tlsCert, o.tlsKey); err != nil {
			return fmt.Errorf("-tls-cert and -tls-key: %w", err)
		}
	}
	if !o.etcdUsesTLS() {
		return nil
	}
	if s.etcdTLS, err = withCertificate(o.etcdCert, o.etcdKey); err != nil {
		return fmt.Errorf("-etcd-cert and -etcd-key: %w", err)
	}
	if o.etcdCA != "" {
		s.etcdTLS.RootCAs = x509.NewCertPool()
		if pem, err := readFile(o.etcdCA); err != nil || !s.etcdTLS.RootCAs.AppendCertsFromPEM(pem) {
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
