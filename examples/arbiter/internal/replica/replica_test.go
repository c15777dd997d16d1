package replica

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

func pushed(ctx context.Context, q *queue, callers ...arbitration.ServerID) (jobs []*job) {
	for _, caller := range callers {
		j := &job{ctx: ctx, caller: caller, done: make(chan error, 1)}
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

// record takes 10 bytes a decision.
func record(first, last arbitration.Sequence) *journal.Record {
	r := &journal.Record{Header: journal.Header{First: first, Last: last, End: 10 * int64(last)}}
	for s := first; s <= last; s++ {
		r.Decisions = append(r.Decisions, arbitration.Decision{Sequence: s})
	}
	return r
}

func TestHistory(t *testing.T) {
	h := history{limit: 40}
	since := func(after arbitration.Sequence) (all []arbitration.Sequence, err error) {
		decisions, _, err := h.since(after)
		for _, d := range decisions {
			all = append(all, d.Sequence)
		}
		return all, err
	}
	for _, r := range []*journal.Record{record(1, 1), record(2, 4), record(2, 4), record(5, 6), record(1, 1)} {
		h.add(r)
	}
	for after, want := range map[arbitration.Sequence][]arbitration.Sequence{1: {2, 3, 4, 5, 6}, 3: {4, 5, 6}, 4: {5, 6}, 6: nil} {
		got, err := since(after)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := since(0)
	require.ErrorIs(t, err, ErrTooOld)
	h.add(record(8, 8))
	_, err = since(6)
	require.ErrorIs(t, err, ErrTooOld, "7 is missing")
}

func TestALongHistoryComesInPieces(t *testing.T) {
	h := history{limit: 1 << 20}
	for s := range arbitration.Sequence(1000) {
		h.add(record(s+1, s+1))
	}
	decisions, more, err := h.since(0)
	require.NoError(t, err)
	assert.Less(t, len(decisions), 1000)
	select {
	case <-more:
	default:
		t.Fatal("the rest would wait for the next decision")
	}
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
