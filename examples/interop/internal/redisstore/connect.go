package redisstore

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// PasswordVariable names the environment variable that has the password, since anybody
// can list a process's arguments.
const PasswordVariable = "PCFD_REDIS_PASSWORD"

// timeout is how long Redis may take over an operation of the store.
const timeout = 2 * time.Second

// parse returns the options of the first server, and the addresses of all. No error
// quotes the URL, which may have a password by mistake.
func parse(text string) (*redis.Options, []string, error) {
	text = strings.TrimSpace(text)
	_, rest, _ := strings.Cut(text, "//")
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.Contains(rest[:at], ":") || strings.Contains(strings.ToLower(rest), "password=") {
		return nil, nil, errors.New("the URL has a password, which anybody can see in the list of processes; set " + PasswordVariable + " instead")
	}
	malformed := errors.New("is neither memory nor a URL such as redis://HOST:PORT or rediss://USER@HOST:PORT/DB?addr=HOST:PORT")
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Scheme != "redis" && u.Scheme != "rediss" {
		return nil, nil, malformed
	}
	query := u.Query()
	more := query["addr"]
	query.Del("addr")
	u.RawQuery = ""
	options, err := redis.ParseURL(u.String())
	if err != nil || len(query) > 0 {
		return nil, nil, malformed
	}
	return options, append([]string{options.Addr}, more...), nil
}

// connect returns a cluster's client if there are several addresses, or if the server
// says that it is part of one.
func connect(ctx context.Context, address, password string) (redis.UniversalClient, error) {
	first, addresses, err := parse(address)
	if err != nil {
		return nil, err
	}
	options := &redis.UniversalOptions{
		Addrs: addresses, DB: first.DB, Username: first.Username, Password: password, TLSConfig: first.TLSConfig,
		Protocol:              2, // with 3, each command costs a look for pushed messages
		ContextTimeoutEnabled: true, DialTimeout: timeout, ReadTimeout: timeout, DialerRetries: 1, MaxRetries: -1,
		MaintNotificationsConfig: &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}, // it would follow a server to another address
	}
	ctx, cancel := context.WithTimeout(ctx, 5*timeout)
	defer cancel()
	client := newClient(options)
	err = client.Get(ctx, recordKey("")).Err()
	if len(addresses) == 1 && isCluster(ctx, client) {
		_ = client.Close() // it has only asked
		options.IsClusterMode = true
		client, err = newClient(options), nil
	}
	if err != nil && !errors.Is(err, redis.Nil) {
		return nil, errors.Join(fmt.Errorf("%s: %w", first.Addr, err), client.Close())
	}
	return client, nil
}

func isCluster(ctx context.Context, client redis.UniversalClient) bool {
	return client.ClusterSlots(ctx).Err() == nil
}

func newClient(options *redis.UniversalOptions) redis.UniversalClient {
	if len(options.Addrs) == 1 && !options.IsClusterMode {
		return redis.NewClient(options.Simple())
	}
	cluster := options.Cluster()
	cluster.ClusterStateReloadInterval = time.Second // to learn of a failover from a node that is silent
	return redis.NewClusterClient(cluster)
}

// quiet keeps the client from logging each failed connection. The store's callers log its errors.
type quiet struct{}

func (quiet) Printf(ctx context.Context, format string, args ...any) {
	slog.DebugContext(ctx, fmt.Sprintf(format, args...))
}

func init() { redis.SetLogger(quiet{}) }
