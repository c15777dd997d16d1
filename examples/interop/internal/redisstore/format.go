package redisstore

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"strconv"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
)

// The keys and values are a stored format, which docs/servers.md describes.
const (
	version     = 1
	prefix      = "pccprio:1:"
	indexPrefix = prefix + "index:"
	// buckets is how many hash tags the sessions are spread over. A record shares its tag
	// with its timers, so that one script changes both, also on a cluster.
	buckets = 128
)

type bucket uint32

func bucketOf(id host.ID) bucket { return bucket(crc32.ChecksumIEEE([]byte(id)) % buckets) }

func (b bucket) key(name string) string { return prefix + "{" + strconv.Itoa(int(b)) + "}:" + name }

// timers names a sorted set of sessions, scored by the Unix millisecond at which each is due.
func (b bucket) timers(task host.Task) string { return b.key(string(task)) }

const recordName = "session:"

func recordKey(id host.ID) string { return bucketOf(id).key(recordName + string(id)) }

// indexKey names a sorted set of sessions, scored by the revision that gave each the key.
func indexKey(key wire.Key) string { return indexPrefix + string(key) }

// epochKey names the epoch up to which a gateway's sessions have been reviewed.
func epochKey(gateway wire.Key) string { return prefix + "epoch:" + string(gateway) }

// header is the first line of a record. The conversation's binary snapshot follows it.
type header struct {
	Revision host.Revision `json:"revision"`
	Version  int           `json:"version"`
	Binding  host.Binding  `json:"binding,omitzero"`
}

// start returns what the value of a record starts with, which is all that a swap compares.
func start(revision host.Revision) string {
	if revision == 0 {
		return ""
	}
	return `{"revision":` + strconv.FormatInt(int64(revision), 10) + ","
}

// encode returns nothing for an empty record.
func encode(r host.Record) ([]byte, error) {
	if r.IsEmpty() {
		return nil, nil
	}
	line, err := json.Marshal(header{r.Revision, version, r.Binding})
	if err != nil {
		return nil, err
	}
	return r.Conversation.AppendBinary(append(line, '\n'))
}

func decode(id host.ID, value []byte) (host.Record, error) {
	r := host.Record{ID: id}
	if len(value) == 0 {
		return r, nil
	}
	line, snapshot, _ := bytes.Cut(value, []byte("\n"))
	var h header
	err := json.Unmarshal(line, &h)
	switch {
	case err != nil:
	case h.Version != version:
		err = fmt.Errorf("version %d is not %d, so a newer release may have written it", h.Version, version)
	default:
		err = r.Conversation.UnmarshalBinary(snapshot)
	}
	if err != nil {
		return r, fmt.Errorf("the key %q cannot be read: %w", recordKey(id), err)
	}
	r.Revision, r.Binding = h.Revision, h.Binding
	return r, nil
}
