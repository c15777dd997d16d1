package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
)

// Edition tells one stored snapshot from the next. It is 0 while there is none.
type Edition int64

func (j *Journal) isStill(e Edition) clientv3.Cmp {
	return clientv3.Compare(clientv3.ModRevision(j.Prefix+snapshotKey), "=", int64(e))
}

// Snapshot returns the latest snapshot, or the zero State.
func (j *Journal) Snapshot(ctx context.Context) (State, Edition, error) {
	resp, err := j.do(ctx, nil, clientv3.OpGet(j.Prefix+snapshotKey), clientv3.OpGet(j.Prefix+snapshotBookKey))
	if err != nil {
		return State{}, 0, err
	}
	snapshot := found(resp, 0)
	if snapshot == nil {
		return State{}, 0, nil
	}
	s, err := j.openSnapshot(ctx, snapshot, found(resp, 1))
	if err != nil {
		return State{}, 0, fmt.Errorf("%s: %w", snapshot.Key, err)
	}
	return s, Edition(snapshot.ModRevision), nil
}

func (j *Journal) openSnapshot(ctx context.Context, snapshot, itsBook *mvccpb.KeyValue) (s State, err error) {
	var body []byte
	if s.Header, s.Network, body, err = j.fetch(ctx, snapshotPartsKeys, snapshot.Value); err != nil {
		return State{}, err
	}
	if s.Arbitrator, err = restore(s.Network, body); err != nil {
		return State{}, err
	}
	s.Book, err = j.openBook(ctx, s.Arbitrator, itsBook)
	return s, err
}

func (j *Journal) openBook(ctx context.Context, a *arbitration.Arbitrator, kv *mvccpb.KeyValue) (_ *book.Book, err error) {
	e := &envelope{}
	if kv != nil {
		if e, _, err = openEnvelope(kv.Value); err != nil {
			return nil, err
		}
	}
	if e.Last != a.Sequence() { // a release without books wrote the snapshot, and any id that it gave must still match
		return book.New(a, book.Position{}), nil
	}
	_, _, body, err := j.fetch(ctx, snapshotPartsKeys, kv.Value)
	if err != nil {
		return nil, err
	}
	return book.Open(a, body)
}

// Shorten stores a snapshot as of a record, unless there is a later one. It deletes
// what came before the snapshot that it replaces. The records between the two stay,
// for replicas and streams that are behind.
//
// It builds the state from what etcd holds. So no decision waits for it, and
// nothing is deleted unless it has just been shown to restore.
func (j *Journal) Shorten(ctx context.Context, upTo arbitration.Sequence) error {
	s, edition, err := j.Snapshot(ctx)
	if err != nil || s.Last >= upTo {
		return err
	}
	replaced := s.Last
	_, err = j.Read(ctx, s.Last, func(r *Record) error {
		if err := s.Apply(r); err != nil || s.Last < upTo {
			return err
		}
		return errFarEnough
	})
	if !errors.Is(err, errFarEnough) {
		return err
	}
	publish, err := j.prepare(ctx, s, replaced)
	if err == nil {
		_, err = j.do(ctx, []clientv3.Cmp{j.isStill(edition)}, publish...)
	}
	return err
}

var errFarEnough = errors.New("far enough")

// prepare returns the operations that make s the snapshot, and delete the log up to
// a record. The book has a key of its own, so that a release without books can
// still read the snapshot.
func (j *Journal) prepare(ctx context.Context, s State, deleteUpTo arbitration.Sequence) ([]clientv3.Op, error) {
	saved, err1 := s.Arbitrator.MarshalJSON()
	savedBook, err2 := s.Book.Save()
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	snapshot, err := j.store(ctx, snapshotPartsKeys, s.Header, true, slices.Concat(s.Network.line, saved, newline))
	if err != nil {
		return nil, err
	}
	s.Writer += "-book" // keeps the parts of the two apart
	itsBook, err := j.store(ctx, snapshotPartsKeys, s.Header, false, savedBook)
	return []clientv3.Op{
		clientv3.OpPut(j.Prefix+snapshotKey, snapshot),
		clientv3.OpPut(j.Prefix+snapshotBookKey, itsBook),
		j.deleteBefore(snapshotPartsKeys, s.Last),
		j.deleteBefore(logKeys, deleteUpTo+1),
		j.deleteBefore(partKeys, deleteUpTo+1), // with those of records that lost
	}, err
}

func (j *Journal) deleteBefore(folder string, s arbitration.Sequence) clientv3.Op {
	return clientv3.OpDelete(j.Prefix+folder, clientv3.WithRange(j.key(folder, s)))
}
