package journal

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/stored"
)

// Record is what one transaction appends.
type Record struct {
	Header
	// Network, if set, is in force from the first decision on.
	Network *Network
	// Decisions has one at least.
	Decisions []arbitration.Decision
}

// Header is a record's place in the log. The zero Header is the empty log.
type Header struct {
	First arbitration.Sequence `json:"first"`
	Last  arbitration.Sequence `json:"last"`
	// Writer is random, and tells apart the records that compete for a place.
	Writer string `json:"writer"`
	// End counts the bytes of all bodies so far.
	End int64 `json:"end"`
	// At is the time of the last decision, and Epoch the latest rebase, if any.
	At    time.Time            `json:"at"`
	Epoch arbitration.Sequence `json:"epoch,omitempty"`
}

// mark is the value of the head while h is the last record.
func (h Header) mark() string {
	if h.Last == 0 {
		return ""
	}
	return fmt.Sprintf("%d %s", h.Last, h.Writer)
}

// envelope is the first line of a stored record or snapshot. The body follows it,
// unless it is in parts. The body has a document a line: the network, if there is
// one, and then the decisions or the arbitrator's snapshot, in the library's formats.
//
// A change to any of this, or to the keys, needs a new version and a fixture.
type envelope struct {
	Header
	HasNetwork bool   `json:"hasNetwork,omitempty"`
	Parts      int    `json:"parts,omitempty"`
	CRC        uint32 `json:"crc"`
}

var envelopeFormat = stored.Format[envelope]{Name: "pccprio.arbiter.record", Version: 1}

// partSize is the most bytes of a body in one request, a sixth of what etcd takes
// by default.
const partSize = 256 << 10

var newline = []byte("\n")

// seal fills in the header, and returns the body.
func (r *Record) seal(previous Header) (body []byte, err error) {
	if r.Network != nil {
		body = append(body, r.Network.line...)
	}
	last := &r.Decisions[len(r.Decisions)-1]
	r.Header = Header{First: r.Decisions[0].Sequence, Last: last.Sequence, Writer: rand.Text(), At: last.At, Epoch: previous.Epoch}
	for _, d := range r.Decisions {
		line, err := d.MarshalJSON()
		if err != nil {
			return nil, err
		}
		body = append(append(body, line...), newline...)
		if d.Rebased {
			r.Epoch = d.Sequence
		}
	}
	r.End = previous.End + int64(len(body))
	return body, nil
}

func (j *Journal) openRecord(ctx context.Context, value []byte) (*Record, error) {
	header, network, body, err := j.fetch(ctx, partKeys, value)
	if err != nil {
		return nil, err
	}
	r := &Record{Header: header, Network: network}
	for line := range bytes.Lines(body) {
		var d arbitration.Decision
		if err := d.UnmarshalJSON(line); err != nil {
			return nil, err
		}
		r.Decisions = append(r.Decisions, d)
	}
	return r, nil
}

// store returns the value for a body. It first writes a large one in parts, which
// mean nothing until that value is stored.
func (j *Journal) store(ctx context.Context, folder string, h Header, hasNetwork bool, body []byte) (string, error) {
	e := envelope{Header: h, HasNetwork: hasNetwork, CRC: crc32.ChecksumIEEE(body)}
	if len(body) > partSize {
		for part := range slices.Chunk(body, partSize) {
			if _, err := j.do(ctx, nil, clientv3.OpPut(j.partKey(folder, h, e.Parts), string(part))); err != nil {
				return "", err
			}
			e.Parts++
		}
		body = nil
	}
	line, err := envelopeFormat.Seal(&e)
	return string(slices.Concat(line, newline, body)), err
}

// fetch undoes store, and takes the network off the body.
func (j *Journal) fetch(ctx context.Context, folder string, value []byte) (Header, *Network, []byte, error) {
	e, body, err := openEnvelope(value)
	if err != nil {
		return Header{}, nil, nil, err
	}
	for n := range e.Parts {
		part, err := j.get(ctx, j.partKey(folder, e.Header, n))
		if err != nil {
			return Header{}, nil, nil, err
		}
		if part == nil {
			return Header{}, nil, nil, fmt.Errorf("part %d is missing: %w", n, ErrGap)
		}
		body = append(body, part...)
	}
	if crc32.ChecksumIEEE(body) != e.CRC {
		return Header{}, nil, nil, stored.Damaged(fmt.Errorf("the body of %d does not match its checksum", e.Last))
	}
	if !e.HasNetwork {
		return e.Header, nil, body, nil
	}
	line, body, _ := bytes.Cut(body, newline)
	network, err := openNetwork(line)
	return e.Header, network, body, err
}

func openEnvelope(value []byte) (e *envelope, body []byte, err error) {
	line, body, _ := bytes.Cut(value, newline)
	e, err = envelopeFormat.Open(line)
	return e, slices.Clip(body), err
}

func (j *Journal) partKey(folder string, h Header, n int) string {
	return fmt.Sprintf("%s/%s/%d", j.key(folder, h.Last), h.Writer, n)
}

// get returns nil for a key that is not there.
func (j *Journal) get(ctx context.Context, key string) ([]byte, error) {
	resp, err := j.do(ctx, nil, clientv3.OpGet(key))
	if err != nil || found(resp, 0) == nil {
		return nil, err
	}
	return found(resp, 0).Value, nil
}

// found returns the first key that an operation has read, or nil.
func found(resp *clientv3.TxnResponse, op int) *mvccpb.KeyValue {
	if kvs := resp.Responses[op].GetResponseRange().Kvs; len(kvs) > 0 {
		return kvs[0]
	}
	return nil
}
