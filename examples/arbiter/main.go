// Arbiter is the MC priority arbitrator (TS 23.280 10.12) as a replicated HTTP
// service on etcd. Without flags it runs a demonstration network on loopback, with an
// etcd of its own. The manual is docs/arbiter.md.
package main

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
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
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	s, err := newService(args, stdout, stderr)
	if err != nil {
		return err
	}
	s.hangups = hangups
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
	secrets atomic.Pointer[secrets]
	hangups <-chan os.Signal
	stdout  io.Writer
	log     *slog.Logger
	wall    func() time.Time
}

func newService(args []string, stdout, stderr io.Writer) (*service, error) {
	o, err := parseOptions(args, stderr)
	if err != nil {
		return nil, err
	}
	f, err := readFiles(o)
	if err != nil {
		return nil, err
	}
	s := &service{options: o, files: f, stdout: stdout, log: slog.New(slog.NewTextHandler(stderr, nil)), wall: time.Now}
	s.secrets.Store(freshSecrets(o, f.config))
	return s, s.readSecrets()
}

// readSecrets changes nothing if any file is bad.
func (s *service) readSecrets() error {
	next, err := s.secrets.Load().read(s.options, s.config)
	if err == nil {
		s.secrets.Store(next)
	}
	return err
}

// reload reads the secrets at each SIGHUP, until ctx ends.
func (s *service) reload(ctx context.Context, registry prometheus.Registerer) {
	failed := promauto.With(registry).NewGauge(prometheus.GaugeOpts{Name: "arbiter_reload_failed", Help: "1 if the last SIGHUP found a bad file."})
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.hangups:
		}
		if err := s.readSecrets(); err != nil {
			failed.Set(1)
			s.log.Error("the old tokens and certificates stay", "error", err)
		} else {
			failed.Set(0)
			s.log.Info("tokens and certificates are reloaded")
		}
	}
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
	embedded := len(s.endpoints) == 0
	r := replica.New(replica.Config{
		Journal: &journal.Journal{KV: kv, Watcher: watcher, Prefix: "pccprio/arbiter/" + s.name + "/", Replica: rand.Text(), Timeout: etcdTimeout},
		Network: s.network, Replaces: s.reconfigure, SnapshotEvery: s.snapshotBytes, Alone: embedded, Compact: embedded || s.compact,
		Wall: s.wall, Log: s.log, Metrics: registry,
	})
	server := &http.Server{
		Handler: api.New(api.Config{
			Replica: r, Network: s.config, Areas: s.table, Rate: s.rate, Metrics: registry, Stopping: ctx.Done(),
			Tokens: func() api.Tokens { return s.secrets.Load().owners },
		}),
		ReadTimeout: readTimeout, WriteTimeout: time.Minute, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader,
		ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}

	// The replica outlives the server, so that calls under way get their answers.
	deciding, stopDeciding := context.WithCancel(context.WithoutCancel(ctx))
	results := make(chan error, 2)
	go func() { results <- r.Run(deciding); stop() }()
	go func() { results <- s.accept(server, listener); stop() }()
	go s.reload(ctx, registry)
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
	if s.tlsCert != "" {
		server.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
			return &s.secrets.Load().serverTLS.Certificates[0], nil
		}}
		err = server.ServeTLS(listener, "", "")
	} else {
		err = server.Serve(listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}
