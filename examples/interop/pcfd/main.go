// Pcfd is a PCF on packages wire and sbi. It serves N5 and N7 on HTTP/2 without TLS,
// and on HTTP/1.1 for curl. Its callbacks use HTTP/2.
//
//	go run -C examples/interop ./pcfd -listen 127.0.0.1:7777 -policy pcrf/policy.json
//
// It authenticates nobody, so it is for a lab, and to copy from. It calls back only to
// loopback unless -callbacks names other networks. It keeps its sessions in memory, or
// shares them with other replicas in Redis, and can register at an NRF and a BSF.
// docs/servers.md is its manual.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/examples/interop/internal/redisstore"
	"github.com/pccprio/pccprio/wire/sbi"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "pcfd:", err)
		os.Exit(2)
	}
}

// options holds the flags.
type options struct {
	host.Options
	listen, apiRoot, store, nrf, bsf string
	reach                            networks
}

func (o *options) parse(args []string) error {
	flags := flag.NewFlagSet("pcfd", flag.ExitOnError)
	o.AddFlags(flags)
	flags.StringVar(&o.listen, "listen", "127.0.0.1:7777", "the `address` to serve on")
	flags.StringVar(&o.apiRoot, "api-root", "", "the `URI` that peers reach it by, if that is not the address")
	flags.Var(&o.reach, "callbacks", "the `networks` beside loopback that callbacks may go to, such as 10.0.0.0/8,2001:db8::/32")
	flags.StringVar(&o.store, "store", "memory", "where sessions are kept: memory, or a `URL` such as redis://HOST:PORT, with any password in $"+redisstore.PasswordVariable)
	flags.StringVar(&o.nrf, "nrf", "", "the `URL` of an NRF to register at")
	flags.StringVar(&o.bsf, "bsf", "", "the `URL` of a BSF to register each session's binding at")
	if err := flags.Parse(args); err != nil || flags.NArg() == 0 {
		return err
	}
	stray := flags.Arg(0)
	return fmt.Errorf("%q is no flag; see -h", stray[strings.LastIndex(stray, "@")+1:]) // without a URL's password
}

func (o *options) openStore(ctx context.Context) (host.Store, error) {
	if strings.EqualFold(strings.TrimSpace(o.store), "memory") {
		return host.NewMemory(), nil
	}
	store, err := redisstore.Open(ctx, o.store, strings.TrimRight(os.Getenv(redisstore.PasswordVariable), "\r\n"))
	return store, named("-store", err)
}

// roots returns the PCF's own, and those of the NRF and the BSF, each zero if it is not needed.
func (o *options) roots() (own, nrf, bsf root, err error) {
	var errs [3]error
	if o.nrf != "" {
		nrf, errs[0] = parseRoot(o.nrf)
	}
	if o.bsf != "" {
		bsf, errs[1] = parseRoot(o.bsf)
	}
	if o.nrf+o.bsf != "" {
		if own, errs[2] = parseRoot(o.apiRoot); net.ParseIP(own.host).IsUnspecified() {
			errs[2] = fmt.Errorf("is needed, since no peer can reach %s", own.host)
		}
	}
	return own, nrf, bsf, cmp.Or(named("-nrf", errs[0]), named("-bsf", errs[1]), named("-api-root", errs[2]))
}

func named(flag string, err error) error {
	if err != nil {
		err = fmt.Errorf("%s: %w", flag, err)
	}
	return err
}

// run serves until ctx is done.
func run(ctx context.Context, args []string, out io.Writer) error {
	var o options
	if err := o.parse(args); err != nil {
		return err
	}
	settings, err := o.Load(nil)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", o.listen)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // serve may have closed it
	address := "http://" + listener.Addr().String()
	o.apiRoot = cmp.Or(o.apiRoot, address)
	own, nrf, bsf, err := o.roots()
	if err != nil {
		return err
	}
	if o.bsf != "" {
		settings.Registrar = newRegistrar(bsf, own, settings.Policy)
	}
	store, err := o.openStore(ctx)
	if err != nil {
		return err
	}
	p := newPCF(settings, store, sbi.Endpoint{APIRoot: o.apiRoot}, o.reach)
	defer p.stop()
	var registration sync.WaitGroup
	defer registration.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if o.nrf != "" {
		registration.Go(func() { keepRegistered(ctx, nrf, own) })
	}
	fmt.Fprintln(out, "listening on", address)
	return serve(ctx, listener, p)
}

const (
	// patience is how long a peer may take over a request, an answer or a ping.
	patience = 10 * time.Second
	// grace is how long a server that stops waits for what is under way.
	grace = 2 * time.Second
)

func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, Protocols: new(http.Protocols), MaxHeaderBytes: 64 << 10,
		ReadTimeout: patience, WriteTimeout: patience, IdleTimeout: time.Hour, HTTP2: &http.HTTP2Config{WriteByteTimeout: patience},
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	last, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if err := server.Shutdown(last); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
