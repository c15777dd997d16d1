package arbitration

import (
	"encoding/binary"
	"hash/crc64"
	"time"

	"github.com/pccprio/pccprio/internal/stored"
)

// Decision is one step, decided and not yet in force. It is plain data, and
// [Arbitrator.Commit] refuses it if any of it has been changed.
type Decision struct {
	// Sequence counts an arbitrator's committed decisions, from 1.
	Sequence Sequence `json:"sequence"`
	// At is the time of the step, in UTC. It is never before the last step's,
	// unless Rebased is set.
	At time.Time `json:"at"`
	// Rebased marks the step of a [Rebase], which moves every deadline.
	Rebased bool `json:"rebased,omitempty"`
	// Events are in the order in which they happen.
	Events []Event `json:"events,omitempty"`
	// Previous is the Digest of the decision before, which ties this one to the
	// history that it was made on.
	Previous Digest `json:"previous,string"`
	Digest   Digest `json:"digest,string"`
}

// Sequence numbers decisions.
type Sequence uint64

// Digest is a checksum of a decision and, through Previous, of all before it. It
// finds damage and mix-ups, but is no defence against forgery.
type Digest uint64

// savedDecision is the stored format, with the json tags of Decision, Event and
// Request. A change to those needs a new version and a migration.
type savedDecision Decision

// Version 2 adds "rebased", and only a decision that has it is written so.
var (
	decisionV1 = stored.Format[savedDecision]{Name: "pccprio.arbitration.decision", Version: 1}
	decisionV2 = stored.Format[savedDecision]{Name: decisionV1.Name, Version: 2, Migrate: func(*savedDecision, int) {}}
)

// MarshalJSON writes the decision for a log, which every later release reads. A
// release without [Rebase] reads all but a rebase, which it refuses as too new.
func (d Decision) MarshalJSON() ([]byte, error) {
	if d.Rebased {
		return decisionV2.Seal((*savedDecision)(&d))
	}
	return decisionV1.Seal((*savedDecision)(&d))
}

// UnmarshalJSON reads a logged decision. It refuses one that is damaged or from
// a newer release with [ErrInvalid], and then leaves d as it was.
func (d *Decision) UnmarshalJSON(data []byte) error {
	saved, err := decisionV2.Open(data)
	if err == nil {
		*d = Decision(*saved)
	}
	return err
}

// digest is part of the stored format: what it covers, and how, cannot change.
func (d *Decision) digest() Digest {
	b := make(digestInput, 0, 512).number(uint64(d.Sequence)).number(uint64(d.Previous)).time(d.At)
	if d.Rebased {
		b = b.text("REBASED") // no event starts so
	}
	table := crc64.MakeTable(crc64.ECMA)
	sum := crc64.Checksum(b, table)
	for i := range d.Events {
		b = b[:0].event(&d.Events[i])
		sum = crc64.Update(sum, table, b)
	}
	return Digest(sum)
}

type digestInput []byte

func (b digestInput) event(e *Event) digestInput {
	r := &e.Request
	b = b.text(kindNames.String(e.Kind)).text(reasonCodes.String(e.Reason)).key(r.Key())
	b = b.number(uint64(r.Priority)).number(uint64(r.Capacity)).number(uint64(r.Lease))
	b = b.text(string(r.Service)).flag(r.Preempt).flag(r.Queue).text(string(e.Cell)).key(e.Winner).time(e.Deadline)
	return digestList(digestList(digestList(b, r.Cells), e.Area), e.Informed)
}

func (b digestInput) number(n uint64) digestInput { return binary.AppendUvarint(b, n) }
func (b digestInput) text(s string) digestInput   { return append(b.number(uint64(len(s))), s...) }
func (b digestInput) key(k Key) digestInput       { return b.text(string(k.Server)).text(string(k.ID)) }

func (b digestInput) time(t time.Time) digestInput {
	return b.number(uint64(t.Unix())).number(uint64(t.Nanosecond()))
}

func (b digestInput) flag(set bool) digestInput {
	if set {
		return b.number(1)
	}
	return b.number(0)
}

func digestList[T ~string](b digestInput, list []T) digestInput {
	b = b.number(uint64(len(list)))
	for _, s := range list {
		b = b.text(string(s))
	}
	return b
}
