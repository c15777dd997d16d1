package redisstore

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"strconv"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
)

const (
	// pollInterval is how often a replica looks for timers, and renews its leases.
	pollInterval = 200 * time.Millisecond
	// pollBatch is how many sessions a poll takes from each bucket.
	pollBatch = 64
)

// queue has the sessions that are due for a task. It is filled once somebody asks for it.
type queue struct {
	ids   chan host.ID
	start *sync.Once
}

// every repeats work until the store is closed. Of a run of errors it logs the first.
func (s *store) every(pause time.Duration, work func() error) {
	s.loops.Go(func() {
		for failing := false; ; {
			select {
			case <-s.running.Done():
				return
			case <-time.After(pause):
			}
			err := work()
			if err != nil && !failing && s.running.Err() == nil {
				slog.Warn("the store fails", "error", err)
			}
			failing = err != nil
		}
	})
}

func score(t host.Timer) string {
	switch {
	case t.At.IsZero():
		return ""
	case t.Task == host.Resend:
		t.At = time.Now().Add(t.Task.Lease())
	}
	return strconv.FormatInt(t.At.UnixMilli(), 10)
}

func flag(t host.Timer) string {
	if t.IfUnset {
		return "NX"
	}
	return "CH" // which changes only the reply
}

// follow does this replica's part for timers that it has just stored.
func (s *store) follow(id host.ID, timers []host.Timer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range timers {
		switch {
		case t.Task == host.Resend && t.At.IsZero():
			delete(s.sending, id)
		case t.Task == host.Resend:
			s.sending[id] = t.At
		case !t.At.IsZero() && time.Until(t.At) < time.Second: // a short pause should not wait for a poll
			time.AfterFunc(time.Until(t.At), func() {
				select {
				case s.due[t.Task].ids <- id:
				default:
				}
			})
		}
	}
}

// renew shows the other replicas that this one still waits for its gateways' answers.
func (s *store) renew() error {
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	pipe, now := s.client.Pipeline(), time.Now()
	until := float64(now.Add(host.Resend.Lease()).UnixMilli())
	s.mu.Lock()
	for id, deadline := range s.sending {
		if now.After(deadline) {
			delete(s.sending, id)
		} else {
			pipe.ZAddXX(ctx, bucketOf(id).timers(host.Resend), redis.Z{Score: until, Member: string(id)})
		}
	}
	s.mu.Unlock()
	_, err := pipe.Exec(ctx)
	return err
}

func (s *store) Due(task host.Task) <-chan host.ID {
	q := s.due[task]
	q.start.Do(func() { s.every(pollInterval, func() error { return s.poll(task) }) })
	return q.ids
}

// poll queues what is due, also in the other shards if one is away.
func (s *store) poll(task host.Task) error {
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	pipe, now := s.client.Pipeline(), strconv.FormatInt(time.Now().UnixMilli(), 10)
	var lists []*redis.StringSliceCmd
	for _, b := range rand.Perm(buckets) { // so that replicas seldom reach for the same session
		lists = append(lists, pipe.ZRangeByScore(ctx, bucket(b).timers(task), &redis.ZRangeBy{Min: "0", Max: now, Count: pollBatch}))
	}
	_, err := pipe.Exec(ctx)
	for _, list := range lists {
		for _, id := range list.Val() {
			select {
			case s.due[task].ids <- host.ID(id):
			case <-s.running.Done():
				return nil
			}
		}
	}
	return err
}

// claimScript takes the keys of a record and a timer. Its arguments are the session, the
// time and the end of the lease.
const claimScript = `
local due = redis.call('ZSCORE', KEYS[2], ARGV[1])
if not due or tonumber(due) > tonumber(ARGV[2]) then return false end
redis.call('ZADD', KEYS[2], ARGV[3], ARGV[1])
return redis.call('GET', KEYS[1]) or ''`

func (s *store) Claim(task host.Task, id host.ID) (host.Record, bool, error) {
	if task == host.Resend && s.isSending(id) { // Redis was away for longer than the lease
		return host.Record{}, false, nil
	}
	ctx, cancel := context.WithTimeout(s.running, timeout)
	defer cancel()
	now, keys := time.Now(), []string{recordKey(id), bucketOf(id).timers(task)}
	value, err := s.client.Eval(ctx, claimScript, keys, string(id), now.UnixMilli(), now.Add(task.Lease()).UnixMilli()).Text()
	if errors.Is(err, redis.Nil) {
		return host.Record{}, false, nil
	} else if err != nil {
		return host.Record{}, false, err
	}
	r, err := decode(id, []byte(value))
	return r, err == nil, err
}

func (s *store) isSending(id host.ID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return time.Now().Before(s.sending[id])
}
