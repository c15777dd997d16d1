package journal

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/internal/stored"
)

// lostHead is the head of a log that has lost decisions. No record follows it, so it
// stops every replica, those too that start later and know of no loss.
const lostHead = "lost"

// ErrNoLoss says that the log is not marked as lost.
var ErrNoLoss = errors.New("no loss is known, or it has been accepted")

// MarkLost stops the log, and reports whether it did. It does not if the snapshot has
// been replaced, because then what looked like a loss may be a shortened log, or
// a loss that has been accepted.
func (j *Journal) MarkLost(ctx context.Context, judged Edition) (bool, error) {
	resp, err := j.do(ctx, []clientv3.Cmp{j.isStill(judged)}, clientv3.OpPut(j.Prefix+headKey, lostHead))
	return err == nil && resp.Succeeded, err
}

// IsLost reports whether the log is marked as lost.
func (j *Journal) IsLost(ctx context.Context) (bool, error) {
	head, err := j.get(ctx, j.Prefix+headKey)
	return string(head) == lostHead, err
}

// Restart is how a log goes on after a loss.
type Restart struct {
	Now time.Time
	// Seen is the last decision that is known to have been made.
	Seen arbitration.Sequence
	// Network is for an etcd that has none left.
	Network *Network
	// Force says that there was a loss, even if the log is not marked.
	Force bool
}

// first is above every sequence number that may have been used, so that no event id
// comes twice. No log grows by a decision a microsecond. The margin is for a wrong clock.
func (r Restart) first(last arbitration.Sequence) arbitration.Sequence {
	const margin = 1e9
	return max(arbitration.Sequence(max(r.Now.UnixMicro(), 0)), r.Seen+margin, last+margin)
}

// StartOver replaces a lost log by a snapshot of what is left of it, in which each
// lease has the time that it had left.
func (j *Journal) StartOver(ctx context.Context, r Restart) (State, error) {
	s, err := j.startOver(ctx, r)
	for tries := 1; tries < 4 && (errors.Is(err, errOvertaken) || errors.Is(err, ErrGap)); tries++ { // by a snapshot that was under way
		s, err = j.startOver(ctx, r)
	}
	return s, err
}

func (j *Journal) startOver(ctx context.Context, r Restart) (State, error) {
	s, edition, err := j.Snapshot(ctx)
	if err == nil && r.Force {
		_, err = j.MarkLost(ctx, edition)
	}
	if err != nil {
		return State{}, err
	}
	if lost, err := j.IsLost(ctx); err != nil {
		return State{}, err
	} else if !lost && !r.Force {
		return State{}, ErrNoLoss
	} else if !lost {
		return State{}, errOvertaken
	}
	if _, err := j.Read(ctx, s.Last, s.Apply); err != nil && !errors.Is(err, ErrGap) && !errors.Is(err, arbitration.ErrStale) {
		return State{}, err
	}
	if s, err = s.restarted(r); err != nil {
		return State{}, err
	}
	publish, err := j.prepare(ctx, s, s.Last)
	if err != nil {
		return State{}, err
	}
	head := j.Prefix + headKey
	resp, err := j.do(ctx, []clientv3.Cmp{j.isStill(edition), clientv3.Compare(clientv3.Value(head), "=", lostHead)},
		append(publish, clientv3.OpPut(head, s.mark()))...)
	if err == nil && !resp.Succeeded {
		err = errOvertaken
	}
	return s, err
}

var errOvertaken = errors.New("the log changed meanwhile")

func (s State) restarted(r Restart) (_ State, err error) {
	if s.Network == nil {
		if s, err = s.Under(r.Network); err != nil {
			return State{}, err
		}
	}
	rebase, err := s.Arbitrator.Decide(r.Now, arbitration.Rebase{})
	if err == nil {
		err = s.Commit(&rebase)
	}
	if err != nil {
		return State{}, err
	}
	first := r.first(s.Last)
	saved, err := renumbered(s.Arbitrator, first)
	if err != nil {
		return State{}, err
	}
	a, err := restore(s.Network, saved)
	header := Header{First: first, Last: first, Writer: rand.Text(), End: s.End, At: rebase.At, Epoch: first}
	return State{header, s.Network, a, book.New(a, book.After(first))}, err
}

// renumbered returns an arbitrator's snapshot with another sequence number.
func renumbered(a *arbitration.Arbitrator, s arbitration.Sequence) ([]byte, error) {
	format := stored.Format[map[string]json.RawMessage]{Name: "pccprio.arbitration", Version: 1}
	saved, err := a.MarshalJSON()
	if err != nil {
		return nil, err
	}
	members, err := format.Open(saved)
	if err != nil {
		return nil, err
	}
	(*members)["sequence"] = fmt.Append(nil, s)
	return format.Seal(members)
}
