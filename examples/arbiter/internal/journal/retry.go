package journal

import (
	"context"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	// Attempts are short at first, because etcd drops what it forwarded to a leader
	// that has failed, and says nothing. In the second half of the time they are not,
	// in case etcd is only slow.
	shortAttempt    = 400 * time.Millisecond
	betweenAttempts = 25 * time.Millisecond
)

// do runs a transaction that does no harm if it runs twice.
func (j *Journal) do(ctx context.Context, conditions []clientv3.Cmp, then ...clientv3.Op) (*clientv3.TxnResponse, error) {
	return j.retry(ctx, func(ctx context.Context) (*clientv3.TxnResponse, error) {
		return j.KV.Txn(ctx).If(conditions...).Then(then...).Commit()
	})
}

func (j *Journal) retry(ctx context.Context, call func(context.Context) (*clientv3.TxnResponse, error)) (*clientv3.TxnResponse, error) {
	ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), j.Timeout)
	defer cancel()
	for start, limit := time.Now(), shortAttempt+2*j.RoundTrip(); ; {
		if time.Since(start) > j.Timeout/2 {
			limit = j.Timeout
		}
		attempt, cancel := context.WithTimeout(ctx, limit)
		sent := time.Now()
		resp, err := call(attempt)
		cancel()
		if err == nil {
			took := time.Since(sent)
			j.roundTrip.Store(int64(min(took, (took+j.RoundTrip())/2))) // one slow call counts by half
			return resp, nil
		}
		if pause(ctx); ctx.Err() != nil {
			return nil, fmt.Errorf("etcd is out of reach, without a quorum or failing: %w", err)
		}
	}
}

// RoundTrip returns how long a call to etcd has lately taken.
func (j *Journal) RoundTrip() time.Duration { return time.Duration(j.roundTrip.Load()) }

func pause(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(betweenAttempts):
	}
}
