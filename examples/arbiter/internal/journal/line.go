package journal

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Ticket is a replica's place in the line. Without a line a busy replica would
// always be a step ahead of one that has to catch up first.
type Ticket struct {
	Replica string
	// Patience is how long the others let its turn last.
	Patience time.Duration
	revision int64
}

// Turn is a replica's claim to append. The zero Turn holds while nobody waits.
type Turn struct {
	// First says that its ticket is the first of the line.
	First bool
	// Again, unless zero, is the patience of a new ticket at the end of the line.
	Again time.Duration
}

// Join takes a ticket at the end of the line.
func (j *Journal) Join(ctx context.Context, patience time.Duration) error {
	_, err := j.do(ctx, nil, j.endTurn(Turn{Again: patience}))
	return err
}

// Remove takes a ticket out of the line, whether it is this replica's or not.
func (j *Journal) Remove(ctx context.Context, t Ticket) error {
	key := j.Prefix + lineKeys + t.Replica
	_, err := j.do(ctx, []clientv3.Cmp{clientv3.Compare(clientv3.ModRevision(key), "=", t.revision)}, clientv3.OpDelete(key))
	return err
}

// inTurn is the condition that nobody is ahead.
func (j *Journal) inTurn(turn Turn) []clientv3.Cmp {
	if turn.First {
		return nil // tickets are only added behind it
	}
	return []clientv3.Cmp{clientv3.Compare(clientv3.Version(j.Prefix+lineKeys), "=", 0).WithPrefix()}
}

func (j *Journal) endTurn(turn Turn) clientv3.Op {
	if turn.Again == 0 {
		return clientv3.OpDelete(j.Prefix + lineKeys + j.Replica)
	}
	return clientv3.OpPut(j.Prefix+lineKeys+j.Replica, turn.Again.String())
}

func (j *Journal) line(kvs []*mvccpb.KeyValue) (line []Ticket) {
	for _, kv := range kvs {
		line = append(line, j.ticket(kv))
	}
	slices.SortFunc(line, func(a, b Ticket) int { return cmp.Compare(a.revision, b.revision) })
	return line
}

func (j *Journal) ticket(kv *mvccpb.KeyValue) Ticket {
	patience, _ := time.ParseDuration(string(kv.Value)) // a damaged ticket gets none
	return Ticket{strings.TrimPrefix(string(kv.Key), j.Prefix+lineKeys), patience, kv.ModRevision}
}
