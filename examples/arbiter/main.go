// Arbiter is the MC priority arbitrator (TS 23.280 10.12) as a replicated HTTP
// service on etcd. Without flags it runs a demonstration network on loopback, with an
// etcd of its own. The manual is docs/arbiter.md.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/examples/arbiter/internal/api"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills
	if err := run(ctx, os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "arbiter:", err)
		os.Exit(1)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s, err := newService(args, stdout, stderr)
	if err != nil {
		return err
	}
	client, closeEtcd, err := s.openEtcd(ctx)
	if err != nil {
		return err
	}
	defer closeEtcd()
	return s.serve(ctx, client, client)
}

// service is all that the flags and their files say.
type service struct {
	*options
	*files
	stdout io.Writer
	log    *slog.Logger
	wall   func() time.Time
}

func newService(args []string, stdout, stderr io.Writer) (*service, error) {
	o, err := parseOptions(args, stderr)
	if err != nil {
		return nil, err
	}
	f, err := readFiles(o)
	return &service{o, f, stdout, slog.New(slog.NewTextHandler(stderr, nil)), time.Now}, err
}

const (
	// etcdTimeout outlasts an election at etcd's default settings.
	etcdTimeout  = 3 * time.Second
	readTimeout  = 10 * time.Second
	idleTimeout  = 2 * time.Minute
	drainTimeout = 5 * time.Second
	maxHeader    = 16 << 10
)

func (s *service) serve(ctx context.Context, kv clientv3.KV, watcher clientv3.Watcher) error {
	listener, err := net.Listen("tcp", s.listen)
	if err != nil {
		return fmt.Errorf("-listen: %w", err)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	r := replica.New(replica.Config{
		Journal: &journal.Journal{KV: kv, Watcher: watcher, Prefix: "pccprio/arbiter/" + s.name + "/", Replica: rand.Text(), Timeout: etcdTimeout},
		Network: s.network, Replaces: s.reconfigure, SnapshotEvery: s.snapshotBytes, Alone: len(s.endpoints) == 0,
		Wall: s.wall, Log: s.log, Metrics: registry,
	})
	server := &http.Server{
		Handler: api.New(api.Config{
			Replica: r, Areas: s.table, Tokens: s.tokens, OperatorToken: s.operatorToken, Rate: s.rate, Metrics: registry, Stopping: ctx.Done(),
		}),
		TLSConfig: s.serverTLS, ReadTimeout: readTimeout, WriteTimeout: time.Minute, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader,
		ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}

	// The replica outlives the server, so that calls under way get their answers.
	deciding, stopDeciding := context.WithCancel(context.WithoutCancel(ctx))
	results := make(chan error, 2)
	go func() { results <- r.Run(deciding); stop() }()
	go func() { results <- s.accept(server, listener); stop() }()
	select {
	case <-r.Started(): // so that the greeting's command works at once
		s.greet(listener.Addr())
	case <-ctx.Done():
	}
	<-ctx.Done()
	draining, cancel := context.WithTimeout(deciding, drainTimeout)
	defer cancel()
	if server.Shutdown(draining) != nil {
		_ = server.Close() // it only ends what is left
	}
	stopDeciding()
	return errors.Join(<-results, <-results)
}

func (s *service) accept(server *http.Server, listener net.Listener) (err error) {
	if s.serverTLS != nil {
		err = server.ServeTLS(listener, "", "")
	} else {
		err = server.Serve(listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}
