// Package redisstore keeps a host's records, index and timers in Redis or a Redis Cluster.
//
// Only a record and its own timers change together. An index entry is written before the
// record that needs it and removed afterwards, so the index may say too much but never too
// little, and wire.Bind ignores what does not fit.
package redisstore

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
)

type store struct {
	client redis.UniversalClient
	due    map[host.Task]queue

	mu sync.Mutex
	// sending has the deadlines of this replica's unanswered messages to gateways.
	sending map[host.ID]time.Time

	running context.Context
	cancel  context.CancelFunc
	loops   sync.WaitGroup
}

// Open connects to the Redis at a URL, and fails unless that answers.
func Open(ctx context.Context, url, password string) (host.Store, error) {
	client, err := connect(ctx, url, password)
	if err != nil {
		return nil, err
	}
	s := &store{client: client, due: map[host.Task]queue{}, sending: map[host.ID]time.Time{}}
	for _, task := range []host.Task{host.Tick, host.Resend, host.Register} {
		s.due[task] = queue{make(chan host.ID, buckets), new(sync.Once)}
	}
	s.running, s.cancel = context.WithCancel(context.Background())
	s.every(pollInterval, s.renew)
	s.every(time.Minute, func() error { return s.sweep(staleAfter) })
	return s, nil
}

func (s *store) Close() {
	s.cancel()
	_ = s.client.Close() // what is under way fails
	s.loops.Wait()
}

// Find takes one round trip for a session's own key, and two for any other.
func (s *store) Find(keys []wire.Key) ([]host.Record, error) {
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	var ids []host.ID
	var entries []*redis.StringSliceCmd
	pipe := s.client.Pipeline()
	for _, key := range keys {
		if id, own := host.IDOf(key); own {
			ids = append(ids, id)
		} else {
			entries = append(entries, pipe.ZRange(ctx, indexKey(key), 0, -1))
		}
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	for _, entry := range entries {
		for _, id := range entry.Val() {
			ids = append(ids, host.ID(id))
		}
	}
	records, err := s.load(ctx, ids)
	return slices.DeleteFunc(records, func(r host.Record) bool { return r.Revision == 0 }), err
}

// load returns a record for each session, which is empty if none is stored. It leaves out
// those that cannot be read, and says so in its error.
func (s *store) load(ctx context.Context, ids []host.ID) (records []host.Record, err error) {
	pipe, values := s.client.Pipeline(), make([]*redis.SliceCmd, len(ids))
	for i, id := range ids {
		values[i] = pipe.MGet(ctx, recordKey(id)) // unlike GET, it has no error for a missing key
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	for i, id := range ids {
		value, _ := values[i].Val()[0].(string)
		if r, damaged := decode(id, []byte(value)); damaged == nil {
			records = append(records, r)
		} else {
			err = damaged
		}
	}
	return records, err
}

// swapScript takes the record's key and those of its timers. Its arguments are the session,
// the start of the old value, the new value, and for each timer a score and a flag of ZADD.
const swapScript = `
if redis.call('GETRANGE', KEYS[1], 0, math.max(#ARGV[2] - 1, 0)) ~= ARGV[2] then return 0 end
if ARGV[3] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[3]) end
for i = 2, #KEYS do
  local score, flag = ARGV[2*i], ARGV[2*i+1]
  if score == '' then redis.call('ZREM', KEYS[i], ARGV[1]) else redis.call('ZADD', KEYS[i], flag, score, ARGV[1]) end
end
return 1`

// Swap takes one round trip, one more if the record gains a key, and one more if it loses one.
func (s *store) Swap(old, next host.Record, timers []host.Timer) (bool, error) {
	if len(timers) == 0 && isSame(old, next) {
		return true, nil
	}
	// A revision is a time, so that none comes again after a failover has lost it.
	next.Revision = max(old.Revision+1, host.Revision(time.Now().UnixMicro()))
	value, err := encode(next)
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	before, after := old.Keys(), next.Keys()
	if err := s.index(ctx, next, without(after, before), false); err != nil {
		return false, err
	}
	keys, args := []string{recordKey(next.ID)}, []any{string(next.ID), start(old.Revision), value}
	for _, t := range timers {
		keys, args = append(keys, bucketOf(next.ID).timers(t.Task)), append(args, score(t), flag(t))
	}
	if swapped, err := s.evalOnce(ctx, swapScript, keys, args...).Bool(); !swapped {
		return false, err
	}
	s.follow(next.ID, timers)
	pipe := s.client.Pipeline()
	for _, key := range without(before, after) {
		unindex(ctx, pipe, indexKey(key), next.ID, next.Revision)
	}
	_, _ = pipe.Exec(ctx) // the sweep takes what is left
	return true, nil
}

func isSame(a, b host.Record) bool {
	valueA, errA := encode(a)
	valueB, errB := encode(b)
	return errA == nil && errB == nil && bytes.Equal(valueA, valueB)
}

func without(keys, others []wire.Key) []wire.Key {
	return slices.DeleteFunc(slices.Clone(keys), func(key wire.Key) bool { return slices.Contains(others, key) })
}

// once is a command that the client must not repeat when its answer is lost. A repeated
// swap would seem to have lost, and its input would be taken twice.
type once struct{ *redis.Cmd }

func (once) NoRetry() bool { return true }

func (s *store) evalOnce(ctx context.Context, script string, keys []string, args ...any) *redis.Cmd {
	cmd := s.client.Pipeline().Eval(ctx, script, keys, args...) // the pipeline only builds it
	cmd.SetErr(s.client.Process(ctx, once{cmd}))
	return cmd
}
