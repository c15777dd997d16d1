package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/pkg/v3/fileutil"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3client"
	"go.uber.org/zap"
	"golang.org/x/time/rate"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
)

// openEtcd returns a client of the cluster or of an embedded etcd, and what closes it.
func (s *service) openEtcd(ctx context.Context) (client *clientv3.Client, closeEtcd func(), err error) {
	if len(s.endpoints) > 0 {
		if client, err = s.dial(); err != nil {
			return nil, nil, fmt.Errorf("-etcd: %w", err)
		}
		return client, func() { _ = client.Close() }, nil
	}
	dir, release, err := claimDir(s.data)
	if err != nil {
		return nil, nil, fmt.Errorf("-data: %w", err)
	}
	server, err := startEmbedded(ctx, dir)
	if err != nil {
		release()
		return nil, nil, fmt.Errorf("the embedded etcd in %s: %w", dir, err)
	}
	client = v3client.New(server.Server)
	return client, func() {
		_ = client.Close()
		server.Close()
		release()
	}, nil
}

// dial does not wait for a connection: replicas and members may start in any order.
func (s *service) dial() (*clientv3.Client, error) {
	// By default gRPC waits up to two minutes before it tries a member again.
	reconnect := backoff.DefaultConfig
	reconnect.BaseDelay, reconnect.MaxDelay = 100*time.Millisecond, time.Second
	cfg := clientv3.Config{
		TLS: s.secrets.Load().etcdTLS, Logger: zap.NewNop(), DialKeepAliveTime: 10 * time.Second, DialKeepAliveTimeout: etcdTimeout,
		DialOptions: []grpc.DialOption{
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: etcdTimeout}),
			grpc.WithChainUnaryInterceptor(s.logFailures()),
		},
	}
	if cfg.TLS != nil {
		cfg.DialOptions = append(cfg.DialOptions, grpc.WithTransportCredentials(reloadedTLS{credentials.NewTLS(cfg.TLS), s}))
	}
	for _, u := range s.endpoints {
		cfg.Endpoints = append(cfg.Endpoints, u.String())
	}
	return clientv3.New(cfg)
}

// reloadedTLS makes each new connection with the latest certificates.
type reloadedTLS struct {
	credentials.TransportCredentials
	service *service
}

func (t reloadedTLS) ClientHandshake(ctx context.Context, authority string, conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return credentials.NewTLS(t.service.secrets.Load().etcdTLS).ClientHandshake(ctx, authority, conn)
}

func (t reloadedTLS) Clone() credentials.TransportCredentials { return t }

// logFailures shows causes such as a bad certificate, which etcd's client reports as
// a timeout.
func (s *service) logFailures() grpc.UnaryClientInterceptor {
	sometimes := &rate.Sometimes{First: 3, Interval: 10 * time.Second}
	return func(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, call grpc.UnaryInvoker, options ...grpc.CallOption) error {
		err := call(ctx, method, request, reply, conn, options...)
		compacted := errors.Is(rpctypes.Error(err), rpctypes.ErrCompacted) // the hoped-for answer to a look at etcd's history
		if err != nil && !compacted && !errors.Is(ctx.Err(), context.Canceled) {
			sometimes.Do(func() { s.log.Warn("a call to etcd failed", "error", err) })
		}
		return err
	}
}

// claimDir returns a directory that no other arbiter uses, a temporary one if none is given.
func claimDir(given string) (dir string, release func(), err error) {
	if given == "" {
		dir, err = os.MkdirTemp("", "arbiter-")
		return dir, func() { _ = os.RemoveAll(dir) }, err
	}
	if err := os.MkdirAll(given, fileutil.PrivateDirMode); err != nil {
		return "", nil, err
	}
	// etcd itself would wait for good.
	lock, err := fileutil.TryLockFile(filepath.Join(given, "lock"), os.O_WRONLY|os.O_CREATE, fileutil.PrivateFileMode)
	if errors.Is(err, fileutil.ErrLocked) {
		err = fmt.Errorf("another arbiter uses %s", given)
	}
	return filepath.Join(given, "etcd"), func() { _ = lock.Close() }, err
}

// startEmbedded starts a cluster of one member, which listens nowhere.
func startEmbedded(ctx context.Context, dir string) (*embed.Etcd, error) {
	cfg := embed.NewConfig()
	cfg.Dir, cfg.LogLevel = dir, "fatal"
	cfg.ListenPeerUrls, cfg.ListenClientUrls, cfg.AdvertiseClientUrls = nil, nil, nil
	cfg.TickMs, cfg.ElectionMs = 20, 100 // it has nobody to wait for
	server, err := embed.StartEtcd(cfg)
	if err != nil {
		return nil, err
	}
	select {
	case <-server.Server.ReadyNotify():
		return server, nil
	case <-server.Server.StopNotify():
		err = errors.New("it has stopped")
	case <-ctx.Done():
		err = ctx.Err()
	}
	server.Close()
	return nil, err
}
