package redisstore

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
)

const (
	// staleAfter is the age at which an entry can no longer be that of a swap under way.
	staleAfter = 10 * time.Minute
	sweepRest  = 100 * time.Millisecond
)

// sweep goes slowly through all keys. It removes the index entries that a replica's death
// or a lost swap has left, and restores those that a failover of their shard has lost.
func (s *store) sweep(stale time.Duration) error {
	node := func(ctx context.Context, client *redis.Client) error {
		page := func(cursor uint64) *redis.ScanCmd { return client.Scan(ctx, cursor, prefix+"*", scanBatch) }
		return scan(page, sweepRest, func(keys []string) (last error) {
			for _, key := range keys {
				if err := s.sweepKey(key, stale); err != nil {
					last = err
				}
			}
			return last
		})
	}
	if cluster, ok := s.client.(*redis.ClusterClient); ok {
		return cluster.ForEachMaster(s.running, node)
	}
	return node(s.running, s.client.(*redis.Client))
}

func (s *store) sweepKey(name string, stale time.Duration) error {
	if key, isIndex := strings.CutPrefix(name, indexPrefix); isIndex {
		return s.prune(wire.Key(key), host.Revision(time.Now().Add(-stale).UnixMicro()))
	}
	_, id, isRecord := strings.Cut(name, "}:"+recordName)
	if !isRecord {
		return nil
	}
	records, err := s.load(s.running, []host.ID{host.ID(id)})
	if err != nil {
		return err
	}
	return s.index(s.running, records[0], records[0].Keys(), true)
}

// prune removes the entries up to a revision whose sessions do not have the key.
func (s *store) prune(key wire.Key, upTo host.Revision) error {
	return s.scanIndex(indexKey(key), sweepRest, func(records []host.Record) error {
		pipe := s.client.Pipeline()
		for _, r := range records {
			if !slices.Contains(r.Keys(), key) {
				unindex(s.running, pipe, indexKey(key), r.ID, upTo)
			}
		}
		_, err := pipe.Exec(s.running)
		return err
	})
}
