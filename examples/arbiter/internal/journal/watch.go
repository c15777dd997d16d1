package journal

import (
	"context"
	"slices"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Change is what some transactions did to the log and the line.
type Change []*clientv3.Event

// Watch calls changed until ctx ends. It only saves reads: it may miss a change, and
// its silence proves nothing.
func (j *Journal) Watch(ctx context.Context, changed func(Change)) {
	liveAndLog := clientv3.WithRange(clientv3.GetPrefixRangeEnd(j.Prefix + logKeys))
	for ctx.Err() == nil {
		// A member that is cut off would keep the watch open.
		watch, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
		for resp := range j.Watcher.Watch(watch, j.Prefix+liveKeys, liveAndLog) {
			changed(resp.Events)
		}
		cancel()
		pause(ctx)
	}
}

// Advance is [Journal.Read] for the part of a change that is newer than a view.
func (j *Journal) Advance(ctx context.Context, from View, change Change, apply func(*Record) error) (View, error) {
	v := from
	for _, e := range change {
		if e.Kv.ModRevision <= from.revision {
			continue
		}
		v.revision = e.Kv.ModRevision
		switch key := strings.TrimPrefix(string(e.Kv.Key), j.Prefix); {
		case key == headKey:
			v.head = string(e.Kv.Value)
		case strings.HasPrefix(key, lineKeys):
			t := j.ticket(e.Kv)
			v.Line = slices.DeleteFunc(slices.Clone(v.Line), func(other Ticket) bool { return other.Replica == t.Replica })
			if e.Type == mvccpb.PUT {
				v.Line = append(v.Line, t)
			}
		case e.Type == mvccpb.PUT:
			if _, err := j.pass(ctx, e.Kv, apply); err != nil {
				return from, err
			}
		}
	}
	return v, nil
}
