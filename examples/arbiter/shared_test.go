package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/pkg/v3/transport"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
)

func connect(t *testing.T, cfg clientv3.Config) *clientv3.Client {
	cfg.Logger = zap.NewNop()
	client, err := clientv3.New(cfg)
	require.NoError(t, err)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func succeeds[T any](_ T, err error) { must(err) }

func awaitWarning(t *testing.T, n *node, warns bool) {
	eventually(t, fmt.Sprint("the warning is there: ", warns), func() bool {
		for range 3 {
			n.put(t, "data", "filler", inWest)
		}
		return strings.Contains(n.awaitHealth(t, http.StatusOK).Warning, "nobody compacts") == warns
	})
}

// The rights are those of the manual. The user is the name in the certificate.
func TestRightsToThePrefixAreEnough(t *testing.T) {
	t.Parallel()
	cert, key := selfSigned(t)
	m := newMember(t, withTLS(cert, key, cert), func(m *member) { m.cfg.BcryptCost = 4 })
	tlsConfig, err := transport.TLSInfo{CertFile: cert, KeyFile: key, TrustedCAFile: cert}.ClientConfig()
	require.NoError(t, err)
	cfg := clientv3.Config{Endpoints: []string{"https://" + m.clientAddr()}, TLS: tlsConfig}
	const prefix = "pccprio/arbiter/default/"
	ctx, admin := t.Context(), connect(t, cfg)
	for _, name := range []string{"root", "arbiter"} {
		succeeds(admin.RoleAdd(ctx, name))
		succeeds(admin.UserAdd(ctx, name, "password"))
		succeeds(admin.UserGrantRole(ctx, name, name))
	}
	succeeds(admin.RoleGrantPermission(ctx, "arbiter", prefix, clientv3.GetPrefixRangeEnd(prefix), clientv3.PermissionType(clientv3.PermReadWrite)))
	succeeds(admin.AuthEnable(ctx))
	_, err = admin.Put(ctx, "tenant", "")
	require.ErrorIs(t, err, rpctypes.ErrPermissionDenied)
	cfg.Username, cfg.Password = "root", "password"
	root := connect(t, cfg)

	args := flags(t, town, "-snapshot-bytes", "1024", "-etcd", cfg.Endpoints[0], "-etcd-ca", cert, "-etcd-cert", cert, "-etcd-key", key)
	n := command(t, args...)
	n.put(t, "ptt", "kept", inNorth)
	awaitWarning(t, n, true)
	assert.Contains(t, n.out.String(), "--auto-compaction-retention")
	assert.Equal(t, 32.0, n.metric(t, "arbiter_uncompacted_snapshots"))
	restarted := command(t, args...)
	eventually(t, "a new replica warns too", func() bool { return strings.Contains(restarted.out.String(), "nobody compacts") })
	require.NoError(t, restarted.stop())

	now, err := root.Get(ctx, "tenant")
	require.NoError(t, err)
	succeeds(root.Compact(ctx, now.Header.Revision))
	awaitWarning(t, n, false)
	n.accept(t, "?force=true")
	assert.Equal(t, []string{"kept"}, ids(n.list(t, "ptt").Grants))
	assert.Zero(t, n.metric(t, `arbiter_snapshots_total{result="failed"}`))
	assert.NotRegexp(t, "permission denied|has been compacted", n.out.summary())
}

func TestOnlyItsOwnEtcdIsCompactedUnasked(t *testing.T) {
	t.Parallel()
	for _, alone := range []bool{false, true} {
		u := setUp{store: newStore(t), alone: alone}
		tenant, err := u.store.Put(t.Context(), "tenant", "history")
		require.NoError(t, err)
		outlast(t, u.start(t, flags(t, town, "-snapshot-bytes", "1024")))
		_, err = u.store.Get(t.Context(), "tenant", clientv3.WithRev(tenant.Header.Revision))
		assert.Equal(t, alone, err != nil, "%v", err)
	}
}

// The steps are those of the manual.
func TestTheWayOutOfNoSpace(t *testing.T) {
	t.Parallel()
	m := newMember(t, func(m *member) { m.cfg.QuotaBackendBytes, m.cfg.BackendBatchInterval = 2<<20, time.Millisecond })
	url := "http://" + m.clientAddr()
	ctx, admin := t.Context(), connect(t, clientv3.Config{Endpoints: []string{url}})
	n := command(t, flags(t, town, "-etcd", url)...)
	n.put(t, "ptt", "kept", inNorth)
	eventually(t, "etcd is full", func() bool { _, err := admin.Put(ctx, "tenant", strings.Repeat("x", 200<<10)); return err != nil })
	assert.Contains(t, n.awaitHealth(t, http.StatusServiceUnavailable).Detail, "space exceeded")

	status, err := admin.Status(ctx, url)
	require.NoError(t, err)
	succeeds(admin.Compact(ctx, status.Header.Revision, clientv3.WithCompactPhysical()))
	succeeds(admin.Defragment(ctx, url))
	eventually(t, "it decides again", func() bool {
		succeeds(admin.AlarmDisarm(ctx, &clientv3.AlarmMember{}))
		return n.once(t, "", "GET /healthz", "").Status == http.StatusOK
	})
	assert.Equal(t, []string{"kept"}, ids(n.list(t, "ptt").Grants))
}
