package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// options are the flags.
type options struct {
	configFile, areasFile, tokensFile, operatorTokenFile string
	listen, tlsCert, tlsKey                              string
	data, name, reconfigure                              string
	etcdCA, etcdCert, etcdKey                            string
	endpoints                                            []*url.URL
	insecure, compact                                    bool
	rate                                                 int
	snapshotBytes                                        int64
}

func parseOptions(args []string, stderr io.Writer) (*options, error) {
	o, f := &options{}, flag.NewFlagSet("arbiter", flag.ContinueOnError)
	f.StringVar(&o.configFile, "config", "", "JSON or YAML `file` with the cells and servers (default a demonstration network)")
	f.StringVar(&o.areasFile, "areas", "", "JSON or YAML `file` with the area table, for requests with shapes")
	f.StringVar(&o.tokensFile, "tokens", "", "JSON `file` with an object from server to a token or a list of tokens (default fresh tokens)")
	f.StringVar(&o.operatorTokenFile, "operator-token", "", "`file` with the operator's token")
	f.StringVar(&o.listen, "listen", "127.0.0.1:8280", "`address` to serve on")
	f.StringVar(&o.tlsCert, "tls-cert", "", "PEM `file` with the certificate to serve with")
	f.StringVar(&o.tlsKey, "tls-key", "", "PEM `file` with the key of -tls-cert")
	f.StringVar(&o.data, "data", "", "`directory` of the embedded etcd (default a temporary one)")
	f.Func("etcd", "`URLs` of an etcd cluster, with commas between (default an embedded etcd)", o.addEndpoints)
	f.StringVar(&o.etcdCA, "etcd-ca", "", "PEM `file` with the authority of etcd's certificates (default the system's)")
	f.StringVar(&o.etcdCert, "etcd-cert", "", "PEM `file` with the certificate to show etcd")
	f.StringVar(&o.etcdKey, "etcd-key", "", "PEM `file` with the key of -etcd-cert")
	f.BoolVar(&o.insecure, "insecure", false, "allow -listen and -etcd off loopback without TLS")
	f.BoolVar(&o.compact, "compact", false, "compact the whole etcd cluster after each snapshot, for one that only arbiters use")
	f.StringVar(&o.name, "name", "default", "`name` of this arbitrator, among those on one etcd")
	f.StringVar(&o.reconfigure, "reconfigure", "", "replace the configuration with this `fingerprint`, if it is in force")
	f.IntVar(&o.rate, "rate", 500, "`calls` a second of each server at this replica")
	f.Int64Var(&o.snapshotBytes, "snapshot-bytes", 4<<20, "`bytes` of the log between snapshots")
	f.SetOutput(io.Discard) // the caller prints the error
	err := f.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		f.SetOutput(stderr)
		f.Usage()
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%w; -help lists the flags", err)
	case f.NArg() > 0:
		return nil, fmt.Errorf("%s is not a flag; -help lists them", fault.Quote(f.Arg(0)))
	}
	return o, cmp.Or(o.checkValues(), o.checkListen(), o.checkEtcd())
}

func (o *options) addEndpoints(list string) error {
	before := len(o.endpoints)
	for _, text := range strings.Fields(strings.ReplaceAll(list, ",", " ")) {
		u, err := url.Parse(strings.TrimSuffix(text, "/"))
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Port() == "" || u.User != nil || u.Path != "" {
			return fmt.Errorf("%s is not a URL such as https://etcd1:2379", fault.Quote(text))
		}
		o.endpoints = append(o.endpoints, u)
	}
	if len(o.endpoints) == before { // an unset variable must not start an arbitrator of its own
		return errors.New("there is no URL")
	}
	return nil
}

func (o *options) checkValues() error {
	const maxRate, minSnapshot, maxSnapshot = 1_000_000, 1 << 10, 1 << 30
	switch {
	case o.rate < 1 || o.rate > maxRate:
		return fmt.Errorf("-rate: %d is not from 1 to %d", o.rate, maxRate)
	case o.snapshotBytes < minSnapshot || o.snapshotBytes > maxSnapshot:
		return fmt.Errorf("-snapshot-bytes: %d is not from %d to %d", o.snapshotBytes, minSnapshot, maxSnapshot)
	case !regexp.MustCompile(`^[\w.-]{1,64}$`).MatchString(o.name):
		return fmt.Errorf("-name: %s is not 1 to 64 letters, digits, dots, hyphens and underscores", fault.Quote(o.name))
	case (o.tlsCert == "") != (o.tlsKey == ""):
		return errors.New("-tls-cert and -tls-key go together")
	case (o.etcdCert == "") != (o.etcdKey == ""):
		return errors.New("-etcd-cert and -etcd-key go together")
	}
	return nil
}

func (o *options) checkListen() error {
	host, _, err := net.SplitHostPort(o.listen)
	switch {
	case err != nil:
		return fmt.Errorf("-listen: %s is not an address such as 127.0.0.1:8280", fault.Quote(o.listen))
	case isLoopback(host):
		return nil
	case o.tlsCert == "" && !o.insecure:
		return fmt.Errorf("-listen: %s is off loopback, where tokens need TLS: give -tls-cert and -tls-key, or -insecure", fault.Quote(o.listen))
	case o.configFile == "" || o.tokensFile == "":
		return fmt.Errorf("-listen: %s is off loopback, which needs -config and -tokens", fault.Quote(o.listen))
	}
	return nil
}

func (o *options) checkEtcd() error {
	if !o.etcdUsesTLS() && o.etcdCA+o.etcdCert != "" {
		return errors.New("-etcd-ca and -etcd-cert need -etcd with https")
	}
	for _, u := range o.endpoints {
		switch {
		case u.Scheme != o.endpoints[0].Scheme:
			return errors.New("-etcd: http and https cannot be mixed")
		case u.Scheme == "http" && !isLoopback(u.Hostname()) && !o.insecure:
			return fmt.Errorf("-etcd: %s is off loopback, which needs TLS: give https, or -insecure", u)
		case o.data != "":
			return errors.New("-data is for the embedded etcd, and cannot stand beside -etcd")
		case o.configFile == "" || o.tokensFile == "":
			return errors.New("-etcd needs -config and -tokens, which all replicas share")
		}
	}
	return nil
}

func (o *options) etcdUsesTLS() bool { return len(o.endpoints) > 0 && o.endpoints[0].Scheme == "https" }

func isLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
