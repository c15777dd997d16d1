// Package journal keeps an arbitrator's decisions and snapshots in etcd. Its keys,
// below a prefix, are:
//
//	live/head                           the last sequence number and its writer, or "lost"
//	live/line/REPLICA                   a replica that waits for its turn
//	log/SEQUENCE                        a record, by its last decision
//	parts/SEQUENCE/WRITER/N             the body of a large record
//	replaced/OLD/NEW                    when one configuration last replaced another
//	snapshot                            the latest snapshot
//	snapshot-book                       the latest event of each request, as of the snapshot
//	snapshot-parts/SEQUENCE/WRITER/N    the body of a large snapshot or book
//
// Safety rests on the comparison of live/head in [Journal.Append] alone. The line
// is for fairness.
package journal

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
)

const (
	liveKeys          = "live/"
	headKey           = "live/head"
	lineKeys          = "live/line/"
	logKeys           = "log/"
	partKeys          = "parts/"
	replacedKeys      = "replaced/"
	snapshotKey       = "snapshot"
	snapshotBookKey   = "snapshot-book"
	snapshotPartsKeys = "snapshot-parts/"
)

// ErrGap says that what was to be read is no longer there. Start again from the
// snapshot.
var ErrGap = errors.New("the log does not go on from here")

// Journal is one replica's access to the log. It is safe for concurrent use.
type Journal struct {
	KV      clientv3.KV
	Watcher clientv3.Watcher
	// Prefix ends in a slash.
	Prefix string
	// Replica names this process in the line.
	Replica string
	// Timeout is how long one call to etcd is tried.
	Timeout time.Duration

	roundTrip atomic.Int64
}

// View is the head of the log and the line, at one revision of etcd.
type View struct {
	// Line is in the order of turns.
	Line     []Ticket
	head     string
	revision int64
}

// IsAt reports whether h is the last record of the log.
func (v View) IsAt(h Header) bool { return v.head == h.mark() }

// IsBefore reports whether v is of an earlier revision of etcd.
func (v View) IsBefore(other View) bool { return v.revision < other.revision }

// IsLost reports whether the log is marked as lost.
func (v View) IsLost() bool { return v.head == lostHead }

// page is how many records are read at once. It is more than the other replicas append
// while a distant one reads, or that one would never reach the end.
const page = 1024

// Read calls apply for each record after a sequence number, and returns the view
// that the last one belongs to. It needs a quorum, so it misses nothing that was
// appended before the call.
func (j *Journal) Read(ctx context.Context, after arbitration.Sequence, apply func(*Record) error) (View, error) {
	for {
		resp, err := j.do(ctx, nil, append(j.viewOps(), j.logAfter(after, page))...)
		if err != nil {
			return View{}, err
		}
		log := resp.Responses[viewOps].GetResponseRange()
		for _, kv := range log.Kvs {
			if after, err = j.pass(ctx, kv, apply); err != nil {
				return View{}, err
			}
		}
		if !log.More {
			return j.view(resp), nil
		}
	}
}

// pass hands a stored record to apply, and returns its last sequence number.
func (j *Journal) pass(ctx context.Context, kv *mvccpb.KeyValue, apply func(*Record) error) (arbitration.Sequence, error) {
	record, err := j.openRecord(ctx, kv.Value)
	if err == nil {
		err = apply(record)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", kv.Key, err)
	}
	return record.Last, nil
}

// Append adds a record if previous is still the last, and reports whether it did.
// It fills in the record's header. On an error the record may yet be added.
func (j *Journal) Append(ctx context.Context, previous State, record *Record, turn Turn) (view View, added bool, err error) {
	body, err := record.seal(previous.Header)
	if err != nil {
		return View{}, false, err
	}
	value, err := j.store(ctx, partKeys, record.Header, record.Network != nil, body)
	if err != nil {
		return View{}, false, err
	}
	onSequence := clientv3.Compare(clientv3.Value(j.Prefix+headKey), "=", previous.mark())
	if previous.Last == 0 {
		onSequence = clientv3.Compare(clientv3.Version(j.Prefix+headKey), "=", 0)
	}
	conditions := append([]clientv3.Cmp{onSequence}, j.inTurn(turn)...)
	write := []clientv3.Op{clientv3.OpPut(j.Prefix+headKey, record.mark()), clientv3.OpPut(j.key(logKeys, record.Last), value), j.endTurn(turn)}
	if previous.Network != nil && record.Network != nil {
		write = append(write, clientv3.OpPut(j.replacedKey(previous.Network, record.Network), fmt.Sprint(record.First)))
	}
	write = append(write, j.viewOps()...)

	again := false
	resp, err := j.retry(ctx, func(ctx context.Context) (*clientv3.TxnResponse, error) {
		if again {
			// An earlier attempt may still arrive. Only a head that has moved rules that out.
			conditions = conditions[:1]
		}
		again = true
		return j.KV.Txn(ctx).If(conditions...).Then(write...).Else(j.logAfter(previous.Last, 1)).Commit()
	})
	switch {
	case err != nil:
		return View{}, false, err
	case resp.Succeeded:
		resp.Responses = resp.Responses[len(write)-viewOps:]
		return j.view(resp), true, nil
	}
	added, err = isOwn(resp, record.Header)
	return View{}, added, err
}

// isOwn reports whether the record in h's place is h, from an attempt whose answer
// was lost.
func isOwn(resp *clientv3.TxnResponse, h Header) (bool, error) {
	kv := found(resp, 0)
	if kv == nil {
		return false, nil
	}
	next, _, err := openEnvelope(kv.Value)
	if err != nil {
		return false, err
	}
	if next.First != h.First {
		return false, ErrGap
	}
	return next.Writer == h.Writer, nil
}

// key sorts in the order of the sequence numbers.
func (j *Journal) key(folder string, s arbitration.Sequence) string {
	return fmt.Sprintf("%s%s%020d", j.Prefix, folder, s)
}

func (j *Journal) logAfter(s arbitration.Sequence, limit int64) clientv3.Op {
	return clientv3.OpGet(j.key(logKeys, s+1), clientv3.WithRange(clientv3.GetPrefixRangeEnd(j.Prefix+logKeys)), clientv3.WithLimit(limit))
}

// viewOps is how many operations read a view.
const viewOps = 2

func (j *Journal) viewOps() []clientv3.Op {
	return []clientv3.Op{clientv3.OpGet(j.Prefix + headKey), clientv3.OpGet(j.Prefix+lineKeys, clientv3.WithPrefix())}
}

// view reads the first responses of a transaction.
func (j *Journal) view(resp *clientv3.TxnResponse) View {
	v := View{revision: resp.Header.Revision, Line: j.line(resp.Responses[1].GetResponseRange().Kvs)}
	if head := found(resp, 0); head != nil {
		v.head = string(head.Value)
	}
	return v
}
