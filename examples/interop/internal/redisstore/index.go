package redisstore

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
)

// index adds entries. It leaves those that are there as they are if restore is set.
func (s *store) index(ctx context.Context, r host.Record, keys []wire.Key, restore bool) error {
	pipe := s.client.Pipeline()
	for _, key := range keys {
		pipe.ZAddArgs(ctx, indexKey(key), redis.ZAddArgs{NX: restore, GT: !restore, Members: []redis.Z{{Score: float64(r.Revision), Member: string(r.ID)}}})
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

// Review spares a replica that starts from reading every session of every gateway.
func (s *store) Review(r wire.Restart, visit func([]host.Record) error) error {
	for _, key := range wire.Keys(r) {
		reviewed, err := s.client.Get(s.running, epochKey(key)).Uint64()
		if err != nil && !errors.Is(err, redis.Nil) {
			return err
		}
		if wire.Epoch(reviewed) >= r.Epoch {
			continue
		}
		if err := s.scanIndex(indexKey(key), 0, visit); err != nil {
			return err
		}
		if err := s.client.Set(s.running, epochKey(key), uint64(r.Epoch), 0).Err(); err != nil {
			return err
		}
	}
	return nil
}

// scanBatch is about how many keys or entries a scan takes at a time.
const scanBatch = 100

// scan visits each page of a SCAN or ZSCAN, with a rest between them. It goes on after an
// error of visit, so that one damaged record hides no other, and returns the last.
func scan(page func(cursor uint64) *redis.ScanCmd, rest time.Duration, visit func([]string) error) (last error) {
	for cursor := uint64(0); ; time.Sleep(rest) {
		items, next, err := page(cursor).Result()
		if err != nil {
			return err
		}
		if err := visit(items); errors.Is(err, context.Canceled) {
			return err
		} else if err != nil {
			last = err
		}
		if cursor = next; cursor == 0 {
			return last
		}
	}
}

// scanIndex visits the records that an index names, which are empty for those that are gone.
func (s *store) scanIndex(index string, rest time.Duration, visit func([]host.Record) error) error {
	page := func(cursor uint64) *redis.ScanCmd { return s.client.ZScan(s.running, index, cursor, "", scanBatch) }
	return scan(page, rest, func(entries []string) error {
		var ids []host.ID
		for entry := range slices.Chunk(entries, 2) { // a session and its score
			ids = append(ids, host.ID(entry[0]))
		}
		records, err := s.load(s.running, ids)
		return errors.Join(err, visit(records))
	})
}
