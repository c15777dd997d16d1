package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
)

// State is an arbitrator after a record. The zero State is before the first.
type State struct {
	Header
	Network    *Network
	Arbitrator *arbitration.Arbitrator
}

// Apply commits the next record. After an error s is of no more use.
func (s *State) Apply(r *Record) (err error) {
	if r.First != s.Last+1 {
		return ErrGap
	}
	if r.Network != nil {
		if *s, err = s.Under(r.Network); err != nil {
			return err
		}
	}
	for _, d := range r.Decisions {
		if err := s.Arbitrator.Commit(d); err != nil {
			return err
		}
	}
	s.Header = r.Header
	return nil
}

// Under returns a copy of s with another configuration, or an error that names a
// grant or a waiter which that does not allow.
func (s *State) Under(n *Network) (State, error) {
	if s.Arbitrator == nil {
		a, err := arbitration.New(n.Policy)
		return State{s.Header, n, a}, err
	}
	saved, err := s.Arbitrator.MarshalJSON()
	if err != nil {
		return State{}, err
	}
	return restore(s.Header, n, saved)
}

func restore(h Header, n *Network, saved []byte) (State, error) {
	if n == nil {
		return State{}, errors.New("there is no configuration")
	}
	a, err := arbitration.New(n.Policy)
	if err != nil {
		return State{}, err
	}
	return State{h, n, a}, a.UnmarshalJSON(saved)
}

// Snapshot returns the latest snapshot, or the zero State.
func (j *Journal) Snapshot(ctx context.Context) (s State, err error) {
	value, _, err := j.get(ctx, j.Prefix+snapshotKey)
	if value == nil {
		return State{}, err
	}
	header, network, body, err := j.fetch(ctx, snapshotPartsKeys, value)
	if err == nil {
		s, err = restore(header, network, body)
	}
	if err != nil {
		return State{}, fmt.Errorf("%s: %w", j.Prefix+snapshotKey, err)
	}
	return s, nil
}

// Shorten stores a snapshot as of a record, unless there is a later one. It deletes
// what came before the snapshot that it replaces, and compacts etcd. The records
// between the two stay, for replicas and streams that are behind.
//
// It builds the state from what etcd holds. So no decision waits for it, and
// nothing is deleted unless it has just been shown to restore.
func (j *Journal) Shorten(ctx context.Context, upTo arbitration.Sequence) error {
	s, err := j.Snapshot(ctx)
	if err != nil || s.Last >= upTo {
		return err
	}
	_, err = j.Read(ctx, s.Last, func(r *Record) error {
		if err := s.Apply(r); err != nil || s.Last < upTo {
			return err
		}
		return errFarEnough
	})
	if !errors.Is(err, errFarEnough) {
		return err
	}
	saved, err := s.Arbitrator.MarshalJSON()
	if err != nil {
		return err
	}
	value, err := j.store(ctx, snapshotPartsKeys, s.Header, true, slices.Concat(s.Network.line, saved, newline))
	if err != nil {
		return err
	}
	return j.publish(ctx, s.Last, value)
}

var errFarEnough = errors.New("far enough")

func (j *Journal) publish(ctx context.Context, last arbitration.Sequence, value string) error {
	key, replaced := j.Prefix+snapshotKey, &envelope{}
	old, revision, err := j.get(ctx, key)
	if old != nil {
		replaced, _, err = openEnvelope(old)
	}
	if err != nil || replaced.Last >= last {
		return err
	}
	resp, err := j.do(ctx, []clientv3.Cmp{clientv3.Compare(clientv3.ModRevision(key), "=", revision)},
		clientv3.OpPut(key, value),
		j.deleteBefore(snapshotPartsKeys, last),
		j.deleteBefore(logKeys, replaced.Last+1),
		j.deleteBefore(partKeys, replaced.Last+1), // with those of records that lost
	)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, j.Timeout)
	defer cancel()
	if _, err := j.KV.Compact(ctx, resp.Header.Revision); !errors.Is(err, rpctypes.ErrCompacted) {
		return err
	}
	return nil
}

func (j *Journal) deleteBefore(folder string, s arbitration.Sequence) clientv3.Op {
	return clientv3.OpDelete(j.Prefix+folder, clientv3.WithRange(j.key(folder, s)))
}
