package redisstore

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
)

func (s *store) index(ctx context.Context, r host.Record, keys []wire.Key) error {
	pipe := s.client.Pipeline()
	for _, key := range keys {
		pipe.ZAddGT(ctx, indexKey(key), redis.Z{Score: float64(r.Revision), Member: string(r.ID)})
	}
	_, err := pipe.Exec(ctx)
	return err
}

const unindexScript = `
local score = redis.call('ZSCORE', KEYS[1], ARGV[1])
if score and tonumber(score) <= tonumber(ARGV[2]) then redis.call('ZREM', KEYS[1], ARGV[1]) end
return 0`

// unindex removes an entry, unless a later revision has given the session that key again.
func unindex(ctx context.Context, pipe redis.Pipeliner, index string, id host.ID, upTo host.Revision) {
	pipe.Eval(ctx, unindexScript, []string{index}, string(id), int64(upTo))
}

const (
	// staleAfter is the age at which an entry can no longer be that of a swap under way.
	staleAfter = 10 * time.Minute
	// The sweep looks at about sweepBatch keys or entries, and then rests.
	sweepBatch = 100
	sweepRest  = 100 * time.Millisecond
)

// sweep goes slowly through all keys. It removes the index entries that a replica's death
// or a lost swap has left, and restores those that a failover of their shard has lost.
func (s *store) sweep(stale time.Duration) error {
	node := func(_ context.Context, client *redis.Client) error {
		return s.scan(
			func(ctx context.Context, cursor uint64) *redis.ScanCmd {
				return client.Scan(ctx, cursor, prefix+"*", sweepBatch)
			},
			func(keys []string) (err error) {
				for _, key := range keys {
					if failed := s.sweepKey(key, stale); err == nil { // a damaged record must not end the sweep
						err = failed
					}
				}
				return err
			})
	}
	if cluster, ok := s.client.(*redis.ClusterClient); ok {
		return cluster.ForEachMaster(s.running, node)
	}
	return node(s.running, s.client.(*redis.Client))
}

// scan visits each page of a SCAN or ZSCAN, and returns the last error.
func (s *store) scan(page func(context.Context, uint64) *redis.ScanCmd, visit func([]string) error) (last error) {
	for cursor := uint64(0); ; time.Sleep(sweepRest) {
		ctx, cancel := context.WithTimeout(s.running, timeout)
		items, next, err := page(ctx, cursor).Result()
		if cancel(); err != nil {
			return err
		}
		if err := visit(items); err != nil {
			last = err
		}
		if cursor = next; cursor == 0 {
			return last
		}
	}
}

func (s *store) sweepKey(key string, stale time.Duration) error {
	if strings.HasPrefix(key, indexPrefix) {
		return s.scan(
			func(ctx context.Context, cursor uint64) *redis.ScanCmd {
				return s.client.ZScan(ctx, key, cursor, "", sweepBatch)
			},
			func(entries []string) error { return s.prune(key, entries, stale) })
	}
	_, id, isRecord := strings.Cut(key, "}:"+recordName)
	if !isRecord {
		return nil
	}
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	records, err := s.load(ctx, []host.ID{host.ID(id)})
	if err != nil {
		return err
	}
	return s.index(ctx, records[0], records[0].Keys())
}

// prune takes entries as ZSCAN gives them, each session followed by its score.
func (s *store) prune(index string, entries []string, stale time.Duration) error {
	limit := host.Revision(time.Now().Add(-stale).UnixMicro())
	var old []host.ID
	for entry := range slices.Chunk(entries, 2) {
		if revision, _ := strconv.ParseFloat(entry[1], 64); host.Revision(revision) <= limit {
			old = append(old, host.ID(entry[0]))
		}
	}
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	records, err := s.load(ctx, old)
	if err != nil {
		return err
	}
	pipe := s.client.Pipeline()
	for _, r := range records {
		if !slices.Contains(r.Keys(), wire.Key(strings.TrimPrefix(index, indexPrefix))) {
			unindex(ctx, pipe, index, r.ID, limit)
		}
	}
	_, err = pipe.Exec(ctx)
	return err
}
