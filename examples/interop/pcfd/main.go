// Pcfd is a PCF on packages wire and sbi. It serves N5 and N7 on HTTP/2 without TLS,
// and on HTTP/1.1 for curl. Its callbacks use HTTP/2.
//
//	go run -C examples/interop ./pcfd -listen 127.0.0.1:7777 -policy pcrf/policy.json
//
// It authenticates nobody and keeps its sessions in memory, so it is for a lab, and
// to copy from. It calls back only to loopback unless -callbacks names other networks.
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
	"syscall"
	"time"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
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

// run serves until ctx is done.
func run(ctx context.Context, args []string, out io.Writer) error {
	var options host.Options
	var reach networks
	flags := flag.NewFlagSet("pcfd", flag.ExitOnError)
	options.AddFlags(flags)
	listen := flags.String("listen", "127.0.0.1:7777", "the `address` to serve on")
	apiRoot := flags.String("api-root", "", "the `URI` that peers reach it by, if that is not the address")
	flags.Var(&reach, "callbacks", "the `networks` beside loopback that callbacks may go to, such as 10.0.0.0/8,2001:db8::/32")
	if err := flags.Parse(args); err != nil || flags.NArg() > 0 {
		return cmp.Or(err, fmt.Errorf("%q is no flag; see -h", flags.Arg(0)))
	}
	settings, err := options.Load(nil)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", *listen)
	if err != nil {
		return err
	}
	address := "http://" + listener.Addr().String()
	p := newPCF(settings, sbi.Endpoint{APIRoot: cmp.Or(*apiRoot, address)}, reach)
	defer p.stop()
	fmt.Fprintln(out, "listening on", address)
	return serve(ctx, listener, p)
}

// patience is how long a peer may take over a request, an answer or a ping.
const patience = 10 * time.Second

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
	grace, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
