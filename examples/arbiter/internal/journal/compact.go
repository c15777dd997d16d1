package journal

import (
	"context"
	"errors"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Compact drops etcd's history up to the latest snapshot. That is the history of
// the whole cluster, whoever else uses it.
func (j *Journal) Compact(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, j.Timeout)
	defer cancel()
	revision, err := j.snapshotBefore(ctx, 0)
	if err == nil && revision > 0 {
		_, err = j.KV.Compact(ctx, revision)
	}
	if errors.Is(err, rpctypes.ErrCompacted) {
		return nil
	}
	return err
}

// Uncompacted counts the replaced snapshots that etcd still has in its history, up
// to a limit. It needs no right beyond the prefix.
func (j *Journal) Uncompacted(ctx context.Context, limit int) (n int, err error) {
	revision, err := j.snapshotBefore(ctx, 0)
	for ; err == nil && revision > 0 && n < limit; n++ {
		if revision, err = j.snapshotBefore(ctx, revision); revision == 0 {
			break
		}
	}
	if errors.Is(err, rpctypes.ErrCompacted) {
		return n, nil
	}
	return n, err
}

// snapshotBefore returns the revision of the last snapshot before a revision, or 0.
// Before 0 is now.
func (j *Journal) snapshotBefore(ctx context.Context, revision int64) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, j.Timeout)
	defer cancel()
	resp, err := j.KV.Get(ctx, j.Prefix+snapshotKey, clientv3.WithKeysOnly(), clientv3.WithRev(max(revision-1, 0)))
	if err != nil || len(resp.Kvs) == 0 {
		return 0, err
	}
	return resp.Kvs[0].ModRevision, nil
}
