// Pcrf is a PCRF on package wire and go-diameter. It serves Rx and Gx on TCP, keeps its
// sessions in memory, and authenticates nobody.
//
//	pcrf -listen 127.0.0.1:3868 -policy policy.json
//
// With no flags it plays an MCPTT emergency call against itself.
//
// The transport is link.go, base.go, watchdog.go, routes.go and server.go. The store and
// timers are ../internal/host. The scripted AF and gateway are peer.go and script.go. The
// values in policy.json are an example.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire/diameter"
)

//go:embed policy.json
var examplePolicy []byte

var defaultNode = diameter.Node{Host: "pcrf.example", Realm: "example"}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal does not wait
	if err := run(ctx, os.Args[1:], os.Stdout); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "pcrf:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if len(args) == 0 {
		return play(ctx, out, examplePolicy)
	}
	var options host.Options
	node, flags := defaultNode, flag.NewFlagSet("pcrf", flag.ContinueOnError)
	options.AddFlags(flags)
	address := flags.String("listen", "127.0.0.1:3868", "the TCP `address` to serve on")
	flags.StringVar(&node.Host, "host", node.Host, "the Origin-Host")
	flags.StringVar(&node.Realm, "realm", node.Realm, "the Origin-Realm")
	silence := flags.Duration("watchdog", defaultWatchdog, "how long a peer may be silent before it is sent a DWR, and then before it is dropped")
	switch err := flags.Parse(args); {
	case err != nil:
		return err
	case flags.NArg() > 0:
		return fmt.Errorf("%q is no flag; -h lists them", flags.Arg(0))
	case node.Host == "" || node.Realm == "":
		return errors.New("-host and -realm must not be empty")
	case *silence <= 0:
		return errors.New("-watchdog must be more than 0")
	}
	settings, err := options.Load(examplePolicy)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", *address)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "listening on", listener.Addr())
	return serve(ctx, listener, node, *silence, settings)
}
