package book

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
)

type pair struct {
	*Book
	a   *arbitration.Arbitrator
	now time.Time
}

func newPair(t require.TestingT) *pair {
	depth := 3
	policy, err := arbitration.Compile(arbitration.Config{
		Threshold: 1, QueueDepth: &depth, MaxWait: arbitration.Duration(9 * time.Second),
		Cells:   map[arbitration.CellID]arbitration.Capacity{"a": 2, "b": 3, "wide": 10_000},
		Servers: map[arbitration.ServerID]arbitration.Server{"ptt": {}, "video": {}},
	})
	require.NoError(t, err)
	a, err := arbitration.New(policy)
	require.NoError(t, err)
	return &pair{New(a, Position{}), a, time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)}
}

func (p *pair) step(t require.TestingT, input arbitration.Input) *arbitration.Decision {
	d, err := p.a.Decide(p.now, input)
	if err != nil {
		require.ErrorIs(t, err, arbitration.ErrUnknown)
		return &d
	}
	require.NoError(t, p.a.Commit(d))
	p.Commit(p.a, &d)
	return &d
}

func (p *pair) reopen(t require.TestingT) {
	saved, err := p.Save()
	require.NoError(t, err)
	p.Book, err = Open(p.a, saved)
	require.NoError(t, err)
}

func drawInput(t *rapid.T) arbitration.Input {
	key := arbitration.Key{
		Server: rapid.SampledFrom([]arbitration.ServerID{"ptt", "video"}).Draw(t, "server"),
		ID:     arbitration.RequestID(fmt.Sprint(rapid.IntRange(0, 3).Draw(t, "id"))),
	}
	request := arbitration.Request{
		Server: key.Server, ID: key.ID, Priority: arbitration.Priority(rapid.IntRange(1, 4).Draw(t, "priority")),
		Cells:   rapid.SampledFrom([][]arbitration.CellID{{"a"}, {"a"}, {"b", "a"}, {"unknown"}}).Draw(t, "cells"),
		Preempt: rapid.Bool().Draw(t, "preempt"), Queue: rapid.IntRange(0, 3).Draw(t, "queue") > 0,
		Lease: arbitration.Duration(rapid.IntRange(0, 1).Draw(t, "lease")) * arbitration.Duration(20*time.Second),
	}
	for _, s := range []arbitration.Input{arbitration.Release(key), arbitration.Renew(key), arbitration.Rebase{}} {
		if rapid.IntRange(0, 7).Draw(t, "other") == 7 {
			return s
		}
	}
	return request
}

func TestTheBookAgreesWithTheArbitrator(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, latest := newPair(t), map[arbitration.Key]Position{}
		for range 60 {
			p.now = p.now.Add(time.Second)
			input, standing := drawInput(t), slices.Concat(p.a.Grants(), p.a.Queue())
			if repeated := rapid.IntRange(0, 20).Draw(t, "repeated"); repeated < len(standing) {
				input = standing[repeated].Request
			}
			d := p.step(t, input)
			for i := range d.Events {
				latest[d.Events[i].Request.Key()] = Of(d, i)
			}
			for _, server := range []arbitration.ServerID{"ptt", "video"} {
				told := slices.ContainsFunc(d.Events, func(e arbitration.Event) bool {
					return e.Request.Server == server || slices.Contains(e.Informed, server)
				})
				require.True(t, d.Sequence == 0 || p.IsQuiet(server, After(d.Sequence-1)) != (told || d.Rebased))
			}
			if rapid.IntRange(0, 20).Draw(t, "reopen") == 20 {
				p.reopen(t)
			}

			lists := map[bool][]arbitration.Standing{}
			for _, e := range slices.SortedFunc(slices.Values(p.Entries()), (*Entry).Compare) {
				lists[e.Waiting] = append(lists[e.Waiting], e.Standing)
			}
			require.Equal(t, p.a.Grants(), lists[false])
			require.Equal(t, p.a.Queue(), lists[true])
			grants, waiters := p.Count()
			require.Equal(t, []int{len(lists[false]), len(lists[true])}, []int{grants, waiters})
			for key, at := range latest {
				require.Equal(t, at, p.Latest(key))
			}
		}
	})
}

func TestWhatIsForgottenCountsAsLate(t *testing.T) {
	p := newPair(t)
	end := func(server arbitration.ServerID, id int) (arbitration.Key, Position) {
		r := arbitration.Request{Server: server, ID: arbitration.RequestID(fmt.Sprint(id)), Cells: []arbitration.CellID{"a"}}
		return r.Key(), Of(p.step(t, r), 0)
	}
	quiet, quietAt := end("ptt", 0)
	var keys []arbitration.Key
	var positions []Position
	for id := range 3*remembered + 10 {
		key, at := end("video", id)
		keys, positions = append(keys, key), append(positions, at)
	}
	p.reopen(t)
	for i, key := range keys {
		require.False(t, p.Latest(key).Before(positions[i]))
		if i >= len(keys)-remembered {
			require.Equal(t, positions[i], p.Latest(key))
		}
	}
	assert.Less(t, len(p.ended["video"].Newer)+len(p.ended["video"].Older), 2*remembered)
	assert.True(t, p.Latest(arbitration.Key{Server: "video", ID: "new"}).Before(positions[len(keys)-remembered]))
	assert.Equal(t, quietAt, p.Latest(quiet), "one server does not push out another's")
}

// All decisions wait while a list is taken.
func TestAListCopiesNoRequest(t *testing.T) {
	p := newPair(t)
	for id := range 1000 {
		p.step(t, arbitration.Request{Server: "ptt", ID: arbitration.RequestID(fmt.Sprint(id)), Priority: 9, Cells: []arbitration.CellID{"wide"}})
	}
	require.Len(t, p.Entries(), 1000)
	assert.Less(t, testing.AllocsPerRun(5, func() { p.Entries() }), 5.0)
}
