package replica

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

func pushed(ctx context.Context, q *queue, callers ...arbitration.ServerID) (jobs []*job) {
	for _, caller := range callers {
		j := &job{ctx: ctx, Call: Call{Caller: Caller{Server: caller}}, done: make(chan error, 1)}
		q.push(j)
		jobs = append(jobs, j)
	}
	return jobs
}

func requirePops(t *testing.T, q *queue, want ...*job) {
	t.Helper()
	for _, j := range want {
		require.Same(t, j, q.pop())
	}
}

func TestNoCallerWaitsBehindAnothersBacklog(t *testing.T) {
	var q queue
	jobs := pushed(t.Context(), &q, "flood", "flood", "flood", "fire")
	requirePops(t, &q, jobs[0], jobs[3], jobs[1], jobs[2], nil)
}

func TestJobsThatLostKeepTheirPlaces(t *testing.T) {
	var q queue
	jobs := pushed(t.Context(), &q, "a", "b", "a", "c")
	q.putBack([]*job{q.pop(), q.pop()})
	requirePops(t, &q, jobs[0], jobs[1], jobs[3], jobs[2], nil)
}

func TestAJobThatIsGivenUpIsNeverDecided(t *testing.T) {
	var q queue
	ctx, cancel := context.WithCancel(t.Context())
	jobs := pushed(ctx, &q, "a", "b")
	requirePops(t, &q, jobs[0])
	cancel()
	q.withdraw(jobs[0])
	assert.Empty(t, jobs[0].done, "it may be on its way to etcd")
	q.withdraw(jobs[1])
	q.putBack(jobs[:1])
	for _, j := range jobs {
		require.ErrorIs(t, <-j.done, ErrUnavailable)
	}
	assert.True(t, q.isEmpty())
}

func TestACallWaitsFiveSecondsForItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := New(Config{Metrics: prometheus.NewRegistry()})
		r.health.Store(&Health{})
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		start := time.Now()
		_, err := r.Do(ctx, Call{Input: arbitration.Tick{}})
		require.ErrorIs(t, err, ErrUnavailable)
		assert.Equal(t, 5*time.Second, time.Since(start))
		assert.True(t, r.queue.isEmpty())
	})
}

func event(server arbitration.ServerID, informed ...arbitration.ServerID) arbitration.Event {
	return arbitration.Event{Kind: arbitration.Granted, Request: arbitration.Request{Server: server}, Informed: informed}
}

func record(s arbitration.Sequence, events ...arbitration.Event) *journal.Record {
	return &journal.Record{Header: journal.Header{First: s, Last: s}, Decisions: []arbitration.Decision{{Sequence: s, Events: events, Rebased: len(events) == 0}}}
}

// stream takes all pieces that are there.
func stream(h *history, server arbitration.ServerID, at book.Position) (ids []book.Position, err error) {
	for {
		news, err := h.since(server, at)
		for _, it := range news.Items {
			ids = append(ids, it.ID)
		}
		select {
		case <-news.More:
			at = news.UpTo
		default:
			return ids, err
		}
	}
}

func TestAStreamHasAllItsEventsOrIsRefused(t *testing.T) {
	servers := []arbitration.ServerID{"a", "b", "c"}
	rapid.Check(t, func(t *rapid.T) {
		h, all := history{limit: 400 * int64(rapid.IntRange(1, 2000).Draw(t, "room"))}, map[arbitration.ServerID][]book.Position{}
		last := arbitration.Sequence(rapid.IntRange(1, 30).Draw(t, "decisions"))
		for s := arbitration.Sequence(1); s <= last; s++ {
			e := event(rapid.SampledFrom(servers).Draw(t, "server"), rapid.SliceOfDistinct(rapid.SampledFrom(servers), rapid.ID).Draw(t, "informed")...)
			r := record(s, slices.Repeat([]arbitration.Event{e}, rapid.SampledFrom([]int{0, 1, 2, 150}).Draw(t, "events"))...)
			h.add(r)
			h.add(r)
			for _, server := range servers {
				d := &r.Decisions[0]
				if d.Rebased {
					all[server] = append(all[server], book.OfRebase(d))
				}
				for i := 0; i < len(d.Events) && (e.Request.Server == server || slices.Contains(e.Informed, server)); i++ {
					all[server] = append(all[server], book.Of(d, i))
				}
			}
		}
		from := book.After(arbitration.Sequence(rapid.IntRange(0, int(last)).Draw(t, "from")))
		for _, server := range servers {
			got, err := stream(&h, server, from)
			if err != nil {
				require.ErrorIs(t, err, ErrTooOld)
				require.True(t, from.Before(book.After(last-1)), "the latest record is kept, however large")
				continue
			}
			want := slices.DeleteFunc(all[server], func(p book.Position) bool { return !from.Before(p) })
			require.True(t, slices.Equal(want, got), "want %v, got %v", want, got)
		}
	})
}

func TestTheHistoryIsBoundedAndHasNoGap(t *testing.T) {
	h := history{limit: 4000}
	h.add(record(1, event("quiet")))
	for s := range arbitration.Sequence(100) {
		h.add(record(s+2, event("busy")))
	}
	assert.Len(t, h.shares["busy"].items, 9)
	got, err := stream(&h, "quiet", book.After(0))
	require.NoError(t, err)
	assert.Len(t, got, 1)

	h.add(record(103, event("busy")))
	_, err = stream(&h, "quiet", book.After(101))
	require.ErrorIs(t, err, ErrTooOld, "102 is missing")
}

func TestAClockAtTheStart(t *testing.T) {
	for name, c := range map[string]struct {
		age           time.Duration
		fresh, silent bool
		sure          bool
		offset        time.Duration
	}{
		"agrees":               {age: 5 * time.Second, sure: true},
		"agrees, behind":       {age: -5 * time.Second, sure: true},
		"others may be there":  {age: 6 * time.Second, offset: 6 * time.Second},
		"others are there":     {age: 6 * time.Second, fresh: true, sure: true, offset: 6 * time.Second},
		"a short outage":       {age: time.Minute, silent: true, sure: true},
		"a long one, or wrong": {age: time.Minute + 1, silent: true, offset: time.Minute + 1},
		"before the last step": {age: -6 * time.Second, silent: true, offset: -6 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			k := clock{wall: time.Now}
			k.observe(journal.Header{At: time.Now().Add(-c.age)}, c.fresh)
			assert.Equal(t, c.sure, k.settle(c.silent), name)
			now, offset := k.read()
			assert.Equal(t, c.offset, offset, name)
			assert.WithinDuration(t, time.Now().Add(-c.offset), now, 0, name)
		})
	}
}

func TestTheLogsTimeLosesNothingToLatency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := clock{wall: func() time.Time { return time.Now().AddDate(1, 0, 0) }}
		k.observe(journal.Header{At: time.Now()}, true)
		for range 100 {
			at, _ := k.read()
			time.Sleep(time.Second)
			k.observe(journal.Header{At: at}, true)
		}
		now, _ := k.read()
		assert.WithinDuration(t, time.Now(), now, 0)
	})
}

func TestARebaseIsFollowedEvenIfItsRecordWasNeverSeen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		k := clock{wall: time.Now}
		k.observe(journal.Header{At: time.Now().AddDate(1, 0, 0)}, true)
		k.observe(journal.Header{At: time.Now(), Epoch: 7, Last: 9000}, false)
		assert.True(t, k.settle(false))
		_, offset := k.read()
		assert.Zero(t, offset)
	})
}
